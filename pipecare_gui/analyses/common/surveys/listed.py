"""A list with a row for each defect found, joined to the inspections."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.analyses.common.surveys.wording import UNRANKED, Defect, defects_in, parse_entry, says_sound
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Check
from pipecare_gui.tables.common.lookup import factorize, places_in
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.joins.ids import id_keys, match_keys
from pipecare_gui.tables.stack import Stack

# Names past this many are remarks, not kinds of defect.
MAX_DEFECTS = 40


@dataclass(frozen=True)
class Listed:
    stack: Stack
    defects: list[Defect]
    counts: NDArray[Any]  # by inspection, defect and rank
    covered: NDArray[Any]  # the inspections that the list speaks for
    undated: NDArray[Any]  # by inspection and defect: an entry with no date may belong here, or to a later inspection


def read_list(dataset: Dataset, rows: Stack, check: Check) -> Listed | None:
    if not (tables := dataset.filled("defect_list")):
        return None
    stack = Stack("defect_list", tables)
    # A row with an id and no defect is a sound span, not a fault.
    columns = {id(table.sheet): table.layout.roles["defect"][0] for table in tables}
    stack.problems = [
        each for each in stack.problems if each.column != columns.get(id(each.sheet)) or not says_sound(each.value)
    ]
    stack["key"] = match_keys(id_keys(stack["pipe_id"]), rows["key"])
    check()
    stack.leave_out(stack.repeats("key", "defect", "rank", "inspected"), "pipe_id", "listed_twice")
    listed = len(stack)
    check()
    # An id is known by the first inspection that has it.
    stack["id"], ids = places_in(stack["key"], rows["key"]), places_in(rows["key"], rows["key"])
    stack.leave_out(stack["id"] < 0, "pipe_id", "span_not_surveyed")
    check()
    stack["inspection"] = _inspections(stack, rows, ids)
    check()
    stack.leave_out(stack["inspection"] < 0, "inspected", "no_survey_that_year")
    if listed and not len(stack):
        last = stack.problems[-1]
        raise UserError(
            "error.defects_not_joined", table=stack.title, survey=rows.title, cell=last.cell, value=last.value,
            cause=last.cause,
        )  # fmt: skip

    places, cells = factorize(stack["defect"])
    named = [defects_in(cell) for cell in cells]
    defects = _commonest(named, np.bincount(places, minlength=len(cells)))
    numbers = {defect.key: at for at, defect in enumerate(defects)}
    rare = np.array([any(defect.key not in numbers for defect, _ in each) for each in named], dtype=bool)
    stack.note(rare[places], "defect", "rare_defect")
    ranked, times = _ranks(stack), np.nan_to_num(stack["defect_count"], nan=1).clip(max=9999).astype(np.int32)
    counts = np.zeros((len(rows), len(defects), 4), dtype=np.int32)
    on_row = np.zeros((len(stack), len(defects)), dtype=bool)
    for own in pd.Series(places).groupby(places).indices.values():
        check()
        for defect, rank in named[places[own[0]]]:
            if (at := numbers.get(defect.key)) is not None:
                # A rank written beside the name comes before the row's.
                entered = np.eye(4, dtype=np.int32)[[rank]] if rank else ranked[own]
                np.add.at(counts[:, at], stack["inspection"][own], entered * times[own, None])
                on_row[own, at] = True

    undated = np.zeros((len(rows), len(defects)), dtype=bool)
    for at in range(len(defects)):
        check()
        undated[:, at] = np.isin(ids, stack["id"][on_row[:, at] & np.isnan(stack["inspected"])]) & ~counts[:, at].any(
            axis=1
        )
    return Listed(stack, defects, counts, _covered(stack, rows), undated)


def _inspections(stack: Stack, rows: Stack, ids: NDArray[Any]) -> NDArray[Any]:
    """The span's inspection that is nearest in date, at most a year off for a 年度. With no date, its latest."""
    entries = pd.DataFrame({"id": stack["id"], "listed": stack["inspected"], "entry": np.arange(len(stack))})
    spans = pd.DataFrame({"id": ids, "date": rows["inspected"], "age": rows["age"]}).reset_index()
    pairs = entries.merge(spans, on="id")
    pairs["off"] = (pairs["listed"] - pairs["date"]).abs()
    pairs = pairs[~((pairs["listed"] // 10_000 - pairs["date"] // 10_000).abs() > 1)]
    best = pairs.sort_values(["off", "date", "age"], ascending=[True, False, False]).drop_duplicates("entry")
    places = np.full(len(stack), -1)
    places[best["entry"].to_numpy(dtype=np.int64)] = best["index"]
    return places


def _covered(stack: Stack, rows: Stack) -> NDArray[Any]:
    """A survey of which the list names no span is another survey, not a sound one."""
    return np.isin(rows["table"], rows["table"][stack["inspection"]])


def _commonest(named: Sequence[Sequence[tuple[Defect, int]]], rows: NDArray[Any]) -> list[Defect]:
    defects: dict[str, Defect] = {}
    sizes = Counter[str]()
    for each, count in zip(named, rows.tolist(), strict=True):
        for defect, _ in each:
            defects.setdefault(defect.key, defect)
            sizes[defect.key] += count
    kept = sorted(defects, key=lambda key: (key != defects[key].sort, -sizes[key]))[:MAX_DEFECTS]
    return [defect for key, defect in defects.items() if key in kept]


def _ranks(stack: Stack) -> NDArray[Any]:
    """Each row's count of each rank. A row whose rank cannot be read is still a defect."""
    places, cells = factorize(stack["rank"])
    ranked, failed = np.zeros((len(cells), 4), dtype=np.int32), np.zeros(len(cells), dtype=bool)
    for at, cell in enumerate(cells):
        try:
            ranked[at] = parse_entry(cell)
        except ValueError:
            failed[at] = True
    stack.note(failed[places], "rank", "unreadable_rank")
    ranked[:, UNRANKED] = 0
    ranked[:, UNRANKED] = ~ranked.any(axis=1)
    return ranked[places]

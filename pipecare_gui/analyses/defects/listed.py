"""A list with a row for each defect found, joined to the inspections."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.analyses.defects.wording import UNRANKED, Defect, defect_named, parse_entry, split_rank, survey_words
from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.ids import id_keys, match_keys
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.vocabulary import plain

# A column with more different names than this holds remarks, not defects.
MOST_NAMES = 100


@dataclass(frozen=True)
class Listed:
    stack: Stack
    defects: list[Defect]
    counts: NDArray[Any]  # by inspection, defect and rank
    covered: NDArray[Any]  # the inspections that the list speaks for
    undated: NDArray[Any]  # by inspection and defect: an entry with no date may belong here, or to a later inspection


def read_list(dataset: Dataset, rows: Stack) -> Listed | None:
    if not (tables := dataset.filled("defect_list")):
        return None
    stack = Stack("defect_list", tables)
    stack["key"] = match_keys(id_keys(stack["pipe_id"]), rows["key"])
    stack.leave_out(stack.repeats("key", "defect", "rank", "inspected"), "pipe_id", "listed_twice")
    listed = len(stack)
    stack.leave_out(~pd.Index(stack["key"]).isin(rows["key"]), "pipe_id", "span_not_surveyed")
    stack["inspection"] = _inspections(stack, rows)
    stack.leave_out(stack["inspection"] < 0, "inspected", "no_survey_that_year")
    if listed and not len(stack):
        last = stack.problems[-1]
        raise UserError(
            "error.defects_not_joined", table=stack.title, survey=rows.title, cell=last.cell, value=last.value,
            cause=last.cause,
        )  # fmt: skip

    defects, defect, named_rank = _defects(stack)
    entered, found = _ranks(stack, named_rank), defect >= 0
    counts = np.zeros((len(rows), len(defects), 4), dtype=np.int32)
    np.add.at(counts, (stack["inspection"][found], defect[found]), entered[found])

    undated = np.zeros((len(rows), len(defects)), dtype=bool)
    for at in range(len(defects)):
        keys = stack["key"][(defect == at) & np.isnan(stack["inspected"])]
        undated[:, at] = pd.Index(rows["key"]).isin(keys) & ~counts[:, at].any(axis=1)
    return Listed(stack, defects, counts, _covered(stack, rows), undated)


def _inspections(stack: Stack, rows: Stack) -> NDArray[Any]:
    """The span's inspection that is nearest in date, at most a year off for a 年度. With no date, its latest."""
    entries = pd.DataFrame({"key": stack["key"], "listed": stack["inspected"], "entry": np.arange(len(stack))})
    spans = pd.DataFrame({"key": rows["key"], "date": rows["inspected"], "age": rows["age"]}).reset_index()
    pairs = entries.merge(spans, on="key")
    pairs["off"] = (pairs["listed"] - pairs["date"]).abs()
    pairs = pairs[~((pairs["listed"] // 10_000 - pairs["date"] // 10_000).abs() > 1)]
    best = pairs.sort_values(["off", "date", "age"], ascending=[True, False, False]).drop_duplicates("entry")
    places = np.full(len(stack), -1)
    places[best["entry"].to_numpy(dtype=np.int64)] = best["index"]
    return places


def _covered(stack: Stack, rows: Stack) -> NDArray[Any]:
    """A survey of which the list names no span is another survey, not a sound one."""
    return np.isin(rows["table"], rows["table"][stack["inspection"]])


def _defects(stack: Stack) -> tuple[list[Defect], NDArray[Any], NDArray[Any]]:
    """The defects, each row's place among them (-1 for 異常なし), and the rank written after its name."""
    places, cells = pd.factorize(stack["defect"])
    if len(cells) > MOST_NAMES:
        raise UserError("error.too_many_defects", table=stack.title, count=len(cells), most=MOST_NAMES)
    defects: dict[str, Defect] = {}
    numbers, ranks = np.full(len(cells), -1), np.full(len(cells), UNRANKED)
    for at, cell in enumerate(cells):
        if cell and plain(cell) not in survey_words("sound"):
            name, rank = split_rank(cell)
            defect, ranks[at] = (named, rank) if (named := defect_named(name)).sort else (defect_named(cell), UNRANKED)
            defects.setdefault(defect.key, defect)
            numbers[at] = list(defects).index(defect.key)
    return list(defects.values()), numbers[places], ranks[places]


def _ranks(stack: Stack, named_rank: NDArray[Any]) -> NDArray[Any]:
    """Each row's count of each rank. A row whose rank cannot be read is still a defect."""
    places, cells = pd.factorize(stack["rank"])
    ranked, failed = np.zeros((len(cells), 4), dtype=np.int32), np.zeros(len(cells), dtype=bool)
    for at, cell in enumerate(cells):
        try:
            ranked[at] = parse_entry(cell)
        except ValueError:
            failed[at] = True
    stack.note(failed[places], "rank", "unreadable_rank")
    ranked[:, UNRANKED] = 0
    counts = ranked[places]
    lacking = np.flatnonzero(~counts.any(axis=1))
    counts[lacking, named_rank[lacking]] = 1
    return counts * np.nan_to_num(stack["defect_count"], nan=1).clip(max=9999).astype(np.int32)[:, None]

"""A list with a row for each defect found, joined to the inspections."""

from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.analyses.defects.columns import distinct_cells
from pipecare_gui.analyses.defects.wording import UNRANKED, Defect, defect_named, parse_entry, split_rank, survey_words
from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.ids import id_keys, match_keys
from pipecare_gui.tables.recognise import roles_as
from pipecare_gui.tables.schema import KINDS
from pipecare_gui.tables.shapes import view_of
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.vocabulary import plain

# A column with more different names than this holds remarks, not defects.
MOST_NAMES = 100
_spans: WeakKeyDictionary[Table, Table | None] = WeakKeyDictionary()


@dataclass(frozen=True)
class Listed:
    stack: Stack
    defects: list[Defect]
    counts: NDArray[Any]  # by inspection, defect and rank
    covered: NDArray[Any]  # the inspections that the list speaks for
    undated: NDArray[Any]  # by inspection and defect: an entry with no date may belong here, or to a later inspection


def inspection_tables(dataset: Dataset) -> list[Table]:
    """With no table of inspections, a list that has rows for its sound spans too serves as one."""
    if tables := dataset.filled("inspections"):
        return tables
    for table in dataset.filled("defect_list"):
        if table not in _spans:
            _spans[table] = _as_inspections(table, dataset)
    return [spans for table in dataset.filled("defect_list") if (spans := _spans[table])]


def _is_sound(cell: str) -> bool:
    return not cell or plain(cell) in survey_words("sound")


def _as_inspections(table: Table, dataset: Dataset) -> Table | None:
    layout, kind = table.layout, KINDS["inspections"]
    if not any(map(_is_sound, distinct_cells(table, layout.roles["defect"][0], table.record_rows)[1])):
        return None
    taken = {column for columns in layout.roles.values() for column in columns}
    found = roles_as(view_of(table.source, layout.header_row, layout.shape), kind, dataset.named)
    roles = {role: columns for role, columns in found.items() if not taken & set(columns)}
    roles |= {role: columns for role, columns in layout.roles.items() if role in kind.roles}
    spans = table.read_again(replace(layout, kind=kind, roles=roles))
    if spans.kind is None:
        return None
    frame = spans.frame.drop_duplicates([role for role in ("pipe_id", "inspected", "age") if role in roles])
    return replace(spans, frame=frame)


def read_list(dataset: Dataset, rows: Stack) -> Listed | None:
    if not (tables := dataset.filled("defect_list")):
        return None
    stack = Stack("defect_list", tables)
    # A row with an id and no defect is a sound span, not a fault.
    columns = {id(table.sheet): table.layout.roles["defect"][0] for table in tables}
    stack.problems = [
        each for each in stack.problems if each.column != columns.get(id(each.sheet)) or not _is_sound(each.value)
    ]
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
        if not _is_sound(cell):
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

"""What each inspection found, whichever of the three ways the survey was laid out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.common.surveys.columns import defect_columns, distinct_cells
from pipecare_gui.analyses.common.surveys.listed import Listed, read_list
from pipecare_gui.analyses.common.surveys.wording import UNRANKED, Defect, Mark, mark_of, parse_entry, survey_words
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack

# A correlation with age this many standard errors from zero settles what a mark means.
_CLEAR_TREND = 2.5


@dataclass(frozen=True)
class Entries:
    """The first axis of each array is the survey's rows, and the second the defects."""

    defects: list[Defect]
    counts: NDArray[Any]  # of each rank, on a third axis
    recorded: NDArray[Any]  # whether the row's table says anything of the defect
    unreadable: NDArray[Any]
    lists: Stack | None  # the lists of defects that were joined
    mark: Mark | None  # that stands for a defect, where the survey has both circles and crosses

    @property
    def any_found(self) -> NDArray[Any]:
        return np.asarray(self.counts.any(axis=(1, 2)))

    def of_rows(self, kept: NDArray[Any]) -> "Entries":
        return replace(self, counts=self.counts[kept], recorded=self.recorded[kept], unreadable=self.unreadable[kept])


def read_entries(
    dataset: Dataset, rows: Stack, chosen: Sequence[str] = (), mark: Mark | None = None, progress: Progress = silent
) -> Entries:
    """Notes the cells that cannot be read, and leaves no row out. `chosen` names more columns than have the role."""
    columns, check = [], partial(progress, 0.2, Text("step.preparing"))
    for index, table in enumerate(rows.tables):
        own = np.flatnonzero(rows["table"] == index)
        for column in defect_columns(table, chosen):
            check()
            columns.append((own, table.headers[column.at], column, *distinct_cells(table, column.at, rows["row"][own])))
    mark = _defect_mark(rows, [(own, places, cells) for own, _, _, places, cells in columns], mark)
    listed = read_list(dataset, rows, check)

    defects: dict[str, Defect] = {}
    for defect in (*(column.defect for _, _, column, _, _ in columns), *(listed.defects if listed else ())):
        defects.setdefault(defect.key, defect)
    place_of = {key: at for at, key in enumerate(defects)}
    counts = np.zeros((len(rows), len(defects), 4), dtype=np.int32)
    recorded, unreadable = np.zeros((2, len(rows), len(defects)), dtype=bool)
    for own, header, column, places, cells in columns:
        check()
        at, (parsed, failed) = place_of[column.defect.key], _parse(cells, column.rank, mark)
        counts[own, at] += parsed[places]
        recorded[own, at] = True
        if failed.any():
            marked = np.zeros(len(rows), dtype=bool)
            marked[own] = failed[places]
            unreadable[:, at] |= marked
            rows.note(marked, header, "unreadable_entry")
    if listed:
        _add_list(listed, [place_of[each.key] for each in listed.defects], counts, recorded, unreadable)
    return Entries(list(defects.values()), counts, recorded, unreadable, listed.stack if listed else None, mark)


def not_inspected(rows: Stack, entries: Entries) -> tuple[NDArray[Any], NDArray[Any]]:
    """The rows whose blanks do not mean sound: those of a renewed span, and those that say they were not surveyed."""
    blank, written = ~entries.any_found, rows.read("grade", "raw")
    refused = np.zeros(len(rows), dtype=bool)
    if written is not None:
        places, cells = factorize(written)
        refused = np.array([plain(cell) in survey_words("not_surveyed") for cell in cells], dtype=bool)[places]
    return (rows["renewed"] > 0) & blank & (rows["grade"] == ""), refused & blank


def _parse(cells: Sequence[str], rank: int, mark: Mark | None) -> tuple[NDArray[Any], NDArray[Any]]:
    counts, failed = np.zeros((len(cells), 4), dtype=np.int32), np.zeros(len(cells), dtype=bool)
    for at, cell in enumerate(cells):
        try:
            counts[at] = parse_entry(cell, mark)
        except ValueError:
            failed[at] = True
    if rank != UNRANKED:
        counts[:, rank] += counts[:, UNRANKED]
        counts[:, UNRANKED] = 0
    return counts, failed


def _defect_mark(
    rows: Stack, columns: Sequence[tuple[NDArray[Any], NDArray[Any], list[str]]], given: Mark | None
) -> Mark | None:
    """○ is "found" in one office and "good" in the next. The defect is the mark of the older spans, else the rarer."""
    marks = [np.array([mark_of(cell) or "" for cell in cells], dtype=object) for _, _, cells in columns]
    if not any({"circle", "cross"} <= set(each) for each in marks):
        return given
    if given:
        return given
    ages = np.where(np.isnan(rows["age"]), (rows["inspected"] - rows["installed"]) / 10_000, rows["age"])
    score = variance = balance = 0.0
    for (own, places, _), each in zip(columns, marks, strict=True):
        sign = ((each == "circle") * 1.0 - (each == "cross"))[places]
        balance += sign.sum()
        if (used := (sign != 0) & ~np.isnan(ages[own])).any():
            age = ages[own][used]
            score += (age - age.mean()) @ sign[used]
            variance += len(age) * age.var() * sign[used].var()
    if score**2 > _CLEAR_TREND**2 * variance > 0:
        return "circle" if score > 0 else "cross"
    return "circle" if balance <= 0 else "cross"


def _add_list(
    listed: Listed, places: Sequence[int], counts: NDArray[Any], recorded: NDArray[Any], unreadable: NDArray[Any]
) -> None:
    # The greater of the two, as a survey's columns and its list may tell of the same defects.
    counts[:, places] = np.maximum(counts[:, places], listed.counts)
    unreadable[:, places] |= listed.undated & ~recorded[:, places]
    recorded[:, places] |= listed.covered[:, None]

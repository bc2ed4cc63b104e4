"""A sheet read under a layout: its usable rows, typed, and what is wrong with the others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.tables.columns import BLANK, GOOD, TOTAL, UNREADABLE, read_column
from pipecare_gui.tables.recognise import Layout, headers_of
from pipecare_gui.tables.schema import ROLE_TYPES, SEPARATE, role_label
from pipecare_gui.tables.sheets import Sheet, cell_is_filled
from pipecare_gui.tables.vocabulary import cell_text, plain

KEY_JOINER = "-"
# A median length outside these is probably in another unit.
_USUAL_LENGTHS = {"length_m": (1.0, 3000.0), "length_km": (0.0, 1000.0)}


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = column // 26 - 1, column % 26
        letters = chr(ord("A") + letter) + letters
    return letters


@dataclass(frozen=True)
class Problem:
    sheet: Sheet
    row: int  # from 0
    column: int
    cause: Text  # short, and the same for all problems of one sort, so that they can be counted
    remedy: Text
    left_out: bool

    @property
    def cell(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    @property
    def value(self) -> str:
        return cell_text(self.sheet.cells[self.row, self.column])


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    layout: Layout
    headers: list[str]
    rows: int = 0  # that are not blank
    # A column for each role but the SEPARATE ones. The index is the row in the sheet, from 0.
    frame: pd.DataFrame = field(default_factory=pd.DataFrame)
    problems: tuple[Problem, ...] = ()
    notices: tuple[Text, ...] = ()

    @property
    def missing(self) -> tuple[str, ...]:
        return self.layout.kind.missing(self.layout.roles) if self.layout.kind else ()

    @property
    def kind(self) -> str | None:
        """None unless the table has all that its kind needs."""
        return self.layout.kind.name if self.layout.kind and not self.missing else None

    @property
    def by_fiscal_year(self) -> bool:
        columns = (*self.layout.roles.get("date", ()), *self.layout.roles.get("year", ()))
        return any(word in plain(self.headers[column]) for column in columns for word in ("年度", "fiscal"))

    def read(self, column: int, rows: NDArray[Any], cell_type: str) -> NDArray[Any]:
        """Any column, at these rows of the sheet."""
        first = self.layout.header_row + 1
        cells = self.sheet.cells[first:, column]
        return read_column(cells, cell_type, self.headers[column], self.sheet.delimiter).values[rows - first]

    def missing_labels(self) -> list[Text]:
        return [role_label(role) for role in self.missing]


def read_table(sheet: Sheet, layout: Layout, check: Callable[[], None] = lambda: None) -> Table:
    headers = headers_of(sheet, layout.header_row)
    first = layout.header_row + 1
    filled = np.fromiter((any(map(cell_is_filled, row)) for row in sheet.cells[first:]), dtype=bool)
    rows = first + np.flatnonzero(filled)
    kind = layout.kind
    if kind is None or kind.missing(layout.roles):
        return Table(sheet, layout, headers, len(rows), notices=sheet.notices)

    problems: list[Problem] = []
    notices = list(sheet.notices)
    kept = np.ones(len(rows), dtype=bool)

    def note(marked: NDArray[Any], column: int, cause: Text, remedy: Text, left_out: bool) -> None:
        problems.extend(Problem(sheet, int(row), column, cause, remedy, left_out) for row in rows[marked])
        if left_out:
            kept[marked] = False

    typed = {}
    for role in kind.roles:
        for column in layout.roles.get(role, ()) if role not in SEPARATE else ():
            check()
            typed[role, column] = read = read_column(
                sheet.cells[rows, column], ROLE_TYPES[role], headers[column], sheet.delimiter
            )
            if read.guess:
                notices.append(Text(read.guess, table=sheet.title, header=headers[column]))

    for (_, column), read in typed.items():
        note(kept & (read.states == TOTAL), column, Text("cause.total_row"), Text("remedy.none"), True)
    if sheet.delimiter:
        # In a text file, a cell past the last header means that a stray delimiter has shifted the row.
        last = max(column for column, header in enumerate(headers) if header or column in (at for _, at in typed))
        spills = (sheet.cells[rows, last + 1 :] != "").any(axis=1)
        if spills.sum() < len(rows) / 2:
            note(kept & spills, last, Text("cause.too_many_cells"), Text("remedy.too_many_cells"), True)
    listed = kept.copy()
    for (role, column), read in typed.items():
        needed, label = kind.needs_cell(role), role_label(role)
        remedy = Text(f"remedy.{ROLE_TYPES[role]}")
        shown = listed if needed else kept
        note(shown & (read.states == UNREADABLE), column, Text("cause.unreadable", role=label), remedy, needed)
        if role in kind.needs:
            note(shown & (read.states == BLANK), column, Text("cause.blank", role=label), remedy, needed)

    values: dict[str, NDArray[Any]] = {}
    for (role, _), read in typed.items():
        values[role] = values[role] + KEY_JOINER + read.values if role in values else read.values
        if role in _USUAL_LENGTHS and (read.states == GOOD).any():
            median, (least, most) = float(np.nanmedian(read.values)), _USUAL_LENGTHS[role]
            if not least <= median <= most:
                notices.append(
                    Text("notice.length_unit", table=sheet.title, median=median, unit=role.rpartition("_")[2])
                )
    frame = pd.DataFrame({role: pd.Series(each[kept], rows[kept], each.dtype) for role, each in values.items()})
    dropped = set(rows[~kept].tolist())
    problems = [problem for problem in problems if problem.left_out or problem.row not in dropped]
    problems.sort(key=lambda problem: (problem.row, problem.column))
    return Table(sheet, layout, headers, len(rows), frame, tuple(problems), tuple(notices))

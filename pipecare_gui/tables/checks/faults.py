"""Cells that cannot be read, and cells that can be read but cannot be right."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.tables.checks.stand_ins import find_stand_ins
from pipecare_gui.tables.checks.statuses import settle_statuses, unknown_outcomes
from pipecare_gui.tables.common.vocabulary import cell_text
from pipecare_gui.tables.formats.grid import cells_where
from pipecare_gui.tables.layout.headers import rank
from pipecare_gui.tables.layout.recognise import Layout
from pipecare_gui.tables.layout.shapes import View
from pipecare_gui.tables.problem import Problem
from pipecare_gui.tables.schema import ROLE_TYPES, Kind, role_label
from pipecare_gui.tables.values.ambiguities import Ambiguities, Ambiguity
from pipecare_gui.tables.values.columns import BLANK, GOOD, UNREADABLE, TypedColumn, is_fault, is_formula
from pipecare_gui.tables.values.grades import SEVERAL
from pipecare_gui.tables.values.identifiers import is_rounded, made_into_dates
from pipecare_gui.tables.values.units import DEGREES

# A length this long, and this many times the table's median, is taken to be in millimetres.
_LONGEST_METRES, _TIMES_THE_MEDIAN = 7500.0, 200.0


def _senseless(values: Mapping[str, NDArray[Any]]) -> Iterator[tuple[NDArray[Any], str, str]]:
    """The rows that fail each check, the role to point at, and the key of the cause."""
    years = {
        role: values[role] // 10_000 for role in ("installed", "inspected", "date", "year", "cleaned") if role in values
    }
    if "installed" in years and "inspected" in years:
        yield years["installed"] > years["inspected"], "installed", "laid_after_inspected"
    for role, year in years.items():
        yield year > date.today().year, role, "laid_in_future" if role == "installed" else "in_future"
    if "length_m" in values and (known := values["length_m"][~np.isnan(values["length_m"])]).size:
        longest = max(_LONGEST_METRES, _TIMES_THE_MEDIAN * float(np.median(known)))
        yield values["length_m"] > longest, "length_m", "other_unit"


class Faults:
    """Finds what is wrong with the records of one table, and which of them can be kept."""

    def __init__(self, view: View, rows: NDArray[Any]) -> None:
        self.view, self.rows = view, rows
        self.kept = np.ones(len(rows), dtype=bool)
        self.notices: list[Text] = []
        self._found: list[Problem] = []

    def note(self, marked: NDArray[Any], column: int, cause: Text, remedy: Text, left_out: bool) -> None:
        sheet = self.view.sheet
        self._found += [Problem(sheet, row, column, cause, remedy, left_out) for row in self.rows[marked].tolist()]
        if left_out:
            self.kept[marked] = False

    def leave_out(self, marked: NDArray[Any], column: int, cause: str) -> None:
        self.note(marked & self.kept, column, Text(f"cause.{cause}"), Text(f"remedy.{cause}"), True)

    def find(
        self,
        kind: Kind,
        layout: Layout,
        typed: Mapping[tuple[str, int], TypedColumn],
        values: dict[str, NDArray[Any]],
        left_out: Collection[int],
    ) -> None:
        sheet, rows, columns = self.view.sheet, self.rows, [column for _, column in typed]
        true_rows = sheet.true_rows(rows)
        key = layout.roles.get("pipe_id", columns)[0]
        self.leave_out(np.isin(true_rows, list(left_out)), key, "by_user")
        if sheet.cut_off and len(rows):
            last = self.view.sheet.true_rows(self.view.rows[-1:])
            self.leave_out(true_rows == last, key, "cut_off")
        if sheet.delimiter and not layout.shape.fold:
            # In a text file, a cell past the end of the other lines means that a stray delimiter has shifted the row.
            own = [at for at in range(len(self.view.headers)) if at not in self.view.made]
            last_named = max((at for at in own if self.view.headers[at] or at in columns), default=own[-1])
            spills = (sheet.cells[rows, max(last_named + 1, sheet.usual_width) : len(own)] != "").any(axis=1)
            if spills.sum() < len(rows) / 2:
                self.leave_out(spills, last_named, "too_many_cells")

        listed = self.kept.copy()
        for (role, column), read in typed.items():
            unreadable, needed = listed & (read.states == UNREADABLE), kind.needs_cell(role)
            if role == "grade" and "defect_column" not in layout.roles:
                renewed = values.get("renewed", np.zeros(len(rows))) > 0
                self._unreadable(unreadable & ~renewed, role, column, True)
                unreadable &= renewed
            if read.taken("unit") == DEGREES:
                self.note(unreadable, column, Text("cause.in_degrees"), Text("remedy.in_degrees"), needed)
            else:
                self._unreadable(unreadable, role, column, needed)
            if ROLE_TYPES[role] == "id":
                self._check_ids(read, column)
            if role in kind.needs or (role, kind.name) == ("pipe_id", "pipes"):
                # Of a key in several columns, only the first and the number itself must be there.
                is_extra = column != layout.roles[role][0] and rank(role, self.view.headers[column]) is None
                blank = (
                    listed & (read.states == BLANK) & (not is_extra or 10 * (read.states == GOOD).sum() > 9 * len(rows))
                )
                cause = Text("cause.blank", role=role_label(role))
                self.note(blank, column, cause, Text(f"remedy.{ROLE_TYPES[role]}"), needed)
        if kind.name == "pipes":
            # With nothing but a length, a row may as well be a total.
            others = [read.states != GOOD for (role, _), read in typed.items() if role != "length_m"]
            bare = np.all(others, axis=0)
            # 不明 for the year is no blank.
            bare[bare] = sheet.cells[rows[bare], layout.roles["installed"][0]] == ""
            self.leave_out(bare, key, "only_a_length")
        for marked, role, why in _senseless(values):
            if role == "length_m" and not kind.needs_cell(role):
                self.note(marked & self.kept, layout.roles[role][0], Text(f"cause.{why}"), Text(f"remedy.{why}"), False)
                values[role] = np.where(marked, np.nan, values[role])
            else:
                self.leave_out(marked, layout.roles[role][0], why)

    def question(
        self, kind: Kind, layout: Layout, values: dict[str, NDArray[Any]]
    ) -> tuple[list[tuple[int, Ambiguity]], list[Text]]:
        """Asks about stand-in years and unknown statuses, and changes `values` to suit. Also returns remarks."""
        asked: dict[int, Ambiguities] = {}
        remarks: list[Text] = []

        def about(role: str) -> tuple[int, Ambiguities]:
            column = layout.roles[role][0]
            return column, asked.setdefault(column, Ambiguities(layout.answers.get(column, {})))

        if "installed" in values and kind.name != "breaks" and self.kept.any():
            (column, ambiguities), unknown = about("installed"), np.zeros(len(self.rows), dtype=bool)
            usable = {role: each[self.kept] for role, each in values.items()}
            # The first day that a spreadsheet knows is read as a blank, and is as much a stand-in as 1900 alone.
            blanks = np.flatnonzero(np.isnan(usable["installed"]))
            cells = self.view.sheet.cells[self.rows[self.kept][blanks], column]
            usable["installed"][blanks[[cell_text(cell)[:5] in ("1900-", "1900/") for cell in cells]]] = 1900_00_00
            unknown[self.kept] = find_stand_ins(usable, ambiguities)
            self.note(unknown, column, Text("cause.stand_in_year"), Text("remedy.stand_in_year"), False)
            values["installed"] = np.where(unknown, np.nan, values["installed"])
        if "status" in values and kind.name == "pipes":
            column, ambiguities = about("status")
            values["status"], remarks = settle_statuses(values, self.view.headers[column], ambiguities)
        elif "status" in values:
            remarks = unknown_outcomes(values["status"], self.view.headers[layout.roles["status"][0]])
        return [(column, each) for column, own in asked.items() for each in own.raised], remarks

    def _check_ids(self, ids: TypedColumn, column: int) -> None:
        """Says so where Excel has damaged them."""
        cells = self.view.sheet.cells[self.rows, column]
        about = {"table": self.view.sheet.title, "header": self.view.headers[column]}
        if rounded := [cell for cell in cells[ids.states == UNREADABLE] if is_rounded(cell)]:
            self.notices.append(Text("notice.ids_rounded", **about, count=len(rounded), example=cell_text(rounded[0])))
        if dated := made_into_dates(cells[ids.states == GOOD]):
            self.notices.append(Text("notice.ids_dates", **about, count=len(dated), example=dated[0]))

    def _unreadable(self, marked: NDArray[Any], role: str, column: int, left_out: bool) -> None:
        if not marked.any():
            return
        label, cells = role_label(role), self.view.sheet.cells[self.rows[marked], column][:, None]
        if ROLE_TYPES[role] == "id":
            rounded = marked.copy()
            rounded[marked] = passed = np.array([is_rounded(cell) for cell in cells[:, 0]], dtype=bool)
            self.note(rounded, column, Text("cause.rounded_id"), Text("remedy.rounded_id"), left_out)
            marked, cells = marked & ~rounded, cells[~passed]
        for cause, test, remedy in (
            ("formula", is_formula, "formula"),
            ("error_cell", is_fault, "error_cell"),
            ("several_marks", lambda cell: role == "grade" and SEVERAL in cell, "several_marks"),
        ):
            own = marked.copy()
            own[marked] = passed = cells_where(cells, test)[:, 0]
            self.note(own, column, Text(f"cause.{cause}", role=label), Text(f"remedy.{remedy}"), left_out)
            marked, cells = marked & ~own, cells[~passed]
        self.note(marked, column, Text("cause.unreadable", role=label), Text(f"remedy.{ROLE_TYPES[role]}"), left_out)

    def listed(self) -> tuple[Problem, ...]:
        """A row that is left out lists its other bad cells too, so that one round of correction mends it."""
        dropped = set(self.rows[~self.kept].tolist())
        problems = [replace(each, left_out=True) if each.row in dropped else each for each in self._found]
        first = {(each.row, each.column) for each in self._found if each.left_out}
        return tuple(sorted(problems, key=lambda each: (each.row, (each.row, each.column) not in first, each.column)))

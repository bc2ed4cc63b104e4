"""One table on the Data tab: how it is read, its cells, and its problems."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt
from PySide6.QtWidgets import QLayout, QPushButton, QSpinBox, QSplitter, QWidget

from pipecare_gui.analyses.common.problems import count_causes, grid_of
from pipecare_gui.analyses.intake.overview import table_remarks
from pipecare_gui.core.text import Text
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.joins.review import Review
from pipecare_gui.tables.layout.headers import MAX_HEADER_ROWS
from pipecare_gui.tables.layout.recognise import Layout, as_kind, recognise
from pipecare_gui.tables.problem import Problem
from pipecare_gui.tables.schema import KINDS, REPEATABLE
from pipecare_gui.tables.table import Edits, Table
from pipecare_gui.tables.values.ambiguities import is_question
from pipecare_gui.ui.data_tab.preview import Preview
from pipecare_gui.ui.data_tab.questions import change_layout, question_row
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Card, DropDown, Slot, box, fold_label, label, link, page, scrolling

# The exported list has them all.
MAX_PROBLEMS_SHOWN = 500
_CAUSES_NAMED = 2
_TALLEST_NOTES = 120


class TablePanel(Card):
    """Its parts are kept from one table to the next, since making them would hold up the window."""

    table: Table

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, word = workspace, workspace.word
        self.source: Sheet | None = None
        self.problems: Sequence[Problem] = ()
        self.preview = Preview(workspace, self._choose_role, self._correct)
        self.preview.view.selectionModel().currentChanged.connect(self._show_tools)
        self._notes, self._listed = Slot(), Slot()

        self._correct_button = link(word("data_tab.correct"), "correct_cell", self.preview.edit_current)
        self._leave_button = link(word("data_tab.leave_out"), "leave_out", self._toggle_rows)
        self._undo_button = link(word("data_tab.undo"), "undo_edits", self._undo)
        for each in (self._correct_button, self._leave_button):
            each.setToolTip(word("data_tab.edit_hint"))
        self._clean = label(word("data.no_problems"), "note", wrap=False)
        self._problems_link = link("", "show_problems", self._list_problems)
        self._problems_link.setCheckable(True)
        edits = self._correct_button, self._leave_button, self._undo_button
        tools = box("row", self._clean, self._problems_link, None, *edits)
        tools.setSpacing(16)
        upper = QWidget()
        upper.setLayout(box("column", self.preview, tools, grow=self.preview))
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(upper)
        parts.addWidget(self._listed)
        parts.setSizes([560, 400])
        self.hold(self._top(), self._notes, parts, grow=parts)

    def _top(self) -> QLayout:
        word = self.workspace.word
        self._kind = kind = DropDown("kind", word("data.kind"))
        kind.setMinimumContentsLength(16)
        kind.addItem(word("data.do_not_use"), None)
        for name, each in reversed(KINDS.items()):
            kind.addItem(self.workspace.say(each.label), name)
        kind.activated.connect(lambda at: self._choose_kind(kind.itemData(at)))
        row = box("row", label(word("data.kind"), wrap=False), kind)
        self._start, self._depth = QSpinBox(), QSpinBox()
        self._start.valueChanged.connect(lambda: self._choose_headers(1))
        self._depth.valueChanged.connect(self._choose_headers)
        for spin, name, key in (
            (self._start, "header_row", "data.header_row"),
            (self._depth, "header_rows", "data_tab.depth"),
        ):
            spin.setKeyboardTracking(False)
            spin.setObjectName(name)
            spin.setAccessibleName(word(key))
            row.addWidget(label(word(key), wrap=False))
            row.addWidget(spin)
        self._forget_button = link(word("data_tab.forget"), "forget_layout", self._forget)
        self._forget_button.setToolTip(word("data_tab.remembered"))
        self._notes_link = link("", "explain", self._show_notes)
        self._notes_link.setCheckable(True)
        row.addWidget(self._forget_button)
        row.addStretch(1)
        row.addWidget(self._notes_link)
        return row

    def fill(self, table: Table, review: Review) -> None:
        if table.source is self.source and table is self.table and _same(review.problems, self.problems):
            return
        same = table.source is self.source and table.headers == self.table.headers
        self.table, self.source, layout = table, table.source, table.layout
        self.problems, self._remarks = review.problems, table_remarks(table, review)
        self._kind.setCurrentIndex(self._kind.findData(layout.kind.name) if layout.kind else 0)
        top, height = table.source.corner[0] + 1, len(table.source.cells)
        first = layout.header_row - layout.shape.depth + 1
        deepest = max(min(MAX_HEADER_ROWS, height - first), layout.shape.depth)
        with QSignalBlocker(self._start), QSignalBlocker(self._depth):
            self._start.setRange(top, top + height - 1)
            self._start.setValue(top + first)
            self._depth.setRange(1, deepest)
            self._depth.setValue(layout.shape.depth)
        self._forget_button.setVisible(layout.chosen or bool(layout.answers))
        self._show_notes()
        self.preview.fill(table, self.problems, same)
        self._undo_button.setEnabled(bool(table.edits.cells or table.edits.left_out))
        self._show_tools()
        self._clean.setVisible(table.kind is not None and not self.problems)
        if not same:
            # The list opens by itself only where a cell of the table's own could be corrected to bring a row back.
            self._problems_link.setChecked(any(each.left_out for each in table.problems))
        self._list_problems()

    def clear(self) -> None:
        """So that a closed file's cells are not kept in memory."""
        self.source, self.problems = None, ()
        vars(self).pop("table", None)
        self.preview.clear()
        self._list_problems()

    def _show_notes(self) -> None:
        """How the table was read, and the questions that have an answer, which can be changed here."""
        table, workspace, is_open = self.table, self.workspace, self._notes_link.isChecked()
        settled = [(column, each) for column, each in table.ambiguities if not each.is_open]
        remarks = [each for each in self._remarks if not is_question(each)]
        _fold(
            self._notes_link,
            workspace.word("data_tab.how_read", count=len(settled) + len(remarks)),
            len(settled) + len(remarks),
        )
        notes: list[QWidget | QLayout] = []
        if is_open:
            notes += [question_row(workspace, table, column, each) for column, each in settled]
            notes += [label(workspace.say(remark), "note") for remark in remarks]
        focus = self._notes.focusWidget()
        name = focus.objectName() if focus is not None and focus.hasFocus() else ""
        self._notes.fill(scrolling(content := page(box("column", *notes))))
        self._notes.setVisible(bool(notes))
        if notes:
            self._notes.setFixedHeight(min(content.heightForWidth(self.width() - 28), _TALLEST_NOTES))
        if name and (again := content.findChild(QWidget, name)):
            again.setFocus()

    def _list_problems(self) -> None:
        is_open = self._problems_link.isChecked() and bool(self.problems)
        _fold(
            self._problems_link,
            self.workspace.word("data_tab.problem_cells", count=len(self.problems)),
            len(self.problems),
        )
        self._listed.setVisible(is_open)
        self._listed.fill(Later.of(self.workspace.stages, self._problem_list) if is_open else QWidget())

    def _problem_list(self) -> QWidget:
        shown = self.problems[:MAX_PROBLEMS_SHOWN]
        grid = grid_of(shown)
        note = Text("data.problems", causes=count_causes(self.problems)[:_CAUSES_NAMED], count=len(self.problems))
        if len(shown) < len(self.problems):
            note = Text("data_tab.sentences", parts=[note, Text("data_tab.first_only", count=len(shown))])
        problems = GridView(replace(grid, columns=grid.columns[1:], note=note), self.workspace)

        def go_to(index: QModelIndex) -> None:
            if index.isValid():
                problem = shown[problems.model.rows[index.row()]]
                self.preview.go_to(problem.row, problem.column)

        problems.view.selectionModel().currentRowChanged.connect(go_to)
        problems.view.activated.connect(lambda _: self.preview.edit_current())
        return problems

    def _show_tools(self) -> None:
        rows = self.preview.selected_rows()
        back = bool(rows) and rows <= self.table.edits.left_out
        self._leave_button.setText(self.workspace.word("data_tab.bring_back" if back else "data_tab.leave_out"))
        self._leave_button.setEnabled(bool(rows) and self.table.kind is not None)
        self._correct_button.setEnabled(self.preview.can_edit())

    def _lay_out(self, change: Callable[[Table], Layout]) -> None:
        change_layout(self.workspace, self.table.source, change)

    def _choose_role(self, column: int, role: str | None) -> None:
        self._lay_out(lambda table: table.layout.with_role(column, role, role in REPEATABLE))

    def _choose_kind(self, name: str | None) -> None:
        self._lay_out(lambda table: as_kind(table.source, table.layout, KINDS[name] if name else None))

    def _choose_headers(self, depth: int) -> None:
        # A half-typed number arrives when its box is hidden, which may be after its file has been closed.
        if self.source is None:
            return
        first = self._start.value() - self._start.minimum()
        self._lay_out(lambda table: replace(recognise(table.source, {}, first + depth - 1, depth), chosen=True))

    def _forget(self) -> None:
        self._lay_out(lambda table: recognise(table.source, {}))

    def _edit(self, change: Callable[[Edits], Edits]) -> None:
        source = self.table.source
        self.workspace.edit(lambda dataset: dataset.with_edits(source, change))

    def _correct(self, place: tuple[int, int], text: str) -> None:
        self._edit(lambda edits: replace(edits, cells={**edits.cells, place: text}))

    def _toggle_rows(self) -> None:
        rows = self.preview.selected_rows()
        back = rows <= self.table.edits.left_out
        self._edit(lambda edits: replace(edits, left_out=edits.left_out - rows if back else edits.left_out | rows))

    def _undo(self) -> None:
        self._edit(lambda edits: Edits(materials=edits.materials))


def _fold(fold: QPushButton, text: str, count: int) -> None:
    fold.setText(fold_label(text, fold.isChecked()))
    fold.setVisible(count > 0)


def _same(these: Sequence[Problem], those: Sequence[Problem]) -> bool:
    return len(these) == len(those) and all(
        (one.row, one.column, one.left_out) == (other.row, other.column, other.left_out)
        for one, other in zip(these, those, strict=True)
    )

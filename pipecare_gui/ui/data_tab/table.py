"""One table on the Data tab: how it is read, its cells, and its problems."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt
from PySide6.QtWidgets import QLayout, QSpinBox, QSplitter, QWidget

from pipecare_gui.analyses.common.problems import count_causes, grid_of
from pipecare_gui.analyses.intake.overview import table_remarks
from pipecare_gui.core.text import Text
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.layout.headers import MAX_HEADER_ROWS
from pipecare_gui.tables.layout.recognise import Layout, as_kind, recognise
from pipecare_gui.tables.schema import KINDS, REPEATABLE
from pipecare_gui.tables.storage import layouts
from pipecare_gui.tables.table import Edits, Table
from pipecare_gui.tables.values.ambiguities import Ambiguity, is_question
from pipecare_gui.ui.data_tab.preview import Preview
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import DropDown, Slot, box, button, label, page

# The exported list has them all.
MAX_PROBLEMS_SHOWN = 500
_CAUSES_NAMED = 2


class TablePanel(QWidget):
    """Its parts are kept from one table to the next, since making them would hold up the window."""

    table: Table

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.workspace, word = workspace, workspace.word
        self.source: Sheet | None = None
        self.preview = Preview(workspace, self._choose_role, self._correct)
        self.preview.view.selectionModel().currentChanged.connect(self._show_tools)
        self._notes, self._listed = Slot(), Slot()

        self._correct_button = button(word("data_tab.correct"), "correct_cell", self.preview.edit_current)
        self._leave_button = button(word("data_tab.leave_out"), "leave_out", self._toggle_rows)
        self._undo_button = button(word("data_tab.undo"), "undo_edits", self._undo)
        hint = label(word("data_tab.edit_hint"), "note")
        tools = box("row", self._correct_button, self._leave_button, self._undo_button, hint, grow=hint)
        upper = QWidget()
        upper.setLayout(box("column", self.preview, tools, grow=self.preview))
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(upper)
        parts.addWidget(self._listed)
        parts.setSizes([620, 330])
        self._clean = label(word("data.no_problems"), "note")
        self.setLayout(box("column", self._top(), self._notes, parts, self._clean, margin=4, grow=parts))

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
        self._hint, self._forget_button = (
            label(look="note"),
            button(word("data_tab.forget"), "forget_layout", self._forget),
        )
        row.addWidget(self._hint, 1)
        row.addWidget(self._forget_button)
        return row

    def fill(self, table: Table) -> None:
        same = table.source is self.source and table.headers == self.table.headers
        self.table, self.source, layout = table, table.source, table.layout
        self.problems = self.workspace.dataset.reviews[table].problems
        self._kind.setCurrentIndex(self._kind.findData(layout.kind.name) if layout.kind else 0)
        top, height = table.source.corner[0] + 1, len(table.source.cells)
        first = layout.header_row - layout.shape.depth + 1
        deepest = max(min(MAX_HEADER_ROWS, height - first), layout.shape.depth)
        with QSignalBlocker(self._start), QSignalBlocker(self._depth):
            self._start.setRange(top, top + height - 1)
            self._start.setValue(top + first)
            self._depth.setRange(1, deepest)
            self._depth.setValue(layout.shape.depth)
        has_choices = layout.chosen or bool(layout.answers)
        self._hint.setText(self.workspace.word("data_tab.remembered" if has_choices else "data.check_roles"))
        self._forget_button.setVisible(has_choices)
        self._show_notes()
        self.preview.fill(table, self.problems, same)
        self._undo_button.setEnabled(bool(table.edits.cells or table.edits.left_out))
        self._show_tools()
        self._clean.setVisible(table.kind is not None and not self.problems)
        self._listed.setVisible(bool(self.problems))
        self._list_problems()

    def clear(self) -> None:
        """So that a closed file's cells are not kept in memory."""
        self.source, self.problems = None, ()
        vars(self).pop("table", None)
        self.preview.clear()
        self._list_problems()

    def _show_notes(self) -> None:
        table, word, say = self.table, self.workspace.word, self.workspace.say
        notes: list[QWidget | QLayout] = [self._question(column, ambiguity) for column, ambiguity in table.ambiguities]
        notes += [label(say(notice), "warning") for notice in table.notices if not is_question(notice)]
        if table.missing:
            notes.insert(0, label(word("data.choose_missing", roles=table.missing_labels()), "warning"))
        if remarks := table_remarks(self.workspace.dataset, table):
            notes.append(label(word("data_tab.sentences", parts=remarks), "note"))
        focus = self._notes.focusWidget()
        name = focus.objectName() if focus is not None and focus.hasFocus() else ""
        self._notes.fill(content := page(box("column", *notes)))
        self._notes.setVisible(bool(notes))
        if name and (again := content.findChild(QWidget, name)):
            again.setFocus()

    def _question(self, column: int, ambiguity: Ambiguity) -> QLayout:
        say = self.workspace.say
        question = say(ambiguity.question(self.table.headers[column]))
        if not ambiguity.answered:
            question = say(Text("data_tab.until_answered", question=question, taken=ambiguity.option(ambiguity.taken)))
        asked = label(question, "note" if ambiguity.answered else "warning")
        answer = DropDown(f"answer_{ambiguity.topic}_{column}", question)
        answer.setMinimumContentsLength(18)
        answer.setPlaceholderText(self.workspace.word("data_tab.choose"))
        for option in ambiguity.options:
            answer.addItem(say(ambiguity.option(option)), option)
        answer.setCurrentIndex(answer.findData(ambiguity.taken) if ambiguity.answered else -1)
        answer.activated.connect(
            lambda at: self._lay_out(
                partial(_answered, column=column, topic=ambiguity.topic, option=answer.itemData(at))
            )
        )
        return box("row", asked, answer, grow=asked)

    def _list_problems(self) -> None:
        self._listed.fill(Later.of(self.workspace.stages, self._problem_list) if self.problems else QWidget())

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
        source = self.table.source

        def edit(dataset: Dataset) -> Dataset:
            changed = dataset.with_layout(source, change)
            for before, after in zip(dataset.tables, changed.tables, strict=True):
                if after.source is source:
                    layouts.remember(before, after)
            return changed

        self.workspace.edit(edit)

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


def _answered(table: Table, column: int, topic: str, option: str) -> Layout:
    return table.layout.with_answer(column, topic, option)

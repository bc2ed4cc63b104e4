"""One table on the Data tab: how it is read, its cells, and its problems."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QLayout, QSpinBox, QSplitter, QWidget

from pipecare_gui.analyses.overview import table_remarks
from pipecare_gui.analyses.problems import grid_of
from pipecare_gui.core.text import Text
from pipecare_gui.tables import memory
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.doubts import Doubt
from pipecare_gui.tables.headers import MOST_HEADER_ROWS
from pipecare_gui.tables.recognise import Layout, as_kind, recognise
from pipecare_gui.tables.schema import KINDS, REPEATABLE
from pipecare_gui.tables.table import Edits, Table
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.preview import Preview
from pipecare_gui.ui.widgets import DropDown, box, button, label
from pipecare_gui.ui.workspace import Workspace

# The exported list has them all.
MOST_PROBLEMS_SHOWN = 1000


class TablePanel(QWidget):
    def __init__(self, table: Table, columns: Sequence[int], workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.table, self.workspace, word, say = table, workspace, workspace.word, workspace.say
        self.problems = workspace.dataset.reviews[table].problems
        self.preview = Preview(table, self.problems, columns, workspace, self._choose_role, self._correct)

        notes: list[QWidget | QLayout] = [self._question(column, doubt) for column, doubt in table.doubts]
        notes += [label(say(notice), "warning") for notice in table.notices if notice.key != "notice.doubt"]
        if table.missing:
            notes.insert(0, label(word("data.choose_missing", roles=table.missing_labels()), "warning"))
        if remarks := table_remarks(workspace.dataset, table):
            notes.append(label(word("data_tab.sentences", parts=remarks), "note"))

        self._correct_button = button(word("data_tab.correct"), "correct_cell", self.preview.edit_current)
        self._leave_button = button(word("data_tab.leave_out"), "leave_out", self._toggle_rows)
        undo = button(word("data_tab.undo"), "undo_edits", self._undo)
        undo.setEnabled(bool(table.edits.cells or table.edits.left_out))
        hint = label(word("data_tab.edit_hint"), "note")
        tools = box("row", self._correct_button, self._leave_button, undo, hint, grow=hint)
        self.preview.view.selectionModel().currentChanged.connect(self._show_tools)
        self._show_tools()
        upper = QWidget()
        upper.setLayout(box("column", self.preview, tools, grow=self.preview))
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(upper)
        if self.problems:
            parts.addWidget(self._problem_list())
            parts.setSizes([620, 330])
        clean = [label(word("data.no_problems"), "note")] if table.kind and not self.problems else []
        self.setLayout(box("column", self._top(), *notes, parts, *clean, margin=4, grow=parts))

    def _top(self) -> QLayout:
        table, layout, word = self.table, self.table.layout, self.workspace.word
        kind = DropDown("kind", word("data.kind"))
        kind.setMinimumContentsLength(16)
        kind.addItem(word("data.do_not_use"), None)
        for name, each in reversed(KINDS.items()):
            kind.addItem(self.workspace.say(each.label), name)
        kind.setCurrentIndex(kind.findData(layout.kind.name) if layout.kind else 0)
        kind.activated.connect(lambda at: self._choose_kind(kind.itemData(at)))

        top, first = table.source.corner[0] + 1, layout.header_row - layout.shape.depth + 1
        start = QSpinBox(minimum=top, maximum=top + len(table.source.cells) - 1, value=top + first)
        deepest = min(MOST_HEADER_ROWS, len(table.source.cells) - first)
        depth = QSpinBox(minimum=1, maximum=max(deepest, layout.shape.depth), value=layout.shape.depth)
        start.valueChanged.connect(lambda row: self._choose_headers(row - top, 1))
        depth.valueChanged.connect(lambda rows: self._choose_headers(first, rows))
        row = box("row", label(word("data.kind"), wrap=False), kind)
        for spin, name, key in ((start, "header_row", "data.header_row"), (depth, "header_rows", "data_tab.depth")):
            spin.setKeyboardTracking(False)
            spin.setObjectName(name)
            spin.setAccessibleName(word(key))
            row.addWidget(label(word(key), wrap=False))
            row.addWidget(spin)
        has_choices = layout.chosen or bool(layout.answers)
        row.addWidget(label(word("data_tab.remembered" if has_choices else "data.check_roles"), "note"), 1)
        if has_choices:
            row.addWidget(button(word("data_tab.forget"), "forget_layout", self._forget))
        return row

    def _question(self, column: int, doubt: Doubt) -> QLayout:
        say = self.workspace.say
        question = say(doubt.question(self.table.headers[column]))
        if not doubt.answered:
            question = say(Text("data_tab.until_answered", question=question, taken=doubt.option(doubt.taken)))
        asked = label(question, "note" if doubt.answered else "warning")
        answer = DropDown(f"answer_{doubt.topic}_{column}", question)
        answer.setMinimumContentsLength(18)
        answer.setPlaceholderText(self.workspace.word("data_tab.choose"))
        for option in doubt.options:
            answer.addItem(say(doubt.option(option)), option)
        answer.setCurrentIndex(answer.findData(doubt.taken) if doubt.answered else -1)
        answer.activated.connect(
            lambda at: self._lay_out(partial(_answered, column=column, topic=doubt.topic, option=answer.itemData(at)))
        )
        return box("row", asked, answer, grow=asked)

    def _problem_list(self) -> QWidget:
        shown = self.problems[:MOST_PROBLEMS_SHOWN]
        grid = grid_of(shown)
        note = Text("data.problems", count=len(self.problems))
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
                    memory.remember(before, after)
            return changed

        self.workspace.edit(edit)

    def _choose_role(self, column: int, role: str | None) -> None:
        self._lay_out(lambda table: table.layout.with_role(column, role, role in REPEATABLE))

    def _choose_kind(self, name: str | None) -> None:
        self._lay_out(lambda table: as_kind(table.source, table.layout, KINDS[name] if name else None))

    def _choose_headers(self, first: int, depth: int) -> None:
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

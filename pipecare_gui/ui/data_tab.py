"""The Data tab: the tables found, their roles and their problems."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFrame, QListWidget, QSpinBox, QSplitter, QStackedWidget, QWidget

from pipecare_gui.analyses.analysis import Analysis
from pipecare_gui.analyses.overview import table_status
from pipecare_gui.analyses.problems import problem_grid
from pipecare_gui.tables.recognise import Layout, recognise, roles_as
from pipecare_gui.tables.schema import KINDS, REPEATABLE
from pipecare_gui.tables.shapes import view_of
from pipecare_gui.tables.sheets import Sheet
from pipecare_gui.tables.table import Table
from pipecare_gui.ui.commands import Commands
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.preview import Preview, used_first
from pipecare_gui.ui.questions import Questions
from pipecare_gui.ui.widgets import DropDown, Slot, box, button, label, notice_page, page


class DataTab(QStackedWidget):
    def __init__(self, commands: Commands, go_on: Callable[[Analysis], None]) -> None:
        super().__init__()
        self.workspace = workspace = commands.workspace
        word = workspace.word
        self._shown: Sheet | None = None
        self._columns: list[int] = []
        self._preview: Preview | None = None

        welcome = notice_page(
            word("data.drop"),
            word("data.welcome"),
            button(word("data.open_files"), "open_files", commands.open_files, primary=True),
            button(word("data.try_sample"), "open_sample", commands.open_sample),
            button(word("data.save_template"), "save_template", commands.save_template),
        )
        drop = QFrame()
        drop.setObjectName("drop")
        drop.setLayout(box("column", welcome, margin=8))
        self.addWidget(page(box("column", drop, margin=24)))

        self.tables = QListWidget()
        self.tables.setAccessibleName(word("data.tables"))
        self.tables.setWordWrap(True)
        self.tables.setSpacing(3)
        self.tables.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tables.currentRowChanged.connect(self._show_table)
        buttons = box(
            "row",
            button(word("data.add_files"), "add_files", commands.open_files),
            button(word("data.close_file"), "close_file", self._close_file),
        )
        self._detail = Slot()
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(page(box("column", label(word("data.tables"), "heading"), self.tables, buttons, margin=4)))
        splitter.addWidget(self._detail)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([290, 1000])
        below = Questions(workspace, go_on)
        self.addWidget(page(box("column", splitter, below, margin=6, grow=splitter)))

        workspace.data_changed.connect(self._refresh)
        self._refresh()

    @property
    def _table(self) -> Table:
        return self.workspace.dataset.tables[self.tables.currentRow()]

    def _refresh(self) -> None:
        tables, say = self.workspace.dataset.tables, self.workspace.say
        self.setCurrentIndex(1 if tables else 0)
        self.tables.blockSignals(True)
        self.tables.clear()
        self.tables.addItems(
            [f"{table.sheet.title}\n{say(table_status(self.workspace.dataset, table))}" for table in tables]
        )
        self.tables.blockSignals(False)
        if tables:
            # The table in hand; else one that needs attention; else the first in use.
            rows = range(len(tables))
            self.tables.setCurrentRow(
                max(
                    rows,
                    key=lambda at: (tables[at].source is self._shown, bool(tables[at].missing), bool(tables[at].kind)),
                )
            )

    def _show_table(self, row: int) -> None:
        if row < 0:
            return
        table, workspace, word = self._table, self.workspace, self.workspace.word
        focus, scrolled = QApplication.focusWidget(), 0
        if table.source is not self._shown or len(table.headers) != len(self._columns):
            self._shown, self._columns = table.source, used_first(table)
        elif self._preview is not None:
            scrolled = self._preview.view.horizontalScrollBar().value()

        kind = DropDown("kind", word("data.kind"))
        kind.setMinimumContentsLength(16)
        kind.addItem(word("data.do_not_use"), None)
        for name, each in reversed(KINDS.items()):
            kind.addItem(workspace.say(each.label), name)
        kind.setCurrentIndex(kind.findData(table.layout.kind.name) if table.layout.kind else 0)
        kind.activated.connect(lambda at: self._choose_kind(kind.itemData(at)))
        header = QSpinBox(minimum=1, maximum=len(table.sheet.cells), value=table.layout.header_row + 1)
        header.setKeyboardTracking(False)
        header.setObjectName("header_row")
        header.setAccessibleName(word("data.header_row"))
        header.valueChanged.connect(self._choose_header_row)
        hint = label(word("data.check_roles"), "note")
        top = box(
            "row",
            label(word("data.kind"), wrap=False),
            kind,
            label(word("data.header_row"), wrap=False),
            header,
            hint,
            grow=hint,
        )

        warnings = [label(workspace.say(notice), "warning") for notice in table.notices]
        if table.missing:
            warnings.insert(0, label(word("data.choose_missing", roles=table.missing_labels()), "warning"))
        self._preview = preview = Preview(table, self._columns, workspace, self._choose_role)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(preview)
        if table.problems:
            grid = problem_grid(table.problems)
            problems = GridView(
                replace(grid, columns=grid.columns[1:], note=word("data.problems", count=len(grid))), workspace
            )
            problems.view.selectionModel().currentRowChanged.connect(
                lambda at: preview.go_to(table.problems[problems.model.rows[at.row()]]) if at.isValid() else None
            )
            parts.addWidget(problems)
            parts.setSizes([600, 330])
        clean = [label(word("data.no_problems"), "note")] if table.kind and not table.problems else []
        refocus = focus.objectName() if focus is not None and self._detail.isAncestorOf(focus) else ""
        detail = page(box("column", top, *warnings, parts, *clean, margin=4, grow=parts))
        self._detail.fill(detail)
        detail.show()
        preview.view.horizontalScrollBar().setMaximum(max(scrolled, preview.view.horizontalScrollBar().maximum()))
        preview.view.horizontalScrollBar().setValue(scrolled)
        if refocus and (again := detail.findChild(QWidget, refocus)):
            again.setFocus()

    def _lay_out(self, change: Callable[[Table], Layout]) -> None:
        sheet = self._table.source
        self.workspace.edit(lambda dataset: dataset.with_layout(sheet, change))

    def _choose_role(self, column: int, role: str | None) -> None:
        self._lay_out(lambda table: table.layout.with_role(column, role, role in REPEATABLE))

    def _choose_kind(self, name: str | None) -> None:
        def change(table: Table) -> Layout:
            view = view_of(table.source, table.layout.header_row, table.layout.shape)
            kind = KINDS[name] if name else None
            return replace(table.layout, kind=kind, roles=roles_as(view, kind, {}) if kind else {}, chosen=True)

        self._lay_out(change)

    def _choose_header_row(self, number: int) -> None:
        self._lay_out(lambda table: replace(recognise(table.source, {}, number - 1), chosen=True))

    def _close_file(self) -> None:
        source = self._table.sheet.source
        self.workspace.edit(lambda dataset: dataset.without_source(source))

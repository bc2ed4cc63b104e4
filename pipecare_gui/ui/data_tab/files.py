"""The Data tab once there are files: the tables found, the one in hand, and the questions that they answer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QSplitter, QWidget

from pipecare_gui.analyses.intake.overview import table_status
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text, Words
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.actions.data_files import DataFiles
from pipecare_gui.ui.data_tab.materials import MaterialsDialog
from pipecare_gui.ui.data_tab.table import TablePanel
from pipecare_gui.ui.widgets import box, button, label, page


class FilesPage(QWidget):
    def __init__(self, commands: Commands, paste: Callable[[], None], below: QWidget) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.commands, self.workspace = commands, commands.workspace
        workspace, word = self.workspace, self.workspace.word
        self.panel = TablePanel(workspace)
        self._known: set[Sheet] = set()

        self.tables = QListWidget()
        self.tables.setAccessibleName(word("data.tables"))
        self.tables.setWordWrap(True)
        self.tables.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.tables.setSpacing(3)
        self.tables.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tables.currentRowChanged.connect(self._show_table)
        self._materials = button(
            word("data_tab.materials"), "materials", lambda: MaterialsDialog(workspace, self).open()
        )
        self._export = button(word("data_tab.export_problems"), "export_problems", self._export_problems)
        left = box(
            "column",
            label(word("data.tables"), "heading"),
            self.tables,
            box(
                "row",
                button(word("data.add_files"), "add_files", DataFiles(commands.projects).add),
                button(word("data_tab.paste"), "paste", paste),
            ),
            box("row", self._materials, button(word("data.close_file"), "close_file", self._close_file)),
            self._export,
            margin=4,
        )
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(page(left))
        splitter.addWidget(self.panel)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([310, 1000])
        self.setLayout(box("column", splitter, below, margin=6, grow=splitter))

    def refresh(self) -> None:
        dataset, say = self.workspace.dataset, self.workspace.say
        tables, shown = dataset.tables, self.panel.source
        self.tables.blockSignals(True)
        self.tables.clear()
        asks = [any(not ambiguity.answered for _, ambiguity in table.ambiguities) for table in tables]
        for table, has_question in zip(tables, asks, strict=True):
            lines: list[Words] = [
                table.sheet.title,
                table_status(dataset, table),
                *[Text("data_tab.has_question")] * has_question,
            ]
            self.tables.addItem("\n".join(map(say, lines)))
        self.tables.blockSignals(False)
        self._materials.setEnabled(any(dataset.spellings.values()))
        self._export.setEnabled(any(dataset.reviews[table].problems or table.edits.cells for table in tables))
        if not tables:
            self._known.clear()
            self.panel.clear()
            return
        # A new table that needs attention; else the table in hand; else the first in use.
        known, self._known = self._known, {table.source for table in tables}
        needs = [each.source not in known and (bool(each.missing) or asks[at]) for at, each in enumerate(tables)]
        self.tables.setCurrentRow(
            max(
                range(len(tables)),
                key=lambda at: (needs[at], tables[at].source is shown, bool(tables[at].kind and tables[at].rows)),
            )
        )

    def _show_table(self, row: int) -> None:
        if 0 <= row < len(self.workspace.dataset.tables):
            self.panel.fill(self.workspace.dataset.tables[row])

    def _export_problems(self) -> None:
        if path := self.commands.ask_where(Text("problem_list.title"), "xlsx"):
            self.workspace.save(path, partial(_write_problems, self.workspace.dataset, path, self.workspace.language))

    def _close_file(self) -> None:
        if self.panel.source is not None:
            DataFiles(self.commands.projects).close(self.panel.source.source)


def _write_problems(dataset: Dataset, path: Path, language: str, progress: Progress) -> None:
    # Imported late, so that the window appears sooner.
    from pipecare_gui.analyses.intake.problem_list import write_problem_list

    write_problem_list(dataset, path, language, progress)

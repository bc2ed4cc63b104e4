"""The Data tab once there are files: key figures, questions, the tables found, and the one in hand."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QListWidget, QSplitter, QWidget
from shiboken6 import isValid

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.intake.key_figures import key_figures
from pipecare_gui.analyses.intake.overview import table_status
from pipecare_gui.analyses.intake.rehearsal import Rehearsal, rehearse
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import KeyFigure
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.actions.data_files import DataFiles
from pipecare_gui.ui.data_tab.analyses import AnalysesCard
from pipecare_gui.ui.data_tab.materials import MaterialsDialog
from pipecare_gui.ui.data_tab.questions import QuestionStrip
from pipecare_gui.ui.data_tab.table import TablePanel
from pipecare_gui.ui.parts.key_figures import KeyFigureRow
from pipecare_gui.ui.style import INK, RULE
from pipecare_gui.ui.widgets import GAP, box, button, card, label, link, page, sheet

_JOB = "rehearse"
_LIST_STYLE = f"""
QListWidget::item:selected {{ color: {INK}; background: {RULE}; border-radius: 4px; }}
"""


class FilesPage(QWidget):
    def __init__(
        self,
        commands: Commands,
        paste: Callable[[], None],
        run: Callable[[Analysis], None],
        run_all: Callable[[], None],
    ) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.commands, self.workspace = commands, commands.workspace
        workspace, word = self.workspace, self.workspace.word
        self.panel = TablePanel(workspace)
        self._known: set[Sheet] = set()
        self._rehearsal = Rehearsal.pending(workspace.dataset)
        self._rehearsed_with: object = None

        self._materials = link(word("data_tab.materials"), "materials", lambda: MaterialsDialog(workspace, self).open())
        self._export = link(word("data_tab.export_problems"), "export_problems", self._export_problems)
        self._run_all = button(word("data.run_all"), "run_all", run_all, primary=True)
        top = box(
            "row",
            label(word("data_tab.title"), "title", wrap=False),
            button(word("data_tab.add_files"), "add_files", DataFiles(commands.projects).add),
            button(word("data_tab.paste"), "paste", paste),
            None,
            self._materials,
            self._export,
            self._run_all,
        )
        top.setSpacing(GAP)
        self._figures, self._strip = KeyFigureRow(workspace.language), QuestionStrip(workspace, self._select)
        self._analyses = AnalysesCard(workspace, run)
        left = box("column", listing := self._listing(), self._analyses, grow=listing)
        left.setSpacing(GAP)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=GAP)
        splitter.addWidget(page(left))
        splitter.addWidget(self.panel)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([327, 1000])
        self.setLayout(sheet(top, self._figures, self._strip, splitter, grow=splitter))

    def _listing(self) -> QWidget:
        word = self.workspace.word
        self.tables = QListWidget()
        self.tables.setAccessibleName(word("data.tables"))
        self.tables.setFrameShape(QFrame.Shape.NoFrame)
        self.tables.setStyleSheet(_LIST_STYLE)
        self.tables.setWordWrap(True)
        self.tables.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.tables.setSpacing(3)
        self.tables.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tables.currentRowChanged.connect(self._show_table)
        close = link(word("data.close_file"), "close_file", self._close_file)
        heading = box("row", label(word("data.tables"), "heading", wrap=False), None, close)
        return card("", heading, self.tables, grow=self.tables)

    def showEvent(self, event: QShowEvent) -> None:
        """A setting such as the recording window may have changed which rows are used."""
        super().showEvent(event)
        self._rehearse()

    def refreshing(self) -> Iterator[None]:
        """Shows what reading found at once, and what the analyses make of it when they have had a look."""
        if self._rehearsal.dataset is not self.workspace.dataset:
            self._rehearsal, self._rehearsed_with = Rehearsal.pending(self.workspace.dataset), None
        self._strip.fill(self.workspace.dataset.tables)
        yield
        self._show_tables()
        if self.isVisible():
            self._rehearse()

    def _rehearse(self) -> None:
        dataset, project = self.workspace.dataset, self.workspace.project
        typed = {name: project.typed_for(each) for name, each in ANALYSES.items() if not each.builds_on}
        if not dataset.tables or (self._rehearsal.dataset is dataset and self._rehearsed_with == typed):
            return

        def work(progress: Progress) -> tuple[Rehearsal, list[KeyFigure]]:
            return (rehearsal := rehearse(dataset, typed, progress)), key_figures(rehearsal)

        def done(outcome: tuple[Rehearsal, list[KeyFigure]]) -> None:
            if isValid(self) and dataset is self.workspace.dataset:
                self._rehearsal, self._rehearsed_with = outcome[0], typed
                self._figures.show_figures(outcome[1])
                self._show_tables()

        self.workspace.worker.submit(_JOB, work, done)

    def _show_tables(self) -> None:
        rehearsal, say = self._rehearsal, self.workspace.say
        if rehearsal.dataset is not self.workspace.dataset:
            return
        tables, shown = rehearsal.dataset.tables, self.panel.source
        self.tables.blockSignals(True)
        self.tables.clear()
        asks = [any(ambiguity.is_open for _, ambiguity in table.ambiguities) for table in tables]
        for table, has_question in zip(tables, asks, strict=True):
            status = table_status(table, rehearsal.reviews[table])
            lines: list[Words] = [table.sheet.title, status, *[Text("data_tab.has_question")] * has_question]
            self.tables.addItem("\n".join(map(say, lines)))
        self.tables.blockSignals(False)
        self._materials.setEnabled(any(rehearsal.dataset.spellings.values()))
        self._export.setEnabled(any(rehearsal.reviews[table].problems or table.edits.cells for table in tables))
        self._run_all.setEnabled(self._analyses.fill(rehearsal))
        if not tables:
            self._known.clear()
            self._figures.show_figures([])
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

    def _select(self, source: Sheet) -> None:
        sources = [table.source for table in self._rehearsal.dataset.tables]
        if source in sources:
            self.tables.setCurrentRow(sources.index(source))

    def _show_table(self, row: int) -> None:
        if 0 <= row < len(tables := self._rehearsal.dataset.tables):
            self.panel.fill(tables[row], self._rehearsal.reviews[tables[row]])

    def _export_problems(self) -> None:
        if path := self.commands.ask_where(Text("problem_list.title"), "xlsx"):
            self.workspace.save(path, partial(_write_problems, self._rehearsal, path, self.workspace.language))

    def _close_file(self) -> None:
        if self.panel.source is not None:
            DataFiles(self.commands.projects).close(self.panel.source.source)


def _write_problems(rehearsal: Rehearsal, path: Path, language: str, progress: Progress) -> None:
    # Imported late, so that the window appears sooner.
    from pipecare_gui.analyses.intake.problem_list import write_problem_list

    write_problem_list(rehearsal.dataset, path, language, progress, rehearsal.reviews)

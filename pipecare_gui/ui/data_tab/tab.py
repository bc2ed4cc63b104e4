"""The Data tab: a place to drop files, and then what was found in them."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QStackedWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.text import Text
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.storage import layouts
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.data_tab.start import start_page

if TYPE_CHECKING:
    from pipecare_gui.ui.data_tab.files import FilesPage


class DataTab(QStackedWidget):
    def __init__(self, commands: Commands, run: Callable[[Analysis], None], run_all: Callable[[], None]) -> None:
        super().__init__()
        self.commands, self.workspace = commands, commands.workspace
        self._run, self._run_all = run, run_all
        self.files: FilesPage | None = None
        self.addWidget(start_page(commands, self._paste))

        QShortcut(QKeySequence.StandardKey.Paste, self, self._paste)
        self.workspace.data_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.workspace.stages.add(self, self._refreshing())

    def _refreshing(self) -> Iterator[None]:
        if self.workspace.dataset.tables and self.files is None:
            # Imported and built late, so that the window appears sooner.
            from pipecare_gui.ui.data_tab.files import FilesPage

            yield
            self.files = files = FilesPage(self.commands, self._paste, self._run, self._run_all)
            yield
            self.addWidget(files)
            yield
        if self.files is not None:
            yield from self.files.refreshing()
            yield
        self.setCurrentIndex(int(bool(self.workspace.dataset.tables)))

    def _paste(self) -> None:
        text, name = QGuiApplication.clipboard().text(), self.workspace.word("data_tab.pasted")
        if len(text.strip().splitlines()) < 2:
            self.commands.tell(Text("data_tab.nothing_to_paste"))
            return
        # Made-up records are never mixed with real ones.
        has_sample = bool(self.workspace.dataset.tables) and not self.workspace.has_own_files
        self.workspace.edit(lambda dataset: layouts.paste(Dataset() if has_sample else dataset, text, name))

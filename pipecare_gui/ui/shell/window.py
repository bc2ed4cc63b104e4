"""The main window: the top bar, the tabs and the status bar."""

from pathlib import Path

from PySide6.QtCore import QLibraryInfo, Qt, QTimer, QTranslator, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QFont, QIcon, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMainWindow, QProgressBar, QSizePolicy

from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.text import Text
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.fonts import font_families
from pipecare_gui.ui.shell.focus import PageFocus, move_focus
from pipecare_gui.ui.shell.menus import Menus
from pipecare_gui.ui.shell.tabs import TABS, Tabs
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.style import STYLE
from pipecare_gui.ui.widgets import DropDown, Slot, button, label, scrolling

# Each in its own language, so that someone who cannot read the present one can find theirs.
LANGUAGE_NAMES = {"ja": "日本語", "en": "English"}


class MainWindow(QMainWindow):
    language_changed = Signal(str)

    def __init__(self, language: str) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(language)
        self.commands = commands = Commands(self, workspace)
        self._translator = QTranslator(self)
        self._may_close = False
        self.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        self._set_font()
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)

        self.languages = DropDown("language", "言語 / Language")
        for code, name in LANGUAGE_NAMES.items():
            self.languages.addItem(name, code)
        self.languages.setMinimumContentsLength(5)
        self.languages.setCurrentIndex(self.languages.findData(language))
        self.languages.currentIndexChanged.connect(self._switch_language)
        self.menus = Menus(self, commands, self._show_guide, self.languages)
        self.tools = self.menus.actions

        self.status = label(wrap=False)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setFixedWidth(220)
        self.cancel = button("", "cancel", workspace.cancel)
        self.cancel.setStyleSheet("padding: 1px 14px;")
        self.statusBar().addWidget(self.status, 1)
        self.statusBar().addPermanentWidget(self.progress)
        self.statusBar().addPermanentWidget(self.cancel)
        self.statusBar().setMinimumHeight(self.fontMetrics().height() + 14)

        self._centre = Slot()
        # On a screen too small for a page, the window still fits and the page scrolls.
        self.setCentralWidget(scroller := scrolling(self._centre))
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._build()
        self._show_busy(False)
        for index in range(len(TABS)):
            QShortcut(QKeySequence(f"Ctrl+{index + 1}"), self, lambda at=index: self.tabs.setCurrentIndex(at))
        QShortcut(QKeySequence("F5"), self, lambda: self.tabs.run_current())
        QShortcut(QKeySequence("Esc"), self, lambda: self.cancel.click() if workspace.worker.busy else None)
        commands.projects.changed.connect(self._show_title)
        workspace.refused.connect(self._refuse)
        workspace.announced.connect(self._announce)
        workspace.worker.busy_changed.connect(self._show_busy)
        workspace.worker.progressed.connect(self._show_progress)
        workspace.files_opened.connect(lambda: self.tabs.setCurrentIndex(0))

    def _set_font(self) -> None:
        font = QFont(QApplication.font())
        font.setFamilies(font_families(self.workspace.language))
        font.setPointSize(10)
        QApplication.setFont(font)
        # A widget under a style sheet keeps the font that it had until the sheet is set again.
        self.setStyleSheet(STYLE)

    def _build(self, place: list[int] | None = None) -> None:
        workspace, word = self.workspace, self.workspace.word
        QApplication.removeTranslator(self._translator)
        # Qt's own words, on dialog buttons and in the menus of text boxes.
        if self._translator.load(
            f"qtbase_{workspace.language}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        ):
            QApplication.installTranslator(self._translator)
        self.menus.word()
        self._show_title()
        self.cancel.setText(word("window.cancel"))
        self.status.clear()

        self.tabs = Tabs(self.commands)
        focus = PageFocus(self.tabs, workspace)
        if place:
            self.tabs.go_to(place)
        else:
            focus.enter_page()
        self.tabs.setCornerWidget(self.menus.bar)
        self.menus.bar.show()
        self._centre.fill(self.tabs)

    def _switch_language(self) -> None:
        self.workspace.language = self.languages.currentData()
        place = self.tabs.place()
        # Gone first: else every one of its widgets would be styled again.
        self.menus.bar.setParent(self)
        self._centre.empty()
        self._set_font()
        self._build(place)
        self.languages.setFocus()
        self.language_changed.emit(self.workspace.language)

    def _show_title(self) -> None:
        projects = self.commands.projects
        name = projects.path.stem if projects.path else self.workspace.word("project.untitled") * projects.unsaved
        self.setWindowTitle(f"{name}{'*' * projects.unsaved} - PipeCare" if name else "PipeCare")

    def _show_guide(self) -> None:
        from pipecare_gui.ui.shell.help import show_guide

        show_guide(self, self.workspace.language, self.tabs.guide_page())

    def _refuse(self, message: Text) -> None:
        self.commands.tell(message)

    def _announce(self, message: Text) -> None:
        self.status.setText(self.workspace.say(message))

    def _show_busy(self, busy: bool) -> None:
        self.progress.setVisible(busy)
        self.cancel.setVisible(busy)
        if busy:
            self.progress.setValue(0)
        elif self.status.text() != self.workspace.word("window.cancelled"):
            self.status.clear()

    def _show_progress(self, share: float, step: Text) -> None:
        if self.workspace.worker.wanted:
            self.progress.setValue(round(100 * share))
            self._announce(step)

    def focusNextPrevChild(self, next: bool) -> bool:
        return move_focus(self, next) or super().focusNextPrevChild(next)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.commands.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
        # Never the proposed action: after a move, the file manager would delete the source.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.commands.projects.unsaved and not self._may_close:
            event.ignore()
            self.commands.projects.once_saved(lambda: QTimer.singleShot(0, self, self.close_without_asking))
            return
        # Hidden first: a kernel that is being compiled cannot be stopped, and may take some seconds more.
        self.hide()
        self.commands.withdraw()
        self.workspace.worker.shut_down()
        self.commands.projects.shut_down()
        QApplication.removeTranslator(self._translator)
        event.accept()

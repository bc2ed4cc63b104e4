"""The main window: the toolbar, the four tabs and the status bar."""

from pathlib import Path

from PySide6.QtCore import QLibraryInfo, Qt, QTranslator, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QFont, QIcon, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMainWindow, QProgressBar, QSizePolicy, QStyle, QWidget

from pipecare_gui import __version__
from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.text import Text
from pipecare_gui.ui.commands import Commands
from pipecare_gui.ui.tabs import TABS, Tabs
from pipecare_gui.ui.widgets import STYLE, DropDown, Slot, button, label, tip
from pipecare_gui.ui.workspace import Workspace

# Each in its own language, so that someone who cannot read the present one can find theirs.
LANGUAGE_NAMES = {"ja": "日本語", "en": "English"}
# Named, because the fallback for kanji may otherwise be a Chinese font.
_JAPANESE_FONTS = ["Yu Gothic UI", "Meiryo UI", "Noto Sans CJK JP"]
_Icon = QStyle.StandardPixmap


class MainWindow(QMainWindow):
    language_changed = Signal(str)

    def __init__(self, language: str) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(language)
        self.commands = commands = Commands(self, workspace)
        self._translator = QTranslator(self)
        self.setWindowTitle(f"PipeCare {__version__}")
        self.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        self.setStyleSheet(STYLE)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)

        toolbar = self.addToolBar("")
        toolbar.setMovable(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.tools: dict[str, QAction] = {}
        for name, icon, keys, command in (
            ("open", _Icon.SP_DialogOpenButton, "Ctrl+O", commands.open_files),
            ("sample", _Icon.SP_FileDialogContentsView, "Ctrl+Shift+O", commands.open_sample),
            ("template", _Icon.SP_FileIcon, "Ctrl+T", commands.save_template),
            ("export", _Icon.SP_DialogSaveButton, "Ctrl+E", commands.export),
        ):
            self.tools[name] = toolbar.addAction(self.style().standardIcon(icon), "", command)
            self.tools[name].setShortcut(QKeySequence(keys))
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        toolbar.addWidget(gap)
        self.languages = DropDown("language", "言語 / Language")
        for code, name in LANGUAGE_NAMES.items():
            self.languages.addItem(name, code)
        self.languages.setCurrentIndex(self.languages.findData(language))
        self.languages.currentIndexChanged.connect(self._switch_language)
        toolbar.addWidget(self.languages)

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
        self.setCentralWidget(self._centre)
        self._build()
        self._show_busy(False)
        for index in range(len(TABS)):
            QShortcut(QKeySequence(f"Ctrl+{index + 1}"), self, lambda at=index: self.tabs.setCurrentIndex(at))
        QShortcut(QKeySequence("F5"), self, lambda: self.tabs.run_current())
        QShortcut(QKeySequence("Esc"), self, lambda: self.cancel.click() if workspace.worker.busy else None)
        workspace.refused.connect(self._refuse)
        workspace.announced.connect(self._announce)
        workspace.worker.busy_changed.connect(self._show_busy)
        workspace.worker.progressed.connect(self._show_progress)
        workspace.files_opened.connect(lambda: self.tabs.setCurrentIndex(0))

    def _build(self) -> None:
        workspace, word = self.workspace, self.workspace.word
        QApplication.removeTranslator(self._translator)
        # Qt's own words, on dialog buttons and in the menus of text boxes.
        if self._translator.load(
            f"qtbase_{workspace.language}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        ):
            QApplication.installTranslator(self._translator)
        font = QFont(QApplication.font())
        font.setFamilies(_JAPANESE_FONTS if workspace.language == "ja" else ["Segoe UI", *_JAPANESE_FONTS])
        font.setPointSize(10)
        QApplication.setFont(font)
        for name, action in self.tools.items():
            action.setText(word(f"window.{name}"))
            action.setToolTip(tip(f"{action.text()} ({action.shortcut().toString()})"))
        self.cancel.setText(word("window.cancel"))
        self.status.clear()

        self.tabs = Tabs(self.commands)
        self._centre.fill(self.tabs)

    def _switch_language(self) -> None:
        self.workspace.language = self.languages.currentData()
        place = self.tabs.place()
        self._build()
        self.tabs.go_to(place)
        self.language_changed.emit(self.workspace.language)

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

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.workspace.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
        # Never the proposed action: after a move, the file manager would delete the source.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def closeEvent(self, event: QCloseEvent) -> None:
        # Hidden first: a kernel that is being compiled cannot be stopped, and may take some seconds more.
        self.hide()
        self.workspace.worker.shut_down()
        QApplication.removeTranslator(self._translator)
        event.accept()

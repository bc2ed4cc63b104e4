"""Starting the window."""

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox

from pipecare_gui.core.errors import log_unexpected
from pipecare_gui.core.text import LANGUAGES, system_language
from pipecare_gui.ui.runtime.preload import Preload
from pipecare_gui.ui.runtime.warm_up import warm_up
from pipecare_gui.ui.shell.window import MainWindow
from pipecare_gui.ui.state.preferences import recall, remember


def application() -> QApplication:
    app = QApplication.instance()
    app = app if isinstance(app, QApplication) else QApplication(["pipecare"])
    app.setApplicationName("PipeCare")
    # Drawing a table calls Python for every cell, and each call waits this long for a busy worker to let go.
    sys.setswitchinterval(0.0002)
    # The charts and the workbook are drawn on white, so the window stays light too.
    app.setStyle("Fusion")
    app.styleHints().setColorScheme(Qt.ColorScheme.Light)
    return app


def report_unexpected_errors(window: MainWindow) -> None:
    """An error in the window's own thread gives a dialog and a log entry, and the work stays open."""

    def hook(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        message = log_unexpected(error)
        # An error in drawing would come again with every dialog.
        if not any(dialog.isVisible() for dialog in window.findChildren(QMessageBox)):
            window.commands.tell(message)

    sys.excepthook = hook


def open_window(language: str | None) -> MainWindow:
    """In the language asked for, else the one last chosen, else the system's."""
    remembered = recall("language")
    window = MainWindow(language or (remembered if remembered in LANGUAGES else system_language()))
    window.language_changed.connect(partial(remember, "language"))
    room = window.screen().availableGeometry()
    window.resize(min(1360, room.width()), min(860, room.height() - 40))
    if room.width() <= 1366:
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
    Preload(window.workspace.worker).start()
    return window


def start(paths: Sequence[Path], language: str | None) -> int:
    app = application()
    window = open_window(language)
    report_unexpected_errors(window)
    warm_up(window)
    window.commands.open(paths)
    window.commands.projects.offer_recovery()
    return app.exec()

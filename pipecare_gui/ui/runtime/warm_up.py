"""Compiling the kernels behind the window, while the user is still choosing files.

A process of its own does it. A thread would hold the interpreter and numba's lock against the user's own work, and
could not be stopped when the window closes.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

import pipecare_gui
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core import kernel_cache
from pipecare_gui.core.errors import log_unexpected
from pipecare_gui.tables.dataset import load

# Long enough for the window to have been drawn.
DELAY_MS = 1000


class WarmUp(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, singleShot=True, interval=DELAY_MS)
        self.process: subprocess.Popen[bytes] | None = None
        self.timeout.connect(self._launch)

    def _launch(self) -> None:
        # Without the warm-up, the first run is only slower.
        with suppress(OSError):
            if not kernel_cache.is_warm():
                self.process = process = _spawn()
                atexit.register(process.kill)
                self.destroyed.connect(lambda: process.kill())


def warm_up(parent: QObject) -> WarmUp:
    """Call it once the window is shown. The work ends with `parent`, or with the program."""
    timer = WarmUp(parent)
    timer.start()
    return timer


def _spawn() -> subprocess.Popen[bytes]:
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.IDLE_PRIORITY_CLASS | subprocess.CREATE_NO_WINDOW
    return subprocess.Popen(
        [sys.executable, "-m", __name__],
        # From here the module is found whether or not the package is installed.
        cwd=Path(pipecare_gui.__file__).parent.parent,
        env={**os.environ, "NUMBA_CACHE_DIR": str(kernel_cache.cache_folder().absolute())},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=flags,
    )


def compile_kernels() -> None:
    for analysis in ANALYSES.values():
        try:
            analysis.run(load([analysis.sample("en")]), {})
        except Exception as error:
            log_unexpected(error)
    kernel_cache.mark_warm(kernel_cache.entries_used)


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(19)
    compile_kernels()

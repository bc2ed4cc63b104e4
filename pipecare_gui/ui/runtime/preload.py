"""Loading the libraries behind the window, so that neither its start nor the first run waits for them."""

import gc
import time
from collections.abc import Iterator
from functools import partial
from importlib import import_module

from PySide6.QtCore import QTimer

from pipecare_gui.analyses.catalogue import PACKAGES
from pipecare_gui.ui.runtime.worker import Worker

# An import cannot be cancelled, and the user's own work waits for the one in hand, so the large ones come in parts.
_FOR_READING = ("pandas._libs", "pandas", "pipecare_gui.analyses.intake.overview")
_FOR_DRAWING = ("pyqtgraph",)
_FOR_RUNNING = (
    *("scipy.special", "scipy.linalg", "scipy.sparse", "scipy.optimize", "scipy.interpolate", "llvmlite.binding"),
    *(f"pipecare_gui.analyses.{name}.run" for name in PACKAGES),
)
# Those that pyqtgraph goes through as it is imported.
_QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtSvg", "QtOpenGL", "QtOpenGLWidgets", "QtTest")
_SLICE_SECONDS = 0.02
# Long enough for the window to have been drawn.
DELAY_MS = 100


class Preload(QTimer):
    """Call `start` once the window is shown. Whatever is wanted before its turn is simply imported then."""

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker, singleShot=True, interval=DELAY_MS)
        self._worker, self._steps = worker, self._all_steps()
        self.finished = False
        self.timeout.connect(self._go_on)

    def _go_on(self) -> None:
        next(self._steps, None)

    def _all_steps(self) -> Iterator[None]:
        yield from self._in_the_worker(_FOR_READING)
        yield from self._qt_classes()
        yield from self._in_the_worker((*_FOR_DRAWING, *_FOR_RUNNING))
        self.finished = True

    def _in_the_worker(self, modules: tuple[str, ...]) -> Iterator[None]:
        for module in modules:
            self._worker.between_jobs(partial(_load, module), self._go_on)
            yield

    def _qt_classes(self) -> Iterator[None]:
        """PySide makes a class when it is first named, which is safe only in the window's thread."""
        since = time.monotonic()
        for module in (import_module(f"PySide6.{name}") for name in _QT_MODULES):
            for name in dir(module):
                getattr(module, name)
                if time.monotonic() - since > _SLICE_SECONDS:
                    self.start(1)
                    yield
                    since = time.monotonic()


def _load(module: str) -> None:
    import_module(module)
    # Else each full collection would go through the libraries' own objects, which holds the window for 0.2 s.
    gc.freeze()

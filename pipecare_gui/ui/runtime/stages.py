"""Building views a part at a time, so that the window goes on answering in between."""

import time
from collections import deque
from collections.abc import Callable, Iterator

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from pipecare_gui.ui.widgets import Slot

_TURN_SECONDS = 0.015


class Stages(QObject):
    """Works through generators in order. Each `yield` is a place where the window may have its turn."""

    finished = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: deque[tuple[QObject, Iterator[None]]] = deque()
        self._clock = QTimer(self, interval=1)
        self._clock.timeout.connect(self._turn)

    @property
    def busy(self) -> bool:
        return self._clock.isActive()

    def add(self, owner: QObject, steps: Iterator[None]) -> None:
        """The steps that are left are dropped if `owner` is deleted."""
        self._waiting.append((owner, steps))
        self._clock.start()

    def _turn(self) -> None:
        # A turn after the last step, in which Qt has shown what that step made, and so may have added more.
        if not self._waiting:
            self._clock.stop()
            self.finished.emit()
        end = time.monotonic() + _TURN_SECONDS
        while self._waiting and time.monotonic() < end:
            owner, steps = self._waiting[0]
            if not isValid(owner) or next(steps, True):
                self._waiting.popleft()


class Later(Slot):
    """Is filled when it is first in view. Most parts of a result are never looked at."""

    def __init__(self, stages: Stages, build: Callable[[Slot], Iterator[None]]) -> None:
        super().__init__()
        self._stages, self._builds = stages, [build]

    @classmethod
    def of(cls, stages: Stages, make: Callable[[], QWidget]) -> "Later":
        def build(slot: Slot) -> Iterator[None]:
            content = make()
            yield
            slot.fill(content)

        return cls(stages, build)

    def showEvent(self, event: QShowEvent) -> None:
        if self._builds:
            self._stages.add(self, self._builds.pop()(self))

"""Moving the progress bar for work whose length is known only roughly."""

import math
from time import monotonic

from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Check

_SECONDS_BETWEEN_REPORTS = 0.1


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share, step: progress(start + share * (end - start), step)


def creeping(progress: Progress, step: Text, calls: int) -> Check:
    """For work that reports about `calls` times. The window repaints for each report, so most are held back."""
    done, last = 0, monotonic()

    def check() -> None:
        nonlocal done, last
        done += 1
        if monotonic() - last > _SECONDS_BETWEEN_REPORTS:
            last = monotonic()
            progress(1 - math.exp(-2 * done / calls), step)

    return check


class Ticker:
    """A Check for work of no known length. Each call covers 1/`pace` of the way to the end of the present step."""

    def __init__(self, progress: Progress, start: float, pace: int) -> None:
        self._progress, self._pace = progress, pace
        self._share, self._end, self._step = start, start, Text("step.preparing")

    def __call__(self) -> None:
        self._share += (self._end - self._share) / self._pace
        self._progress(self._share, self._step)

    def begin(self, step: Text, end: float) -> None:
        self._share, self._end, self._step = self._end, end, step
        self()

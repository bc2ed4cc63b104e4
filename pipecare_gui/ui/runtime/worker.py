"""The one background thread."""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from pipecare_gui.core.errors import UserError, log_unexpected
from pipecare_gui.core.progress import Cancelled, Progress
from pipecare_gui.core.text import Text


@dataclass(eq=False)
class _Job:
    lane: str
    done: Callable[[Any], None]
    quiet: bool
    is_chore: bool = False
    stop: threading.Event = field(default_factory=threading.Event)


class Worker(QObject):
    """Runs jobs in turn. A new job replaces an older one in its lane; other lanes wait, so no export is lost."""

    progressed = Signal(float, object)
    busy_changed = Signal(bool)
    jobs_changed = Signal()  # one was added, was cancelled or has ended
    failed = Signal(object)  # a Text
    _ended = Signal(object, object, object)

    def __init__(self) -> None:
        super().__init__()
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="pipecare")
        self._jobs: list[_Job] = []
        self._is_shut = False
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return any(not job.quiet for job in self._jobs)

    @property
    def wanted(self) -> bool:
        """Whether any job is left that has not been cancelled."""
        return any(not job.stop.is_set() and not job.quiet for job in self._jobs)

    def has(self, lane: str) -> bool:
        return any(job.lane == lane and not job.stop.is_set() for job in self._jobs)

    def submit(
        self, lane: str, work: Callable[[Progress], Any], done: Callable[[Any], None], quiet: bool = False
    ) -> None:
        """`done` is called in the window's thread, and never for a job that was cancelled.

        A quiet job is one that the user did not ask for. It shows nothing, and gives way to any other.
        """
        for older in self._jobs:
            if (older.quiet and not older.is_chore) or older.lane == lane:
                older.stop.set()
        self._queue(_Job(lane, done, quiet), work)
        if not quiet:
            self.busy_changed.emit(True)
            self.jobs_changed.emit()

    def between_jobs(self, work: Callable[[], None], then: Callable[[], None]) -> None:
        """A short chore. It shows nothing, cancels nothing, and is not cancelled."""
        if not self._is_shut:
            self._queue(_Job("", lambda _: then(), quiet=True, is_chore=True), lambda _: work())

    def _queue(self, job: _Job, work: Callable[[Progress], Any]) -> None:
        self._jobs.append(job)
        # A collection set off by the worker could destroy Qt objects from the wrong thread, which crashes.
        gc.disable()
        self._thread.submit(self._run, job, work)

    def cancel(self, lane: str | None = None) -> None:
        for job in self._jobs:
            if lane in (None, job.lane) and not job.is_chore:
                job.stop.set()
        self.jobs_changed.emit()

    def shut_down(self) -> None:
        self._is_shut = True
        self.cancel()
        self._thread.shutdown(wait=True, cancel_futures=True)
        self._jobs.clear()
        gc.enable()

    def _run(self, job: _Job, work: Callable[[Progress], Any]) -> None:
        def progress(share: float, step: Text) -> None:
            if job.stop.is_set():
                raise Cancelled
            if not job.quiet:
                self.progressed.emit(share, step)

        result = message = None
        try:
            progress(0.0, Text("step.starting"))
            result = work(progress)
        except Cancelled:
            pass
        except UserError as error:
            message = error.text
        except BaseException as error:
            message = log_unexpected(error)
        self._ended.emit(job, result, message)

    def _finish(self, job: _Job, result: Any, message: Text | None) -> None:
        if job not in self._jobs:
            return
        self._jobs.remove(job)
        if not self._jobs:
            gc.enable()
        if not self.busy and not job.quiet:
            self.busy_changed.emit(False)
        if not job.stop.is_set():
            if message is None:
                job.done(result)
            elif not job.quiet:
                self.failed.emit(message)
        if not job.quiet:
            self.jobs_changed.emit()

"""Running another analysis's forecast under a plan, and keeping it for the next run."""

from collections.abc import Callable, Collection, Hashable, Sequence
from pathlib import Path
from time import monotonic
from typing import Generic, TypeVar

from pipecare_gui.analyses.settings import Setting, Settings
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.tables.dataset import Dataset

Value = TypeVar("Value")
_SECONDS_BETWEEN_REPORTS = 0.1


class Borrowed(Settings):
    """A plan's settings as the forecast under it declares them. Those in `own` mean something else to the plan."""

    def __init__(self, declared: Sequence[Setting], plan: Settings, own: Collection[str] = ()) -> None:
        given = [setting for setting in declared if setting.key not in own and plan.given(setting.key)]
        # Words are read again, since the plan takes those of both networks under one key.
        words = {each.key: plan[each.key] for each in given if isinstance(plan[each.key], str)}
        super().__init__(declared, words)
        self._given |= {each.key: plan[each.key] for each in given if each.key not in words}


def fingerprint(declared: Sequence[Setting], settings: Settings) -> Hashable:
    """Changes with any of these settings, and with any file that one of them names."""
    given = [setting for setting in declared if settings.given(setting.key)]
    files = [Path(settings[each.key]) for each in given if each.type == "file"]
    return (*((each.key, settings[each.key]) for each in given), *map(_last_change, files))


def _last_change(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return None


class Memo(Generic[Value]):
    """The last value made. A Dataset never changes, so the same one with the same key gives the same value."""

    def __init__(self) -> None:
        self._kept: tuple[Dataset, Hashable, Value] | None = None

    def get(self, dataset: Dataset, key: Hashable, make: Callable[[], Value]) -> Value:
        if self._kept is None or self._kept[0] is not dataset or self._kept[1] != key:
            self._kept = None
            self._kept = dataset, key, make()
        return self._kept[2]


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda share, step: progress(start + share * (end - start), step)


def creeping(progress: Progress, step: Text, calls: int) -> Callable[[], None]:
    """For work that reports about `calls` times. The window repaints for each report, so most are held back."""
    done, last = 0, monotonic()

    def check() -> None:
        nonlocal done, last
        done += 1
        if monotonic() - last > _SECONDS_BETWEEN_REPORTS:
            last = monotonic()
            progress(min(done / calls, 1.0), step)

    return check

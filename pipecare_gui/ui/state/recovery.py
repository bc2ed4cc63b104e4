"""A copy of unsaved work, which is still there after a crash."""

import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from pipecare_gui.core.paths import spare_folder, user_folder
from pipecare_gui.project.file import SUFFIX


class RecoveryCopy:
    """Each window locks its own, so that a second window does not take it for a crashed one's."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        # A lock is stale only when its program has gone, however old it is.
        self._lock.setStaleLockTime(0)
        self.is_ours = self._lock.tryLock(0)

    @classmethod
    def new(cls) -> "RecoveryCopy":
        return cls(user_folder("recovery") / f"{uuid.uuid4().hex}{SUFFIX}")

    @classmethod
    def left_by_a_crash(cls) -> "RecoveryCopy | None":
        """The newest."""
        with suppress(OSError):
            folders = filter(None, {user_folder("recovery"), spare_folder("recovery")})
            paths = [path for folder in folders for path in folder.glob(f"*{SUFFIX}")]
            paths.sort(key=lambda path: -path.stat().st_mtime)
            return next((copy for copy in map(cls, paths) if copy.is_ours), None)
        return None

    def clear(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def release(self) -> None:
        self._lock.unlock()

    def discard(self) -> None:
        self.clear()
        self.release()

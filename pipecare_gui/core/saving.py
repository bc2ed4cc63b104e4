"""Writing a file so that a failure leaves what was there."""

import os
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.locks import patiently

_ABANDONED_SECONDS = 3600


def save_file(path: Path, content: bytes, sources: Iterable[Path] = ()) -> None:
    """Replace `path` with `content` in one step, unless it is one of the files that the content came from."""
    draft = path.parent / f".pipecare-{uuid.uuid4().hex[:12]}.tmp"
    try:
        if path.is_dir():
            raise UserError("error.is_folder", file=str(path))
        if path.exists() and any(_same(path, source) for source in sources):
            raise UserError("error.would_overwrite_source", file=str(path))
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        try:
            patiently(lambda: draft.replace(path))
        except PermissionError:
            raise UserError(
                "error.locked" if path.suffix.lower() == ".xlsx" else "error.in_use", file=str(path)
            ) from None
    except FileNotFoundError:
        raise UserError("error.no_folder", file=str(path)) from None
    except OSError:
        raise UserError("error.cannot_write", file=str(path)) from None
    finally:
        with suppress(OSError):
            patiently(draft.unlink)
    _sweep(path.parent)


def _same(path: Path, source: Path) -> bool:
    """A saved project's sources may be gone, or in a folder that this user cannot see."""
    try:
        return path.samefile(source)
    except OSError:
        return False


def _sweep(folder: Path) -> None:
    """Removes the drafts that a killed program left. A recent one may be another window's."""
    with suppress(OSError):
        for draft in folder.glob(".pipecare-*.tmp"):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                draft.unlink()

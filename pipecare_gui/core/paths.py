"""Where the program reads its resources, and the few places where it may write."""

import os
import sys
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the resources inside the package; a checkout keeps them beside it.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"


def user_folder(name: str) -> Path:
    """A writable folder of the user's own. The install folder may be read-only, so nothing is written there."""
    home = os.environ.get("PIPECARE_HOME") or platformdirs.user_data_dir("PipeCare", appauthor=False)
    folder = Path(home) / name
    if _can_write_in(folder):
        return folder
    spare = spare_folder(name)
    return spare if spare and _can_write_in(spare) else Path(tempfile.mkdtemp(prefix=f"pipecare-{name}-"))


def spare_folder(name: str) -> Path | None:
    """Stands in for a user folder that refuses writing. It is the same at every start, so recovery copies are found."""
    if sys.platform == "win32":
        return Path(tempfile.gettempdir(), "PipeCare", name)
    # Elsewhere the temporary folder is shared, and only a folder that nobody else can write in will do.
    home = Path(tempfile.gettempdir(), f"pipecare-{os.getuid()}")
    with suppress(OSError):
        home.mkdir(mode=0o700, exist_ok=True)
        if (found := home.lstat()).st_uid == os.getuid() and not found.st_mode & 0o077:
            return home / name
    return None


def _can_write_in(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not tempfile: on Windows it retries almost for ever in a folder that refuses writing.
        (folder / f".probe-{uuid.uuid4().hex[:12]}").touch()
    except OSError:
        return False
    # A virus scanner may have hold of the new file, which is then left for next time.
    for probe in folder.glob(".probe-*"):
        with suppress(OSError):
            probe.unlink()
    return True

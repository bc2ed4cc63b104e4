"""Where the program reads its resources, and the few places where it may write."""

import os
import tempfile
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the resources inside the package; a checkout keeps them beside it.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"


def user_folder(name: str) -> Path:
    """A writable folder of the user's own. The install folder may be read-only, so nothing is written there."""
    home = os.environ.get("PIPECARE_HOME") or platformdirs.user_data_dir("PipeCare", appauthor=False)
    folder = Path(home) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not tempfile: on Windows it retries almost for ever in a folder that refuses writing.
        probe = folder / f".probe-{os.getpid()}"
        probe.touch()
        probe.unlink(missing_ok=True)
    except OSError:
        return Path(tempfile.mkdtemp(prefix=f"pipecare-{name}-"))
    return folder

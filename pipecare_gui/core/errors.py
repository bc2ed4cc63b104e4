"""Errors that the user can put right, and the log of those that they cannot."""

import platform
import traceback
from datetime import datetime
from pathlib import Path
from typing import Any

from pipecare_gui import __version__
from pipecare_gui.core.paths import user_folder
from pipecare_gui.core.text import Text, render


class UserError(Exception):
    """Its text says what is wrong, where, and what to do."""

    def __init__(self, key: str, /, **params: Any) -> None:
        self.text = Text(key, **params)
        super().__init__(key)

    def __str__(self) -> str:
        return render(self.text, "en", console=True)


def log_unexpected(error: BaseException) -> Text:
    """Append the traceback to the log file, and give the plain message that points to it."""
    path: Path = user_folder("logs") / "pipecare.log"
    heading = f"{datetime.now():%Y-%m-%d %H:%M:%S} PipeCare {__version__} on {platform.platform()}"
    try:
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{heading}\n{''.join(traceback.format_exception(error))}\n")
    except OSError:
        return Text("error.unexpected_unlogged")
    return Text("error.unexpected", log=str(path))

"""Whether a window can open here, found out before Qt is started. Qt itself would abort, and name the wrong cause."""

import ctypes
import os
import sys
from pathlib import Path

from pipecare_gui.core.errors import UserError


def has_display() -> bool:
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    return named or sys.platform in ("win32", "darwin")


def require_qt() -> None:
    """Raises UserError with the name of the first system library that is missing."""
    try:
        import PySide6.QtWidgets
    except ImportError as error:
        raise UserError("error.no_qt", detail=str(error)) from None
    platform = os.environ.get("QT_QPA_PLATFORM") or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")
    plugin = Path(PySide6.__file__).parent / "Qt" / "plugins" / "platforms" / "libqxcb.so"
    if sys.platform == "linux" and platform == "xcb" and plugin.exists():
        try:
            ctypes.CDLL(str(plugin))
        except OSError as error:
            raise UserError("error.no_qt", detail=str(error)) from None

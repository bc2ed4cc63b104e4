"""What PipeCare.exe runs. It has no console, so a reason for not starting is shown in a message box."""

import ctypes
import io
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout

_ERROR_ICON, _INFORMATION_ICON = 0x10, 0x40
_DAMAGED = (
    "PipeCare のファイルが壊れているため、起動できません。インストールし直してください。\n"
    "PipeCare cannot start, because its files are damaged. Install it again."
)


def run(tell: Callable[[str, int], object]) -> int:
    printed, complaints = io.StringIO(), io.StringIO()
    with redirect_stdout(printed), redirect_stderr(complaints):
        try:
            from pipecare_gui.cli import main

            code = main()
        except SystemExit:
            # --help and --version end so.
            tell(printed.getvalue(), _INFORMATION_ICON)
            return 0
        except Exception as error:
            tell(f"{_DAMAGED}\n\n{error!r}", _ERROR_ICON)
            return 1
    if code:
        tell(complaints.getvalue()[-2000:], _ERROR_ICON)
    return code


if __name__ == "__main__" and sys.platform == "win32":
    sys.exit(run(lambda text, icon: ctypes.windll.user32.MessageBoxW(None, text.strip(), "PipeCare", icon)))

"""A report that can be sent to whoever supports the program, because it holds nothing from the user's records.

An error's message, and the name of a file that the user opened, may quote those records. So the log is not censored
but rebuilt, from the only parts that are known to be the program's own: times, places in the code, and error types.
"""

import builtins
import locale
import os
import platform
import re
import shutil
import sys
from datetime import datetime
from importlib import metadata
from pathlib import Path

from pipecare_gui import __version__
from pipecare_gui.core import kernel_cache
from pipecare_gui.core.paths import RESOURCES, user_folder
from pipecare_gui.core.text import system_language

PACKAGES = (
    *("PySide6-Essentials", "llvmlite", "numba", "numpy", "openpyxl"),
    *("pandas", "platformdirs", "pyproj", "pyqtgraph", "python-calamine", "scipy", "shapely"),
)
ERRORS_SHOWN, LOG_BYTES_READ = 20, 1_000_000

_PROGRAM = Path(__file__).resolve().parent.parent.parent
_HEADING = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d PipeCare \d+(?:\.\d+)+) on ", re.ASCII)
_FRAME = re.compile(r'  File "(.+)", line (\d+), in (<?\w+>?)', re.ASCII)
_ERROR_TYPE = re.compile(r"([A-Za-z_][\w.]*)(?::|$)", re.ASCII)


def diagnostic_report() -> str:
    """In English, for the developers."""
    sections = {"System": _system(), "Packages": _packages(), "Folders": _folders(), "Errors": _errors()}
    parts = [f"PipeCare {__version__} diagnostic report, {datetime.now():%Y-%m-%d %H:%M}"]
    parts += ["\n".join([f"[{title}]", *lines]) for title, lines in sections.items()]
    return "\n\n".join(parts) + "\n"


def _system() -> list[str]:
    build = _PROGRAM.parent / "build.txt"
    return [
        f"Build: {build.read_text(encoding='utf-8').splitlines()[0] if build.is_file() else 'from source'}",
        f"System: {platform.platform()}",
        f"Processor: {os.environ.get('PROCESSOR_IDENTIFIER') or platform.machine()}, {os.cpu_count()} cores",
        f"Python: {sys.version}",
        f"Language: {system_language()}; text encoding: {locale.getencoding()}",
        f"Kernels compiled: {'yes' if kernel_cache.is_warm() else 'not yet'}",
    ]


def _packages() -> list[str]:
    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "missing"

    return [f"{name} {version(name)}" for name in PACKAGES]


def _folders() -> list[str]:
    folders = {
        "Program": _PROGRAM,
        "Resources": RESOURCES,
        "Kernels": kernel_cache.cache_folder(),
        "Log": user_folder("logs"),
    }
    return [f"{name}: {_describe(folder)}" for name, folder in folders.items()]


def _describe(folder: Path) -> str:
    """The home folder bears the user's name, so only what can cause trouble is said of it."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises where there is none)
    shown = Path("~", folder.relative_to(home)) if folder.is_relative_to(home) else folder
    try:
        room = f"{shutil.disk_usage(folder).free / 1e9:.1f} GB free"
    except OSError:
        room = "not there"
    return f"{shown} ({len(str(folder))} characters, {'' if str(folder).isascii() else 'not '}all ASCII, {room})"


def _errors() -> list[str]:
    try:
        log = (user_folder("logs") / "pipecare.log").read_bytes()[-LOG_BYTES_READ:].decode("utf-8", "replace")
    except OSError:
        log = ""
    errors: list[list[str]] = []
    in_frames = False
    for line in log.splitlines():
        if heading := _HEADING.match(line):
            errors.append([heading[1]])
        elif not errors:
            continue
        elif (frame := _FRAME.fullmatch(line)) and (module := _module_file(frame[1])):
            errors[-1].append(f"  {module}, line {frame[2]}, in {frame[3]}")
            in_frames = True
        elif in_frames and not line.startswith(" "):
            in_frames = False
            if (kind := _ERROR_TYPE.match(line)) and _is_error_type(kind[1]):
                errors[-1].append(kind[1])
    if not errors:
        return ["None logged."]
    note = f"{len(errors)} logged, newest last. Their messages are left out, since they may quote the records."
    return [note, *("\n" + "\n".join(error) for error in errors[-ERRORS_SHOWN:])]


def _module_file(named: str) -> str | None:
    """The end of the path, if that is a file of the program or its libraries. They may have moved since."""
    parts = re.split(r"[\\/]+", named)
    if not named.endswith(".py") or ".." in parts:
        return None
    roots = [str(_PROGRAM), *filter(None, sys.path)]
    has_drive = ":" in parts[0]
    for start in range(has_drive or not parts[0], len(parts)):
        # os.path takes a name that is too long for no file, where pathlib raises.
        if any(os.path.isfile(Path(root, *parts[start:])) for root in roots):  # noqa: PTH113
            return "/".join(parts[start:])
    return None


def _is_error_type(name: str) -> bool:
    if "." in name:
        return name.partition(".")[0] in {*sys.stdlib_module_names, *sys.modules, "numba", "scipy", "openpyxl"}
    return isinstance(getattr(builtins, name, None), type)

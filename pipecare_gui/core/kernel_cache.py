"""Where compiled kernels are kept, and how a stale or damaged one is told from a good one. It imports no numba."""

import hashlib
import os
import platform
import re
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from pipecare_gui import __version__
from pipecare_gui.core.paths import RESOURCES, user_folder

# The Windows build has the kernels here, compiled for any x86-64 processor. Other installs have no such folder.
SHIPPED = RESOURCES / "kernels"
_PACKAGE = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(
    rb"^\s*(?:from\s+pipecare_gui([\w.]*)\s+import\s+(\([^)]*\)|.*)|import\s+pipecare_gui([\w.]*))", re.M
)
_DIGEST_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path:
    named = os.environ.get("NUMBA_CACHE_DIR")
    return Path(named) if named else user_folder("kernels")


def numba_settings() -> dict[str, str]:
    """The environment variables that numba must find when it is imported."""
    # Its default, the install folder, may be read-only.
    settings = {"NUMBA_CACHE_DIR": str(cache_folder())}
    if SHIPPED.is_dir():
        # A kernel that is missing there is compiled in the same way, so every PC gives the same digits.
        settings |= {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ""}
    return settings


def digest(*parts: str | bytes) -> str:
    """Short, because Windows limits the length of a path."""
    return hashlib.sha256(repr(parts).encode("utf-8", "backslashreplace")).hexdigest()[:24]


@cache
def _toolchain() -> str:
    return digest(__version__, sys.version, *map(version, ("numba", "llvmlite", "numpy", "scipy")))


def _imported_by(source: Path) -> set[Path]:
    found = set()
    for package, names, module in _IMPORT.findall(source.read_bytes()):
        base = _PACKAGE.joinpath(*(package or module).decode().split("."))
        for path in (base, *(base / name.decode() for name in re.findall(rb"\w+", names))):
            found |= {file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()}
    return found


@cache
def source_stamp(source: Path) -> str:
    """It covers the modules that `source` imports too, since a kernel freezes their functions and constants."""
    seen, waiting = set(), {source}
    while waiting:
        seen.add(path := waiting.pop())
        waiting |= _imported_by(path) - seen
    return digest(_toolchain(), *sorted(path.read_bytes() for path in seen))


def read_entry(name: str) -> bytes | None:
    """The shipped entry, or else the user's. Damaged machine code would crash the program, so each has a checksum."""
    for folder in (SHIPPED, cache_folder()):
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(name.encode() + content).digest() == checksum:
                return content
    return None


def write_entry(name: str, content: bytes) -> None:
    """A full disk or a locked file only costs another compilation."""
    folder = cache_folder()
    draft = folder / f"{name}.{os.getpid()}.tmp"
    with suppress(OSError):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(name.encode() + content).digest() + content)
            draft.replace(folder / name)
        finally:
            draft.unlink(missing_ok=True)


def _warm_mark() -> str:
    models = sorted(path.read_bytes() for path in (_PACKAGE / "models").rglob("*.py"))
    # A roaming profile can carry the folder to another processor.
    return f"warm-{digest(_toolchain(), platform.machine(), os.environ.get('PROCESSOR_IDENTIFIER', ''), *models)}"


def mark_warm(entries: set[str]) -> None:
    write_entry(_warm_mark(), "\n".join(sorted(entries)).encode())


def is_warm() -> bool:
    """Whether the kernels that the samples need were shipped, or were compiled by this version and are still sound."""
    if SHIPPED.is_dir():
        return True
    names = read_entry(_warm_mark())
    return names is not None and all(read_entry(name) is not None for name in names.decode().split())


# The entries that this process has loaded or written.
entries_used: set[str] = set()

"""Running the outside tools, and keeping what they made."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ROOT / "installer" / "windows"
WORK = ROOT / "build" / "windows"


class Failure(Exception):
    """Its text is all that the person at the terminal needs."""


def run(*command: str | Path, code_page: str = "utf-8", **options: Any) -> str:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, **options)
    if done.returncode:
        said = (done.stdout + done.stderr).decode(code_page, "replace")[-3000:]
        raise Failure(f"{' '.join(map(str, command))} ended with {done.returncode}:\n{said}")
    return str(done.stdout.decode(code_page, "replace"))


def download_wheels(pins: Sequence[str], python: str, folder: Path) -> None:
    """Exactly `pins`: pip would judge their dependencies' markers by this system, not by Windows."""
    target = ["--platform", "win_amd64", "--python-version", python, "--only-binary", ":all:"]
    run(sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", *target, "--dest", folder, *pins)


def program_version() -> str:
    source = (ROOT / "pipecare_gui" / "__init__.py").read_text(encoding="utf-8")
    return str(re.findall(r'__version__ = "(.+)"', source)[0])


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def files_in(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def kept(work: Path, name: str, inputs: object, make: Callable[[Path], None]) -> Path:
    """A folder that `make` fills once, and again only when `inputs` change or it was interrupted."""
    folder, stamp = work / name, work / f"{name}.stamp"
    wanted = hashlib.sha256(repr(inputs).encode()).hexdigest()
    if not (folder.is_dir() and stamp.is_file() and stamp.read_text(encoding="ascii") == wanted):
        stamp.unlink(missing_ok=True)
        make(emptied(folder))
        stamp.write_text(wanted, encoding="ascii")
    return folder


def emptied(folder: Path) -> Path:
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir(parents=True)
    return folder


@contextmanager
def step(title: str) -> Iterator[None]:
    print(f"{title} ...", flush=True)
    started = time.monotonic()
    yield
    print(f"    done in {time.monotonic() - started:.0f} s", flush=True)


def provide(packages: Mapping[str, str]) -> None:
    """Each Debian package comes with a command or a file that shows it. Root gets them; others are told how."""
    missing = [name for name, sign in packages.items() if not (shutil.which(sign) or Path("/", sign).exists())]
    if not missing:
        return
    command = ["apt-get", "install", "--yes", "--no-install-recommends", *missing]
    if not shutil.which("apt-get") or os.geteuid() != 0:
        raise Failure(f"This runs on Debian or Ubuntu, and needs some packages: sudo {' '.join(command)}")
    with step(" ".join(command)):
        run("apt-get", "update", "-qq")
        run(*command, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})

"""Sets up .venv with the pinned versions, then starts PipeCare or runs its tests. It needs only Python.

python installer/bootstrap.py start [ARGUMENTS FOR pipecare]
python installer/bootstrap.py test [ARGUMENTS FOR pytest]
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
PINS = ROOT / "installer" / "constraints.txt"
IN_PARALLEL = ["--numprocesses=2", "--dist=loadfile"]
# What Qt's wheels expect a Linux system to have, and fonts for both languages.
DEBIAN_PACKAGES = [
    "libegl1",
    "libgl1",
    "libglib2.0-0",
    "libfontconfig1",
    "libdbus-1-3",
    "libxkbcommon0",
    "fonts-dejavu-core",
    "fonts-ipaexfont-gothic",
]
QT_CHECK = """
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication
app = QApplication(["check", "-platform", "offscreen"])
assert QFontDatabase.families(QFontDatabase.WritingSystem.Japanese)
"""


def install(target: str) -> None:
    """Skipped when nothing has changed since last time, so that a later start needs no network."""
    wanted = hashlib.sha256(PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / "installed.txt"
    done = stamp.read_text(encoding="utf-8").split() if stamp.exists() and PYTHON.exists() else []
    if done in ([wanted, target], [wanted, ".[dev]"]):
        return
    print("Setting up .venv. The first time takes a few minutes.", file=sys.stderr, flush=True)
    if not done:
        venv.create(ENVIRONMENT, symlinks=sys.platform != "win32", with_pip=True)
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--constraint", str(PINS), "--editable", target]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("The packages could not be installed. Check the network connection, then try again.")
    stamp.write_text(f"{wanted} {target}", encoding="utf-8")


def provide_qt_libraries() -> None:
    """Installs what a bare Linux container lacks, a Japanese font included. Anyone but root is told the command."""
    if sys.platform != "linux" or subprocess.run([PYTHON, "-c", QT_CHECK], capture_output=True).returncode == 0:
        return
    command = ["apt-get", "install", "--yes", "--no-install-recommends", *DEBIAN_PACKAGES]
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        sys.exit(f"Qt needs some system libraries. On Debian or Ubuntu: sudo {' '.join(command)}")
    print(f"Qt needs some system libraries: {' '.join(command)}", flush=True)
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    subprocess.run(command, check=True, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})


def main(arguments: list[str]) -> int:
    if arguments[:1] not in (["start"], ["test"]):
        sys.exit(__doc__)
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        sys.exit("PipeCare needs Python 3.11, 3.12 or 3.13.")
    if arguments[0] == "start":
        install(".")
        return subprocess.run([str(PYTHON), "-m", "pipecare_gui", *arguments[1:]]).returncode
    install(".[dev]")
    provide_qt_libraries()
    return subprocess.run([str(PYTHON), "-m", "pytest", *IN_PARALLEL, *arguments[1:]], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

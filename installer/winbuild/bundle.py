"""The folder that the installer and the portable zip both hold."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from winbuild import libraries, licences
from winbuild.runtime import PYTHON, TAG, Runtime
from winbuild.tools import ROOT, SOURCES, download_wheels, emptied, kept, run, sha256, step
from winbuild.wine import COMPILER, Wine

LAUNCHERS = {"PipeCare.exe": ["-mwindows", "-DWINDOW"], "bin/pipecare.exe": []}


def build_name(version: str, runtime: Runtime, quick: bool) -> str:
    return f"PipeCare-{version}" + ("" if runtime.official else "-test") + ("-quick" if quick else "")


def assemble(work: Path, runtime: Runtime, version: str) -> Path:
    pins = libraries.pins()
    with step("Fetching the wheels"):
        fetched = kept(work, "wheels", (pins, TAG), lambda folder: download_wheels(pins, PYTHON, folder))
        wheels = sorted(fetched.glob("*.whl"))

    def fill(folder: Path) -> None:
        runtime.unpack(folder)
        libraries.unpack(wheels, folder)
        # This file also shuts out any other Python on the PC, and its environment variables.
        (folder / f"{TAG}._pth").write_text(f"{TAG}.zip\n.\nlib\n..\\app\n", encoding="ascii", newline="\r\n")
        libraries.require_every_dll(libraries.dll_imports(folder))
        _byte_compile(wine, folder, folder / "lib")

    with Wine(work / "build-prefix") as wine:
        with step("Unpacking, trimming and byte-compiling the libraries"):
            recipe = [Path(module).read_bytes() for module in (__file__, libraries.__file__)]
            prepared = kept(work, "runtime", (runtime.sha256, pins, recipe), fill)
        with step("Adding the program, its launchers and the licences"):
            bundle = emptied(work / "bundle")
            shutil.copytree(prepared, bundle / "runtime")
            copy_program(bundle / "app")
            _byte_compile(wine, prepared, bundle / "app")
            _compile_launchers(bundle, version, emptied(work / "launcher"))
            licences.write(bundle / "licences", wheels, prepared)
            notes = {
                "README.txt": (SOURCES / "README.txt").read_text(encoding="utf-8"),
                "build.txt": describe(version, runtime, wheels),
            }
            for name, text in notes.items():
                (bundle / name).write_text(text, encoding="utf-8", newline="\r\n")
        with step("Compiling the kernels for any x86-64 processor"):
            wine.fill_gaps(work)
            wine.run(bundle / "runtime" / "python.exe", "-B", wine.path(SOURCES / "compile_kernels.py"))
    return bundle


def copy_program(app: Path) -> None:
    """Laid out as the wheel is."""
    libraries.require_nothing_trimmed(ROOT / "pipecare_gui")
    litter = shutil.ignore_patterns("__pycache__", ".*", "~$*")
    shutil.copytree(ROOT / "pipecare_gui", app / "pipecare_gui", ignore=litter)
    shutil.copytree(ROOT / "resources", app / "pipecare_gui" / "resources", ignore=litter)
    shutil.copy(SOURCES / "windowless.py", app)


def describe(version: str, runtime: Runtime, wheels: Sequence[Path]) -> str:
    source = f"python.org's Python {PYTHON}"
    kind = f"release on {source}" if runtime.official else f"TEST BUILD, not for users: the runtime is not {source}"
    lines = [f"PipeCare {version}, {kind}", "", "SHA-256 of what went in:", f"{runtime.sha256}  the runtime"]
    return "\n".join([*lines, *(f"{sha256(wheel)}  {wheel.name}" for wheel in wheels), ""])


def _byte_compile(wine: Wine, runtime: Path, folder: Path) -> None:
    """By the Python that will run it. Unchecked, because a zip or a USB stick does not keep the files' times."""
    options = ["-q", "--invalidation-mode", "unchecked-hash", "-s", wine.path(folder)]
    wine.run(runtime / "python.exe", "-B", "-m", "compileall", *options, wine.path(folder))


def _compile_launchers(bundle: Path, version: str, scratch: Path) -> None:
    numbers = ",".join([*version.split("."), "0"])
    # windres passes -D through a shell, which would take the quotes.
    (scratch / "version.h").write_text(f'#define VERSION "{version}"\n#define NUMBERS {numbers}\n', encoding="ascii")
    includes = [f"-I{folder}" for folder in ("installer/windows", "resources", scratch)]
    resource = scratch / "launcher.o"
    run("x86_64-w64-mingw32-windres", *includes, "installer/windows/launcher.rc", resource, cwd=ROOT)
    for name, flags in LAUNCHERS.items():
        (bundle / name).parent.mkdir(exist_ok=True)
        common = ["-municode", "-Os", "-s", "-Wall", "-Werror", "-Wl,--stack,4194304,--no-insert-timestamp"]
        sources = [SOURCES / "launcher.c", resource]
        run(COMPILER, *common, *flags, f'-DPYTHON=L"{TAG}"', *sources, "-o", bundle / name)

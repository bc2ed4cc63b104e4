"""Tries a build under Wine as a user would, from installing to uninstalling. docs/windows.md has the details."""

import argparse
import json
import shutil
import sys
import time
import zipfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from winbuild import packing, pc, screen, wine
from winbuild.comparing import require_same, require_same_posterior
from winbuild.pc import Pc
from winbuild.screen import Screen, wait_for
from winbuild.tools import ROOT, SOURCES, WORK, Failure, emptied, files_in, program_version, provide, run, step

UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\PipeCare"
PROJECT_KEYS = (r"HKCU\Software\Classes\.pipecare", r"HKCU\Software\Classes\PipeCare.Project")
IN_USE = 3
FIRST_RUN = 1.2
# These are compared in full without their sampler, and grades also with it.
SAMPLED = ("grades", "programme")
TAB_PICTURES = ("1-data.png", "2-models.png", "3-risk.png", "4-wells.png")


def expect(holds: object, complaint: str) -> None:
    if not holds:
        raise Failure(complaint)


def on_linux(*arguments: str) -> str:
    """The checkout, with this Python if it has the packages."""
    start = (
        ["-m", "pipecare_gui"] if find_spec("numba") and find_spec("PySide6") else ["installer/bootstrap.py", "start"]
    )
    return run(sys.executable, *start, *arguments, cwd=ROOT)


def sample_arguments(analysis: str) -> list[str]:
    return ["run", analysis, "--sample", "--json", "--pipes", "--lang", "ja"]


class Check:
    def __init__(self, setup: Path, portable: Path, computer: Pc, display: Screen, pictures: Path) -> None:
        self.setup, self.portable, self.pc, self.screen, self.pictures = setup, portable, computer, display, pictures
        self.project = computer.home / "Documents" / "令和8年度 更新計画.pipecare"
        self.results: dict[str, Any] = {}
        self.faults: list[str] = []  # told at the end, so that the other steps are still tried

    def install(self) -> None:
        """Installing silently"""
        self.pc.run(self.setup, "/S")
        self._expect_installed()

    def first_run(self) -> None:
        """Timing the first Run everything against the second"""
        python, script = self.pc.program / "runtime" / "python.exe", SOURCES / "time_everything.py"
        first, second = (float(self.pc.run(self.pc.path(python), "-B", self.pc.path(script))) for _ in range(2))
        print(f"    {first:.1f} s and then {second:.1f} s: {first / second:.2f} times", flush=True)
        expect(not self._own_kernels(), "Run everything had to compile kernels that the build should hold.")
        if first > FIRST_RUN * second:
            self.faults.append(f"The first run took more than {FIRST_RUN} times the second.")

    def selftest(self) -> None:
        """Running selftest in Japanese, from a read-only folder"""
        with self.pc.read_only(self.pc.program):
            self.pc.pipecare("selftest", "--pictures", self.pictures)
        expect(all((self.pictures / name).is_file() for name in TAB_PICTURES), "selftest left out a tab's picture.")

    def compare(self) -> None:
        """Comparing each sample's result with Linux"""
        for declaration in sorted((ROOT / "pipecare_gui" / "analyses").glob("*/declaration.py")):
            name = declaration.parent.name
            arguments = sample_arguments(name) + (["--set", "estimate=mle"] if name in SAMPLED else [])
            self.results[name] = json.loads(self.pc.pipecare(*arguments))
            linux = json.loads(on_linux(*arguments))
            try:
                if name == "grades":
                    both = (json.loads(on(*sample_arguments(name)))["groups"] for on in (self.pc.pipecare, on_linux))
                    print(f"    {require_same_posterior(name, *both)}", flush=True)
                print(f"    {require_same(name, self.results[name], linux)}", flush=True)
            except Failure as failure:
                print(f"    {failure}", flush=True)
                self.faults.append(f"Windows and Linux differ in {name}. Both are in {self.pictures}")
                for system, result in (("windows", self.results[name]), ("linux", linux)):
                    text = json.dumps(result, ensure_ascii=False, indent=1)
                    (self.pictures / f"{name}-{system}.json").write_text(text, encoding="utf-8")

    def start_menu(self) -> None:
        """Starting from the Start menu"""
        self.pc.start("start", self.pc.path(self.pc.shortcut))
        self.screen.window("PipeCare")
        self._close()

    def save(self) -> None:
        """Saving a project, a workbook and a PDF, with the shipped kernels damaged"""
        for entry in self.pc.program.glob("app/pipecare_gui/resources/kernels/*.kernel"):
            entry.write_bytes(entry.read_bytes()[:-100] + b"\xff" * 100)
        workbook, brief = self.project.with_suffix(".xlsx"), self.project.with_suffix(".pdf")
        outputs: list[str | Path] = ["--save", self.project, "--xlsx", workbook, "--pdf", brief]
        result = json.loads(self.pc.pipecare(*sample_arguments("breaks"), *outputs))
        expect(result == self.results["breaks"], "The damaged kernels changed the result.")
        expect(self._own_kernels(), "The kernels were not compiled again into the user's folder.")
        expect(zipfile.is_zipfile(workbook) and brief.read_bytes().startswith(b"%PDF"), "An export is not sound.")
        shutil.copy(brief, self.pictures / "brief.pdf")

    def request(self) -> None:
        """Saving a request with its map, and reading back its GeoPackage and GeoJSON"""
        request = self.project.with_name("予算要求.pdf")
        for layers in (request.with_suffix(".gpkg"), request.with_suffix(".geojson")):
            outputs: list[str | Path] = ["--request", request, "--gis", layers]
            result = json.loads(self.pc.pipecare(*sample_arguments("renewal"), *outputs))
            expect(result["request"]["accounts"][0]["amount"] > 0, "The request asks for nothing.")
            expect(json.loads(self.pc.pipecare("inspect", layers, "--json"))["tables"], f"{layers.name} has no table.")
        shutil.copy(request, self.pictures / "request.pdf")

    def double_click(self) -> None:
        """Opening the project by a double-click"""
        # Windows looks for file types among the user's as well as the PC's. Wine looks only among the PC's.
        for key in PROJECT_KEYS:
            self.pc.run("reg", "copy", key, key.replace("HKCU", "HKLM"), "/s", "/f")
        started = time.monotonic()
        self.pc.start("start", self.pc.path(self.project))
        wait_for("the notice that PipeCare is starting", self.screen.windows)
        print(f"    the notice appeared after {time.monotonic() - started:.1f} s")
        self.screen.photograph(self.pictures / "starting.png", after_seconds=0.5)
        window = self.screen.window(f"{self.project.stem} - PipeCare")
        print(f"    the window showed the project after {time.monotonic() - started:.0f} s")
        self.screen.photograph(self.pictures / "project.png")
        self.screen.press(window, "F1")
        self.screen.window("使い方ガイド")
        self.screen.photograph(self.pictures / "guide.png")
        expect(self.pc.start(self.setup, "/S").wait() == IN_USE, "The installer did not refuse while PipeCare ran.")
        self._close()

    def upgrade(self) -> None:
        """Upgrading in place, through the installer's own pages"""
        program = self.pc.program
        before = files_in(program)
        # The installed copy is made to look like an older version.
        (program / "app" / "retired.py").touch()
        (program / "app" / "pipecare_gui" / "cli.py").write_text("older", encoding="ascii")
        listing = program / "installed-files.txt"
        listing.write_bytes("app\\retired.py\r\n".encode("utf-16-le") + listing.read_bytes())
        self.pc.run("reg", "add", UNINSTALL_KEY, "/v", "DisplayVersion", "/d", "0.0.1", "/f")
        self.pc.shortcut.unlink()

        setup = self.pc.start(self.setup)
        window = self.screen.window("PipeCare セットアップ")
        self.screen.photograph(self.pictures / "setup-welcome.png")
        self.screen.press(window, "Return")
        wait_for("the upgrade", self.pc.shortcut.exists, wine.PATIENCE_S)
        wait_for("the new version to be listed", lambda: "0.0.1" not in self.pc.registry(UNINSTALL_KEY))
        self.screen.photograph(self.pictures / "setup-finished.png")
        self.screen.press(window, "Return")
        expect(setup.wait(wine.PATIENCE_S) == 0, "The installer failed.")
        self.screen.window("PipeCare")
        self._close()
        self._expect_installed()
        expect(files_in(program) == before, "The upgrade left files of the older version, or lost some.")
        expect((program / "app" / "pipecare_gui" / "cli.py").stat().st_size > 100, "The upgrade kept an older file.")
        expect(list(self.pc.home.glob("Desktop/PipeCare.lnk")), "The shortcut on the desktop was not made.")

    def uninstall(self) -> None:
        """Uninstalling, with projects saved even in the program's folder"""
        program, content = self.pc.program, self.project.read_bytes()
        strays = [Path("app", "pipecare_gui", "resources", "samples", self.project.name), Path(self.project.name)]
        for stray in strays:
            (program / stray).write_bytes(content)
        self.pc.run(self.pc.path(program / "uninstall.exe"), "/S")
        # It goes on from a copy of itself.
        wait_for("the uninstaller", lambda: not (program / "uninstall.exe").exists(), wine.PATIENCE_S)
        wait_for("the uninstaller", lambda: not self.pc.registry(UNINSTALL_KEY))
        expect(files_in(program) == strays, f"Not just the user's projects are left in {program}.")
        expect(self.project.read_bytes() == content, "The project in Documents was changed.")
        expect(not any(map(self.pc.registry, PROJECT_KEYS)), "The file type is still registered.")
        expect(not list(self.pc.home.rglob("PipeCare.lnk")), "A shortcut is left.")
        expect(not (self.pc.data / "kernels").exists(), "The kernel cache is left.")

    def portable_zip(self) -> None:
        """Running the portable zip from a read-only folder"""
        stick = self.pc.drive / "USB メモリ (上下水道課)"
        with zipfile.ZipFile(self.portable) as archive:
            archive.extractall(stick)
        with self.pc.read_only(stick):
            result = json.loads(self.pc.pipecare(*sample_arguments("breaks"), program=stick / "PipeCare"))
            expect(result == self.results["breaks"], "The portable copy gave another result.")
            self.pc.start(self.pc.path(stick / "PipeCare" / "PipeCare.exe"), "--lang", "en")
            self.screen.window("PipeCare")
            self.screen.photograph(self.pictures / "portable.png")
            self._close()

    def _own_kernels(self) -> list[Path]:
        return list((self.pc.data / "kernels").glob("*.kernel"))

    def _expect_installed(self) -> None:
        launcher = self.pc.path(self.pc.program / "PipeCare.exe")
        expect(self.pc.shortcut.is_file(), "There is no entry in the Start menu.")
        expect(f'"{launcher}" "%1"' in self.pc.registry(PROJECT_KEYS[1]), "Projects are not tied to the program.")
        listed = f'"DisplayVersion"="{program_version()}"' in self.pc.registry(UNINSTALL_KEY)
        expect(listed, "This version is not in the list of installed apps.")
        expect(not self.pc.registry(UNINSTALL_KEY.replace("HKCU", "HKLM")), "It was installed for the whole PC.")

    def _close(self) -> None:
        """As the close button does. Each request closes one window."""

        def closed() -> bool:
            self.pc.start("taskkill", "/im", "PipeCare.exe").wait()
            return not self.pc.is_running("PipeCare.exe")

        wait_for("PipeCare to close", closed, seconds=120)


STEPS = (
    *(Check.install, Check.first_run, Check.selftest, Check.compare, Check.start_menu, Check.save, Check.request),
    *(Check.double_click, Check.upgrade, Check.uninstall, Check.portable_zip),
)


def newest_build(folder: Path) -> tuple[Path, Path]:
    listings = list(folder.glob(f"PipeCare-{program_version()}-*SHA256SUMS.txt"))
    expect(listings, f"There is no build of {program_version()} in {folder}. Run installer/build.py first.")
    listing = max(listings, key=lambda path: path.stat().st_mtime)
    packing.verify_checksums(listing)
    name = listing.name.removesuffix("SHA256SUMS.txt")
    return folder / f"{name}setup.exe", folder / f"{name}portable.zip"


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", metavar="DIR", type=Path, default=ROOT / "dist", help="the build; default: dist")
    parser.add_argument("--work", metavar="DIR", type=Path, default=WORK, help="default: build/windows")
    options = parser.parse_args(arguments)
    setup, portable = newest_build(options.out.resolve())
    provide({**wine.PACKAGES, **screen.PACKAGES, **pc.PACKAGES})
    work = options.work.resolve()
    pictures = emptied(work / "pictures")
    with Screen() as display, Pc(work, display) as computer:
        with step(f"Making a Japanese Windows 10 for {pc.USER}"):
            computer.prepare()
        check = Check(setup, portable, computer, display, pictures)
        try:
            for each in STEPS:
                with step(each.__doc__ or ""):
                    each(check)
                log = computer.data / "logs" / "pipecare.log"
                expect(not log.exists(), f"Errors were logged in {log}.")
        except Failure:
            display.photograph(pictures / "failure.png", after_seconds=0)
            raise
    expect(not check.faults, "\n".join(check.faults))
    print(f"{setup.name} and {portable.name} passed. Look at the pictures in {pictures}")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except Failure as failure:
        sys.exit(f"FAILED: {failure}")

"""Takes the pictures of the user guide and the README from selftest. Run it with the project's Python, on Debian."""

import re
import sys
import tempfile
from pathlib import Path

from winbuild.screen import PACKAGES, Screen
from winbuild.tools import ROOT, Failure, emptied, provide, run, step

GUIDE = ROOT / "resources" / "guide"
# What Qt's wheel needs to draw on an X screen.
QT_ON_X = ("libxcb-cursor0", "libxcb-icccm4", "libxcb-keysyms1", "libxcb-shape0", "libxkbcommon-x11-0")
SCREENSHOT = "6-request.png"


def pictures_used(folder: Path) -> set[str]:
    pages = (page.read_text(encoding="utf-8") for page in folder.glob("*.md"))
    return {name for page in pages for name in re.findall(r"\]\(pictures/([^)\s]+)", page)}


def store_small(source: Path, target: Path) -> None:
    """With a palette and no date, so that an unchanged picture is an unchanged file."""
    run(
        "convert", source, "+dither", "-colors", "255", "-strip", "-define", "png:compression-level=9", f"png8:{target}"
    )


def take(language: str, screen: Screen) -> None:
    used = pictures_used(GUIDE / language)
    with tempfile.TemporaryDirectory() as scratch:
        command = ["-m", "pipecare_gui", "selftest", "--lang", language, "--pictures", scratch]
        run(sys.executable, *command, cwd=ROOT, env={**screen.environment, "QT_QPA_PLATFORM": "xcb"})
        taken = {path.name: path for path in Path(scratch).iterdir()}
        if unknown := sorted(used - set(taken)):
            raise Failure(f"The {language} guide shows {unknown}, but selftest takes only {sorted(taken)}.")
        folder = emptied(GUIDE / language / "pictures")
        for name in used:
            store_small(taken[name], folder / name)
        if language == "en":
            store_small(taken[SCREENSHOT], ROOT / "docs" / "screenshot.png")


def main() -> None:
    provide({**PACKAGES, **{name: f"/usr/share/doc/{name}" for name in QT_ON_X}})
    with Screen() as screen:
        for folder in sorted(GUIDE.iterdir()):
            with step(f"Taking the {folder.name} pictures"):
                take(folder.name, screen)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(str(failure))

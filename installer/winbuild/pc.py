"""A fresh Japanese PC under Wine, as the check sees it."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from winbuild.screen import Screen
from winbuild.tools import Failure, emptied, kept, run
from winbuild.wine import Wine

USER = "髙橋 太郎"
PACKAGES = {"locales": "/usr/share/i18n/locales/ja_JP"}
_WINDOWS_FONTS = ("Yu Gothic UI", "MS UI Gothic", "ＭＳ Ｐゴシック", "Segoe UI")


class Pc(Wine):
    code_page = "cp932"

    def __init__(self, work: Path, screen: Screen) -> None:
        def japanese(folder: Path) -> None:
            run("localedef", "-i", "ja_JP", "-f", "UTF-8", folder / "ja_JP.UTF-8")

        # From the locale Wine takes its language, and code page 932.
        locale = {"LOCPATH": str(kept(work, "locale", "ja_JP", japanese)), "LC_ALL": "ja_JP.UTF-8"}
        super().__init__(emptied(work / "pc"), DISPLAY=screen.display, USER=USER, **locale)
        self._work = work
        self.home = self.drive / "users" / USER
        self.program = self.home / "AppData" / "Local" / "Programs" / "PipeCare"
        self.data = self.home / "AppData" / "Local" / "PipeCare"
        self.shortcut = self.home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/PipeCare.lnk"

    def prepare(self) -> None:
        for font in _WINDOWS_FONTS:
            self.run("reg", "add", r"HKCU\Software\Wine\Fonts\Replacements", "/v", font, "/d", "Noto Sans CJK JP")
        self.fill_gaps(self._work)

    def pipecare(self, *arguments: str | Path, program: Path | None = None) -> str:
        words = [self.path(each) if isinstance(each, Path) else each for each in arguments]
        return self.run(self.path((program or self.program) / "bin" / "pipecare.exe"), *words)

    def registry(self, key: str) -> str:
        """All that is under the key, or nothing if there is none."""
        saved = self.drive / "key.reg"
        try:
            self.run("reg", "export", key, self.path(saved), "/y")
        except Failure:
            return ""
        return saved.read_text(encoding="utf-16").replace("\\\\", "\\").replace('\\"', '"')

    def is_running(self, name: str) -> bool:
        # Wine's tasklist prints nothing, and its wmic prints UTF-16.
        return name.lower() in self.run("wmic", "process", "get", "name").replace("\0", "").lower()

    @contextmanager
    def read_only(self, folder: Path) -> Iterator[None]:
        modes = {path: path.stat().st_mode for path in (folder, *folder.rglob("*"))}
        for path, mode in modes.items():
            path.chmod(mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
        try:
            self.start("cmd", "/c", "mkdir", self.path(folder / "probe")).wait()
            if (folder / "probe").exists():
                raise Failure(f"{folder} could not be made read-only.")
            yield
        finally:
            for path, mode in modes.items():
                path.chmod(mode)

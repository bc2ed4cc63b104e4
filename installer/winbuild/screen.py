"""A virtual screen, and what can be done to the windows on it."""

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self, TypeVar

from winbuild.tools import Failure, run

PACKAGES = {
    "xvfb": "Xvfb",
    "xdotool": "xdotool",
    "imagemagick": "import",
    "fonts-noto-cjk": "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
}
Found = TypeVar("Found")


def wait_for(what: str, look: Callable[[], Found], seconds: float = 300) -> Found:
    deadline = time.monotonic() + seconds
    while not (found := look()):
        if time.monotonic() > deadline:
            raise Failure(f"Waited {seconds:.0f} s in vain for {what}.")
        time.sleep(0.5)
    return found


class Screen:
    def __enter__(self) -> Self:
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
        self._server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        number = self._server.stdout.readline().strip() if self._server.stdout else ""
        if not number:
            raise Failure("Xvfb did not start.")
        self.display = f":{number}"
        self.environment = {**os.environ, "DISPLAY": self.display, "LC_ALL": "C.UTF-8"}
        return self

    def __exit__(self, *_: object) -> None:
        self._server.terminate()
        self._server.communicate()

    def windows(self) -> dict[str, str]:
        """The id of each visible window, by its title."""

        def ask(*words: str) -> str:
            done = subprocess.run(["xdotool", *words], env=self.environment, capture_output=True)
            return done.stdout.decode("utf-8", "replace").strip()

        return {ask("getwindowname", each): each for each in ask("search", "--onlyvisible", "--class", ".").split()}

    def window(self, words: str) -> str:
        """Waits for the one whose title ends with `words`."""

        def look() -> str:
            return next((window for title, window in self.windows().items() if title.endswith(words)), "")

        return wait_for(f"a window named {words}", look)

    def press(self, window: str, key: str) -> None:
        run("xdotool", "windowfocus", "--sync", window, "sleep", "1", "key", key, env=self.environment)

    def photograph(self, path: Path, after_seconds: float = 4) -> None:
        time.sleep(after_seconds)
        run("import", "-window", "root", path, env=self.environment)

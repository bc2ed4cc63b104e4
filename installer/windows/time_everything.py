"""Prints the seconds that Run everything takes on the sample town. The check runs it with the installed Python."""

import time

from pipecare_gui.ui.shell.app import application
from pipecare_gui.ui.shell.window import MainWindow


def time_everything() -> float:
    app, window = application(), MainWindow("ja")

    def settle() -> None:
        while not window.workspace.is_at_rest:
            app.processEvents()
            time.sleep(0.01)

    window.show()
    window.workspace.open_sample()
    settle()
    started = time.monotonic()
    window.tabs.run_all()
    settle()
    seconds = time.monotonic() - started
    window.close_without_asking()
    return seconds


if __name__ == "__main__":
    print(time_everything())

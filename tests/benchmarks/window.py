"""python -m tests.benchmarks.window: how soon the window appears, and how long anything holds it."""

import os
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

from tests.benchmarks.measure import cost_of

BARE = """
import os
from PySide6.QtWidgets import QApplication, QMainWindow
import pyqtgraph
app = QApplication([])
window = QMainWindow()
window.setCentralWidget(pyqtgraph.PlotWidget())
window.centralWidget().plot([0, 1], [0, 1])
window.show()
app.processEvents()
os._exit(0)
"""
OURS = """
import os
from PySide6.QtWidgets import QApplication
QApplication.exec = lambda app: (app.processEvents(), os._exit(0))
from pipecare_gui.cli import main
main([])
"""
# Of the sample's 1,500 spans.
COPIES = 131


def start_up(folder):
    """With bytecode, as after installing, whatever this checkout is set to keep."""
    os.environ.update(PYTHONDONTWRITEBYTECODE="", PYTHONPYCACHEPREFIX=str(folder / "bytecode"))
    # In turns, since the machine's speed drifts.
    rounds = [[cost_of(sys.executable, "-c", code, repeats=1).seconds for code in (BARE, OURS)] for _ in range(12)]
    bare, ours = map(median, zip(*rounds[1:], strict=True))
    print(f"The window appears in {ours:.2f} s, {ours / bare:.2f} times a bare one with a plot (target: 1.5)")


def responsiveness(folder):
    from PySide6.QtCore import QEventLoop, Qt, QTimer
    from PySide6.QtWidgets import QComboBox

    from pipecare_gui.analyses.catalogue import ANALYSES
    from pipecare_gui.ui.grid_view import GridView
    from pipecare_gui.ui.runtime.preload import Preload
    from pipecare_gui.ui.shell.app import application, open_window

    files = sorted(folder.glob("*.csv"))
    application()
    window = open_window("ja")
    workspace, tabs = window.workspace, window.tabs
    workspace.refused.connect(lambda message: sys.exit(workspace.say(message)))

    def step(label, action, cancel_after=None, until=lambda: True):
        """Runs the event loop until the worker is idle, with a timer to show the longest time without a turn."""
        loop, clock, beats, cancelled = QEventLoop(), QTimer(interval=5), [time.perf_counter()], []

        idle = []

        def beat():
            beats.append(time.perf_counter())
            if len(beats) == 2:
                action()
            elif len(beats) > 2 and workspace.is_at_rest and until():
                idle.append(beats[-1])
                if len(idle) == 20:
                    loop.quit()
            elif cancel_after and not cancelled and beats[-1] - beats[0] > cancel_after:
                cancelled.append(beats[-1])
                window.cancel.click()

        clock.timeout.connect(beat)
        clock.start()
        loop.exec()
        clock.stop()
        longest = 1000 * max(later - earlier for earlier, later in pairwise(beats))
        if cancelled:
            print(f"{label}: Cancel took effect in {idle[0] - cancelled[0]:.2f} s (target: 1)", flush=True)
        else:
            print(f"{label}: {beats[-1] - beats[0]:.1f} s, held for at most {longest:.0f} ms (target: 100)", flush=True)

    def export(name):
        window.commands.export_to(window.commands.current_reports(), folder / name)

    def sort(column):
        (grid,) = [each for each in window.findChildren(GridView) if each.isVisible()]
        grid.view.sortByColumn(column, Qt.SortOrder.DescendingOrder)

    step("Loading the libraries", lambda: None, until=lambda: workspace.worker.findChild(Preload).finished)
    step("Importing", lambda: workspace.open(files), cancel_after=0.5)
    step("Importing", lambda: workspace.open(files))
    for name in ("grades", "defects", "programme", "renewal"):
        step(f"Running {name}", lambda name=name: tabs.run(ANALYSES[name]), cancel_after=1.5)
        step(f"Running and plotting {name}", lambda name=name: tabs.run(ANALYSES[name]))
    step("Opening the Risk tab", lambda: tabs.show_page(tabs.risks["grades"]))
    choice = tabs.risks["grades"].findChild(QComboBox, "table_choice")
    spans = choice.findText(workspace.say(workspace.results["grades"].report.grid("pipes").title))
    step("Opening the spans", lambda: choice.setCurrentIndex(spans))
    for column in (0, 1, 2):
        step(f"Sorting column {column}", lambda column=column: sort(column))
    step("Switching language", lambda: window.languages.setCurrentIndex(1))
    step("Writing the brief", lambda: export("brief.pdf"))
    step("Writing the workbook", lambda: export("plan.xlsx"), cancel_after=2)
    for name in ("defects", "programme", "renewal"):
        del workspace.results[name]
    step("Writing the workbook", lambda: export("plan.xlsx"))
    window.close_without_asking()


def main():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not os.environ.get("DISPLAY") and sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as folder:
        start_up(Path(folder))
        # In another process, so that the window has to load pandas for itself.
        cost_of(sys.executable, "-m", "tests.benchmarks.enlarged", "grades", COPIES, folder, repeats=1)
        responsiveness(Path(folder))


if __name__ == "__main__":
    main()

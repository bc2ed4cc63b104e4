"""Every sample through the real window and worker, out to every kind of paper and a project, and back."""

import sys
import tempfile
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.errors import UserError, log_unexpected
from pipecare_gui.core.text import Text
from pipecare_gui.project.file import SUFFIX, read_project, write_project
from pipecare_gui.report.headlines import main_answer
from pipecare_gui.report.plain import to_json
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.formats.sheets import read_file
from pipecare_gui.ui.fonts import has_font
from pipecare_gui.ui.shell.app import application
from pipecare_gui.ui.shell.tabs import TABS
from pipecare_gui.ui.shell.window import MainWindow

# Generous: the first run compiles the kernels, perhaps on a slow machine.
PATIENCE_MS = 600_000


def selftest(language: str, pictures: Path | None) -> None:
    """Raises UserError at the first thing that is wrong."""
    application()
    window, hook = MainWindow(language), sys.excepthook
    faults: list[Text] = []
    window.workspace.refused.connect(faults.append)
    sys.excepthook = lambda _, error, __: faults.append(log_unexpected(error))
    window.resize(1366, 720)
    window.show()
    try:
        window.tools["sample"].trigger()
        _settle(window, faults)
        for analysis in ANALYSES.values():
            # A variant is for data of a kind that the sample may not be.
            if not analysis.variant_of or window.workspace.can_answer(analysis):
                _try_sample(window, analysis, faults)
        _try_export(window, faults)
        _try_request(window, faults)
        window.status.clear()
        pages = (*window.tabs.questions.values(), *window.tabs.risks.values())
        for page in (each for each in pages if window.workspace.report(each.analysis)):
            window.tabs.show_page(page)
            _settle(window, faults)
            if pictures and page.analysis.tab != "wells":
                tab = window.tabs.currentIndex()
                _save_picture(window, pictures / f"{tab + 1}-{TABS[tab]}-{page.analysis.name}.png")
        window.tabs.go_to([0 for _ in window.tabs.place()])
        for index, name in enumerate(TABS):
            window.tabs.setCurrentIndex(index)
            _settle(window, faults)
            window.status.clear()
            if pictures:
                _save_picture(window, pictures / f"{index + 1}-{name}.png")
    finally:
        sys.excepthook = hook
        window.close_without_asking()
    print(window.workspace.word("selftest.passed"))


def _try_sample(window: MainWindow, analysis: Analysis, faults: list[Text]) -> None:
    workspace = window.workspace
    window.tabs.run(analysis)
    _settle(window, faults)
    report = workspace.report(analysis)
    if report is None:
        raise UserError("selftest.failed", why=Text("selftest.no_result"))
    direct = analysis.run(load(workspace.dataset.paths), workspace.project.in_force(analysis))
    if to_json(report, "en", pipes=True) != to_json(direct, "en", pipes=True):
        raise UserError("selftest.failed", why=Text("selftest.differs"))
    print(f"{analysis.name}: {workspace.say(main_answer(report))}", flush=True)


def _try_export(window: MainWindow, faults: list[Text]) -> None:
    reports = window.commands.current_reports()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "自己診断 selftest.xlsx"
        window.commands.export_to(reports, path)
        _settle(window, faults)
        written = set(read_file(path)[0].cells.flat)
        # A machine with no fonts at all can still check the rest.
        if has_font(window.workspace.language):
            window.commands.export_to(reports, path.with_suffix(".pdf"))
            _settle(window, faults)
        write_project(window.workspace.project, path.with_suffix(SUFFIX))
        reopened = read_project(path.with_suffix(SUFFIX)).project.results
    # A project keeps the window's wording, which names no setting by its key.
    shown = partial(to_json, language="ja", pipes=True, console=False)
    if [shown(each.report) for each in reopened.values()] != [shown(each) for each in reports]:
        raise UserError("selftest.failed", why=Text("selftest.project"))
    answers = [window.workspace.say(main_answer(report)) for report in reports]
    if not written.issuperset(answers):
        raise UserError("selftest.failed", why=Text("selftest.workbook"))


def _try_request(window: MainWindow, faults: list[Text]) -> None:
    """The request's amount is in its workbook, and its jobs are on the map."""
    workspace, tabs = window.workspace, window.tabs
    tabs.show_request()
    _settle(window, faults)
    request, shown = window.commands.request.request(), tabs.request.shown
    if request is None or shown is None or not shown.works:
        raise UserError("selftest.failed", why=Text("selftest.no_result"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "予算要求 request.xlsx"
        for each in (path, path.with_suffix(".pdf"))[: 1 + has_font(workspace.language)]:
            window.commands.request.save_to(request, each)
            _settle(window, faults)
        if shown.amount not in set(read_file(path)[0].cells.flat):
            raise UserError("selftest.failed", why=Text("selftest.workbook"))
    tabs.show_map()
    _settle(window, faults)
    if shown.map is None or not shown.map.jobs or tabs.map.sheet is None:
        raise UserError("selftest.failed", why=Text("selftest.map"))


def _settle(window: MainWindow, faults: list[Text]) -> None:
    loop, clock = QEventLoop(), QTimer(interval=10)
    clock.timeout.connect(lambda: loop.quit() if window.workspace.is_at_rest else None)
    clock.start()
    QTimer.singleShot(PATIENCE_MS, loop, loop.quit)
    loop.exec()
    clock.stop()
    for _ in range(5):
        QApplication.processEvents()
    if faults or window.workspace.worker.busy:
        raise UserError("selftest.failed", why=faults[0] if faults else Text("selftest.no_result"))


def _save_picture(window: MainWindow, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError:
        raise UserError("error.cannot_write", file=str(path)) from None
    if not window.grab().save(str(path)):
        raise UserError("error.cannot_write", file=str(path))

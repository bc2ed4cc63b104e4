import re
import sys
import threading
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QMimeData, QPointF, QSize, Qt, QUrl
from PySide6.QtGui import QAction, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QAbstractButton, QLabel, QLineEdit, QTabBar, QTableView

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import Text
from pipecare_gui.ui.app import open_window, report_unexpected_errors
from pipecare_gui.ui.plot import Plot
from tests.files import result
from tests.towns import simulate, write_town

TOWN = simulate(13, km=40, rates=(1, 0.5, 1))


@pytest.fixture
def files(tmp_path):
    return write_town(tmp_path, TOWN)


@pytest.fixture
def endless_fit(monkeypatch):
    """Set once the worker is inside a fit that only Cancel ends."""
    started = threading.Event()

    def run(dataset, settings, progress):
        started.set()
        while True:
            progress(0.5, Text("step.fitting"))
            threading.Event().wait(0.01)

    monkeypatch.setattr("pipecare_gui.analyses.breaks.run.run", run)
    return started


def start_fit(desk, files, started):
    desk.open(*files)
    desk.click("go_breaks", wait=False)
    desk.qtbot.waitUntil(started.is_set, timeout=60_000)


def test_from_files_to_a_workbook(desk, files, tmp_path):
    desk.open(*files)
    desk.click("go_breaks")
    answer = result("breaks", *files)["findings"][0]["text"]
    assert answer in desk.text()
    desk.window.tabs.setCurrentIndex(2)
    desk.settle()
    assert desk.find("grid_pipes").findChild(QTableView).model().rowCount() == len(TOWN.network)
    desk.save_as(tmp_path / "予算 資料")
    desk.tool("export")
    assert answer in [cell.value for cell in load_workbook(tmp_path / "予算 資料.xlsx")["Summary"]["A"]]


def test_dropped_files_are_copied_never_moved(desk, files):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in files])
    either = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction
    event = QDropEvent(QPointF(9, 9), either, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
    desk.window.dropEvent(event)
    desk.settle()
    assert desk.workspace.dataset.paths == list(files)
    assert event.dropAction() == Qt.DropAction.CopyAction


def test_a_changed_setting_marks_the_result_and_holds_back_the_export(desk, files):
    desk.open(*files)
    desk.run("breaks")
    desk.type("setting_records_to", "2021")
    assert "out of date" in desk.text()
    desk.tool("export")
    desk.click("window.run_them")
    assert "out of date" not in desk.text()
    assert "expected in 2022" in desk.text()


def test_a_bad_setting_or_file_loses_nothing(desk, files, tmp_path):
    desk.open(*files)
    report = desk.run("breaks")
    desk.type("setting_records_to", "soon")
    assert desk.run("breaks") is report
    assert "soon" in desk.message()
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04 and no more")
    desk.open(tmp_path / "cut.xlsx")
    assert "cut.xlsx" in desk.message()
    assert desk.workspace.dataset.paths == list(files)


def test_cancel_stops_a_fit(desk, files, endless_fit):
    start_fit(desk, files, endless_fit)
    desk.click("cancel")
    assert "Cancelled" in desk.text()
    assert not desk.workspace.results


def test_a_cancelled_run_leaves_its_old_result_marked_at_once(desk):
    desk.tool("sample")
    desk.run("wells")
    desk.workspace.edit(replace)
    desk.settle()
    desk.click("run_wells", wait=False)
    desk.click("cancel", wait=False)
    assert "out of date" in desk.text()


def test_closing_during_a_fit_ends_the_worker(desk, files, endless_fit):
    start_fit(desk, files, endless_fit)
    desk.window.close()
    desk.click("project.drop", wait=False)
    desk.qtbot.waitUntil(lambda: not desk.window.isVisible())
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("pipecare")]


def test_an_error_in_the_worker_gives_a_dialog_and_a_log(desk, files, monkeypatch, own_user_folder):
    desk.open(*files)
    report = desk.run("breaks")
    monkeypatch.setattr("pipecare_gui.analyses.breaks.run.run", lambda *_: 1 / 0)
    assert desk.run("breaks") is report
    assert "pipecare.log" in desk.message()
    assert "ZeroDivisionError" in (own_user_folder / "logs" / "pipecare.log").read_text(encoding="utf-8")


def test_an_error_in_the_window_gives_a_dialog(desk, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    report_unexpected_errors(desk.window)
    monkeypatch.setattr(desk.workspace, "open_sample", lambda: 1 / 0)
    desk.tool("sample")
    assert "Something went wrong" in desk.message()
    assert desk.window.isVisible()


def test_a_chart_reads_out_its_values_and_copies_as_a_picture(desk, files):
    desk.open(*files)
    desk.run("breaks")
    (plot,) = [each for each in desk.window.findChildren(Plot) if each.isVisible()]
    series = plot.chart.series[-1]
    place = plot.getPlotItem().getViewBox().mapViewToScene(QPointF(series.x[0], series.y[0]))
    assert f"{series.x[0]:.0f}" in plot.reading_at(place)
    desk.click("copy_picture")
    assert QGuiApplication.clipboard().image().width() >= 900


def words_in(window):
    texts = [each.text() for kind in (QLabel, QAbstractButton, QAction) for each in window.findChildren(kind)]
    texts += [each.placeholderText() for each in window.findChildren(QLineEdit)]
    return texts + [bar.tabText(at) for bar in window.findChildren(QTabBar) for at in range(bar.count())]


def test_switching_language_keeps_the_results_and_leaves_no_english(desk):
    desk.choose("language", "日本語")
    desk.tool("sample")
    desk.choose("language", "English")
    reports = [desk.run(name) for name in ANALYSES]
    desk.choose("language", "日本語")
    tabs = desk.window.tabs
    for page in (*tabs.questions.values(), *tabs.risks.values()):
        tabs.show_page(page)
        desk.settle()
    assert [each.report for each in desk.workspace.results.values()] == reports
    assert [text for text in words_in(desk.window) if re.search(r"[a-z]{3,} [a-z]{3,} [a-z]{3,}", text)] == []
    scroller = desk.window.centralWidget()
    assert (scroller.horizontalScrollBar().maximum(), scroller.verticalScrollBar().maximum()) == (0, 0)
    assert desk.window.minimumSizeHint().boundedTo(QSize(910, 480)) == desk.window.minimumSizeHint()


def test_the_language_is_remembered(desk):
    for expected in ("en", "ja"):
        window = open_window(None)
        assert window.workspace.language == expected
        window.languages.setCurrentIndex(window.languages.findData("ja"))
        window.close()
        window.deleteLater()


def test_the_sample_never_mixes_with_real_files(desk, files):
    desk.tool("sample")
    desk.run("breaks")
    desk.open(*files)
    assert desk.workspace.dataset.paths == list(files)
    assert not desk.workspace.results


def test_f1_opens_the_guide_at_the_page_in_view(desk, monkeypatch):
    pages = []
    monkeypatch.setattr("pipecare_gui.ui.help.show_guide", lambda _, language, page: pages.append((language, page)))
    desk.tool("guide")
    desk.window.tabs.setCurrentIndex(1)
    desk.tool("guide")
    assert pages == [("en", "start"), ("en", "breaks")]


def test_the_diagnostic_report_holds_no_pipe_data(desk, files, tmp_path):
    desk.open(*files)
    desk.save_as(tmp_path / "report.txt")
    desk.tool("diagnostics")
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert "numba" in report
    assert "mains.csv" not in report

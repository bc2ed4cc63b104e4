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
from pipecare_gui.ui.charts.plot import Plot
from pipecare_gui.ui.shell.app import open_window, report_unexpected_errors
from tests.support.files import result
from tests.support.towns.mains import simulate, write_town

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


def start_fit(driver, files, started):
    driver.open(*files)
    driver.click("go_breaks", wait=False)
    driver.qtbot.waitUntil(started.is_set, timeout=60_000)


def test_from_files_to_a_workbook(driver, files, tmp_path):
    driver.open(*files)
    driver.click("go_breaks")
    answer = result("breaks", *files)["findings"][0]["text"]
    assert answer in driver.text()
    driver.window.tabs.setCurrentIndex(2)
    driver.settle()
    assert driver.find("grid_pipes").findChild(QTableView).model().rowCount() == len(TOWN.network)
    driver.save_as(tmp_path / "予算 資料")
    driver.tool("export")
    assert answer in [cell.value for cell in load_workbook(tmp_path / "予算 資料.xlsx")["Summary"]["A"]]


def test_dropped_files_are_copied_never_moved(driver, files):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in files])
    either = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction
    event = QDropEvent(QPointF(9, 9), either, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
    driver.window.dropEvent(event)
    driver.settle()
    assert driver.workspace.dataset.paths == list(files)
    assert event.dropAction() == Qt.DropAction.CopyAction


def test_a_changed_setting_marks_the_result_and_holds_back_the_export(driver, files):
    driver.open(*files)
    driver.run("breaks")
    driver.type("setting_records_to", "2021")
    assert "out of date" in driver.text()
    driver.tool("export")
    driver.click("window.run_them")
    assert "out of date" not in driver.text()
    assert "expected in 2022" in driver.text()


def test_a_bad_setting_or_file_loses_nothing(driver, files, tmp_path):
    driver.open(*files)
    report = driver.run("breaks")
    driver.type("setting_records_to", "soon")
    assert driver.run("breaks") is report
    assert "soon" in driver.message()
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04 and no more")
    driver.open(tmp_path / "cut.xlsx")
    assert "cut.xlsx" in driver.message()
    assert driver.workspace.dataset.paths == list(files)


def test_cancel_stops_a_fit(driver, files, endless_fit):
    start_fit(driver, files, endless_fit)
    driver.click("cancel")
    assert "Cancelled" in driver.text()
    assert not driver.workspace.results


def test_a_cancelled_run_leaves_its_old_result_marked_at_once(driver):
    driver.tool("sample")
    driver.run("wells")
    driver.workspace.edit(replace)
    driver.settle()
    driver.click("run_wells", wait=False)
    driver.click("cancel", wait=False)
    assert "out of date" in driver.text()


def test_closing_during_a_fit_ends_the_worker(driver, files, endless_fit):
    start_fit(driver, files, endless_fit)
    driver.window.close()
    driver.click("project.drop", wait=False)
    driver.qtbot.waitUntil(lambda: not driver.window.isVisible())
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("pipecare")]


def test_an_error_in_the_worker_gives_a_dialog_and_a_log(driver, files, monkeypatch, own_user_folder):
    driver.open(*files)
    report = driver.run("breaks")
    monkeypatch.setattr("pipecare_gui.analyses.breaks.run.run", lambda *_: 1 / 0)
    assert driver.run("breaks") is report
    assert "pipecare.log" in driver.message()
    assert "ZeroDivisionError" in (own_user_folder / "logs" / "pipecare.log").read_text(encoding="utf-8")


def test_an_error_in_the_window_gives_a_dialog(driver, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    report_unexpected_errors(driver.window)
    monkeypatch.setattr(driver.workspace, "open_sample", lambda: 1 / 0)
    driver.tool("sample")
    assert "Something went wrong" in driver.message()
    assert driver.window.isVisible()


def test_a_chart_reads_out_its_values_and_copies_as_a_picture(driver, files):
    driver.open(*files)
    driver.run("breaks")
    (plot,) = [each for each in driver.window.findChildren(Plot) if each.isVisible()]
    series = plot.chart.series[-1]
    place = plot.getPlotItem().getViewBox().mapViewToScene(QPointF(series.x[0], series.y[0]))
    assert f"{series.x[0]:.0f}" in plot.reading_at(place)
    driver.click("copy_picture")
    assert QGuiApplication.clipboard().image().width() >= 900


def words_in(window):
    texts = [each.text() for kind in (QLabel, QAbstractButton, QAction) for each in window.findChildren(kind)]
    texts += [each.placeholderText() for each in window.findChildren(QLineEdit)]
    return texts + [bar.tabText(at) for bar in window.findChildren(QTabBar) for at in range(bar.count())]


def test_switching_language_keeps_the_results_and_leaves_no_english(driver):
    driver.choose("language", "日本語")
    driver.tool("sample")
    driver.choose("language", "English")
    reports = [driver.run(name) for name, each in ANALYSES.items() if not each.variant_of]
    driver.choose("language", "日本語")
    tabs = driver.window.tabs
    for page in (*tabs.questions.values(), *tabs.risks.values()):
        tabs.show_page(page)
        driver.settle()
    assert [each.report for each in driver.workspace.results.values()] == reports
    assert [text for text in words_in(driver.window) if re.search(r"[a-z]{3,} [a-z]{3,} [a-z]{3,}", text)] == []
    scroller = driver.window.centralWidget()
    assert (scroller.horizontalScrollBar().maximum(), scroller.verticalScrollBar().maximum()) == (0, 0)
    assert driver.window.minimumSizeHint().boundedTo(QSize(910, 480)) == driver.window.minimumSizeHint()


def test_the_language_is_remembered(driver):
    for expected in ("en", "ja"):
        window = open_window(None)
        assert window.workspace.language == expected
        window.languages.setCurrentIndex(window.languages.findData("ja"))
        window.close()
        window.deleteLater()


def test_the_sample_never_mixes_with_real_files(driver, files):
    driver.tool("sample")
    driver.run("breaks")
    driver.open(*files)
    assert driver.workspace.dataset.paths == list(files)
    assert not driver.workspace.results


def test_f1_opens_the_guide_at_the_page_in_view(driver, monkeypatch):
    pages = []
    monkeypatch.setattr(
        "pipecare_gui.ui.shell.help.show_guide", lambda _, language, page: pages.append((language, page))
    )
    driver.tool("guide")
    driver.window.tabs.setCurrentIndex(1)
    driver.tool("guide")
    assert pages == [("en", "start"), ("en", "breaks")]


def test_the_diagnostic_report_holds_no_pipe_data(driver, files, tmp_path):
    driver.open(*files)
    driver.save_as(tmp_path / "report.txt")
    driver.tool("diagnostics")
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert "numba" in report
    assert "mains.csv" not in report

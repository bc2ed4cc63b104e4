"""The Map tab, through its controls."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QWheelEvent
from PySide6.QtWidgets import QApplication, QInputDialog

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import Text
from pipecare_gui.project.model import Result
from pipecare_gui.report.model import Column, Grid, Report
from pipecare_gui.ui.map import canvas as canvas_module
from pipecare_gui.ui.map.search import selection_of_rows
from pipecare_gui.ui.pdf.map.painter import HIGHLIGHT, JOB
from tests.support.drawn_town import HIGH, OLD, drawn_town
from tests.support.files import write_csv
from tests.support.towns.mains import break_rows, ledger_rows, simulate

MAP, LEFT, Key = drawn_town(), Qt.MouseButton.LeftButton, Qt.Key


def show_map(driver):
    tabs = driver.window.tabs
    tabs.setCurrentIndex([tabs.tabText(at) for at in range(tabs.count())].index("Map"))
    driver.settle()


def with_map(driver, map):
    workspace, none = driver.workspace, Grid("none", "none", [Column("", "none", [])])
    report = Report("renewal", Text("map.tab"), [], [], [], none, [], [], [], map=map)
    workspace.results["renewal"] = Result(report, workspace.dataset, workspace.project.in_force(ANALYSES["renewal"]))
    workspace.result_changed.emit()
    show_map(driver)
    return driver.find("map")


@pytest.fixture
def canvas(driver):
    return with_map(driver, MAP)


def place(canvas, ground):
    return QPointF(*canvas.view.to_box(np.asarray(ground))).toPoint()


def on_pipe(pipe):
    """Well away from its ends and its leaks."""
    return MAP.xy[3 * pipe + 1 : 3 * pipe + 3].mean(axis=0)


def colour_at(canvas, ground):
    return canvas.grab().toImage().pixelColor(place(canvas, ground))


def test_themes_jobs_and_leaks_are_drawn_as_chosen(driver, canvas):
    assert (colour_at(canvas, on_pipe(150)), colour_at(canvas, on_pipe(22))) == (QColor(f"#{HIGH}"), QColor(JOB))
    assert colour_at(canvas, MAP.leaks.xy[5]) != QColor("white")
    driver.choose("map_theme", "Age")
    driver.choose("map_year", "FY2028")
    driver.find("map_leaks").click()
    assert colour_at(canvas, on_pipe(MAP.jobs[3].pipes[0])) == QColor(JOB)
    assert colour_at(canvas, on_pipe(22)).hue() == pytest.approx(QColor(f"#{OLD}").hue(), abs=4)
    assert colour_at(canvas, MAP.leaks.xy[5]) == QColor("white")


def test_a_click_shows_the_record_the_history_and_the_reason(driver, canvas):
    def click(ground):
        driver.qtbot.mouseClick(canvas, LEFT, pos=place(canvas, ground))
        driver.settle()
        return driver.text()

    assert all(each in click(on_pipe(20)) for each in ("Pipe P20", "村道2号線", "1980", "Rank", "it leaks"))
    assert colour_at(canvas, on_pipe(20)) == QColor(HIGHLIGHT)
    assert MAP.leaks.dates[2] in click(on_pipe(MAP.leaks.pipe[2]))
    assert "too far" in click(MAP.leaks.xy[5])
    assert "Click a pipe" in click(MAP.xy.min(axis=0) + 60)


def test_pipes_that_lie_together_are_picked_in_turn(driver):
    xy = MAP.xy.copy()
    xy[153:156] = xy[150:153]
    canvas, picked = with_map(driver, replace(MAP, xy=xy)), []
    for _ in range(3):
        driver.qtbot.mouseClick(canvas, LEFT, pos=place(canvas, on_pipe(50)))
        picked += canvas.selected
    assert picked == [50, 51, 50]


@pytest.mark.parametrize("slow", [1e9, 0], ids=["redrawn", "slid on a slow computer"])
def test_dragging_and_the_wheel_keep_the_ground_under_the_pointer(driver, canvas, monkeypatch, slow):
    monkeypatch.setattr(canvas_module, "_SLOW_SECONDS", slow)
    start, whole = place(canvas, on_pipe(150)), canvas.view
    driver.qtbot.mousePress(canvas, LEFT, pos=start)
    for step in (QPoint(20, -10), QPoint(90, -60)):
        driver.qtbot.mouseMove(canvas, start + step)
        assert colour_at(canvas, on_pipe(150)) == QColor(f"#{HIGH}")
    driver.qtbot.mouseRelease(canvas, LEFT, pos=(end := start + step))
    turn = QPoint(), QPoint(0, 360), Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(canvas, QWheelEvent(end, end, *turn, Qt.ScrollPhase.NoScrollPhase, False))
    assert (place(canvas, on_pipe(150)) - end).manhattanLength() <= 3
    assert canvas.view.scale > 2 * whole.scale and not canvas.selected
    driver.click("map_whole")
    assert canvas.view == whole


def test_the_keyboard_moves_zooms_and_selects(driver, canvas):
    whole = canvas.view
    for key in (Key.Key_Plus, Key.Key_Right, Key.Key_Up, Key.Key_Return):
        driver.qtbot.keyClick(canvas, key)
    view = canvas.view
    assert view.scale > whole.scale and view.east > whole.east and view.north > whole.north
    assert np.hypot(*(on_pipe(*canvas.selected) - [view.east, view.north])) < 100
    driver.qtbot.keyClick(canvas, Key.Key_Home)
    assert canvas.view == whole


@pytest.mark.parametrize(("text", "pipes"), [("ｐ１２", [12]), ("村道3号", range(30, 40)), ("job 0", [20, 22])])
def test_search(driver, canvas, text, pipes):
    driver.find("map_search").setText(text)
    driver.qtbot.keyClick(driver.find("map_search"), Key.Key_Return)
    assert canvas.selected == list(pipes)
    assert canvas.view.box.contains(place(canvas, on_pipe(pipes[0])))


def test_a_search_that_finds_nothing_says_so(driver, canvas):
    driver.type("map_search", "nowhere")
    assert "Nothing was found" in driver.text()


def test_rows_are_found_by_their_pipe_job_or_route():
    def found(*columns):
        return list(selection_of_rows(MAP, Grid("a", "a", columns), [1], "en").pipes)

    route = Column("route", "Route", ["村道0号線", "村道1号線"])
    assert found(route, Column("pipe_id", "Id", ["P1", "P7"])) == [7]
    assert found(route, Column("name", "Job", ["Job 1", "Job 0"])) == [20, 22]
    assert found(route) == list(range(10, 20))
    assert found(Column("pipe_id", "Id", ["P1", "gone"])) == []


def test_copy_as_a_picture(driver, canvas):
    driver.click("map_copy")
    picture = QGuiApplication.clipboard().image()
    assert picture.width() == 1800
    assert QColor(JOB).rgb() in np.frombuffer(picture.constBits(), np.uint32)


def test_with_no_lines_it_says_what_to_ask_for(driver):
    show_map(driver)
    assert "What to ask the mapping contractor for" in driver.text()
    driver.click("map_letter")
    assert "shapefiles" in QGuiApplication.clipboard().text()


def test_from_files_to_a_map_an_export_and_a_project_that_needs_no_files(driver, tmp_path):
    town = simulate(23, km=10, years=8, rates=(1, 1, 1))
    headers, *mains = ledger_rows(town)
    length, office = headers.index("length_m"), tmp_path / "office"
    lines = [[*row, f"LINESTRING (1000 {50 * at}, {1000 + row[length]} {50 * at})"] for at, row in enumerate(mains)]
    office.mkdir()
    driver.open(
        write_csv(office / "mains.csv", [[*headers, "geometry"], *lines]), write_csv(office / "b.csv", break_rows(town))
    )
    show_map(driver)
    assert len(driver.find("map").scene.map.pipe_ids) == len(mains)

    report = driver.workspace.results["breaks"].report
    driver.window.tabs.show_page(driver.window.tabs.risks["breaks"])
    driver.show_table(report, "pipes")
    driver.find("grid").selectRow(0)
    driver.click("to_map")
    first = next(each for each in report.grid("pipes").columns if each.key == "pipe_id").values[0]
    assert f"Pipe {first}" in driver.text()

    geopackage, geojson = driver.find("map_export").menu().actions()
    driver.save_as(tmp_path / "out")
    geopackage.trigger()
    geojson.trigger()
    question = driver.window.findChild(QInputDialog)
    question.setTextValue(question.comboBoxItems()[7])
    question.accept()
    driver.settle()
    assert (tmp_path / "out.gpkg").read_bytes().startswith(b"SQLite")
    line = json.loads((tmp_path / "out.geojson").read_text(encoding="utf-8"))["features"][0]["geometry"]["coordinates"]
    assert np.reshape(line, (-1, 2))[0] == pytest.approx([137.18, 36.0], abs=0.02)

    driver.workspace.set(ANALYSES["breaks"], "years", "7")
    assert "out of date" in driver.text() and not driver.find("map_export").isEnabled()
    driver.tool("save")
    shutil.rmtree(office)
    driver.tool("new")
    driver.open(tmp_path / "out.pipecare")
    show_map(driver)
    assert np.array_equal(driver.find("map").scene.map.xy, report.map.xy)
    driver.click("map_run_again")
    assert "out of date" not in driver.text()
    assert np.array_equal(driver.find("map").scene.map.xy, report.map.xy)

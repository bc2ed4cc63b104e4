"""The sewer grades in the window, and the risk line."""

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from pipecare_gui.ui.charts.chart_view import ChartView
from tests.support.towns.grades import make_town


def interval(report):
    return report.figures["network"]["interval_years"][0]


def chart_in_view(driver):
    (view,) = [each for each in driver.window.findChildren(ChartView) if each.isVisible()]
    return view


def drag(driver, plot, start, end):
    box = plot.getPlotItem().getViewBox()
    points = [plot.mapFromScene(box.mapViewToScene(QPointF(3, y))) for y in (start, (start + end) / 2, end)]
    left, none, kind = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, QEvent.Type
    for event, point, button, held in (
        (kind.MouseMove, points[0], none, none),
        (kind.MouseButtonPress, points[0], left, left),
        (kind.MouseMove, points[1], none, left),
        (kind.MouseMove, points[2], none, left),
        (kind.MouseButtonRelease, points[2], left, none),
    ):
        # pyqtgraph drops moves that come close together.
        driver.qtbot.wait(30)
        on_screen = QPointF(plot.viewport().mapToGlobal(point))
        sent = QMouseEvent(event, QPointF(point), on_screen, button, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(plot.viewport(), sent)


def test_dragging_the_risk_line_answers_at_once_and_can_remake_the_tables(driver, tmp_path):
    driver.open(make_town(300, speeds=(0.7, 1.3)).save(tmp_path / "town.csv"))
    first = driver.run("grades")
    assert "grade 4, which needs action" in driver.text()
    driver.window.tabs.show_page(driver.window.tabs.risks["grades"])
    driver.settle()
    driver.qtbot.wait(50)
    assert not driver.find("use_dial").isEnabled()

    drag(driver, chart_in_view(driver).plot, 5, 20)
    level, reading = driver.find("dial").value(), driver.text()
    assert level == pytest.approx(20, abs=0.5)
    assert not driver.workspace.worker.busy

    driver.click("use_dial")
    second = driver.workspace.results["grades"].report
    assert interval(second) > interval(first)
    assert f"inspect again in {interval(second):.1f} years" in reading
    assert driver.find("dial").value() == level

    driver.find("dial").setValue(10)
    driver.choose("subject_choice", "G1")
    assert chart_in_view(driver).dial.line.value() == 10


def test_the_order_of_the_grades_is_shown_and_can_be_changed(driver, tmp_path):
    driver.open(make_town(200).save(tmp_path / "town.csv", names="4321"))
    driver.run("grades")
    driver.click("settings")
    assert "4, 3, 2, 1" in driver.find("setting_grades").placeholderText()
    driver.choose("setting_reverse_grades", "Yes")
    driver.choose("setting_model", "Markov")
    assert driver.run("grades").figures["grades"] == list("1234")
    assert "The order of the grades is in doubt" in driver.text()

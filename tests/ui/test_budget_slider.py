from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QTabWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.ui.budget_slider import budget_step
from tests.planning.main_files import write_mains
from tests.planning.sewer_files import write_sewers
from tests.towns import simulate

RENEWAL = ANALYSES["renewal"]


def test_the_slider_tries_another_budget_and_keeps_the_chart_in_view(desk, tmp_path):
    desk.open(*write_mains(tmp_path, simulate(0, km=30, years=5)))
    page = desk.window.tabs.questions["renewal"]
    desk.window.tabs.show_page(page)
    assert not page.slider.isVisible()
    desk.type("setting_years", "10")
    desk.type("setting_budget", "20,000,000")
    before = desk.run("renewal")
    assert "20 million yen a year" in desk.text()
    desk.choose("chart_choice", "Spending")

    for _ in range(3):
        desk.qtbot.keyClick(desk.find("budget_slider"), Qt.Key.Key_PageUp)
    shown = page.amount.text()
    desk.qtbot.waitUntil(lambda: desk.workspace.report(RENEWAL) is not before, timeout=60_000)
    desk.settle()
    after = desk.workspace.report(RENEWAL).figures
    assert after["budget"] > 20e6
    assert desk.find("setting_budget", QLineEdit).text() == f"{after['budget']:,.0f}"
    assert f"Spending {shown} on the riskiest mains" in desk.text()
    assert after["scenarios"][3]["average"]["value"] < before.figures["scenarios"][3]["average"]["value"]
    assert desk.find("chart_choice").currentText() == "Spending by year"
    assert not page.stale.isVisible()

    page.body.content.findChild(QTabWidget).setCurrentIndex(2)
    desk.settle()
    listed = desk.find("grid_pipes").model.rowCount()
    desk.type("setting_budget", "9,000,000,000")
    assert page.stale.isVisible()
    desk.click("run_renewal")
    assert (page.slider.value(), page.amount.text()) == (page.slider.maximum(), "9 billion yen a year")
    assert desk.find("grid_pipes").model.rowCount() > listed > 0


def test_the_programme_takes_the_settings_of_the_grades_and_a_capacity(desk, tmp_path):
    desk.open(*write_sewers(tmp_path, count=150)[0])
    for key, text in {"model": "markov", "estimate": "mle", "risk": "0.1"}.items():
        desk.workspace.set(ANALYSES["grades"], key, text)
    desk.window.tabs.show_page(desk.window.tabs.questions["programme"])
    desk.type("setting_capacity_km", "0.3")
    desk.type("setting_years", "4")
    report = desk.run("programme")
    assert max(each["length_m"] for each in report.figures["years"]) <= 300
    assert "At 0.3 km a year" in desk.text()
    assert "within 10%" in desk.text()


def test_the_slider_s_steps_are_round():
    assert [budget_step(largest) for largest in (4.7e8, 6e8, 1.3e9, 90, 0)] == [5e6, 1e7, 2e7, 1, 1]

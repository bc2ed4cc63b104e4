from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.ui.pages.renewal import budget_step
from tests.support.towns.mains import simulate
from tests.support.towns.renewal_mains import write_mains
from tests.support.towns.renewal_sewers import write_sewers

RENEWAL = ANALYSES["renewal"]


def test_the_slider_tries_another_budget_and_keeps_the_chart_in_view(driver, tmp_path):
    driver.open(*write_mains(tmp_path, simulate(0, km=30, years=5)))
    page = driver.window.tabs.questions["renewal"]
    driver.window.tabs.show_page(page)
    assert not page.slider.isVisible()
    driver.type("setting_years", "10")
    driver.type("setting_budget", "20000")
    before = driver.run("renewal")
    assert "within 20,000 thousand yen" in driver.text_in_view()
    driver.choose("chart_choice", "Spending")

    for _ in range(3):
        driver.qtbot.keyClick(driver.find("budget_slider"), Qt.Key.Key_PageUp)
    shown = driver.find("setting_budget", QLineEdit).text()
    driver.qtbot.waitUntil(lambda: driver.workspace.report(RENEWAL) is not before, timeout=60_000)
    driver.settle()
    after = driver.workspace.report(RENEWAL).figures
    assert after["budget"] > 20e6
    assert shown == f"{after['budget'] / 1000:,.0f}"
    assert f"Spending {shown} thousand yen a year on the riskiest mains" in driver.text()
    assert after["scenarios"][3]["average"]["value"] < before.figures["scenarios"][3]["average"]["value"]
    assert driver.find("chart_choice").currentText() == "Spending by year"
    assert not page.stale.isVisible()

    listed = driver.show_table(before, "pipes").model.rowCount()
    driver.type("setting_budget", "9,000,000")
    assert page.stale.isVisible()
    driver.click("run_renewal")
    assert page.slider.value() == page.slider.maximum()
    assert driver.find("grid_pipes").model.rowCount() > listed > 0


def test_the_programme_takes_the_settings_of_the_grades_and_a_capacity(driver, tmp_path):
    driver.open(*write_sewers(tmp_path, count=150)[0])
    for key, text in {"model": "markov", "estimate": "mle", "risk": "0.1"}.items():
        driver.workspace.set(ANALYSES["grades"], key, text)
    driver.window.tabs.show_page(driver.window.tabs.questions["programme"])
    driver.type("setting_capacity_km", "0.3")
    driver.click("settings")
    driver.type("setting_years", "4")
    report = driver.run("programme")
    assert max(each["length_m"] for each in report.figures["years"]) <= 300
    assert "At 0.3 km a year" in driver.text()
    assert "within 10%" in driver.text()


def test_the_slider_s_steps_are_round():
    assert [budget_step(largest) for largest in (4.7e8, 6e8, 1.3e9, 90, 0)] == [5e6, 1e7, 2e7, 1, 1]

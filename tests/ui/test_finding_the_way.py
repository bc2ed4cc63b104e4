"""What lets a new user get from files to a plan with no manual."""

import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding, KeyFigure
from pipecare_gui.ui.runtime.preload import Preload
from tests.support.towns.mains import simulate
from tests.support.towns.renewal_mains import write_mains
from tests.support.towns.renewal_sewers import write_sewers


@pytest.fixture
def mains(tmp_path):
    (tmp_path / "mains").mkdir()
    return write_mains(tmp_path / "mains", simulate(0, km=60, years=8, rates=(0.6, 0.1, 0.3)))


@pytest.fixture
def sewers(tmp_path):
    return write_sewers(tmp_path, count=150)[0]


def in_view(driver, prefix):
    driver.settle()
    names = (each.objectName() for each in driver.window.findChildren(QWidget) if each.isVisible())
    return {name.removeprefix(prefix) for name in names if name.startswith(prefix)}


def is_offered(driver, name):
    page = driver.window.tabs.questions[name]
    book = page.parent().parent().parent()
    return book.isTabVisible(book.indexOf(page.parent()))


def test_one_button_answers_all_that_the_data_can(driver, mains):
    driver.open(*mains)
    driver.click("run_all")
    offered = {name for name in ANALYSES if name != "wells" and is_offered(driver, name)}
    assert set(driver.workspace.results) == offered >= {"breaks", "renewal"}
    assert "grades" not in offered
    assert driver.find("request_pdf").isEnabled()
    driver.window.tabs.setCurrentIndex(1)
    driver.click("to_risk")
    assert driver.find("grid_pipes").model.rowCount() > 0


def test_a_town_with_only_wells_is_told_what_the_other_tabs_need(driver):
    driver.open(ANALYSES["wells"].sample("en"))
    driver.window.tabs.setCurrentIndex(1)
    assert [name for name in ANALYSES if is_offered(driver, name)] == ["wells"]
    assert "This tab needs other records" in driver.text()
    assert not in_view(driver, "run_")


def test_a_town_with_both_networks_gets_a_plan_for_each(driver, mains, sewers):
    driver.open(*sewers)
    driver.run("grades")
    assert not is_offered(driver, "sewer_renewal")
    assert in_view(driver, "to_") >= {"risk", "programme", "renewal"}

    driver.open(*mains)
    driver.run("grades")
    assert is_offered(driver, "sewer_renewal")
    assert in_view(driver, "to_") & {"renewal", "sewer_renewal"} == {"sewer_renewal"}
    driver.click("to_sewer_renewal")
    driver.run("renewal")
    plans = [each for each in driver.window.commands.current_reports() if "renewal" in each.analysis]
    assert [each.figures["network"] for each in plans] == ["mains", "sewers"]


def test_the_renewal_form_has_only_the_settings_of_its_network(driver, mains, sewers):
    driver.open(*mains, *sewers)
    driver.window.tabs.show_page(driver.window.tabs.questions["renewal"])
    driver.click("settings")
    assert in_view(driver, "setting_") & {"records_from", "grades"} == {"records_from"}
    driver.choose("setting_network", "Sewers")
    assert in_view(driver, "setting_") & {"records_from", "grades"} == {"grades"}


def test_a_page_opens_with_its_figures_and_one_caution_that_leads_to_its_remedy(driver, mains):
    driver.open(*mains)
    workspace, report = driver.workspace, driver.run("breaks")
    findings = [
        Finding("b", "data", Text("window.saved", file="lesser"), "warning", setting="records_to"),
        Finding("a", "trust", Text("window.saved", file="weighty"), "warning", setting="reference"),
    ]
    headlines = [KeyFigure("n", "Breaks", 1234, 1000, 1500, unit="a year", decimals=0)]
    shown = replace(report, findings=findings, headlines=headlines)
    workspace.results["breaks"] = replace(workspace.results["breaks"], report=shown)
    workspace.result_changed.emit()
    assert "Breaks\n1,234\na year\nRange 1,000 to 1,500" in driver.text_in_view()
    assert "weighty" in driver.text_in_view() and "lesser" not in driver.text_in_view()
    assert "lesser" in driver.text()

    driver.click("to_risk")
    driver.click("remedy")
    assert driver.find("setting_reference") is driver.window.focusWidget()


def test_statistics_are_folded_within_the_explanation(driver, mains):
    driver.open(*mains)
    report = driver.run("breaks")
    technical = next(each for each in report.findings if each.place == "detail" and each.level == "info")
    driver.click("explain")
    assert driver.workspace.say(technical.text) not in driver.text()
    driver.click("technical")
    assert driver.workspace.say(technical.text) in driver.text()


def test_enter_in_a_field_runs(driver, mains):
    driver.open(*mains)
    driver.window.tabs.show_page(driver.window.tabs.questions["breaks"])
    driver.type("setting_records_to", "2021")
    driver.qtbot.keyClick(driver.find("setting_records_to"), Qt.Key.Key_Return)
    driver.settle()
    assert driver.workspace.results["breaks"].typed["records_to"] == "2021"


@pytest.mark.parametrize(("kept", "shown"), [("0.07", "7"), ("7%", "7"), ("０．５", "50")])
def test_a_share_is_shown_and_typed_in_percent(driver, kept, shown):
    wells = ANALYSES["wells"]
    driver.window.tabs.show_page(driver.window.tabs.questions["wells"])
    assert driver.find("setting_limit").placeholderText() == "40"
    driver.workspace.set(wells, "limit", kept)
    driver.workspace.setting_replaced.emit()
    assert driver.find("setting_limit").text() == shown
    for typed in ("35", "35%"):
        driver.type("setting_limit", typed)
        assert driver.workspace.typed["wells"]["limit"] == "35%"


def test_the_window_appears_before_the_libraries_are_loaded():
    code = (
        "import os, sys; from pipecare_gui.ui.shell.app import application, open_window; application();"
        "window = open_window('ja'); print(*sys.modules, flush=True); os._exit(0)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not set(loaded) & {"pandas", "scipy", "numba", "openpyxl", "pyqtgraph"}


def test_the_libraries_are_loaded_without_showing_as_work(driver, mains):
    preload, busy = Preload(driver.workspace.worker), []
    driver.workspace.worker.busy_changed.connect(busy.append)
    preload.start()
    driver.qtbot.waitUntil(lambda: preload.finished, timeout=120_000)
    assert not any(busy)
    assert "pipecare_gui.analyses.renewal.run" in sys.modules

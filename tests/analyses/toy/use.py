"""Run by test_adding_an_analysis.py, in a copy of the program that has the toy analysis."""

from openpyxl import load_workbook

from pipecare_gui.project.file import read_project
from tests.support.files import result, write_csv


def test_the_toy_is_shown_exported_saved_and_given_another_year(driver, tmp_path):
    rows = [["pipe_id", "installed", "length_m"], *([f"P{at}", 1970 + at, 100] for at in range(30))]
    driver.open(write_csv(tmp_path / "ledger.csv", rows))
    tabs = driver.window.tabs
    tabs.show_page(tabs.risks["paint"])
    driver.settle()
    assert "What does painting cost?" in driver.text()
    driver.run("paint")
    assert "Length to paint" in driver.text()
    tabs.show_page(tabs.risks["paint"])
    driver.settle()
    assert driver.message() is None

    for ending in ("xlsx", "pdf"):
        driver.save_as(tmp_path / f"paint.{ending}")
        driver.window.commands.export(ending)
        driver.settle()
    assert ("Painting", "2027", 600) in [row[:3] for row in load_workbook(tmp_path / "paint.xlsx").worksheets[0].values]
    assert (tmp_path / "paint.pdf").read_bytes().startswith(b"%PDF")

    driver.save_as(project := tmp_path / "town.pipecare")
    driver.tool("save")
    assert read_project(project).project.results["paint"].report.spending.costs == [600_000]

    later = write_csv(tmp_path / "later.csv", [*rows, ["P99", 2025, 50]])
    assert result("paint", project, later)["changes"] == [{"key": "painted", "before": 3000, "now": 3050}]

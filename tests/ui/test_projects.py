import re
import shutil
import subprocess

import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.project.file import read_project
from pipecare_gui.ui.fonts import has_font
from tests.support.files import write_csv
from tests.support.towns.mains import break_rows, ledger_rows, simulate
from tests.support.window_driver import WindowDriver

TOWN = simulate(23, km=25, years=8, rates=(1, 1, 1))


@pytest.fixture
def worked(driver, tmp_path):
    """With files open and a result."""
    mains = write_csv(tmp_path / "mains.csv", ledger_rows(TOWN))
    driver.open(mains, write_csv(tmp_path / "breaks.csv", break_rows(TOWN, last=2023)))
    driver.run("breaks")
    driver.save_as(tmp_path / "町.pipecare")
    return driver


@pytest.fixture
def second(qtbot, monkeypatch):
    driver = WindowDriver(qtbot, monkeypatch)
    yield driver
    driver.close()


def test_save_reopen_from_the_recent_list_and_add_a_year(worked, second, tmp_path):
    assert "*" in worked.window.windowTitle()
    worked.tool("save")
    assert worked.window.windowTitle() == "町 - PipeCare"
    (tmp_path / "mains.csv").unlink()
    recent = second.window.menus.recent
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    second.settle()
    second.window.tabs.setCurrentIndex(1)
    second.settle()
    assert "expected in 2024" in second.text()
    assert "out of date" not in second.text()
    second.pick(write_csv(tmp_path / "2024.csv", break_rows(TOWN, 2023)))
    second.tool("add_year")
    assert "Since the records were added" in second.message()
    assert "expected in 2025" in second.text()
    assert second.window.windowTitle() == "町* - PipeCare"


def test_closing_offers_to_save(worked, tmp_path):
    worked.window.close()
    worked.click("project.back")
    assert worked.window.isVisible()
    worked.window.close()
    worked.click("project.keep")
    worked.qtbot.waitUntil(lambda: not worked.window.isVisible())
    assert read_project(tmp_path / "町.pipecare").project.current_reports()


def test_closing_again_during_the_save_leaves_no_question_behind(worked):
    worked.window.close()
    worked.find("project.keep").click()
    worked.window.close()
    worked.qtbot.waitUntil(lambda: not worked.window.isVisible())
    assert worked.message() is None


def test_a_change_during_the_last_save_is_not_lost(worked):
    worked.click("settings")
    years = worked.find("setting_records_to")
    worked.window.close()
    worked.find("project.keep").click()
    years.insert("2022")
    worked.settle()
    assert worked.window.isVisible() and worked.find("project.keep")


def test_a_save_that_fails_keeps_the_window_open(worked, tmp_path):
    worked.save_as(tmp_path / "no folder" / "town.pipecare")
    worked.window.close()
    worked.click("project.keep")
    assert "does not exist" in worked.message()
    assert worked.window.isVisible()


def test_a_damaged_project_loses_nothing(worked, tmp_path):
    worked.tool("save")
    (tmp_path / "cut.pipecare").write_bytes((tmp_path / "町.pipecare").read_bytes()[:500])
    worked.open(tmp_path / "cut.pipecare")
    assert "cut.pipecare is damaged" in worked.message()
    assert worked.window.windowTitle() == "町 - PipeCare"
    assert worked.workspace.results


def test_another_town_is_not_saved_over_this_one(worked):
    worked.tool("save")
    worked.tool("sample")
    assert worked.window.commands.projects.path is None


def test_unsaved_work_is_recovered_after_a_crash(worked, second):
    worked.tool("save")
    worked.type("setting_records_from", "2019")
    copy = worked.window.commands.projects.copy
    worked.qtbot.waitUntil(copy.path.exists, timeout=60_000)
    second.window.commands.projects.offer_recovery()
    assert second.message() is None, "the first window is still running"
    copy.release()
    second.window.commands.projects.offer_recovery()
    second.click("project.restore")
    assert second.workspace.typed["breaks"] == {"records_from": "2019"}
    assert second.workspace.is_out_of_date(ANALYSES["breaks"])
    assert second.window.windowTitle() == "町* - PipeCare"
    second.tool("save")
    assert not copy.path.exists()


def pages(path):
    return re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", path.read_bytes())


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_a_japanese_brief_can_be_searched(worked, tmp_path):
    if not has_font("ja"):
        pytest.skip("needs a Japanese font")
    worked.choose("language", "日本語")
    worked.save_as(tmp_path / "brief.pdf")
    worked.tool("brief")
    text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", tmp_path / "brief.pdf", "-"], encoding="utf-8")
    assert "水道管の漏水予測" in text


def test_the_brief_is_two_to_four_a4_pages_for_one_analysis_or_all(driver, tmp_path):
    driver.tool("sample")
    driver.save_as(tmp_path / "brief.pdf")
    for names in (list(ANALYSES)[:1], list(ANALYSES)[1:]):
        for name in names:
            driver.run(name)
        driver.tool("brief")
        assert 2 <= len(pages(tmp_path / "brief.pdf")) <= 4
    driver.tool("report")
    assert len(pages(tmp_path / "brief.pdf")) > len(ANALYSES)
    driver.tool("brief")
    driver.choose("language", "日本語")
    driver.tool("brief")
    assert (driver.message() is None) == has_font("ja")
    assert 2 <= len(pages(tmp_path / "brief.pdf")) <= 4
    assert {(round(float(width)), round(float(height))) for width, height in pages(tmp_path / "brief.pdf")} == {
        (595, 842)
    }

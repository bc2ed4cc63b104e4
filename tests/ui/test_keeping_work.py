"""Nothing that was typed is lost without a question."""

import shutil
from dataclasses import replace

import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from tests.support.files import write_csv, write_xlsx
from tests.support.towns.mains import break_rows, ledger_rows, simulate

TOWN = simulate(23, km=10, years=8, rates=(1, 1, 1))
LEDGER, BREAKS = ledger_rows(TOWN), ANALYSES["breaks"]
TYPED = {"years": "7"}


@pytest.fixture
def worked(driver, tmp_path):
    """With a ledger, a repair book and a typed setting."""
    driver.open(write_csv(tmp_path / "mains.csv", LEDGER))
    driver.open(write_csv(tmp_path / "breaks.csv", break_rows(TOWN, last=2023)))
    assert driver.message() is None, "a file of another kind simply joins"
    driver.workspace.set(BREAKS, "years", "7")
    driver.save_as(tmp_path / "town.pipecare")
    return driver


def names(driver):
    return [table.sheet.title for table in driver.workspace.dataset.tables if table.kind]


def correct(driver):
    """Types a correction into the ledger's third record."""
    source = driver.workspace.dataset.tables[0].source
    driver.workspace.edit(lambda data: data.with_edits(source, lambda edits: replace(edits, cells={(3, 1): "VP"})))


def close_file(driver):
    driver.window.tabs.setCurrentIndex(0)
    driver.click("close_file")


def test_a_corrected_ledger_replaces_the_old_one_and_keeps_what_was_typed(worked, tmp_path):
    correct(worked)
    worked.settle()
    worked.open(write_csv(tmp_path / "corrected.csv", [LEDGER[0], *LEDGER[2:]]))
    assert "corrected.csv has much the same records as mains.csv" in worked.text()
    worked.click("project.replace")
    assert names(worked) == ["breaks.csv", "corrected.csv"]
    assert worked.workspace.typed["breaks"] == TYPED
    assert worked.workspace.dataset.tables[1].edits.cells == {(2, 1): "VP"}


def test_only_the_sheet_that_was_corrected_is_replaced(driver, tmp_path):
    early, late = break_rows(TOWN, last=2020), break_rows(TOWN, 2020)
    driver.open(write_xlsx(tmp_path / "all.xlsx", mains=LEDGER, early=early, late=late))
    driver.open(write_csv(tmp_path / "late.csv", late[:-1]))
    driver.click("project.replace")
    assert names(driver) == ["all.xlsx [mains]", "all.xlsx [early]", "late.csv"]


@pytest.mark.parametrize(
    ("answers", "left", "typed"),
    [
        (["add"], ["mains.csv", "breaks.csv", "later.csv"], TYPED),
        (["back"], ["mains.csv", "breaks.csv"], TYPED),
        (["new_town", "back"], ["mains.csv", "breaks.csv"], TYPED),
        (["new_town", "keep"], ["later.csv"], {}),
    ],
)
def test_open_asks_whether_to_add_or_replace(worked, tmp_path, answers, left, typed):
    worked.open(write_csv(tmp_path / "later.csv", break_rows(TOWN, 2023)))
    assert "the same kind of records as breaks.csv" in worked.text()
    for answer in answers:
        worked.click(f"project.{answer}")
    assert (names(worked), worked.workspace.typed["breaks"]) == (left, typed)
    assert (tmp_path / "town.pipecare").exists() == ("keep" in answers)


def test_add_files_and_opening_a_file_again_ask_nothing(worked, tmp_path):
    worked.pick(write_csv(tmp_path / "later.csv", break_rows(TOWN, 2023)))
    worked.click("add_files")
    worked.open(tmp_path / "later.csv")
    assert (worked.message(), len(names(worked))) == (None, 3)


@pytest.mark.parametrize(("answers", "typed"), [(["same_town"], TYPED), (["new_town", "drop"], {})])
def test_closing_every_file_keeps_the_results_and_the_settings(worked, tmp_path, answers, typed):
    worked.run("breaks")
    close_file(worked)
    close_file(worked)
    assert not names(worked) and worked.workspace.is_out_of_date(BREAKS)
    worked.open(write_csv(tmp_path / "other.csv", LEDGER))
    for answer in answers:
        worked.click(f"project.{answer}")
    assert (names(worked), worked.workspace.typed["breaks"]) == (["other.csv"], typed)


def test_closing_a_file_asks_about_its_corrections(worked):
    correct(worked)
    worked.settle()
    close_file(worked)
    assert "loses the 1 correction" in worked.text()
    worked.click("project.back")
    assert len(names(worked)) == 2


def test_what_is_typed_while_a_year_is_added_is_kept(worked, tmp_path):
    worked.pick(write_csv(tmp_path / "later.csv", break_rows(TOWN, 2023)))
    worked.window.tools["add_year"].trigger()
    worked.workspace.set(BREAKS, "years", "")
    worked.workspace.set(BREAKS, "records_from", "2019")
    correct(worked)
    worked.settle()
    assert worked.workspace.typed["breaks"] == {"records_from": "2019"}
    assert len(names(worked)) == 3 and worked.workspace.dataset.tables[0].edits.cells


def test_what_is_typed_while_a_project_opens_is_asked_about(worked, tmp_path):
    worked.tool("save")
    worked.window.commands.open([tmp_path / "town.pipecare"])
    worked.workspace.set(BREAKS, "years", "9")
    worked.settle()
    worked.click("project.back")
    assert worked.workspace.typed["breaks"] == {"years": "9"}


def test_a_copy_of_the_sample_is_known_and_never_joins_real_records(worked, tmp_path):
    worked.open(shutil.copy(ANALYSES["wells"].sample("en"), tmp_path / "copy.xlsx"))
    worked.click("project.drop")
    assert [path.name for path in worked.workspace.dataset.paths] == ["copy.xlsx"]
    assert "sample" in [each.code for each in worked.run("wells").findings]

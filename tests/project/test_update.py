import pytest

from pipecare_gui.project.file import read_project
from tests.support.files import command, findings, result, write_csv
from tests.support.towns.mains import break_rows, ledger_rows, simulate

TOWN = simulate(22, km=60, years=8, rates=(1, 0.5, 1))


@pytest.fixture
def last_year(tmp_path):
    mains = write_csv(tmp_path / "mains.csv", ledger_rows(TOWN))
    breaks = write_csv(tmp_path / "breaks.csv", break_rows(TOWN, last=2023))
    result("breaks", mains, breaks, "--save", tmp_path / "town.pipecare")
    return tmp_path / "town.pipecare"


def at_once(folder, ledger):
    return result(
        "breaks", write_csv(folder / "all mains.csv", ledger), write_csv(folder / "all.csv", break_rows(TOWN))
    )


def assert_same(added, whole):
    assert added["used"] == whole["used"]
    assert [each["breaks"] for each in added["forecast"]] == [
        pytest.approx(each["breaks"]) for each in whole["forecast"]
    ]
    rates = [{pipe["pipe_id"]: pipe["rate"] for pipe in answer["pipes"]} for answer in (added, whole)]
    assert rates[0] == pytest.approx(rates[1])


@pytest.mark.parametrize(("name", "first"), [("2024.csv", 2024), ("overlap.csv", 2021), ("breaks.csv", 2024)])
def test_a_year_added_equals_all_years_read_at_once(last_year, tmp_path, name, first):
    added = result("breaks", last_year, write_csv(tmp_path / name, break_rows(TOWN, first)), "--save", last_year)
    assert_same(added, at_once(tmp_path, ledger_rows(TOWN)))
    assert result("breaks", last_year) == added


def test_a_newer_ledger_replaces_the_older_rows(last_year, tmp_path):
    ledger = [*ledger_rows(TOWN), ["NEW", "DIP", 2024, 80, 100]]
    ledger[1][3] = 999
    newer = write_csv(tmp_path / "mains 2024.csv", ledger), write_csv(tmp_path / "2024.csv", break_rows(TOWN, 2024))
    assert_same(result("breaks", last_year, *newer), at_once(tmp_path, ledger))


def test_it_says_what_changed(last_year, tmp_path):
    added = result("breaks", last_year, write_csv(tmp_path / "2024.csv", break_rows(TOWN, 2024)))
    before, now = len(break_rows(TOWN, last=2023)) - 1, len(break_rows(TOWN)) - 1
    assert f"went from {before} to {now}" in findings(added, "changes")[0]
    assert added["changes"][0] == {"key": "breaks_used", "before": before, "now": now}
    assert not findings(result("breaks", last_year, tmp_path / "2024.csv", by="none"), "changes")


def test_a_window_that_was_closed_by_hand_opens_for_the_new_year(last_year, tmp_path):
    result("breaks", last_year, "--save", last_year, records_to=2023)
    newer = write_csv(tmp_path / "2024.csv", break_rows(TOWN, 2024))
    code, out, err = command("run", "breaks", last_year, newer, "--save", last_year)
    assert code == 0
    assert "expected in 2025" in out
    assert "recording window" in err
    assert read_project(last_year).project.typed["breaks"] == {}

"""The ongoing budget, and the wells' part of a budget request."""

from datetime import date

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import render
from pipecare_gui.report.request import make_request
from pipecare_gui.tables.dataset import Dataset, load
from tests.support.files import findings, result, write_csv
from tests.support.towns.wells import REFERENCE, simulate_rule

WELLS = ANALYSES["wells"]


def steady_log(path, last_year, declines=(0.01, 0.03, 0.05), day="07-15"):
    rows = [
        [f"No. {number}", f"{last_year - 12 + age}-{day}", round(200 * np.exp(-decline * age), 1)]
        for number, decline in enumerate(declines, 1)
        for age in range(13)
    ]
    return write_csv(path / "log.csv", [["well_id", "date", "specific_capacity"], *rows])


def test_the_last_years_clean_as_much_as_the_middle_ones():
    ongoing, finite = (result("wells", **REFERENCE, ending=each)["spending"] for each in ("ongoing", "finite"))
    cleaning = [each["cleaning"] for each in ongoing[3::4]]
    assert cleaning[-3:] == pytest.approx([cleaning[5]] * 3, rel=0.01)
    assert ongoing[-1]["emergencies"] == pytest.approx(ongoing[19]["emergencies"], rel=0.01)
    assert finite[35]["cleaning"] < 0.8 * finite[19]["cleaning"]


def test_a_short_budget_is_the_head_of_a_long_one():
    short, long = (result("wells", health=0.7, horizon=years)["spending"] for years in (4, 30))
    assert [each["total"] for each in short] == pytest.approx([each["total"] for each in long[: len(short)]], rel=0.03)


def test_a_simulation_of_the_steady_rule_spends_the_budget():
    # A long plan's first rule is the steady one. It is followed for 40 years, and then an instant more.
    (well,) = result("wells", **REFERENCE | {"horizon": 100, "inspections": 24})["wells"]
    rule = well["rule"][0]
    points = np.array([pair for pair in rule["amounts"] if pair[1] > 0]).T
    case = REFERENCE | {"horizon": 44, "inspections": 10}
    cost = simulate_rule(case, lambda _, health: np.interp(health, *points) * (health < rule["clean_below"]), 60_000)[0]
    spending = result("wells", **REFERENCE)["spending"]
    one_more_interval = sum(each["emergencies"] for each in spending[-4:])
    assert cost.mean() == pytest.approx(sum(each["total"] for each in spending) + one_more_interval, rel=0.015)


def test_many_pumping_tests_share_one_line(tmp_path):
    report = WELLS.run(load([steady_log(tmp_path, 2025, (0.01, 0.01, 0.012, 0.055))]), {"start": "2027"})
    items = report.spending.items
    assert [render(each.name, "en") for each in items] == ["No. 4: cleaning", "Pumping tests of 4 wells"]
    assert sum(each.cost for each in items) == pytest.approx(report.figures["spending"][0]["total"], abs=500)


def test_the_request_lists_the_years_work_by_well(tmp_path):
    report = WELLS.run(load([steady_log(tmp_path, 2025, (0.01, 0.055, 0.08))]), {"start": "2027"})
    spending, first = report.spending, report.figures["spending"][0]
    assert [render(each.name, "en") for each in spending.items] == [
        "No. 3: rebuilding", "No. 2: cleaning", "No. 3: pumping test", "No. 2: pumping test", "No. 1: pumping test",
    ]  # fmt: skip
    assert (spending.year, first["year"], len(spending.costs), spending.years) == (2027, 2027, 20, 20)
    assert sum(each.cost for each in spending.items) == spending.costs[0] == pytest.approx(first["total"], abs=500)
    (account,) = make_request([report]).accounts
    assert f"令和9年度の事業費は{account.amount:,.0f}千円" in render(report.findings[0].text, "ja")
    assert render(spending.effect, "ja").startswith("井戸1本の改修、井戸1本の洗浄、井戸3本の揚水試験を行う。")
    planned, uncleaned = spending.outlook.series
    assert planned.y[0] == uncleaned.y[0] == 1 and planned.y[-1] < uncleaned.y[-1]


def test_a_year_with_no_work_says_when_the_next_is():
    spending = WELLS.run(Dataset(), {"health": "0.95", "start": "2030"}).spending
    assert (spending.year, spending.costs[0], spending.items) == (2030, 0, [])
    assert render(spending.statement, "ja").endswith("次の揚水試験は令和14年度である。")


def test_a_record_from_february_is_of_the_fiscal_year_before(tmp_path):
    assert result("wells", steady_log(tmp_path, 2026, day="02-10"), start=2025)["start"] == 2025


def test_an_old_log_is_not_passed_off_as_today(tmp_path):
    log, today = steady_log(tmp_path, 2017), date.today().year
    old, fresh = result("wells", log), result("wells", log, start=today)
    assert "2017" in findings(old, "start_past")[0] and not findings(fresh, "start_past")
    assert fresh["spending"][0]["emergencies"] == 15e6
    assert not findings(result("wells", steady_log(tmp_path, today - 1)), "start_past")

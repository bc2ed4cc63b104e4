import json

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import render
from pipecare_gui.report.plain import to_json
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result, write_csv
from tests.support.towns.renewal_sewers import write_sewers

QUICK = {"model": "markov", "estimate": "mle", "grades": "1,2,3,4", "as_of": "2025"}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return load(write_sewers(tmp_path_factory.mktemp("sewers"))[0])


def run(town, analysis="programme", **settings):
    report = ANALYSES[analysis].run(town, QUICK | {key: str(value) for key, value in settings.items()})
    return json.loads(to_json(report, "en", pipes=True)) | {"report": report}


@pytest.fixture(scope="module")
def plan(town):
    return run(town, max_interval=8)


def test_due_years_are_those_of_the_grades_and_none_is_missed(town, plan):
    assert {each["pipe_id"]: each["due"] for each in plan["pipes"]} == {
        each["pipe_id"]: each["due"] for each in run(town, "grades", max_interval=8)["pipes"]
    }
    assert [each["year"] for each in plan["years"]] == list(range(2025, 2035))
    planned = [each for each in plan["pipes"] if each["planned"] is not None]
    assert all(2025 <= each["planned"] <= max(each["due"], 2025) for each in planned)
    assert plan["overdue"]["pipes"] == sum(each["due"] < 2025 for each in planned) > 0


def test_the_years_add_up_to_the_spans_with_their_repeats(plan):
    lengths = dict.fromkeys(range(2025, 2035), 0.0)
    for span in (each for each in plan["pipes"] if each["planned"]):
        years = [int(year) for year in span["all_years"].split(", ")]
        assert years[0] == span["planned"]
        assert np.diff([*years, 2035]).max() <= span["interval_years"] <= (5 if "corrosive" in span["remark"] else 8)
        for year in years:
            lengths[year] += span["length_m"]
    assert [each["length_m"] for each in plan["years"]] == pytest.approx(list(lengths.values()))
    assert plan["years"][1]["cost"] == pytest.approx(2000 * lengths[2026])


def test_spans_that_need_action_are_listed_apart(plan):
    apart = {each["pipe_id"] for each in plan["pipes"] if each["planned"] is None}
    assert apart == {each["pipe_id"] for each in plan["pipes"] if each["grade"] == "4"}
    assert set(plan["report"].grid("action").columns[0].values) == apart
    assert findings(plan, "needs_action")[0].startswith(f"{len(apart)} spans")


def test_too_little_capacity_is_explained_and_the_figure_given_would_do(town):
    short = run(town, max_interval=8, capacity_km=1.5, years=5)
    assert max(each["length_m"] for each in short["years"]) <= 1500
    first = [each for each in short["pipes"] if each["planned"] and each["due"] <= 2025]
    taken, put_off = (
        [each["risk"] for each in first if (each["planned"] == 2025) == now and "corrosive" not in each["remark"]]
        for now in (True, False)
    )
    assert np.median(taken) > np.quantile(put_off, 0.9)
    added = short["added_unnoticed_m"]
    assert 0 < added["low"] < added["value"] < added["high"]
    assert f"{short['capacity_needed_km']:g} km" in findings(short, "capacity_needed")[0]

    enough = run(town, max_interval=8, capacity_km=short["capacity_needed_km"], years=5)
    assert enough["put_off"]["pipes"] == 0
    assert not findings(enough, "capacity_short")


@pytest.mark.parametrize(
    ("settings", "code", "words"),
    [
        ({"capacity_km": 0.001, "years": 2}, "longer_than_capacity", "longer than a whole year"),
        ({"capacity_km": 0.1, "years": 2}, "corrosive_late", "corrosive spans are late"),
        ({"start": 2020, "years": 1}, "start_early", "made after that"),
        ({"start": 1950, "years": 1}, "programme", "No span is due"),
        ({"years": 2, "cost_per_m": 3, "currency": "euros"}, "programme", "euros"),
    ],
)
def test_odd_settings_are_explained_in_both_languages(town, settings, code, words):
    odd = run(town, **settings)
    assert words in findings(odd, code)[0]
    assert json.loads(to_json(odd["report"], "ja", pipes=True))["years"] == odd["years"]
    assert all(render(chart.title, "ja") for chart in odd["report"].charts)


def test_a_survey_with_no_lengths_or_dates_gets_a_programme_and_a_warning(tmp_path):
    rows = [(age, 1 + min(age // 20 + (age % 3 == 0), 3)) for age in range(1, 61)]
    path = write_csv(tmp_path / "survey.csv", [("age", "grade"), *rows])
    bare = result("programme", path, **QUICK, years=3)
    assert bare["years"][0]["year"] == 2026
    (caution,), (headline,) = findings(bare, "assumed_lengths"), findings(bare, "programme")
    assert "taken as 30 m" in caution
    assert not bare["has_lengths"]
    assert headline.startswith("This plan is provisional")
    assert [word for word in ("spans", "km", "yen") if word in headline] == ["spans"]

    report = run(load([path]), years=3, capacity_km=0.15)["report"]
    assert [series.y.max() for series in report.charts[0].series[::3]] == [5, 5]
    assert not any(word in render(each.label, "en") for each in report.grid("years").columns for word in ("km", "yen"))


def test_amounts_say_when_their_price_is_assumed(town, plan):
    assert "assumed prices" in findings(plan, "programme")[0]
    assert "assumed" not in findings(run(town, years=2, cost_per_m=1500), "programme")[0]
    assert [each.summed for each in plan["report"].grid("years").columns[:5]] == [False, True, True, True, True]


def test_the_table_says_overdue_where_the_json_has_the_year(plan):
    shown = next(each for each in plan["report"].grid("pipes").columns if render(each.label, "en") == "Due").cells("en")
    assert [each == "Overdue" for each in shown] == [(each["due"] or 9999) < 2025 for each in plan["pipes"]]


def test_spans_that_wear_faster_than_yearly_inspection_are_counted(town):
    strict = run(town, years=2, risk="1%")
    count = int(findings(strict, "yearly_not_enough")[0].split()[0])
    assert 0 < count <= sum(each["interval_years"] == 1 for each in strict["pipes"])
    assert not findings(run(town, years=2, risk="50%"), "yearly_not_enough")


def test_the_accepted_risk_is_in_view():
    assert "risk" in [each.key for each in ANALYSES["programme"].settings if each.section == "shown"]


def test_mains_alone_are_refused():
    assert "sample-breaks-en.xlsx" in refusal("run", "programme", ANALYSES["breaks"].sample("en"))

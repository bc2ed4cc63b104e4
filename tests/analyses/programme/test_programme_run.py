import json

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import render
from pipecare_gui.report.plain import to_json
from pipecare_gui.tables.dataset import load
from tests.files import findings, refusal, result, write_csv
from tests.planning.sewer_files import write_sewers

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
        ({"start": 2020, "years": 1}, "start_early", "inspected after that"),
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
    assert "taken as 30 m" in findings(bare, "assumed_lengths")[0]


def test_mains_alone_are_refused():
    assert "sample-breaks-en.xlsx" in refusal("run", "programme", ANALYSES["breaks"].sample("en"))

"""What the sewer grades say, and what they must not claim."""

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.grades.scale import Scale
from pipecare_gui.analyses.grades.wording import deadlines, grade_name, interval_words, or_worse
from pipecare_gui.core.text import Text, render
from pipecare_gui.tables.dataset import load
from tests.support.files import write_csv
from tests.support.towns.grades import make_town

QUICK = {"model": "markov", "estimate": "mle", "as_of": "2026"}


def run(path, **settings):
    return ANALYSES["grades"].run(load([path]), QUICK | settings)


def finding(report, code):
    return next(each for each in report.findings if each.code == code)


def said(report, code):
    return render(finding(report, code).text, "en")


def cells(grid, key):
    return next(each for each in grid.columns if each.key == key).cells("en")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return run(make_town(600, ages=(2, 90)).save(tmp_path_factory.mktemp("town") / "town.csv"))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"), ["「劣化なし」", "緊急度Ⅲ", "緊急度Ⅱ", "緊急度Ⅰ"]),
        (("5", "B", "健全度3", "Bad"), ["判定5", "判定B", "「健全度3」", "「Bad」"]),
    ],
)
def test_a_bare_symbol_gets_the_name_of_its_scale(names, expected):
    scale = Scale(names, {}, "given")
    assert [render(grade_name(scale, at), "ja") for at in range(4)] == expected
    assert ["or worse" in render(or_worse(scale, at), "en") for at in (2, 3)] == [True, False]


@pytest.mark.parametrize(
    ("years", "words"),
    [(0.02, "under a month"), (0.71, "9 months"), (0.98, "1 year"), (7.26, "7.3 years"), (100, "100 years or more")],
)
def test_a_short_interval_is_in_months(years, words):
    assert render(interval_words({"value": years, "low": years, "high": years}, False), "en") == words


def test_a_past_deadline_is_overdue():
    words = deadlines(np.array([2030, 1974, np.nan, 2026]), 2026)
    assert [render(each, "en") for each in words] == ["By 2030", "Overdue", "", "By 2026"]


def test_a_unit_of_one_year_is_singular():
    assert "unit of 1 year." in render(Text("grades_chart.by_unit_note", unit=1.0), "en")


def test_trust_opens_with_a_verdict_and_folds_the_statistics_away(town):
    assert town.about("trust")[0].code == "verdict"
    assert "agrees well" in said(town, "verdict")
    assert {each.code for each in town.findings if each.place == "detail"} == {"model", "fit_check", "back_test_auc"}
    assert "no better than going by years" in said(town, "back_test")


def test_instructions_stay_off_the_paper(town):
    assert "Settings" in render(finding(town, "renewal_not_listed").advice, "en")
    assert not any("settings" in render(each.text, "en").lower() for each in town.findings)


def test_the_spans_to_inspect_first_are_not_those_known_to_be_bad(town):
    whole = town.grid("pipes")
    unknown = [name for name, grade in zip(cells(whole, "pipe_id"), cells(whole, "grade"), strict=True) if grade != "4"]
    assert cells(town.grid("first"), "pipe_id") == unknown[:100]
    assert cells(town.grid("first"), "due")[0] == "Overdue"
    assert cells(whole, "grade")[0] == "4"


def test_spans_that_are_all_bad_leave_none_to_inspect_first(tmp_path):
    report = run(write_csv(tmp_path / "bad.csv", [["age", "grade"], [30, 2], [40, 2]]), grades="1,2")
    assert len(report.grid("first")) == 0


def test_a_life_beyond_the_records_is_not_stated_as_fact(tmp_path):
    report = run(make_town(900, ages=(2, 20), speeds=(0.6, 1.5)).save(tmp_path / "town.csv"))
    assert "longer than the 20 years that the records cover" in said(report, "life")
    assert said(report, "group_speeds").count("beyond the ages on record") == 2
    assert report.grid("groups").columns[4].cells("en") == ["Rough: records end at 20 years"] * 3
    assert "rough guide" in said(report, "verdict")


def test_pairs_with_no_years_claim_no_ages_and_no_due_dates(tmp_path):
    town = make_town(300)
    pairs = zip(town.grade_at(town.age) + 1, town.grade_at(town.age + 7) + 1, [7] * 300, strict=True)
    report = run(write_csv(tmp_path / "pairs.csv", [["grade_before", "grade", "interval"], *pairs]))
    assert "a sewer at grade 1 takes" in said(report, "life")
    assert render(report.charts[0].x_label, "en") == "Years since grade 1"
    assert "cannot tell which spans are due" in said(report, "due")

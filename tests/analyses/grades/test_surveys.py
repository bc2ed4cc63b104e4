"""Surveys that misread, prefer or miss spans, and ledgers that tell of renewals."""

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import render
from pipecare_gui.tables.dataset import load
from pipecare_gui.ui.map.selection import Selection, describe
from tests.support.files import findings, result, write_csv
from tests.support.towns.surveys import ACTION, NAMES, Office

QUICK = {"model": "markov", "as_of": 2021}


def life(answer):
    return answer["network"]["years_to"][ACTION]


def holds(estimate, truth):
    return estimate["low"] <= truth <= estimate["high"]


def pipes(answer):
    return {each["pipe_id"]: each for each in answer["pipes"]}


def test_misread_grades_are_fitted_and_do_not_shorten_life(tmp_path):
    town = Office.make(1500)
    for year in (2010, 2015, 2020):
        town.survey(year, misread=0.2)
    files = town.save(tmp_path)
    answer, as_read = result("grades", *files, **QUICK), result("grades", *files, **QUICK, estimate="mle")
    assert answer["misread"]["value"] == pytest.approx(0.2, abs=0.02)
    assert life(answer)["value"] == pytest.approx(50, rel=0.05)
    assert findings(answer, "misread") and not findings(answer, "poor_fit")
    assert as_read["misread"] is None and life(as_read)["high"] < 45
    assert [each["grade"] for each in answer["pipes"][:50]] == ["Ⅰ"] * 50


def test_misreading_is_learnt_from_pairs_too(tmp_path):
    town = Office.make(2500)
    rows = zip(town.read(2012, 0.2) + 1, town.read(2020, 0.2) + 1, [8] * 2500, strict=True)
    answer = result("grades", write_csv(tmp_path / "pairs.csv", [("grade_before", "grade", "interval"), *rows]))
    assert answer["misread"]["value"] == pytest.approx(0.2, abs=0.05)
    assert answer["network"]["years_to"][ACTION]["value"] == pytest.approx(50, rel=0.2)


def test_repairs_that_were_not_recorded_are_not_taken_for_misreadings(tmp_path):
    town = Office.make(600).survey(2015)
    later = town.grade_in(2020) - (town.grade_in(2015) >= ACTION) * town.random.integers(0, 3, 600)
    town.rows += [[f"S{at}", 2020, NAMES[grade]] for at, grade in enumerate(later)]
    answer = result("grades", *town.save(tmp_path), **QUICK)
    assert answer["misread"] is None and findings(answer, "grade_improved")


def test_a_partial_survey_is_asked_about_and_suspect_spans_are_corrected(tmp_path):
    town = Office.make(3000, ages=(5, 40))
    dataset, need = load(town.survey(chosen=town.choose(0.2, 4)).save(tmp_path)), (town.grade_in(2021) >= ACTION).sum()
    unknown, fair, suspect = (
        ANALYSES["grades"].run(dataset, {"model": "markov", "as_of": "2021", "surveyed": each})
        for each in ("", "fair", "suspect")
    )
    (question,) = (each for each in unknown.findings if each.code == "survey_choice")
    assert (question.level, question.setting) == ("warning", "surveyed") and question.official
    for report in (unknown, suspect):
        assert "rough guide" in next(render(each.text, "en") for each in report.findings if each.code == "verdict")
    assert not [each for report in (fair, suspect) for each in report.findings if each.code == "survey_choice"]
    taken, corrected = (each.figures["network"]["needing_action"] for each in (fair, suspect))
    assert taken["low"] > 1.6 * need and holds(corrected, need)
    assert corrected["high"] - corrected["low"] > taken["high"] - taken["low"]


def test_a_whole_survey_is_not_asked_about_and_cannot_have_preferred_any(tmp_path):
    files = Office.make(400).survey().save(tmp_path)
    answer = result("grades", *files, **QUICK)
    assert not findings(answer, "survey_choice")
    assert life(result("grades", *files, **QUICK, surveyed="suspect")) == pytest.approx(life(answer), rel=1e-3)


def test_a_material_that_was_never_surveyed_gets_a_sample(tmp_path):
    town = Office.make(1000, speeds=(1.0, 0.4))
    town.town.group[:] = np.arange(1000) >= 200
    answer = result("grades", *town.survey(chosen=town.town.group == 0).save(tmp_path), **QUICK)
    (advice,), (sample,) = findings(answer, "material_not_surveyed"), answer["samples"]
    assert "Those 800" in advice and "63 spans of VU" in advice
    assert not findings(answer, "few_data")
    years = [pipes(answer)[each]["installed"] for each in set(sample["pipe_ids"])]
    assert len(years) == 63 and min(years) < 1963 and max(years) > 2005


def test_a_span_lined_since_its_survey_starts_again_and_leaves_the_curves_as_they_were(tmp_path):
    town = Office.make(400).survey()
    bad = town.grade_in(2020) >= ACTION
    plain = result("grades", *town.save(tmp_path), **QUICK)
    marks = np.where(bad, np.resize(["R3", "○", "2020", "2150"], 400), "")
    answer = result("grades", *town.save(tmp_path, 更生年度=marks), **QUICK)
    assert life(answer) == life(plain)
    for at in np.flatnonzero(bad):
        span = pipes(answer)[f"S{at}"]
        if marks[at] == "2150":
            assert span["risk"] == 1
        else:
            assert (span["grade"], span["installed"]) == ("", 2021 if marks[at] == "R3" else 2020)
            assert span["risk"] < 0.01


@pytest.mark.parametrize(("share", "filmed"), [(1.0, False), (0.3, True)])
def test_spans_renewed_before_the_survey_count_at_the_rate_at_which_it_reached_the_others(tmp_path, share, filmed):
    town = Office.make(3000)
    renewed, chosen = (town.grade_in(2020) == 3) & (town.random.random(3000) < 0.8), town.choose(share)
    town.survey(chosen=chosen & ~renewed)
    town.rows += [[f"S{at}", 2020, NAMES[0]] for at in np.flatnonzero(chosen & renewed & filmed)]
    answer = result("grades", *town.save(tmp_path, 改築年度=np.where(renewed, "2018", "")), **QUICK)
    count = int(findings(answer, "renewal_corrected")[0].split("for the ")[1].split()[0])
    assert count == pytest.approx(share * renewed.sum(), rel=0.1)
    untouched = life(result("grades", *Office.make(3000).survey(chosen=chosen).save(tmp_path), **QUICK))["value"]
    assert life(answer)["value"] == pytest.approx(untouched, rel=0.01 if share == 1 else 0.05)
    assert answer["network"]["years_to_uncorrected"][ACTION]["value"] > 1.1 * untouched
    assert pipes(answer)[f"S{renewed.argmax()}"]["installed"] == 2018


def test_a_bad_span_with_no_year_laid_stays_on_the_list_and_on_the_map(tmp_path):
    town = Office.make(300).survey()
    worst, years = int(town.grade_in(2020).argmax()), (2020 - town.town.age).astype(int).astype(object)
    years[worst] = ""
    lines = [f"LINESTRING ({40 * at} 0, {40 * at + 30} 0)" for at in range(300)]
    dataset = load(town.save(tmp_path, installed=years, geometry=lines, route=[f"R{at // 10}" for at in range(300)]))
    for name in ("grades", "programme"):
        report = ANALYSES[name].run(dataset, {"model": "markov", "as_of": "2021"})
        shown = dict(describe(report.map, Selection([worst]), None, "en")[0][1])
        assert shown["Route"] == f"R{worst // 10}" and "Ⅰ" in shown.values()
        grade = next(each for each in report.map.themes if each.key == "grade")
        assert (3 - grade.classes).tolist() == town.grade_in(2020).tolist()
        assert 2 <= len(report.headlines) <= 4

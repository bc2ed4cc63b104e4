"""緊急度 from ranks, as the grades ask for it."""

import subprocess
import sys

import pytest

from pipecare_gui.analyses.common.surveys.settings import UrgencySettings
from pipecare_gui.analyses.common.surveys.sources import ranked_tables
from pipecare_gui.analyses.common.surveys.spans import read_survey
from pipecare_gui.analyses.common.surveys.urgency import fill_grades
from pipecare_gui.core.errors import UserError
from pipecare_gui.report.plain import rows_of
from pipecare_gui.tables.dataset import load
from tests.support.files import result, write_csv, write_xlsx
from tests.support.towns.defects import layouts, ranked_survey

HEADERS = ["管渠番号", "経過年数", "管本数", "腐食", "たるみ", "破損", "クラック", "油脂付着"]


def filled(path, **typed):
    dataset = load([path])
    survey = read_survey(dataset, "inspections", ranked_tables(dataset))
    derivation = fill_grades(dataset, survey, UrgencySettings(typed))
    return survey.rows["grade"].tolist(), derivation


def survey(tmp_path, *rows, more=()):
    spans = [[f"K{at}", 30, *row] for at, row in enumerate(rows)]
    return write_csv(tmp_path / "survey.csv", [[*HEADERS, *more], *spans])


def codes(derivation):
    return [each.text.key for each in derivation.findings]


def test_the_rules(tmp_path):
    path = survey(
        tmp_path,
        [25, "A", "", "", "a6 b3 c2", ""],
        [25, "", "", "", "a6 b3 c2", ""],
        [25, "A", "", "a", "", ""],
        [25, "A", "", "", "a", ""],
        [25, "B", "", "", "", "b"],
        [25, "", "B", "", "", ""],
        [25, "C", "C", "", "c", ""],
        [25, "", "", "", "", ""],
    )
    assert filled(path)[0] == ["Ⅰ", "Ⅱ", "Ⅰ", "Ⅱ", "Ⅱ", "Ⅲ", "Ⅲ", "劣化なし"]
    assert filled(path, urgency_share_a="25%")[0][:2] == ["Ⅱ", "Ⅲ"]
    assert filled(path, urgency_share_a="25%", urgency_share_ab="0.36")[0][:2] == ["Ⅰ", "Ⅱ"]
    assert filled(path, urgency_share_abc="0.04", urgency_ranks_b="1")[0][5:7] == ["Ⅱ", "Ⅱ"]
    assert filled(path, urgency_decisive="none")[0][2] == "Ⅱ"
    assert filled(path, urgency_decisive="crack")[0][2:4] == ["Ⅱ", "Ⅰ"]
    assert filled(path, urgency_uncounted="油脂")[0][4] == "Ⅲ"
    assert filled(path, urgency_ranks_a="1")[0][1] == "Ⅰ"
    with pytest.raises(UserError):
        filled(path, urgency_uncounted="no such defect")


def test_every_layout_gives_the_same_grades(tmp_path):
    books = layouts(*ranked_survey(200))
    grades = [filled(write_xlsx(tmp_path / f"{name}.xlsx", **sheets))[0] for name, sheets in books.items()]
    assert set(grades[0]) == {"Ⅰ", "Ⅱ", "Ⅲ", "劣化なし"}
    assert all(each == grades[0] for each in grades)


def test_the_grades_run_on_ranks_alone(tmp_path):
    books = layouts(*ranked_survey(200))
    paths = [write_xlsx(tmp_path / f"{name}.xlsx", **books[name]) for name in books]
    answers = [result("grades", path, model="markov", estimate="mle") for path in paths]
    assert answers[0]["grades"] == ["劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"]
    assert [each["log_likelihood"] for each in answers] == pytest.approx([answers[0]["log_likelihood"]] * len(books))


def test_recorded_grades_are_kept_and_those_that_disagree_are_listed(tmp_path):
    rows = [[25, "A", "A", "", "", "", "Ⅲ"], [25, "B", "", "", "", "", "Ⅲ"], [25, "A", "", "", "", "", ""]]
    grades, derivation = filled(survey(tmp_path, *rows, more=["緊急度"]))
    assert grades == ["Ⅲ", "Ⅲ", "Ⅱ"]
    (row,) = rows_of(derivation.grids[0], "ja")
    assert (row["pipe_id"], row["grade"], row["urgency"], row["defects"]) == ("K0", "Ⅲ", "Ⅰ", "腐食 A, たるみ A")


def test_derived_grades_are_spelt_as_the_survey_spells_them(tmp_path):
    rows = [[25, "A", "", "", "", "", 2], [25, "A", "", "", "", "", ""], [25, "B", "", "", "", "", 3]]
    assert filled(survey(tmp_path, *rows, more=["緊急度"]))[0] == ["2", "2", "3"]


def test_grades_on_another_scale_are_not_mixed_with_urgency(tmp_path):
    rows = [[25, "A", "", "", "", "", 2], [25, "A", "", "", "", "", ""], [25, "B", "", "", "", "", 3]]
    assert filled(survey(tmp_path, *rows, more=["健全度"])) == (["2", "", "3"], None)


def test_a_blank_is_not_sound_on_a_renewed_span_or_beside_a_cell_that_matters(tmp_path):
    rows = [[25, "", "", "", "", "", "○"], [25, "?", "", "", "", "", ""], [25, "A", "A", "?", "", "", ""]]
    grades, derivation = filled(survey(tmp_path, *rows, more=["改築済"]))
    assert grades == ["", "", "Ⅰ"]
    assert "urgency.hidden" in codes(derivation)


def test_a_missing_count_of_pipes_is_guessed_from_the_length_and_said(tmp_path):
    path = survey(tmp_path, ["", "", "", "", "a3", "", 30], ["", "", "", "", "a3", "", 50], more=["延長"])
    grades, derivation = filled(path)
    assert grades == ["Ⅱ", "Ⅲ"]
    assert "urgency.pipes_assumed" in codes(derivation)
    assert filled(path, urgency_pipe_m="4")[0] == ["Ⅱ", "Ⅱ"]


def test_the_surveyors_own_defect_rate_is_used(tmp_path):
    assert filled(survey(tmp_path, [25, "A", "", "", "b", "", "A"], more=["不良発生率"]))[0] == ["Ⅰ"]


def test_counts_and_marks_are_no_ranks(tmp_path):
    assert not ranked_tables(load([survey(tmp_path, [25, 2, "○", "", 0, ""])]))
    assert ranked_tables(load([survey(tmp_path, [25, 2, "○", "", "ｂ", ""])]))


def test_a_declaration_can_import_it():
    module = "pipecare_gui.analyses.common.surveys.urgency"
    check = f"import sys, {module}; sys.exit('scipy' in sys.modules or 'numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0

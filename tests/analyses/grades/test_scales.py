"""Finding the grades and their order."""

import numpy as np
import pytest

from pipecare_gui.analyses.grades.scale import find_scale, trend_in
from pipecare_gui.core.errors import UserError
from tests.support.towns.grades import make_town

TOWN = make_town(300)


def scale_of(labels, header="grade", ages=TOWN.age, given=None, stray=None):
    cells = np.array(labels, dtype=object)[TOWN.grade_at(TOWN.age)]
    if stray:
        cells[0] = stray
    return find_scale(cells, [header], trend_in(cells, ages, cells[:0], cells[:0]), given, ["survey"])


@pytest.mark.parametrize(
    ("labels", "header", "action"),
    [
        (("劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"), "判定", "Ⅱ"),
        (("0", "3", "2", "1"), "緊急度", "2"),
        (("Ⅳ", "Ⅲ", "Ⅱ", "Ⅰ"), "緊急度", "Ⅱ"),
        (("Ⅰ", "Ⅱ", "Ⅲ", "Ⅳ"), "健全度", "Ⅳ"),
        (("1", "2", "3", "4"), "健全度", "4"),
        (("5", "4", "3", "2"), "健全度", "2"),
        (("1", "2", "3", "4"), "緊急度", "4"),
        (("なし", "C", "B", "A"), "grade", "A"),
        (("健全", "要監視", "早期措置", "緊急措置"), "健全度", "緊急措置"),
        (("1 健全", "2 要監視", "3 早期措置", "4 緊急措置"), "健全度", "4 緊急措置"),
        (("green", "yellow", "amber", "red"), "grade", "red"),
    ],
)
def test_scales_run_both_ways(labels, header, action):
    scale = scale_of(labels, header)
    assert scale.names == labels
    assert scale.names[scale.action_grade(None)] == action
    assert not scale.is_doubtful


def test_known_labels_need_no_trend_and_keep_their_unseen_grades():
    alike = np.full(300, 30.0)
    assert scale_of(("Very good", "Good", "Questionable", "Bad"), ages=alike).names[-1] == "Very bad"
    assert scale_of(("劣化なし", "Ⅲ", "Ⅲ", "Ⅲ"), ages=alike).names == ("劣化なし", "Ⅲ", "Ⅱ", "Ⅰ")


def test_a_skipped_number_is_a_grade_and_a_far_one_is_not():
    assert scale_of(("1", "2", "2", "4"), stray="99").names == ("1", "2", "3", "4")


def test_the_users_list_is_read_in_any_spelling_and_doubted_if_it_runs_against_age():
    scale = scale_of(("劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"), given=("none", "III", "ii", "Ｉ"))
    assert scale.read(np.array(["Ⅰ", "異常なし", "", "Ⅴ"], dtype=object)).tolist() == [3, 0, -1, -1]
    assert scale.action_grade(None) == 2
    assert scale.reversed().is_doubtful


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"labels": "1234", "ages": np.full(300, 30.0)}, "which of its grades"),
        ({"labels": "1111"}, "Every span"),
        ({"labels": "1234", "given": ("a", "b")}, "are not those in"),
        ({"labels": "1234", "given": ("1", "1", "2")}, "different grades"),
    ],
)
def test_the_user_is_asked_where_the_records_do_not_tell(arguments, words):
    with pytest.raises(UserError, match=words):
        scale_of(**arguments | {"labels": list(arguments["labels"])})

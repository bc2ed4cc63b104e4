"""The work that following the programme takes, its shortest interval, and its lines in the budget request."""

import numpy as np
import pytest

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import render
from pipecare_gui.planning.follow_up import Rule, Wear, follow, within_capacity
from pipecare_gui.planning.programme import when_due
from pipecare_gui.planning.spans import Spans
from pipecare_gui.report.request import make_request
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result
from tests.support.towns.surveys import Office

QUICK = {"model": "markov", "as_of": "2021"}


@pytest.fixture(scope="module")
def town():
    return Office.make(600, ages=(3, 16)).survey()


def test_a_span_found_worse_is_seen_more_often_until_it_needs_action():
    spans = Spans(10, np.array([1, 1]), np.array([3, 3]), np.array([1.0, 100.0]), np.zeros(2, int))
    # The first never worsens. The second passes one grade at time 3, and the next at time 7.
    worse = np.zeros((10, 2, 2))
    worse[3:, 0, 1] = worse[7:, 1, 1] = 1
    rule = Rule(np.zeros(2, int), np.zeros(2, int), np.array([[3, 2]]), np.full(2, 100))
    metres, found = follow(
        spans, when_due(spans), rule, Wear(np.arange(2), worse, np.eye(3)), True, np.random.default_rng(0)
    )
    assert metres.tolist() == [0, 101, 0, 0, 101, 0, 100, 1, 100, 0]
    assert np.flatnonzero(found).tolist() == [8]
    assert within_capacity(metres, 60)[:4].tolist() == [0, 60, 41, 0]


def test_the_expected_work_is_what_following_the_plan_takes(town, tmp_path):
    files = town.save(tmp_path)
    plan = result("programme", *files, **QUICK)
    metres, later = town.follow(plan, result("grades", *files, **QUICK)), plan["later_length_m"]
    assert later["low"] < metres[1:].mean() < later["high"] < 1.3 * later["low"]
    assert set(plan["years"][0]["expected_length_m"].values()) == {plan["years"][0]["length_m"]}
    # A span that is found at Ⅲ is then inspected every year, so the work grows where most are now sound.
    sound = Office.make(600, ages=(2, 8), stays=(14.0, 22.0, 18.0))
    sound.town.age[:60] += 30
    files = sound.survey().save(tmp_path)
    plan = result("programme", *files, **QUICK)
    last, taken = plan["years"][-1], sound.follow(plan, result("grades", *files, **QUICK))[-1]
    assert last["length_m"] < last["expected_length_m"]["low"] < taken < last["expected_length_m"]["high"]

    tight = result("programme", *files, **QUICK, capacity_km=plan["capacity_needed_km"])
    assert findings(tight, "capacity_outgrown") and not findings(tight, "capacity_short")
    assert max(each["expected_length_m"]["high"] for each in tight["years"]) <= 1000 * plan["capacity_needed_km"] + 1e-6


@pytest.mark.parametrize("capacity", ["", "2"])
def test_no_span_is_inspected_sooner_than_the_shortest_interval(town, tmp_path, capacity):
    files = town.save(tmp_path, corrosive=np.resize(["yes", *[""] * 9], 600))
    plan = result("programme", *files, **QUICK, min_interval=4, corrosive_interval=3, capacity_km=capacity)
    for span in (each for each in plan["pipes"] if each["all_years"]):
        gaps = np.diff([2020, *map(int, span["all_years"].split(", "))])
        assert gaps.min() >= (3 if "corrosive" in span["remark"] else 4)
    assert "4 years" in findings(plan, "yearly_not_enough")[0]
    assert "min_interval" in refusal("run", "programme", *files, "--set", "min_interval=9", "--set", "max_interval=5")


@pytest.mark.parametrize(
    ("more", "names"),
    [
        (
            {"地区": np.resize([*"A" * 12, *"B" * 7, *"CCCCDEF"], 600)},
            ["地区 A", "地区 B", "地区 C", "3 other districts"],
        ),
        ({"路線名": np.resize(["本町線", "本町線", "駅前線"], 600)}, ["本町線", "駅前線"]),
        ({}, ["Last found at urgency Ⅲ"]),
    ],
)
def test_the_request_has_a_few_named_lines_that_add_up_to_the_headline(town, tmp_path, more, names):
    report = ANALYSES["programme"].run(load(town.save(tmp_path, **more)), QUICK | {"cost_per_m": "1234", "years": "1"})
    spending, first = report.spending, report.figures["years"][0]
    assert [render(each.name, "en") for each in spending.items] == names
    assert sum(each.length_m for each in spending.items) == pytest.approx(first["length_m"])
    assert make_request([report]).accounts[0].amount == round(first["cost"] / 1000) == round(report.headlines[1].value)
    assert render(spending.effect, "ja").endswith("である。") and "600件" in render(spending.basis, "ja")
    assert render(spending.pricing, "ja") == "調査の単価は1 mあたり1,234円である。"


def test_a_first_year_with_nothing_due_says_so_and_a_backlog_asks_for_a_capacity(town, tmp_path):
    dataset = load(town.save(tmp_path))
    spending = ANALYSES["programme"].run(dataset, QUICK | {"min_interval": "5"}).spending
    assert (spending.items, spending.costs[0]) == ([], 0) and "FY2021" in render(spending.statement, "en")
    late = ANALYSES["programme"].run(dataset, QUICK | {"start": "2035", "min_interval": "5", "years": "4"})
    assert [each.setting for each in late.findings if each.code == "overdue" and each.official] == ["capacity_km"]

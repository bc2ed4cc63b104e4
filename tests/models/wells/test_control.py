from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pipecare_gui.models.wells import control, passage
from pipecare_gui.models.wells.control import Costs
from pipecare_gui.models.wells.fit import prior_outlook
from pipecare_gui.models.wells.plan import Terms, amount_at, make_plan, prospect
from pipecare_gui.models.wells.wear import Stated
from tests.support.towns.wells import REFERENCE, simulate_rule


@cache
def plan_of(**changes):
    case = REFERENCE | changes
    stated, health = Stated(*(case[key] for key in ("decline", "jump_rate", "jump_mean"))), case.get("health", 1.0)
    costs = Costs(*(value for key, value in case.items() if key.startswith("cost_")))
    terms = Terms(case["limit"], case["horizon"], case["inspections"], case.get("discount", 0.0), costs)
    return make_plan(prospect(prior_outlook(health), stated, health, (case["recovery"],) * 3), terms)


@pytest.mark.parametrize(("recovery", "costs"), [(1, (21.50, 25.21, 66.61)), (0.3, (30.5, 31.4, 66.61))])
def test_reference_costs(recovery, costs):
    outcomes = plan_of(recovery=recovery).outcomes
    assert [outcomes[rule].cost for rule in ("best", "full", "none")] == pytest.approx(costs, rel=0.002)


@pytest.mark.parametrize(("inspections", "cost"), [(3, 30.7), (12, 21.2), (39, 24.5)])
def test_reference_costs_by_inspections(inspections, cost):
    assert plan_of(inspections=inspections).rule.cost == pytest.approx(cost, rel=0.004)


def test_the_search_finds_the_best_number_of_inspections():
    plan = plan_of()
    assert plan.best_inspections in (12, 13, 14)
    for count, cost in plan.cost_by_inspections.items():
        assert cost == pytest.approx(plan_of(inspections=count).rule.cost, rel=0.005)


def test_the_papers_findings():
    """A worse well is cleaned harder; and the rule hardly depends on the time, except at the last inspection."""
    plan = plan_of()
    assert [each.below for each in plan.advice[:7]] == pytest.approx([0.785] * 7, abs=0.007)
    assert plan.advice[-1].below == pytest.approx(0.675, abs=0.007)
    amounts = amount_at(plan.ladder, plan.rule.targets[1:], np.array([0.45, 0.5, 0.6, 0.7, 0.9]), 1.0)
    assert (np.diff(amounts) <= 0).all()
    assert amounts[:7, [1, 3]] == pytest.approx(np.tile([0.36, 0.27], (7, 1)), abs=0.015)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"recovery": 0.3, "health": 0.55, "discount": 0.04},
        {"health": 1.4, "limit": 0.6, "horizon": 12.5, "inspections": 4},
        {"decline": 0.04, "health": 0.8},
        {"decline": 0.5, "jump_rate": 2, "jump_mean": 0.2, "limit": 0.7, "horizon": 20, "inspections": 1},
        {"jump_rate": 20, "jump_mean": 0.001, "inspections": 5},
    ],
)
def test_a_simulation_of_the_rule_agrees(changes):
    plan, case = plan_of(**changes), REFERENCE | changes
    wells = 4000 if case["jump_rate"] > 1 else 40_000
    cost, failures, failed_early = simulate_rule(
        case, lambda at, health: amount_at(plan.ladder, plan.rule.targets[at], health, case["recovery"]), wells
    )
    for simulated, solved in (
        (cost, plan.rule.cost),
        (failures, plan.finite.outcomes["best"].spending.failures.sum()),
        (failed_early, plan.fail_chance[0]),
    ):
        assert simulated.mean() == pytest.approx(
            solved, abs=3.5 * simulated.std() / wells**0.5 + 0.005 * solved + 0.002
        )


def test_a_steady_decline_fails_like_clockwork():
    """From new to 0.4 takes 15.3 years at 6% a year."""
    failures = plan_of(jump_rate=0).outcomes["none"].spending.failures
    assert failures.sum() == pytest.approx(2, abs=0.001)
    assert failures[[16, 31]] == pytest.approx([1, 1], abs=0.15)


def test_a_well_below_its_limit_fails_at_once_and_is_then_new():
    plan = plan_of(health=0.3)
    assert plan.has_failed
    assert plan.rule.cost == pytest.approx(30 + plan_of().rule.cost)
    assert plan.outcomes["best"].spending.total[0] == 30
    assert not plan_of(health=0.4).has_failed


def test_cleaning_at_once_is_offered_only_where_it_pays():
    assert plan_of(health=0.5).amount_now == pytest.approx(0.36, abs=0.015)
    assert plan_of(health=0.5).saving_now > 5
    assert plan_of(health=0.95).saving_now == 0


def test_doubt_about_the_decline_makes_the_rule_more_careful():
    terms = Terms(0.4, 40, 9, 0.0, Costs(0.2, 30, 1, 4, 10))
    outlook = prior_outlook(1.0)
    unsure, sure = (
        make_plan(prospect(outlook, stated, 1.0, (1.0,) * 3), terms)
        for stated in (Stated(), Stated(float(np.median(outlook.decline))))
    )
    assert unsure.advice[0].below > sure.advice[0].below
    assert unsure.outcomes["slow"].cost < unsure.rule.cost < unsure.outcomes["fast"].cost


@settings(max_examples=25)
@given(
    decline=st.floats(0, 3), share=st.floats(0, 1), jump_mean=st.floats(0.001, 0.9), limit=st.floats(0.01, 0.99),
    health=st.floats(0.01, 3), recovery=st.floats(0, 1), inspections=st.integers(0, 12), horizon=st.floats(1, 30),
)  # fmt: skip
def test_no_rule_beats_the_best_and_the_years_add_up(share, **case):
    plan = plan_of(jump_rate=share * case["decline"] / case["jump_mean"], **case)
    for name in ("best", "full", "trade", "none"):
        outcome = plan.outcomes[name]
        assert plan.cost <= outcome.cost * (1 + 1e-6) + 1e-9
        assert name == "best" or plan.cost <= plan.finite.outcomes["best"].cost <= outcome.cost * (1 + 1e-6) + 1e-9
        assert outcome.spending.total.sum() == pytest.approx(outcome.cost, rel=1e-6, abs=1e-6)
    won = control.amounts(plan.ladder, plan.rule.targets)
    assert (won >= 0).all()
    assert (won <= case["recovery"] * np.maximum(1 - plan.ladder.health, 0) + 1e-9).all()


@pytest.mark.parametrize("size", [0.1, 0.5, 3.0])
def test_falls_have_the_mean_and_the_variance_of_the_jumps(size):
    chances, rungs = passage.falls(0.0, 9.0, size, 2.0, 1, 400)[1], np.arange(400)
    mean = chances @ rungs
    assert (chances.sum(), mean) == pytest.approx((1, 18 * size))
    assert chances @ (rungs - mean) ** 2 == pytest.approx(36 * size**2, abs=0.25)


def test_falls_match_a_plain_convolution():
    one = np.concatenate([[0], stats.geom.pmf(np.arange(1, 40), 1 / 3)])
    total, term = np.zeros(40), np.exp(-1.5) * np.eye(40)[0]
    for jumps in range(1, 41):
        total, term = total + term, np.convolve(term, one)[:40] * 1.5 / jumps
    assert passage.falls(1.25, 1.8, 2.5, 1.0, 1, 40)[1] == pytest.approx(np.convolve(total, [0, 0.75, 0.25])[:40])


def test_the_kernels_agree_with_the_jit_off(monkeypatch):
    ladder = passage.Ladder.between(0.4, 1.1, 14)
    wear = Stated(0.1, 0.5, 0.08).wear(np.ones(1), 0.5, 0.1)

    def solved():
        between = passage.passage(ladder, wear, np.ones(1), 4.0)
        problem = control.Problem(ladder, between, 3, 0.6, Costs(0.2, 30, 1, 4, 10), 0.02, 1.1)
        rule = control.solve(problem)
        return np.concatenate([rule.to_go.ravel(), rule.targets.ravel(), control.spending(problem, rule.targets).total])

    compiled = solved()
    for module, name in ((passage, "falls"), (passage, "renew"), (control, "induct"), (control, "follow")):
        kernel = getattr(module, name)
        monkeypatch.setattr(module, name, getattr(kernel, "py_func", kernel))
    assert solved() == pytest.approx(compiled)

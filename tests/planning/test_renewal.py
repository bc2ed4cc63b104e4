from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipecare_gui.planning.greedy_fill import fill
from pipecare_gui.planning.renewal import YOUNGEST_AGE, harm_draws, make_plan
from pipecare_gui.planning.stock import FREE, Stock, Wear
from pipecare_gui.planning.sustaining_budget import find_sustaining_budget, round_up


def stock_of(seed=0, count=200, years=40, lag=0.5, spread=0.0):
    """Breaks grow with the square of age, and each main has a frailty of its own."""
    rng = np.random.default_rng(seed)
    installed, length = rng.integers(1960, 2020, count), rng.uniform(20, 200, count)
    calendar = 2025 + np.arange(years)
    old = 0.1 * ((calendar[:, None] - installed) / 40) ** 2 * rng.gamma(1, 1, count)
    new = 0.1 * (np.maximum(np.arange(years + 1), 0.5)[:, None] / 40) ** 2 * np.array([1.0, 0.5])
    growth = np.exp(spread * np.linspace(-1, 1, 41)[:, None] * np.arange(years)[:, None, None] / years)
    return Stock(
        calendar, installed, length, length * rng.choice([1000.0, 1500.0], count), np.ones(count), np.ones(count, bool),
        Wear(old, np.arange(count), length / 1000, np.zeros(count, int), growth),
        Wear(new, np.arange(count) % 2, length / 1000, np.arange(2), np.ones((years + 1, 41, 2))), lag,
        np.arange(count), np.arange(count), np.full(count, FREE), np.zeros(count, bool), installed + 1, 0.0,
    )  # fmt: skip


def slow_plan(stock, rule, budget, life):
    """Pipe by pipe, for budgets that need no stages."""
    renewed, works, harms = {}, [], []
    for time, year in enumerate(stock.years):
        pipes = range(len(stock))
        now = [stock.new.at(time - renewed[i], i) if i in renewed else stock.old.at(time, i) for i in pipes]
        age = [time - renewed[i] if i in renewed else year - stock.installed[i] for i in pipes]
        gain = [(now[i] - stock.new.at(1, i)) * stock.weight[i] / stock.cost[i] for i in pipes]
        queue = {
            "none": [],
            "standard_life": [i for i in pipes if age[i] >= life],
            "oldest": sorted((i for i in pipes if age[i] >= YOUNGEST_AGE), key=lambda i: -age[i]),
            "risk": sorted(
                (i for i in pipes if gain[i] > 0 and age[i] >= (YOUNGEST_AGE if i in renewed else 1)),
                key=lambda i: -np.float32(gain[i]),
            ),
        }[rule]
        spent = passed = 0.0
        for i in queue:
            if rule == "standard_life" or (spent + stock.cost[i] <= budget and passed < 3 * budget):
                spent, renewed[i] = spent + stock.cost[i], time
                now[i] = stock.lag * now[i] + (1 - stock.lag) * stock.new.at(0, i)
                works.append((time, i))
            passed += stock.cost[i]
        harms.append(sum(now))
    return works, harms


@pytest.mark.parametrize("rule", ["none", "standard_life", "oldest", "risk"])
@pytest.mark.parametrize(("budget", "lag"), [(4e5, 0.5), (3e6, 0.0), (1e9, 0.5)])
def test_a_plan_is_that_of_its_slow_twin(rule, budget, lag):
    stock = stock_of(lag=lag)
    stock = replace(stock, weight=1.0 + np.arange(len(stock)) % 3)
    plan, (works, harms) = make_plan(stock, rule, budget, life=25), slow_plan(stock, rule, budget, 25)
    assert list(zip(plan.time, plan.pipe, strict=True)) == works
    assert plan.harm == pytest.approx(harms)
    assert harm_draws(stock, plan)[0] == pytest.approx(harms)


@settings(max_examples=30)
@given(st.integers(0, 100), st.floats(0, 8), st.sampled_from(["oldest", "risk"]))
def test_no_budget_is_exceeded(seed, power, rule):
    stock, budget = stock_of(seed, count=40, years=25), 10**power
    plan = make_plan(stock, rule, budget)
    assert plan.cost.max() <= budget
    assert plan.cost.sum() == pytest.approx(stock.cost[plan.pipe] @ plan.share)
    assert harm_draws(stock, plan)[0] == pytest.approx(plan.harm)


def test_by_risk_beats_oldest_first_which_beats_nothing():
    stock = stock_of()
    risk, oldest, none = (make_plan(stock, rule, 5e5) for rule in ("risk", "oldest", "none"))
    assert risk.harm.sum() < oldest.harm.sum() < none.harm.sum()
    assert min(risk.cost.mean(), oldest.cost.mean()) > 0.9 * 5e5
    assert none.harm == pytest.approx(stock.untouched())


def test_renewed_pipe_ages_and_is_renewed_again():
    stock = stock_of(count=1, years=50, lag=0.0)
    plan = make_plan(replace(stock, installed=np.array([1960])), "standard_life", life=20)
    assert plan.time.tolist() == [0, 20, 40]
    assert (np.diff(plan.harm[:20]) > 0).all()
    assert plan.harm[20:40] == pytest.approx(plan.harm[:20])


def test_a_main_that_costs_more_than_a_year_s_budget_is_renewed_in_stages():
    stock = replace(stock_of(count=1, years=5), cost=np.array([250.0]), installed=np.array([1960]))
    plan = make_plan(stock, "oldest", 100)
    assert plan.cost == pytest.approx([250 / 3] * 3 + [0, 0])
    assert plan.renewed_m.sum() == pytest.approx(stock.length_m[0])
    assert not make_plan(stock, "oldest", 20).cost.any()


def test_a_pipe_that_is_not_laid_yet_or_is_to_be_removed_is_not_renewed():
    stock = replace(stock_of(count=3, years=5), installed=np.array([2040, 1960, 1960]))
    stock = replace(stock, renewable=np.array([True, False, True]), not_before=stock.installed + 1)
    for rule in ("standard_life", "oldest", "risk"):
        assert make_plan(stock, rule, 1e9, life=40).pipe.tolist() == [2]


def test_the_sustaining_budget_holds_and_a_tenth_less_does_not():
    stock = stock_of(count=600, spread=0.3)
    sustaining, level = find_sustaining_budget(stock), stock.untouched()[0]
    assert make_plan(stock, "risk", sustaining.budget).harm.max() <= level * 1.0001
    assert make_plan(stock, "risk", 0.9 * sustaining.budget).harm.max() > level
    assert sustaining.low < sustaining.budget < sustaining.high


def test_a_level_that_holds_by_itself_and_one_that_cannot_be_held():
    stock = stock_of()
    flat = replace(stock.old, curves=np.tile(stock.old.curves[0], (40, 1)))
    assert find_sustaining_budget(replace(stock, old=flat)).budget == 0
    assert find_sustaining_budget(replace(stock, new=replace(stock.new, curves=stock.new.curves + 9))).budget == np.inf


def test_rounding_up_and_filling():
    assert [round_up(each) for each in (0, 0.123, 87_000_001, 1.2e8, 995)] == [0, 0.13, 88e6, 1.2e8, 1000]
    assert fill(np.array([5.0, 6, 3, 4, 2]), 10).tolist() == [0, 2, 4]

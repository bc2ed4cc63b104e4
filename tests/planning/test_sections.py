from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pipecare_gui.planning.jobs import gather_jobs
from pipecare_gui.planning.renewal import YOUNGEST_AGE, clears_urgent, harm_draws, make_plan
from pipecare_gui.planning.sections import Layout, form_sections
from pipecare_gui.planning.stock import FREE, STRUCK_OUT
from pipecare_gui.planning.stretches import along_stretches, fill_unbroken
from pipecare_gui.planning.sustaining_budget import urgent_budget
from tests.planning.test_renewal import stock_of

NO_PAIRS = np.zeros((0, 2), dtype=int)


def one_route(make):
    return Layout(NO_PAIRS, np.zeros(len(make), int), np.full(len(make), -1), np.array(make))


def sections(lengths, rates, layout, apart=None, most=500):
    lengths, apart = np.array(lengths, float), np.array(apart or [0] * len(lengths))
    return form_sections(layout, lengths, lengths * rates, apart, 100, most).tolist()


def test_a_section_takes_in_its_stubs_and_leaves_out_a_long_sound_stretch():
    assert sections([60, 2, 30, 300, 3], [9, 0.1, 9, 0.1, 0.1], one_route([0, 1, 0, 1, 1])) == [0, 0, 0, 1, 1]


def test_a_stub_with_a_break_booked_on_it_is_no_section_of_its_own():
    assert sections([2, 150], [500, 1], one_route([0, 1])) == [0, 0]


def test_pipes_of_one_make_find_each_other_in_a_shuffled_ledger():
    assert sections([70, 70, 70, 70], [9, 1, 9, 1], one_route([0, 1, 0, 1])) == [0, 1, 0, 1]


def test_geometry_outweighs_the_route_and_a_short_route_joins_the_next():
    touching = np.array([[0, 2], [1, 3], [3, 4]])
    layout = Layout(touching, np.array([0, 0, 0, 0, 1]), np.full(5, -1), np.zeros(5, int))
    assert sections([60, 60, 60, 60, 30], [1] * 5, layout) == [0, 1, 0, 1, 1]


def test_pipes_that_must_stay_apart_or_would_be_too_long_are_not_joined():
    assert sections([60, 60, 60], [1] * 3, one_route([0] * 3), apart=[0, 1, 1]) == [0, 1, 1]
    assert sections([60, 150], [1, 1], one_route([0, 0]), most=200) == [0, 1]


def street_stock(seed, count=120, years=15):
    """The mains lie end to end, twelve to a route."""
    stock, at = stock_of(seed, count, years), np.arange(count)
    layout = Layout(np.c_[at[:-1], at[1:]][at[1:] % 12 > 0], at // 12, np.full(count, -1), np.zeros(count, int))
    section = form_sections(layout, stock.length_m, stock.old.at(0), np.zeros(count, int), 150, 600)
    return replace(stock, section=section, stretch=section, least_m=150.0), layout


@settings(max_examples=20)
@given(st.integers(0, 100), st.floats(4.5, 7), st.sampled_from(["oldest", "risk"]))
def test_jobs_are_connected_within_their_lengths_and_add_up_to_the_plan(seed, power, rule):
    (stock, layout), budget = street_stock(seed), 10**power
    plan = make_plan(stock, rule, budget)
    jobs = gather_jobs(stock, plan, layout, 600, 5)
    assert plan.cost.max() <= budget * (1 + 1e-9)
    assert harm_draws(stock, plan)[0] == pytest.approx(plan.harm)
    assert [sum(job.cost for job in jobs if job.time == time) for time in range(5)] == pytest.approx(plan.cost[:5])
    graph = coo_array((np.ones(len(layout.touching)), layout.touching.T), (len(stock),) * 2).tocsr()
    for job in jobs:
        assert (150 if job.share == 1 else 75) <= job.length_m <= 600
        assert connected_components(graph[job.pipes][:, job.pipes])[0] == 1
        assert np.isin(stock.section, stock.section[job.pipes]).sum() == len(job.pipes)


def test_a_plan_in_sections_is_that_of_its_slow_twin():
    (stock, _), budget = street_stock(1, years=25), 1.5e6
    members, renewed, works = [np.flatnonzero(stock.section == each) for each in np.unique(stock.section)], {}, []
    for time in range(25):
        gains = {}
        for at, own in enumerate(members):
            now = stock.new.at(time - renewed[at], own) if at in renewed else stock.old.at(time, own)
            if time - renewed.get(at, -99) >= YOUNGEST_AGE and (gain := (now - stock.new.at(1, own)).sum()) > 0:
                gains[at] = gain / stock.cost[own].sum()
        spent = passed = 0.0
        for at in sorted(gains, key=lambda at: -np.float32(gains[at])):
            cost = stock.cost[members[at]].sum()
            if spent + cost <= budget and passed < max(3 * budget, 20 * np.median(stock.section_cost)):
                spent, renewed[at] = spent + cost, time
                works += [(time, pipe) for pipe in members[at]]
            passed += cost
    plan = make_plan(stock, "risk", budget)
    assert list(zip(plan.time, plan.pipe, strict=True)) == works


def test_a_stretch_whose_first_lot_does_not_fit_is_begun_from_its_other_end():
    cost, stretch = np.array([9.0, 2, 8, 3, 9, 2, 1]), np.array([0, 0, 0, 0, 1, 1, 2])
    assert fill_unbroken(cost, stretch, 6).tolist() == [3, 5, 6]
    assert fill_unbroken(cost, stretch, 14).tolist() == [0, 1, 5, 6]


def test_a_street_of_like_pipe_is_renewed_from_one_end_with_no_gaps():
    stock, along = stock_of(count=8, years=8), np.array([5, 2, 7, 0, 3, 6, 1, 4])
    layout = Layout(np.c_[along[:-1], along[1:]], np.zeros(8, int), np.full(8, -1), np.zeros(8, int))
    rates = np.tile(np.random.default_rng(0).uniform(1, 1.3, 8), (8, 1))
    section, stretch = along_stretches(layout, np.arange(8), stock.length_m, np.zeros(8, int), 2000)
    stock = replace(stock, old=replace(stock.old, curves=rates), cost=stock.length_m, section=section, stretch=stretch)
    assert make_plan(stock, "risk", 320).pipe.tolist() == along[::-1].tolist()
    rates[:, 3] = 9
    assert make_plan(stock, "risk", 320).pipe[0] == 3


@pytest.mark.parametrize("rule", ["oldest", "risk"])
def test_fixed_work_is_done_in_its_year_even_over_the_budget_and_struck_out_work_never(rule):
    stock = stock_of(count=30, years=12)
    fixed = np.full(30, FREE)
    fixed[:10], fixed[10], fixed[11:20] = 2, 3, STRUCK_OUT
    plan = make_plan(replace(stock, fixed=fixed), rule, 4e5)
    assert plan.pipe[plan.time == 2].tolist() == list(range(10))
    assert plan.time[plan.pipe == 10].tolist() == [3]
    assert (plan.time == 3).sum() > 1
    assert not np.isin(plan.pipe, range(11, 20)).any()
    assert np.flatnonzero(plan.cost > 4e5).tolist() == [2]


@pytest.mark.parametrize("budget", [2e4, 3e5, 1e7])
def test_urgent_work_comes_before_any_other_whatever_it_costs(budget):
    stock = stock_of(count=60, years=100)
    stock = replace(stock, urgent=stock.cost > np.sort(stock.cost)[-5])
    plan = make_plan(stock, "risk", budget)
    marks = stock.urgent[plan.pipe] & (plan.replaces < 0)
    assert plan.share[marks].sum() == pytest.approx(4)
    assert marks[: marks.sum()].all()
    assert plan.cost.max() <= budget


def test_the_budget_for_the_urgent_work_clears_it_and_a_tenth_less_does_not():
    stock = replace(stock_of(count=200), urgent=np.arange(200) % 5 == 0)
    budget = urgent_budget(stock, 5)
    plan = make_plan(stock, "risk", budget)
    assert set(plan.pipe[plan.time < 5]) >= set(np.flatnonzero(stock.urgent))
    assert not clears_urgent(stock, 0.9 * budget, 5)
    assert urgent_budget(stock_of(), 5) == 0

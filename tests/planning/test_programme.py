from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipecare_gui.planning.lp_relaxation import level_loads
from pipecare_gui.planning.programme import next_inspections, plan_inspections, unnoticed_m
from pipecare_gui.planning.spans import Programme, Spans
from tests.support.towns.plans import chances, is_on_time, lowest_peak, town


def spans_of(years, due, interval, length=50.0, district=-1):
    due = np.array(due, dtype=np.int64)
    return Spans(years, due, *(np.broadcast_to(each, due.shape) for each in (interval, length, district)))


@pytest.mark.parametrize("seed", range(5))
def test_no_inspection_is_late_and_the_peak_is_near_the_bound(seed):
    spans = town(seed, years=10)
    programme = plan_inspections(spans, chances(spans)).chosen
    assert is_on_time(spans, programme.visits)
    assert not programme.late(spans).any()
    assert 1 - 1e-9 <= programme.peak / lowest_peak(spans) <= 1.05


def test_a_town_with_a_handful_of_spans_a_year_is_still_near_the_bound():
    spans = town(26)
    assert plan_inspections(spans, chances(spans)).chosen.peak <= 1.05 * lowest_peak(spans)


@pytest.mark.parametrize("seed", range(5))
def test_the_compact_linear_programme_reaches_the_obvious_one(seed):
    spans = town(seed, count=300, years=12)
    own = spans.due < spans.years
    loads = level_loads(spans.years, np.maximum(spans.due[own], 0), spans.interval[own], spans.length_m[own])
    assert loads.length_m.sum(axis=0).max() == pytest.approx(lowest_peak(spans), rel=0.01)


def test_a_wave_is_spread_over_the_years_before_it_and_repeats_follow():
    spans = spans_of(10, [4] * 100, 5)
    programme = plan_inspections(spans, chances(spans)).chosen
    assert programme.length_m.tolist() == [1000.0] * 10
    assert (programme.visits.sum(axis=0) == 2).all()


def test_overdue_spans_fill_the_first_year_and_the_other_years_are_still_level():
    spans = spans_of(5, [-3] * 60 + [4] * 40, 20)
    programme = plan_inspections(spans, chances(spans)).chosen
    assert programme.length_m.tolist() == [3000, 500, 500, 500, 500]


def test_a_span_that_is_due_after_the_plan_is_left_until_then():
    spans = spans_of(5, [2, 9], 20)
    programme = plan_inspections(spans, chances(spans)).chosen
    assert next_inspections(spans, programme, chances(spans), np.inf).tolist() == [2, 9]


def test_districts_are_kept_together_where_it_is_free():
    spans = spans_of(5, [4] * 200, 20, district=np.arange(200) % 10)
    plans = plan_inspections(spans, chances(spans))
    assert (plans.scattered.by_district(spans) > 0).sum() == 50
    assert (plans.chosen.by_district(spans) > 0).sum() == 10
    assert plans.chosen.peak == 2000


def test_too_little_capacity_puts_off_the_least_risky_and_adds_risk():
    spans = spans_of(3, [0] * 10, 20)
    chance = np.linspace(0.1, 0.3, 3)[:, None] * np.linspace(0.1, 1, 10)
    plans = plan_inspections(spans, chance, capacity_m=100)
    assert next_inspections(spans, plans.chosen, chance, 100).tolist() == [4, 4, 3, 3, 2, 2, 1, 1, 0, 0]
    assert plans.on_time.peak == 500
    # Eight, then six, then four are waiting, whose chances in the year that they were due run from 1% up.
    assert unnoticed_m(spans, plans.chosen, chance) == pytest.approx(50 * np.array([0.36, 0.21, 0.10]))
    assert not unnoticed_m(spans, plans.on_time, chance).any()


def test_urgent_spans_are_the_last_to_be_put_off():
    spans, chance = spans_of(2, [0, 0], 20), np.array([[0.1, 0.5], [0.2, 0.6]])
    plans = plan_inspections(spans, chance, capacity_m=50, urgent=np.array([True, False]))
    assert plans.chosen.visits.tolist() == [[True, False], [False, True]]


@pytest.mark.parametrize("seed", range(1, 3))
def test_the_capacity_that_is_said_to_do_does(seed):
    spans = town(seed, count=400, years=5)
    needed = plan_inspections(spans, chances(spans)).scattered.peak
    enough, short = (plan_inspections(spans, chances(spans), share * needed).chosen for share in (1, 0.7))
    assert is_on_time(spans, enough.visits)
    assert enough.peak <= needed
    assert short.late(spans).any()
    assert short.peak <= 0.7 * needed


@settings(max_examples=20)
@given(
    st.integers(1, 4),
    st.lists(st.tuples(st.integers(-3, 8), st.integers(1, 7), st.floats(0.1, 500), st.integers(-1, 2)), max_size=12),
    st.floats(1, 1000),
)
def test_any_town_is_on_time_or_within_its_capacity(years, rows, capacity):
    due, interval, length, district = np.array(rows).reshape(-1, 4).T
    spans = spans_of(years, due, interval.astype(int), length, district.astype(int))
    plans = plan_inspections(spans, chances(spans), capacity)
    assert is_on_time(spans, plans.on_time.visits)
    assert plans.chosen.peak <= capacity
    assert is_on_time(spans, plans.chosen.visits) == (not plans.chosen.late(spans).any())


def test_late_marks_a_missed_repeat():
    spans = replace(spans_of(4, [0], 2), length_m=np.array([10.0]))
    programme = Programme.of(spans, np.array([[True], [False], [False], [True]]))
    assert programme.late(spans)[:, 0].tolist() == [False, False, True, False]

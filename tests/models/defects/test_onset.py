"""The interval-censored fit, the curve with no shape, and the cases that have no mean."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.special import gamma

from pipecare_gui.models.defects.censored import fit_onset
from pipecare_gui.models.defects.fit import fit_defect
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.models.defects.turnbull import turnbull
from tests.support.towns.defects import one_survey, true_mean


def intervals(*pairs):
    sound, seen = np.array(pairs, dtype=float).T
    return Onsets(sound, seen, np.where(sound > 0, sound, seen))


def twice_inspected(seed, spans):
    rng = np.random.default_rng(seed)
    first, onset = rng.integers(1, 30, spans), 25 * rng.weibull(1.8, spans)
    span, age = np.tile(np.arange(spans), 2), np.concatenate([first, first + rng.integers(1, 12, spans)]).astype(float)
    return Onsets.of_inspections(span, age, onset[span] <= age, spans)


def slow_log_likelihood(onsets, shape, scale):
    curve = stats.weibull_min(shape, scale=scale)
    return np.log(curve.sf(onsets.sound) - curve.sf(onsets.seen)).sum()


def test_three_intervals():
    curve = fit_defect(intervals((1, 10), (10, 100), (100, 1000))).onset.curve
    assert curve.scale == pytest.approx(73.393, abs=5e-4)
    assert curve.shape == pytest.approx(0.65306, abs=5e-6)


def test_intervals_that_all_share_an_age_have_no_best_curve():
    fit = fit_defect(intervals((58, 160), (60, 161), (61, np.inf)))
    assert (fit.onset.status, fit.onset.curve) == ("abrupt", None)
    assert fit.free == pytest.approx([1, 1, 1, 0, 0])


def test_the_fit_and_its_range_match_a_slow_twin():
    onsets = twice_inspected(1, 60)
    curve = fit_onset(onsets)
    best = optimize.minimize(
        lambda logs: -slow_log_likelihood(onsets, *np.exp(logs)), [0.5, 3], method="Nelder-Mead", tol=1e-9
    )
    assert (curve.shape, curve.scale) == pytest.approx(np.exp(best.x), rel=1e-6)
    for mean in curve.mean[1:]:
        profile = optimize.minimize_scalar(
            lambda shape, mean=mean: -slow_log_likelihood(onsets, shape, mean / gamma(1 + 1 / shape)), bounds=(0.5, 4)
        )
        assert 2 * (profile.fun - best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.01)


@pytest.mark.parametrize(("shape", "scale", "oldest"), [(1.5, 20, 40), (1.5, 20, 70), (1.2, 150, 40), (6, 50, 40)])
def test_the_mean_is_the_truth_whichever_ages_were_surveyed(shape, scale, oldest):
    curve = fit_onset(one_survey(np.random.default_rng(4), shape, scale, oldest, 100_000))
    assert curve.mean.value == pytest.approx(true_mean(shape, scale), rel=0.05)


@pytest.mark.parametrize("oldest", [40, 70])
def test_the_range_holds_the_truth_nine_times_in_ten(oldest):
    rng = np.random.default_rng(5)
    means = [fit_onset(one_survey(rng, 1.5, 20, oldest, 500)).mean for _ in range(200)]
    assert 0.85 <= np.mean([each.low < true_mean(1.5, 20) < each.high for each in means]) <= 0.95


def test_fractional_ages_give_the_same_mean():
    rng = np.random.default_rng(6)
    age = rng.uniform(0, 50, 50_000)
    onsets = Onsets.of_one_survey(age, 30 * rng.weibull(2, len(age)) <= age)
    assert len(onsets.tally[2]) <= 2002
    assert fit_onset(onsets).mean.value == pytest.approx(true_mean(2, 30), rel=0.01)


def test_inspections_become_intervals():
    span, age = np.array([0, 0, 0, 1, 1, 2, 2]), np.array([5.0, 10, 15, 8, 20, 7, 7])
    onsets = Onsets.of_inspections(span, age, np.array([0, 1, 0, 0, 0, 0, 1]) > 0, 4)
    assert onsets.sound.tolist() == [5, 20, 0, 0]
    assert onsets.seen.tolist() == [10, np.inf, 7, np.inf]
    assert onsets.first.tolist() == [5, 8, 7, np.inf]


def test_one_survey_gives_the_pooled_shares():
    ages, free = turnbull(Onsets.of_one_survey([1, 2, 2, 3, 3, 4], np.array([0, 1, 1, 0, 1, 1]) > 0))
    assert (ages.tolist(), free.tolist()) == ([1, 2, 3, 4], [1, 0.25, 0.25, 0])


def test_the_curve_with_no_shape_is_as_likely_as_a_slow_twins():
    onsets = twice_inspected(7, 150)
    ages, free = turnbull(onsets)
    ends = np.append(ages, np.inf)
    inside = (ends > onsets.sound[:, None]) & (ends <= onsets.seen[:, None])
    mass = np.full(len(ends), 1 / len(ends))
    for _ in range(20_000):
        mass *= (1 / (inside @ mass)) @ inside / len(onsets)
    ours = -np.diff([1, *free, 0])
    assert np.log(inside @ ours).sum() == pytest.approx(np.log(inside @ mass).sum(), abs=1e-5)


AGES = np.repeat(np.arange(1, 41), 5)


@pytest.mark.parametrize(
    ("status", "age", "found"),
    [
        ("never", AGES, AGES < 0),
        ("once", AGES, np.arange(200) == 77),
        ("once", AGES, np.arange(200) == 199),
        ("always", AGES, AGES > 0),
        ("oldest_only", AGES, np.arange(200) >= 197),
        ("seldom", AGES, np.isin(np.arange(200), (185, 192, 198))),
        ("one_age", np.full(200, 30), np.arange(200) < 50),
        ("rarer", AGES, np.random.default_rng(8).random(200) > AGES / 45),
        ("rarer", AGES, AGES < 5),
    ],
)
def test_no_mean_is_invented(status, age, found):
    fit = fit_defect(Onsets.of_one_survey(age, found))
    assert [(each.status, each.curve) for each in (fit.onset, fit.paper)] == [(status, None)] * 2


def test_a_defect_as_common_at_every_age_has_no_onset():
    assert fit_defect(Onsets.of_one_survey(AGES, np.arange(200) % 5 == 0)).onset.status == "no_trend"


def test_a_mixture_of_two_kinds_of_pipe_is_a_poor_fit():
    rng = np.random.default_rng(9)
    age = rng.integers(1, 61, 3000)
    onset = np.where(rng.random(3000) < 0.4, 12, 55) * rng.weibull(8, 3000)
    assert fit_defect(Onsets.of_one_survey(age, onset <= age)).misfit > 0.05
    assert fit_defect(one_survey(rng, 2, 30, 60, 3000)).misfit == 0


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 120), st.booleans()), min_size=1, max_size=25))
def test_every_curve_falls_and_every_band_stays_in_0_to_1(inspections):
    span, age, found = map(np.array, zip(*inspections, strict=True))
    onsets = Onsets.of_inspections(span, age.astype(float), found, 8)
    fit = fit_defect(onsets[np.isfinite(onsets.first)])
    bands = [fit.steps.free, *(each.curve.free(np.arange(200.0)) for each in (fit.onset, fit.paper) if each.curve)]
    for value, low, high in bands:
        assert ((low >= 0) & (low <= value) & (value <= high) & (high <= 1)).all()
    for free in (fit.free, *(band.value for band in bands)):
        assert (np.diff([1, *free, 0]) <= 1e-12).all()

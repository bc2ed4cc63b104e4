"""Fits to simulated towns, and the forecasts made from them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator
from scipy.optimize import rosen, rosen_der

from pipecare_gui.models.grades import checks, forecast
from pipecare_gui.models.grades import fit as fitting
from pipecare_gui.models.grades.bfgs import minimise
from pipecare_gui.models.grades.fit import fit_from
from pipecare_gui.models.grades.likelihood import Likelihood
from pipecare_gui.models.grades.markov import Markov
from pipecare_gui.models.grades.posterior_mode import Funnel, find_mode
from pipecare_gui.models.grades.sampler import Chains, diagnose
from pipecare_gui.models.grades.weibull import Weibull
from tests.support.towns.grades import make_town

MARKOV = Markov()


def peak_of(town, process=MARKOV, correction="none", bayes=True, listed=True):
    return find_mode(Likelihood(town.evidence(listed), process, correction), bayes)


def lives(fit):
    profiles = fit.likelihood.evidence.profiles
    return forecast.years_to(fit, profiles, np.eye(len(profiles.group)))


def never():
    pass


@pytest.fixture(scope="module")
def known():
    """A fit that is sure of stays of 20, 25 and 15 years."""
    fit = fit_from(peak_of(make_town(60), bayes=False))
    return replace(fit, draws=np.tile(-np.log([20.0, 25.0, 15.0]), (3, 1)))


@pytest.mark.parametrize(
    ("risk", "years"), [(0.01, (8.556, 2.881, 0.151)), (0.05, (16.078, 6.908, 0.769)), (0.1, (21.704, 10.359, 1.580))]
)
def test_inspection_intervals(known, risk, years):
    curves = forecast.risks(known, known.likelihood.evidence.profiles, 3, np.ones(1), never)
    assert forecast.intervals(known.expected(curves), risk)[0] == pytest.approx(years, abs=0.0011)


def test_the_weibull_interval_is_that_of_the_spans_found_in_the_grade():
    town = make_town(100_000, shapes=2.5, ages=(30, 30))
    fit = fit_from(peak_of(make_town(60), Weibull(0.25), bayes=False))
    # A mean stay of 20 at shape 2.5 has the scale 22.54. Whole units add half a unit to each stay.
    fit = replace(fit, draws=np.log([[*1 / ((np.array([20, 25, 15]) - 0.125) * 1.12706), 2.5, 2.5, 2.5]]))
    curves = forecast.risks(fit, fit.likelihood.evidence.profiles, 3, np.array([30.0]), never)
    simulated = [np.quantile(town.arrivals[town.grade_at(30) == grade, 2] - 30, 0.1) for grade in range(3)]
    assert forecast.intervals(curves[0, 0], 0.1) == pytest.approx(simulated, rel=0.06)


@pytest.mark.parametrize(
    ("listed", "correction", "expected"),
    [
        (False, "none", (96.6, 93.8)),
        (False, "conditional", (79.0, 82.7)),
        (True, "conditional", (60, 60)),
        (True, "listed", (60, 60)),
        (False, "unlisted", (60, 60)),
    ],
)
def test_each_correction_for_renewals_in_a_large_sample(listed, correction, expected):
    towns = [make_town(400_000, lost=lost) for lost in ((0.7,), (0.3, 0.7))]
    found = [lives(fit_from(peak_of(town, MARKOV, correction, False, listed))).value[0, -1] for town in towns]
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("rounding", "parts", "late"), [("up", 2, 0.49), ("up", 6, 0.165), ("nearest", 2, 0), ("down", 2, 0)]
)
def test_rounding_up_overstates_life_by_about_a_unit(rounding, parts, late):
    town = make_town(100_000, stays=(2.860, 2.251, 4.321), shapes=2.0)
    town.age = np.random.default_rng(1).uniform(0.5, 14, len(town.age))
    fit = fit_from(peak_of(town, Weibull(1 / parts, rounding), bayes=False))
    assert lives(fit).value[0, 1:] == pytest.approx(np.array([2.860, 5.111, 9.432]) + late, abs=0.05)


@pytest.mark.parametrize(("process", "shapes"), [(MARKOV, 1.0), (Weibull(1.0), (1.5, 2, 2.5))])
def test_group_speeds_and_listed_renewals_together(process, shapes):
    town = make_town(6000, shapes=shapes, speeds=(0.7, 1.0, 1.3), lost=(0.7,))
    fit = fit_from(peak_of(town, process, "listed"))
    assert fit.convergence.converged
    assert lives(fit).value[:, -1] == pytest.approx(town.lives, rel=0.08)
    assert fit.speeds().value == pytest.approx([0.7, 1.0, 1.3], rel=0.06)
    assert 1 - np.median(fit.likelihood.retention(fit.draws)[:, -1]) == pytest.approx(0.7, abs=0.06)


@pytest.mark.parametrize(("least_efficiency", "method"), [(0.0, "importance"), (1.0, "hmc")])
def test_both_samplers_give_the_posterior_that_a_grid_gives(monkeypatch, least_efficiency, method):
    monkeypatch.setattr(fitting, "_LEAST_EFFICIENCY", least_efficiency)
    mode = peak_of(make_town(25, stays=(60.0,)))
    grid = np.linspace(-8, -1, 1401)
    below = np.cumsum(np.exp(mode.objective(grid[:, None])[0]))
    fit = fit_from(mode)
    assert fit.convergence.method == method
    assert np.quantile(fit.draws, [0.05, 0.5, 0.95]) == pytest.approx(
        np.interp([0.05, 0.5, 0.95], below / below[-1], grid), abs=0.05
    )


def test_the_change_of_coordinates_keeps_its_gradient():
    funnel = Funnel(peak_of(make_town(200, speeds=(0.5, 1, 2))))
    point, steps = np.random.default_rng(0).normal(size=funnel.size), 1e-5 * np.eye(funnel.size)
    slope = (funnel(point + steps)[0] - funnel(point - steps)[0]) / 2e-5
    assert funnel(point[None])[1][0] == pytest.approx(slope, abs=1e-4)


def test_chains_that_stay_apart_are_not_called_converged():
    def two_wells(points):
        away = points - 30 * np.sign(points)
        return -(away**2).sum(axis=1) / 2, -away

    def run(starts):
        chains = Chains(two_wells, np.array(starts)[:, None], np.random.default_rng(0), np.eye(1), 0.8)
        chains.extend(100)
        return chains

    assert not diagnose(run([30.0, -30.0] * 4).draws).converged
    again = run([30.0] * 8).retuned()
    again.extend(100)
    assert diagnose(again.draws).converged
    assert again.draws.std() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("shapes", "wins"), [(1.0, False), (2.5, True)])
def test_the_contest_finds_the_true_model(shapes, wins):
    town = make_town(1500, shapes=shapes)
    held = [checks.hold_out(peak_of(town, each), checks.folds(town.evidence())) for each in (MARKOV, Weibull(1.0))]
    assert checks.Contest.between(*held).weibull_wins == wins
    assert [checks.by_age(each, town.age).off.any() for each in held] == [wins, False]


def test_ranking_scores_count_ties_as_half():
    score, bad = np.array([3, 2, 2, 1]), np.array([True, True, False, False])
    assert checks.concordance(score, bad) == 3.5 / 4
    assert checks.caught(score, bad)[[25, 50, 75]] == pytest.approx([0.5, 0.75, 1.0])


def test_the_minimiser_finds_the_bottom_of_a_curved_valley():
    lowest, gradient = minimise(lambda point: (rosen(point), rosen_der(point)), 4, 1e-7)
    assert lowest == pytest.approx(np.ones(4), abs=1e-6) and np.abs(gradient).max() <= 1e-7


def test_curves_between_the_intervals_are_scipys_monotone_cubic():
    curves = -np.expm1(-((forecast.INTERVALS / np.array([[5.0], [60.0]])) ** 2))
    years = np.geomspace(forecast.INTERVALS[1], forecast.INTERVALS[-2], 500)
    expected = PchipInterpolator(np.log(forecast.INTERVALS), np.log(curves), axis=1)(np.log(years))
    assert forecast.between(curves, years) == pytest.approx(np.exp(expected), rel=1e-9)

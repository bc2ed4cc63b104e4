import math

import numpy as np
import pytest
from scipy.stats import nbinom

from pipecare_gui.models.breaks import kernels
from pipecare_gui.models.breaks.backtest import back_test, share_caught
from pipecare_gui.models.breaks.design import curves_only, with_pipe_terms
from pipecare_gui.models.breaks.factors import Shapes
from pipecare_gui.models.breaks.forecast import Forecast
from pipecare_gui.models.breaks.likelihoods import CountLikelihood, PipeLikelihood
from pipecare_gui.models.breaks.poisson import PoissonModel
from pipecare_gui.models.breaks.records import CountRecords
from tests.support.towns.mains import BROAD, LAST_YEAR, simulate, varied

SHAPE = 1.7
SHAPES = Shapes(SHAPE)


@pytest.fixture(params=["compiled", "interpreted"])
def either_way(request, monkeypatch):
    if request.param == "interpreted":
        for name in ("pipe_information", "count_means"):
            kernel = getattr(kernels, name)
            monkeypatch.setattr(kernels, name, getattr(kernel, "py_func", kernel))


def fitted(town, records=None):
    fit = PoissonModel(town.network, [BROAD] * 3).fit(records or town.records)
    return fit, Forecast(fit, town.network, LAST_YEAR + 1)


def slow_pipe_loss(town, design, theta):
    """A negative binomial count for each main, shared out between its years."""
    network, records, loss = town.network, town.records, 0.0
    for pipe in range(len(network)):
        means = {}
        for at, year in enumerate(records.years):
            age = year - network.installed[pipe]
            log_rate = theta[design.columns[pipe]] @ design.values[pipe] + theta[design.size + at]
            log_rate += theta[2 * network.group[pipe] + 1] * math.log(max(age, 0.5) / 40)
            means[year] = math.exp(log_rate) * network.length_km[pipe] * (1 if age > 0 else 0.5 if age == 0 else 0)
        total, years = sum(means.values()), records.break_year[records.break_pipe == pipe]
        loss -= nbinom.logpmf(len(years), SHAPE, SHAPE / (SHAPE + total))
        loss -= sum(math.log(means[year] / total) for year in years)
    return loss


def slopes(function, theta, step=1e-5):
    return np.array([function(theta + each) - function(theta - each) for each in step * np.eye(len(theta))]) / 2 / step


@pytest.mark.usefixtures("either_way")
def test_the_pipe_likelihood_equals_its_slow_twin():
    town = simulate(2, km=3, years=4, rates=(3, 2, 4))
    design = with_pipe_terms(town.network, 3)
    likelihood = PipeLikelihood(town.network, town.records, design)
    here, there = np.random.default_rng(0).normal(0, 0.3, (2, likelihood.size))
    change = likelihood(here, SHAPES).loss - likelihood(there, SHAPES).loss
    assert change == pytest.approx(slow_pipe_loss(town, design, here) - slow_pipe_loss(town, design, there))
    at = likelihood(here, SHAPES)
    assert at.gradient == pytest.approx(slopes(lambda theta: likelihood(theta, SHAPES).loss, here), abs=1e-5)
    assert at.information == pytest.approx(slopes(lambda theta: likelihood(theta, SHAPES).gradient, here), abs=1e-5)


@pytest.mark.usefixtures("either_way")
def test_the_count_likelihood_equals_its_slow_twin():
    town = simulate(3, km=5, years=3, rates=(3, 2, 4))
    counts = town.records.counts(town.network)
    likelihood = CountLikelihood(counts, curves_only(town.network, 3))

    def slow(theta):
        means = counts.cell_km * np.exp(theta[2 * counts.cell_group] + theta[6 + counts.year - counts.year.min()])
        means *= (np.maximum(counts.cell_age, 0.5) / 40) ** theta[2 * counts.cell_group + 1]
        return -nbinom.logpmf(counts.breaks, SHAPE, SHAPE / (SHAPE + means)).sum()

    here = np.random.default_rng(0).normal(0, 0.3, likelihood.size)
    assert likelihood(here, SHAPES).gradient == pytest.approx(slopes(slow, here), abs=1e-5)


@pytest.fixture(scope="module")
def city():
    return simulate(4, km=2500, years=15, year_sd=0.05)


def test_a_large_town_gives_back_its_truth(city):
    fit, forecast = fitted(city)
    assert fit.converged
    assert [curve.b for curve in fit.curves] == pytest.approx([1.0, 2.0, 1.5], abs=0.25)
    assert np.exp([curve.mean[0] for curve in fit.curves]) == pytest.approx([0.3, 0.06, 0.15], rel=0.15)
    assert fit.history.factors.shapes.own == pytest.approx(1.5, rel=0.3)
    assert fit.mean[fit.design.fixed] == pytest.approx([-0.4, 0.0], abs=0.1)
    rate = forecast.pipes().rate
    assert 0.86 < np.mean((rate.low <= city.next_year_rates) & (city.next_year_rates <= rate.high)) < 0.94


@pytest.mark.parametrize("amount", ["pipes", "ages", "totals"])
def test_each_amount_of_information_gives_the_true_total(city, amount):
    network, records = city.network, city.records
    if amount == "ages":
        records = records.counts(network, 5)
    elif amount == "totals":
        totals = np.bincount(records.break_year - records.years[0]).astype(float)
        records = CountRecords.from_totals(network, records.years, totals, np.ones((15, len(network)), dtype=bool))
    total = fitted(city, records)[1].totals(1)
    assert total.value[0] == pytest.approx(city.next_year_rates @ network.length_km, rel=0.1)


def test_with_no_records_the_curve_is_the_reference():
    fit, _ = fitted(simulate(5, km=20), CountRecords.none())
    assert fit.curves[1].mean == pytest.approx(BROAD.mean)
    assert fit.curves[1].covariance == pytest.approx(BROAD.covariance)


def test_a_falling_curve_does_not_make_mains_heal():
    fit, forecast = fitted(simulate(6, km=400, slopes=(-0.8, -0.8, -0.8)))
    assert fit.curves[0].b < 0
    assert np.all(np.diff(forecast.totals(30).value) >= -1e-9)


def test_next_years_range_holds_the_outcome():
    """The benchmark runs more towns, against narrower bounds."""
    inside = []
    for seed in range(40):
        town = varied(seed)
        total = fitted(town)[1].totals(1)
        inside.append(total.low[0] <= town.next_year_breaks <= total.high[0])
    assert np.mean(inside) >= 0.8


def test_the_share_caught_is_by_length_and_ties_share_evenly():
    caught = share_caught(np.array([3.0, 1.0, 1.0]), np.array([1.0, 4.0, 5.0]), np.array([2.0, 2.0, 0.0]))
    assert caught[[0, 5, 10, 55, 100]] == pytest.approx([0, 0.25, 0.5, 0.75, 1])


def test_the_back_test_never_sees_the_hidden_years():
    town, seen = simulate(7, km=600), []

    def fit(records):
        seen.append(max(records.years.max(), records.break_year.max()))
        return fitted(town, records)[0]

    test = back_test(town.network, town.records, fit)
    assert seen == [test.years[0] - 1]
    assert test.caught["model"].value[10] > test.caught["oldest"].value[10]

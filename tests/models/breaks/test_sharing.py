"""Shared breaks and the factors of routes, against slow and obvious twins."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import csr_array

from pipecare_gui.models.breaks import kernels, likelihoods
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import with_pipe_terms
from pipecare_gui.models.breaks.factors import Shapes
from pipecare_gui.models.breaks.likelihoods import PipeLikelihood
from pipecare_gui.models.breaks.outliers import outlying_years
from pipecare_gui.models.breaks.records import SharedBreaks
from pipecare_gui.models.breaks.sharing import share_out
from tests.support.towns.mains import simulate

SHAPES = Shapes(2.5, 1.2)
TOWN = simulate(2, km=1.5, years=3, rates=(3, 2, 4))
NETWORK = replace(TOWN.network, routes=np.arange(len(TOWN.network)) // 3)
AGREEMENT = np.random.default_rng(0).choice([0.0, 0.3, 1.0], (3, len(NETWORK)))
SHARED = SharedBreaks(
    TOWN.records.years[[0, 0, 1, 2]], np.array([2.0, 1, 1, 3]), np.array([0, 1, 2, 0]), np.zeros(4, dtype=bool),
    csr_array(AGREEMENT),
)  # fmt: skip


@pytest.fixture(params=["compiled", "interpreted"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(likelihoods, "SETTLED", 1e-11)
    monkeypatch.setattr(likelihoods, "MAX_SWEEPS", 500)
    if request.param == "interpreted":
        for name in ("route_information", "share_breaks", "improve_factors"):
            kernel = getattr(kernels, name)
            monkeypatch.setattr(kernels, name, getattr(kernel, "py_func", kernel))


def slow_loss(records, design, theta):
    """The likelihood as it is defined, with the factors at their best as a general optimiser finds them."""
    ages = log_age(NETWORK.ages(records.years))
    logs = design.log_rates(theta)[:, None] + theta[2 * NETWORK.group + 1, None] * ages + theta[design.size :]
    means, mains = records.exposure_km(NETWORK) * np.exp(logs), len(NETWORK)

    def loss(factors):
        own, route = factors[:mains], factors[mains:]
        rates = means * np.exp(own + route[NETWORK.routes])[:, None]
        total = rates.sum() - np.log(rates[records.break_pipe, records.break_year - records.years[0]]).sum()
        for year, count, row in zip(SHARED.year, SHARED.count, SHARED.set, strict=True) if records.shared else ():
            total -= count * np.log(AGREEMENT[row] @ rates[:, year - records.years[0]])
        return total + SHAPES.own * (np.exp(own) - own).sum() + SHAPES.route * (np.exp(route) - route).sum()

    return minimize(loss, np.zeros(mains + NETWORK.routes.max() + 1)).fun


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("shared", [None, SHARED])
def test_the_likelihood_equals_its_slow_twin(shared):
    records, design = replace(TOWN.records, shared=shared), with_pipe_terms(NETWORK, 3)
    likelihood = PipeLikelihood(NETWORK, records, design)
    here, there, way = np.random.default_rng(0).normal(0, 0.3, (3, likelihood.size))
    change = likelihood(here, SHAPES).loss - likelihood(there, SHAPES).loss
    assert change == pytest.approx(slow_loss(records, design, here) - slow_loss(records, design, there), abs=1e-5)
    at, ahead, behind = (likelihood(here + step * way, SHAPES) for step in (0, 1e-4, -1e-4))
    assert at.gradient @ way == pytest.approx((ahead.loss - behind.loss) / 2e-4, abs=1e-4)
    if shared is None:
        assert at.information @ way == pytest.approx((ahead.gradient - behind.gradient) / 2e-4, abs=1e-4)


def test_a_break_is_shared_by_weight_among_the_mains_in_service():
    weights = np.random.default_rng(1).uniform(0.1, 1, len(NETWORK))
    rates = AGREEMENT[SHARED.set] * weights * NETWORK.service(SHARED.year).T
    assert share_out(SHARED, NETWORK, weights) == pytest.approx(SHARED.count @ (rates / rates.sum(axis=1)[:, None]))


@pytest.mark.parametrize("level", [2, 12, 80])
def test_ordinary_weather_is_seldom_called_unusual(level):
    rng, none = np.random.default_rng(level), np.zeros(14)
    towns = rng.poisson(level * 1.03 ** np.arange(14) * rng.lognormal(-0.03, 0.25, (100, 14))).astype(float)
    assert sum(outlying_years(counts, np.ones(14), none, none).any() for counts in towns) <= 6

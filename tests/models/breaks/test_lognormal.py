import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipecare_gui.models.breaks import kernels
from pipecare_gui.models.breaks.curve import Curve, log_age
from pipecare_gui.models.breaks.lognormal import LognormalModel, update
from tests.support.towns.mains import BROAD, simulate

PAPER = Curve(-26.785, 0.2025, 6.502, 3.25)
AGES = np.array([40.0, 50.0, 60.0])
FIRST, SECOND = np.log(np.array([3, 28, 57]) / 100), np.log(np.array([5, 17, 77]) / 100)


def numbers(curve):
    return [curve.a, curve.a_sd, curve.b, curve.b_sd, curve.correlation]


def textbook(curve, ages, y, sigma):
    """Bayesian linear regression, by the normal equations."""
    design = np.column_stack([np.ones(len(ages)), np.log(ages)])
    prior = np.diag([curve.a_sd**-2, curve.b_sd**-2])
    covariance = np.linalg.inv(prior + design.T @ design / sigma**2)
    a, b = covariance @ (prior @ [curve.a, curve.b] + design.T @ y / sigma**2)
    a_sd, b_sd = np.sqrt(np.diag(covariance))
    return [a, a_sd, b, b_sd, covariance[0, 1] / a_sd / b_sd]


def test_the_papers_example():
    first = update(PAPER, log_age(AGES), FIRST, 1.0)
    assert numbers(first)[:4] == pytest.approx([-26.78591, 0.20245, 6.41613, 0.15660], abs=1e-5)
    assert first.correlation == pytest.approx(-0.3303, abs=1e-4)
    second = update(first, log_age(AGES), SECOND, 1.0)
    assert numbers(second)[:4] == pytest.approx([-26.78612, 0.20243, 6.42882, 0.11669], abs=1e-5)


def test_forgetting_the_correlation_gives_the_papers_printed_figure():
    first = update(PAPER, log_age(AGES), FIRST, 1.0)
    second = update(Curve(first.a, first.a_sd, first.b, first.b_sd), log_age(AGES), SECOND, 1.0)
    assert (second.b, second.b_sd) == pytest.approx((6.42879, 0.11080), abs=1e-5)


@pytest.mark.parametrize("compiled", [True, False])
@given(st.lists(st.tuples(st.floats(1, 100), st.floats(-8, 2)), min_size=1, max_size=20), st.floats(0.2, 3))
def test_the_kernel_equals_the_normal_equations(compiled, points, sigma):
    ages, y = map(np.array, zip(*points, strict=True))
    mean, covariance = PAPER.mean, PAPER.covariance
    kernel = kernels.normal_update if compiled else getattr(kernels.normal_update, "py_func", kernels.normal_update)
    kernel(mean, covariance, log_age(ages), y, sigma)
    assert numbers(Curve.from_level(mean, covariance)) == pytest.approx(textbook(PAPER, ages, y, sigma), abs=1e-7)


def test_yearly_updates_equal_one_update_on_everything():
    town = simulate(1)
    model = LognormalModel(town.network, [BROAD] * 3, 0.8)
    fit, updates = model.fit_by_year(town.records)
    seen = model.observations(town.records)
    for group, curve in enumerate(fit.curves):
        own = seen.group == group
        assert numbers(curve) == pytest.approx(numbers(update(BROAD, seen.x[own], seen.y[own], 0.8)), abs=1e-9)
    earlier = model.fit(town.records.until(updates[4].year))
    assert numbers(earlier.curves[0]) == pytest.approx(numbers(updates[4].curves[0]), abs=1e-9)

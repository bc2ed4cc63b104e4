"""Working by cohort gives what working main by main does."""

from dataclasses import replace

import numpy as np
import pytest

from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import with_pipe_terms
from pipecare_gui.models.breaks.factors import Shapes
from pipecare_gui.models.breaks.laplace import Prior
from pipecare_gui.models.breaks.likelihoods import PipeLikelihood
from pipecare_gui.models.breaks.records import NEVER
from tests.support.towns.mains import LAST_YEAR, simulate


def test_the_expected_breaks_allow_for_removals_and_part_years():
    town, rng = simulate(2, km=30, years=4), np.random.default_rng(0)
    removed = np.maximum(rng.choice([LAST_YEAR - 2, LAST_YEAR, NEVER], len(town.network)), town.network.installed)
    network, records = replace(town.network, removed=removed), replace(town.records, coverage=np.array([0.3, 1, 0, 1]))
    design = with_pipe_terms(network, 3)
    likelihood = PipeLikelihood(network, records, design)
    theta, ages = rng.normal(0, 0.3, likelihood.size), log_age(network.ages(records.years))
    logs = design.terms(theta).sum(axis=1)[:, None] + theta[2 * network.group + 1, None] * ages + theta[design.size :]
    likelihood(theta, Shapes(1.0))
    means, history = records.exposure_km(network) * np.exp(logs), likelihood.history()
    assert len(network.cohorts[0]) < len(network)
    assert history.factors.expected == pytest.approx(means.sum(axis=1))
    assert history.by_age == pytest.approx((means * ages).sum(axis=1))


def test_the_priors_root_acts_as_the_whole_matrix_does():
    rng = np.random.default_rng(1)
    prior = Prior(rng.normal(size=7), rng.normal(size=(4, 6)), rng.uniform(0.1, 1, 3))
    root = np.block([[prior.curves, np.zeros((4, 3))], [np.zeros((3, 6)), np.diag(prior.deviations)]])
    z, rows = rng.normal(size=9), rng.normal(size=(2, 7))
    assert prior.times(z) == pytest.approx(root @ z)
    assert prior.behind(rows) == pytest.approx(rows @ root)
    assert prior.centre + root @ prior.nearest(rows[0]) == pytest.approx(rows[0])

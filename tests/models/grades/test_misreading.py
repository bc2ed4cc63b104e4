"""Misread grades and surveys of suspect spans, against slow, obvious twins."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from pipecare_gui.models.grades import misreading_kernels
from pipecare_gui.models.grades.bend import Bend
from pipecare_gui.models.grades.likelihood import Evidence, Likelihood
from pipecare_gui.models.grades.markov import Markov
from pipecare_gui.models.grades.misreading import read_with_slips
from pipecare_gui.models.grades.records import Profiles, Sightings
from pipecare_gui.models.grades.sampler import diagnose
from pipecare_gui.models.grades.selection import Selection, among_passed_over
from pipecare_gui.models.grades.weibull import Weibull
from tests.models.grades.test_chances import history, joint, laws

MISREAD = np.array([[0.9, 0.1, 0, 0], [0.1, 0.8, 0.1, 0], [0, 0.1, 0.8, 0.1], [0, 0, 0.1, 0.9]])
AGES = (10, 18, 30)
PROCESSES = pytest.mark.parametrize("process", [Markov(), Weibull(1.0)], ids=["markov", "weibull"])


@PROCESSES
@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("readings", [(0, 0, 0), (1, 0, 2), (2, 1, 3), (2, 0, 1), (3, 2, 3)])
def test_readings_are_the_sum_over_every_true_history(monkeypatch, process, compiled, readings):
    for name in () if compiled else ("forward", "mix"):
        kernel = getattr(misreading_kernels, name)
        monkeypatch.setattr(misreading_kernels, name, getattr(kernel, "py_func", kernel))
    law = laws((12, 10, 8), (1.5, 2.0, 1.2))._replace(misread=MISREAD[None])
    expected = sum(
        joint(process, law, AGES, true) * MISREAD[true, readings].prod()
        for true in itertools.combinations_with_replacement(range(4), 3)
    )
    reading = read_with_slips(process, history(AGES, readings), 0, 4)
    chances = reading.pasts.chances(law, reading.past, reading.years)[0] @ MISREAD
    assert chances[range(3), readings].prod() == pytest.approx(expected, rel=1e-5)


@PROCESSES
def test_the_gradient_is_the_slope_with_misreading_and_selection(process):
    parts = [history(AGES, each) for each in ((0, 0, 1), (1, 0, 2), (2, 1, 3), (0, 2, 2))]
    sightings = Sightings.joined([replace(each, span=each.span + at) for at, each in enumerate(parts)])
    selection = Selection(2, np.where(sightings.follows, -1, 0), np.array([3.0]), np.array([1.0]), np.array([40.0]))
    evidence = Evidence(sightings, Profiles(np.zeros(1, int), np.zeros((1, 0))), 4, 1, 0, True, selection)
    likelihood = Likelihood(evidence, process, "none")
    value, steps = likelihood.layout.prior[0] + 0.3, 1e-6 * np.eye(likelihood.layout.size)
    slopes = (likelihood(value + steps)[0] - likelihood(value - steps)[0]) / 2e-6
    assert likelihood(value[None])[1][0] == pytest.approx(slopes, abs=1e-5)


def test_the_spans_that_a_survey_passed_over_follow_from_bayes_rule():
    # Of 1,000 spans 200 are bad. A tenth of the sound ones were chosen, and four tenths of the bad.
    selection = Selection(1, np.zeros(1, int), np.array([80.0]), np.array([80.0]), np.array([1000.0]))
    relative = selection.passed_over(np.array([4.0]))
    assert relative[0, 0] == pytest.approx(0.6 / 0.9)
    chances = among_passed_over(np.array([[[[0.8, 0.2], [0.4, 0.6]]]]), np.array([[0.2]]), relative, 1)
    assert chances[0, 0, :, 1] == pytest.approx([120 / 840, (120 + 360) / 840])
    # No ratio can have chosen more bad spans than there are.
    assert replace(selection, spans=np.array([200.0])).ratios(np.array([4.0]))[0, 0] == 1.5


def test_a_bend_keeps_the_density_and_its_gradient():
    def density(points):
        return -(points**2).sum(axis=1) / 2 - np.log(2 * np.pi), -points

    points = np.random.default_rng(0).gamma(3, 1, (200, 2)) / 2 - 1.5
    bend, axis = Bend(density, points, points @ [2.0, 1.0] - 3), np.linspace(-30, 30, 301)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    # Up to a constant factor, the same moments.
    weights = np.exp(bend(grid)[0])
    assert np.average(bend.points(grid) ** 2, axis=0, weights=weights) == pytest.approx([1, 1], abs=1e-3)
    at, steps = np.array([0.7, -0.4]), 1e-6 * np.eye(2)
    assert bend(at[None])[1][0] == pytest.approx((bend(at + steps)[0] - bend(at - steps)[0]) / 2e-6, abs=1e-6)


def test_convergence_takes_an_r_hat_of_1_01_and_400_effective_draws():
    draws = np.random.default_rng(1).standard_normal((500, 4, 1))
    assert diagnose(draws).converged
    few, apart = diagnose(draws[:60]), diagnose(draws + np.array([0, 0, 0, 0.45])[:, None])
    assert few.effective < 400 and not few.converged
    assert 1.01 < apart.r_hat < 1.05 and not apart.converged

"""The chance of each grade, against published values and slow, obvious twins."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from pipecare_gui.models.grades import kernels
from pipecare_gui.models.grades.likelihood import Evidence, Likelihood
from pipecare_gui.models.grades.markov import Markov
from pipecare_gui.models.grades.records import NEW, UNSEEN, Laws, Profiles, Sightings, distinct
from pipecare_gui.models.grades.weibull import Weibull, choose_unit


def laws(scales, shapes=None, at_birth=None):
    return Laws(
        -np.log(np.array([[scales]], dtype=float)),
        np.log([shapes or [1.0] * len(scales)]),
        np.array([at_birth or [1.0] + [0.0] * len(scales)]),
    )


def history(ages, grades, origin=NEW):
    zero = np.zeros(len(ages), dtype=np.int64)
    return Sightings(
        zero, zero, np.arange(len(ages)) > 0, zero + origin, np.array(ages, dtype=float), np.array(grades), zero == 0
    )


def chances(process, law, sightings):
    reading = process.read(sightings, int(np.flatnonzero(law.at_birth[0]).max()))
    rows = [reading.pasts.chances(law, reading.past[[at]], reading.years[[at]]) for at in range(len(sightings))]
    return np.concatenate(rows, axis=1)[0]


def joint(process, law, ages, grades):
    return chances(process, law, history(ages, grades))[np.arange(len(ages)), grades].prod()


@pytest.fixture(params=["compiled", "plain"])
def either_way(request, monkeypatch):
    if request.param == "plain":
        for name in ("markov", "weibull", "_convolve"):
            kernel = getattr(kernels, name)
            monkeypatch.setattr(kernels, name, getattr(kernel, "py_func", kernel))


@pytest.mark.parametrize(
    ("stays", "shares"),
    [
        ((20, 25, 15), (0.60653066, 0.31894693, 0.05940946, 0.01511294)),
        ((20, 20, 20), (0.60653066, 0.30326533, 0.07581633, 0.01438768)),
        ((20, 20 + 1e-9, 20 - 1e-7), (0.60653066, 0.30326533, 0.07581633, 0.01438768)),
    ],
)
def test_markov_shares_after_ten_years(either_way, stays, shares):
    assert chances(Markov(), laws(stays), history([10], [0]))[0] == pytest.approx(shares, abs=1e-8)


@given(st.lists(st.floats(0.02, 2000), min_size=1, max_size=9), st.floats(0, 150), st.data())
def test_markov_chances_are_the_matrix_exponential(stays, years, data):
    start = data.draw(st.integers(0, len(stays)))
    rates = 1 / np.array(stays)
    expected = expm((np.diag(rates, 1) - np.diag([*rates, 0])) * years)[start]
    assert chances(Markov(), laws(stays), history([years], [start], start))[0] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("grades", "ages", "chance"),
    [
        ((0, 0), (5, 10), 0.36787944),
        ((0, 1), (5, 10), 0.32898707),
        ((1, 2), (20, 30), 0.31548114),
        ((0, 2), (10, 25), 0.07422818),
        ((1, 3), (20, 40), 0.22492268),
        ((2, 2), (30, 35), 0.29457759),
    ],
)
def test_weibull_joint_chances(either_way, grades, ages, chance):
    assert joint(Weibull(1.0), laws((10, 20, 15), (1.5, 2, 2.5)), ages, grades) == pytest.approx(chance, abs=1e-8)


def enumerated(scales, shapes, at_birth, ages, grades):
    """Sums over every way of spending whole units in each grade."""
    longest, total = max(ages) + 1, 0.0
    for born, share in enumerate(at_birth):
        for stays in itertools.product(range(1, longest + 1), repeat=len(scales) - born):
            if [born + sum(np.cumsum(stays) <= age) for age in ages] == list(grades):
                chance = share
                for stay, scale, shape in zip(stays, scales[born:], shapes[born:], strict=True):
                    beyond = np.exp(-((stay / scale) ** shape)) if stay < longest else 0.0
                    chance *= np.exp(-(((stay - 1) / scale) ** shape)) - beyond
                total += chance
    return total


@pytest.mark.parametrize("grades", [(0, 1, 1, 3), (1, 1, 2, 2), (2, 2, 2, 3), (0, 0, 0, 0), (0, 2, 3, 3)])
def test_any_number_of_inspections_and_defects_from_day_one(either_way, grades):
    case = (3.0, 4.0, 2.0), (1.5, 0.7, 2.5), (0.7, 0.2, 0.1, 0.0)
    ages = (1, 3, 5, 7)
    assert joint(Weibull(1.0), laws(*case), ages, grades) == pytest.approx(enumerated(*case, ages, grades), rel=1e-9)


@pytest.mark.parametrize(("rounding", "units"), [("nearest", 3), ("up", 4), ("down", 3)])
def test_each_rounding(rounding, units):
    process = Weibull(0.5, rounding)
    assert process.read(history([1.67], [1]), 0).years == [units / 2]
    assert Weibull(0.1, rounding).read(history([0.3], [1]), 0).years == pytest.approx([0.3])


@pytest.mark.parametrize("shapes", [(1.5, 2, 2.5), (0.4, 1, 6)])
def test_mean_ages_are_the_sums_and_nearest_takes_half_a_unit_off_once(shapes):
    scales, units = (10, 20, 15), np.arange(400_000)
    stays = [0.5 * np.exp(-((0.5 * units / scale) ** shape)).sum() for scale, shape in zip(scales, shapes, strict=True)]
    assert Weibull(0.5, "up").years_to(laws(scales, shapes))[0, 0] == pytest.approx(np.cumsum([0, *stays]), rel=1e-4)
    assert Weibull(0.5).years_to(laws(scales, shapes))[0, 0, 1:] == pytest.approx(np.cumsum(stays) - 0.25, rel=1e-4)


def test_pipes_laid_with_a_defect_arrive_at_age_zero():
    assert Markov().years_to(laws((20, 30), at_birth=(0.75, 0.25, 0)))[0, 0] == pytest.approx([0, 15, 45])


def test_one_odd_row_does_not_shorten_the_unit_but_many_do():
    def unit(odd):
        ages, grades = np.append(np.arange(400) % 55 + 5.0, [1.0] * odd), np.append(np.arange(400) % 4, [3] * odd)
        sightings = Sightings.once(np.zeros(len(ages), dtype=np.int64), ages, grades)
        return choose_unit(sightings, 0), Weibull(1.0).read(sightings, 0).stretched

    assert unit(1) == (1.0, 1)
    assert unit(40) == (0.5, 40)


def tangled_evidence(spans=12):
    """Three inspections each, with covariates, groups, renewals, defects from day one and fresh starts."""
    random = np.random.default_rng(0)
    grade = np.sort(random.integers(0, 4, (spans, 3)), axis=1)
    origin = np.where(random.random(spans) < 0.3, np.minimum(grade[:, 0], 1), NEW)
    grade[::4, 2] = UNSEEN
    sightings = Sightings(
        np.repeat(np.arange(spans), 3), np.repeat(np.arange(spans) % 4, 3), np.tile([False, True, True], spans),
        np.repeat(origin, 3), random.integers(2, 6, (spans, 3)).cumsum(axis=1).ravel().astype(float), grade.ravel(),
        np.ones(3 * spans, dtype=bool),
    )  # fmt: skip
    return Evidence(sightings, Profiles(np.array([0, 0, 1, 1]), random.normal(size=(4, 1))), 4, 2, 2)


@pytest.mark.parametrize("process", [Markov(), Weibull(1.0)])
@pytest.mark.parametrize("correction", ["none", "listed", "conditional", "unlisted"])
def test_the_gradient_is_the_slope(process, correction):
    likelihood = Likelihood(tangled_evidence(), process, correction)
    value = likelihood.layout.prior[0] + 0.2 * np.random.default_rng(1).normal(size=likelihood.layout.size)
    steps = 1e-6 * np.eye(len(value))
    slope = (likelihood(value + steps)[0] - likelihood(value - steps)[0]) / 2e-6
    assert likelihood(value[None])[1][0] == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("process", [Markov(), Weibull(1.0)])
def test_the_gradient_is_the_same_without_the_compiler(process, monkeypatch):
    likelihood = Likelihood(tangled_evidence(), process, "listed")
    value = likelihood.layout.prior[0][None]
    total, gradient = likelihood(value)
    for name in ("markov", "weibull", "_convolve"):
        monkeypatch.setattr(kernels, name, getattr(getattr(kernels, name), "py_func", getattr(kernels, name)))
    assert likelihood(value)[0] == pytest.approx(total)
    assert likelihood(value)[1] == pytest.approx(gradient)


@given(st.lists(st.tuples(st.integers(-3, 3), st.sampled_from([0.0, 0.5, 7.0, 1e9])), min_size=1, max_size=30))
def test_distinct_rows_are_sorted_and_every_row_finds_its_own(pairs):
    rows, place = distinct(*map(np.array, zip(*pairs, strict=True)))
    assert [pairs[row] for row in rows] == sorted(set(pairs))
    assert [pairs[row] for row in rows[place]] == pairs

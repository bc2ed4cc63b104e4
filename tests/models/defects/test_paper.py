"""Yamamoto and Nakane's example and tables, and their method against a slow twin."""

from itertools import groupby

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from pipecare_gui.models.defects.kaplan_meier import kaplan_meier
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.models.defects.tiers import rank_sum_p, tiers
from pipecare_gui.models.defects.weibull import Weibull
from tests.support.towns.defects import one_survey

DEFECTS = ("腐食", "たるみ", "破損", "クラック", "継手ズレ", "浸入水", "突出し")
# Table 4.1: m, η and the mean.
TABLE = {
    "汚水": (
        (7.85, 5.39, 7.04, 5.67, 7.29, 6.51, 6.00),
        (54.5, 81.4, 56.4, 54.1, 47.4, 55.6, 99.2),
        (51.3, 75.1, 52.7, 50.1, 44.5, 51.8, 92.0),
    ),
    "合流": (
        (7.17, 4.39, 5.11, 4.30, 5.94, 4.18, 7.17),
        (65.1, 65.5, 57.4, 68.4, 50.7, 48.8, 54.8),
        (61.0, 59.7, 52.8, 62.3, 47.0, 44.3, 51.3),
    ),
    "雨水": (
        (2.78, 2.68, 4.86, 2.19, 5.67, 1.71, 6.60),
        (355.7, 239.1, 66.0, 105.7, 59.3, 205.9, 61.9),
        (316.6, 212.5, 60.5, 93.6, 54.9, 183.6, 57.7),
    ),
}
# Table 4.3.
TIERS = {
    "汚水": ["継手ズレ", "クラック・腐食・破損", "たるみ", "突出し"],
    "合流": ["継手ズレ", "突出し・破損", "たるみ・腐食・クラック"],
    "雨水": ["継手ズレ・突出し・破損", "クラック", "たるみ", "腐食"],
}


def curves_of(kind):
    shapes, scales, _ = TABLE[kind]
    return {
        name: Weibull(np.array([-shape * np.log(scale)]), np.array([shape]))
        for name, shape, scale in zip(DEFECTS, shapes, scales, strict=True)
    }


def test_six_spans():
    steps = kaplan_meier(Onsets.of_one_survey([9, 11, 14, 14, 21, 21], np.array([1, 0, 1, 0, 0, 0]) > 0))
    assert steps.ages.tolist() == [9, 11, 14, 21]
    assert steps.free.value == pytest.approx([5 / 6, 5 / 6, 0.625, 0.625])
    # R's survfit with conf.type = "log-log" and conf.int = 0.9.
    assert steps.free.low == pytest.approx([0.388048, 0.388048, 0.211560, 0.211560], abs=1e-6)
    assert steps.free.high == pytest.approx([0.965494, 0.965494, 0.867430, 0.867430], abs=1e-6)


@pytest.mark.parametrize("kind", TABLE)
def test_means_of_table_4_1(kind):
    assert [curve.mean.value for curve in curves_of(kind).values()] == pytest.approx(TABLE[kind][2], abs=0.1)


@pytest.mark.parametrize("kind", TABLE)
def test_tiers_of_table_4_3(kind):
    curves = curves_of(kind)
    order = sorted(set(DEFECTS) - {"浸入水"}, key=lambda name: curves[name].mean.value)
    tier = dict(zip(order, tiers([curves[name] for name in order]), strict=True))
    assert ["・".join(names) for _, names in groupby(order, key=tier.get)] == TIERS[kind]


def test_equal_curves_share_a_tier_and_one_curve_is_the_first():
    curve = curves_of("汚水")["腐食"]
    assert (tiers([curve] * 3), tiers([curve]), tiers([])) == ([1, 1, 1], [1], [])


def test_rank_sum_is_scipys():
    rng = np.random.default_rng(1)
    for shift in (0.0, 0.3, -1.0):
        first, second = np.sort(rng.normal(size=100)), np.sort(rng.normal(shift, size=100))
        assert rank_sum_p(first, second) == pytest.approx(mannwhitneyu(first, second, method="asymptotic").pvalue)


def test_steps_and_their_line_match_a_slow_twin():
    onsets = one_survey(np.random.default_rng(2), 2.0, 30.0, 40, 300)
    free, points, expected = 1.0, [], []
    for age in sorted(set(onsets.age)):
        events = sum(onsets.seen == age)
        free *= 1 - events / sum(onsets.age >= age)
        expected.append(free)
        if events and free:
            points.append((np.log(age), np.log(-np.log(free))))
    shape, level = np.polyfit(*np.array(points).T, 1)
    steps = kaplan_meier(onsets)
    assert steps.free.value == pytest.approx(expected, abs=1e-12)
    assert (steps.regression().shape, steps.regression().scale) == pytest.approx((shape, np.exp(-level / shape)))


@pytest.mark.parametrize(("oldest", "mean"), [(40, 28.8), (70, 43.5)])
def test_the_papers_mean_follows_the_ages_surveyed(oldest, mean):
    onsets = one_survey(np.random.default_rng(3), 1.5, 20.0, oldest, 100_000)
    assert kaplan_meier(onsets).regression().mean.value == pytest.approx(mean, abs=0.4)

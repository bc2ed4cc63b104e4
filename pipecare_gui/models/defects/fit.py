"""One defect in one group: both methods, and whether the survey supports a mean at all."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from pipecare_gui.models.arrays import Z90, Array
from pipecare_gui.models.defects.censored import fit_onset, overlap, with_rivals
from pipecare_gui.models.defects.kaplan_meier import KaplanMeier, kaplan_meier
from pipecare_gui.models.defects.onsets import NEWEST_AGE, Onsets, distinct_ages
from pipecare_gui.models.defects.turnbull import turnbull
from pipecare_gui.models.defects.weibull import LEAST_SHAPE, Weibull

# "fitted" has a mean. The others say why there is none.
Status = Literal["fitted", "never", "once", "always", "one_age", "oldest_only", "seldom", "abrupt", "rarer", "no_trend"]
# A flatter curve takes over a hundred times as long to reach half the spans as to reach a sixth of them.
FLATTEST_SHAPE = 0.28
# Fewer sightings, on under a quarter of the spans, can give a steep curve by chance.
FEWEST_CASES = 5
_CLASSES = 8
_POOR_FIT_CHANCE, _POOR_FIT_GAP = 0.002, 0.05


@dataclass(frozen=True)
class Estimate:
    status: Status
    curve: Weibull | None = None


@dataclass(frozen=True)
class DefectFit:
    onsets: Onsets
    onset: Estimate
    paper: Estimate
    ages: Array  # and the share still `free` at each, with no shape assumed
    free: Array
    steps: KaplanMeier
    misfit: float  # the largest gap between the onset curve and a class of ages; 0 unless it is more than chance


def fit_defect(onsets: Onsets, renewed: Onsets | None = None) -> DefectFit:
    """`renewed` stand in for the pipes that were renewed before the survey. The paper's method does without them."""
    steps, whole = kaplan_meier(onsets), onsets + renewed if renewed else onsets
    if status := _plain_case(onsets):
        onset = paper = Estimate(status)
    else:
        onset = _onset(whole)
        line = None if onset.status == "rarer" else steps.regression()
        paper = Estimate("fitted", line) if line else Estimate("no_trend") if onset.curve else onset
    misfit = _misfit(whole, onset.curve) if onset.curve else 0.0
    return DefectFit(onsets, onset, paper, *turnbull(whole), steps, misfit)


def _plain_case(onsets: Onsets) -> Status | None:
    found = onsets.found
    if not found.any():
        return "never"
    if found.sum() == 1:
        return "once"
    if found.all() and not onsets.sound.any():
        return "always"
    if onsets.first.min() == onsets.age.max():
        return "one_age"
    if not overlap(onsets) and onsets.seen.min() == onsets.age.max():
        return "oldest_only"
    if found.sum() < min(FEWEST_CASES, len(onsets) / 4):
        return "seldom"
    return None


def _onset(onsets: Onsets) -> Estimate:
    if not overlap(onsets) and onsets.sound.any():
        return Estimate("abrupt")
    curve = fit_onset(onsets)
    # If a flat curve is inside the region, the mean could be anything.
    if curve and curve.shape >= FLATTEST_SHAPE and curve.shapes.min() > 1.001 * LEAST_SHAPE:
        return Estimate("fitted", with_rivals(curve, onsets))
    age, found = onsets.first - onsets.first.mean(), onsets.seen <= onsets.first
    return Estimate("rarer" if age @ found < -Z90 * np.sqrt((age @ age) * found.var()) else "no_trend")


def _misfit(onsets: Onsets, curve: Weibull) -> float:
    """Pearson's test over classes of age. Only first inspections count, since later ones depend on what was found."""
    ages, place = distinct_ages(onsets.first)
    spans = np.bincount(place)
    chance = -np.expm1(-np.exp(np.minimum(curve.levels[0] + curve.shape * np.log(ages.clip(NEWEST_AGE)), 50)))
    classes = (np.cumsum(spans) - spans) * _CLASSES // len(onsets)
    found = np.bincount(place, onsets.seen <= onsets.first)
    size, excess, variance = (
        np.bincount(classes, each) for each in (spans, found - spans * chance, spans * chance * (1 - chance))
    )
    used = size > 0
    # A class in which under one case is expected would otherwise decide the test alone.
    statistic = (excess**2 / np.maximum(variance, 1.0)).sum()
    gap = float(np.abs(excess[used] / size[used]).max())
    poor = used.sum() > 2 and chdtrc(used.sum() - 2, statistic) < _POOR_FIT_CHANCE and gap > _POOR_FIT_GAP
    return gap if poor else 0.0

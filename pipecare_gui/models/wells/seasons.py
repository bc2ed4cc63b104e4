"""Frequent readings of a well as a few tests: the seasons are taken out, and each quarter gives its median."""

from itertools import pairwise

import numpy as np
from scipy.special import fdtrc

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.wells.logs import WellLog

FEWEST_READINGS = 8
# Seasons are looked for where the usual gap is no longer than this, in years, and kept if chance alone would so seldom
# make them.
_LONGEST_GAP, _SIGNIFICANCE = 0.6, 0.01
_KNOT_YEARS = 2.0
_QUARTER = 0.25


def _trend(log: WellLog) -> Array:
    """[test, knot]: a broken line for each cycle, with a bend about every _KNOT_YEARS."""
    columns = []
    for start, end in pairwise(log.edges):
        years = log.years[start:end]
        knots = np.unique(np.linspace(years[0], years[-1], max(round(np.ptp(years) / _KNOT_YEARS), 1) + 1))
        for hat in np.eye(len(knots)):
            columns.append(np.zeros(len(log.years)))
            columns[-1][start:end] = np.interp(years, knots, hat)
    return np.transpose(columns)


def _least_squares(design: Array, values: Array, weight: Array) -> tuple[Array, Array, int]:
    """The coefficients, the residuals and the rank. A wave that the dates can hardly show is left at 0."""
    found, _, rank, _ = np.linalg.lstsq(design * weight[:, None], values * weight, rcond=0.02)
    return found, values - design @ found, int(rank)


def seasonal_effect(log: WellLog) -> Array:
    """The yearly wave in ln(health) at each test, from two harmonics; all 0 where the tests show none."""
    none = np.zeros(len(log.years))
    if len(none) < FEWEST_READINGS or np.median(np.diff(log.years)) > _LONGEST_GAP or np.ptp(log.years) < 0.9:
        return none
    angles = 2 * np.pi * log.years[:, None] * [1, 2]
    waves, trend, values = np.hstack([np.cos(angles), np.sin(angles)]), _trend(log), np.log(log.health)
    # The trend is projected out of both sides, so that only the waves' own rank is in question.
    weight = np.ones(len(none))
    for _ in range(4):
        level = np.linalg.lstsq(trend * weight[:, None], np.c_[values, waves] * weight[:, None], rcond=None)
        rest = np.c_[values, waves] - trend @ level[0]
        if np.abs(rest[:, 1:]).max() < 0.3:
            return none
        found, residual, rank = _least_squares(rest[:, 1:], rest[:, 0], weight)
        before, after = (np.sum((weight * each) ** 2) for each in (rest[:, 0], residual))
        # Huber's weights, since a slip of the pen or an unrecorded cleaning is no season.
        reach = 2 * np.median(np.abs(residual)) + 1e-6
        weight = np.sqrt(reach / np.maximum(np.abs(residual), reach))
    spare = len(none) - rank - int(level[2])
    if spare < 3 or fdtrc(rank, spare, (before - after) / rank / max(after / spare, 1e-12)) > _SIGNIFICANCE:
        return none
    return np.asarray(waves @ found)


def by_quarter(log: WellLog) -> WellLog:
    """A log that is read monthly or oftener, with one test a quarter. Its first, the yardstick, takes half a year."""
    if len(log.years) < FEWEST_READINGS or np.median(np.diff(log.years)) > _QUARTER / 2:
        return log
    starts = []
    for start, end in pairwise(log.edges):
        years = log.years[start:end]
        # Counted back from the cycle's last reading, with a fortnight's grace for a day of the month that varies.
        quarter = np.floor((years[-1] - years + 0.04) / _QUARTER)
        if start == 0 and np.ptp(years) > 1:
            quarter[years < years[0] + 2 * _QUARTER - 0.04] = np.inf
        starts += (start + np.flatnonzero(np.r_[True, quarter[1:] != quarter[:-1]])).tolist()
    times = np.array([each.mean() for each in np.split(log.years, starts[1:])])
    times[-1] = log.years[-1]
    health = np.array([np.median(each) for each in np.split(log.health, starts[1:])])
    return WellLog(times, health, log.cleaned, np.searchsorted(starts, log.tests_before))

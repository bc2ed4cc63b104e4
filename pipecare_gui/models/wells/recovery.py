"""The share of its lost health that a cleaning wins back, with the wells pooled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Z90, Array, Band
from pipecare_gui.models.wells.fit import Fit
from pipecare_gui.models.wells.logs import WellLog

# The town's mean is normal. The standard deviations between wells, and between cleanings of a well, are half-normal.
PRIOR_MEAN, PRIOR_SD, PRIOR_SCATTER = 0.3, 0.25, 0.15
# With less lost than this, the share won back is all noise.
LEAST_LOST = 0.1
# Cleanings closer together than this are one piece of work.
SAME_WORK_YEARS = 0.5


@dataclass(frozen=True)
class Cleanings:
    """Those with a test on each side."""

    well: Array
    before: Array
    after: Array
    variance: Array  # of `won`, from the noise of the tests and the time between them and the cleaning

    @property
    def won(self) -> Array:
        return np.asarray((self.after - self.before) / (1 - self.before))


NO_CLEANINGS = Cleanings(np.zeros(0, dtype=int), np.zeros(0), np.zeros(0), np.zeros(0))


def measure_cleanings(logs: Sequence[WellLog], fit: Fit) -> Cleanings:
    cycles, rows = fit.cycles, []
    decline = np.exp(fit.log_decline)
    pace, pace_variance, loss = np.median(decline, axis=0), decline.var(axis=0), fit.loss.mean(axis=0)
    some = fit.outlook(0)
    jumpiness, noise = 2 * float(np.mean(some.share * some.size)), fit.noise
    for cycle in np.flatnonzero(~cycles.is_first):
        log, test = logs[cycles.well[cycle]], cycles.test[cycles.bounds[cycle]]
        work, both = log.cleaned[log.tests_before == test], slice(cycle - 1, cycle + 1)
        gaps = np.maximum([work[0] - log.years[test - 1], log.years[test] - work[-1]], 0.0)
        before = np.exp(-loss[cycle - 1, 0] - pace[cycle - 1] * gaps[0])
        after = min(log.health[test] * np.exp(min(pace[cycle] * gaps[1], 3.0)), 1.5 - 0.5 * before)
        if before < 1 - LEAST_LOST and work[-1] - work[0] < SAME_WORK_YEARS:
            blur = gaps * pace[both] * jumpiness + gaps**2 * pace_variance[both] + [loss[cycle - 1, 1], noise**2]
            # The weight rests on the health expected after, not the one seen, or good cleanings would count for less.
            usual = (1 + before) / 2
            variance = (blur[0] * (before / 2) ** 2 + blur[1] * usual**2) / (1 - before) ** 2
            rows.append((cycles.well[cycle], before, max(after, 1.5 * before - 0.5), variance))
    return Cleanings(*map(np.array, zip(*rows, strict=True))) if rows else NO_CLEANINGS


def fit_recovery(cleanings: Cleanings, wells: int) -> Band:
    """Each well's mean. Given the two standard deviations all is normal, so they alone are summed over a grid."""
    steps = np.linspace(0.01, 0.5, 25)
    between, within = (each.reshape(-1, 1) ** 2 for each in np.meshgrid(steps, steps))
    weights = 1 / (within + cleanings.variance)

    def by_well(values: Array) -> Array:
        return np.array([np.bincount(cleanings.well, row, wells) for row in values])

    precision, total = by_well(weights), by_well(weights * cleanings.won)
    kept = 1 / (1 + between * precision)
    town_precision = 1 / PRIOR_SD**2 + (kept * precision).sum(axis=1, keepdims=True)
    town = (PRIOR_MEAN / PRIOR_SD**2 + (kept * total).sum(axis=1, keepdims=True)) / town_precision
    twice_log = (
        (np.log(weights) - weights * cleanings.won**2).sum(axis=1)
        + (np.log(kept) + between * kept * total**2).sum(axis=1)
        + (town**2 * town_precision - np.log(town_precision) - (between + within) / PRIOR_SCATTER**2)[:, 0]
    )
    chance = np.exp((twice_log - twice_log.max()) / 2)
    chance /= chance.sum()
    means, variances = kept * (town + between * total), kept * between + kept**2 / town_precision
    mean = chance @ means
    sd = np.sqrt(chance @ (variances + (means - mean) ** 2))
    return Band(*(np.clip(mean + side * Z90 * sd, 0.0, 1.0) for side in (0, -1, 1)))

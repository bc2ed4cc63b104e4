"""The records beside the fitted curves, and tests of whether the two agree."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, stdtr

from pipecare_gui.models.arrays import TAIL, Array, Band
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.fit import Fit
from pipecare_gui.models.breaks.records import CountRecords, Network

BAND_YEARS = 10
# A gap counts as a poor fit when it is beyond chance and also large enough to matter.
GAP_DEVIATIONS = 3.5
GAP_RATIO = 1.5
DRIFT_CHANCE = 0.01
DRIFT_RATIO = 1.5


@dataclass(frozen=True)
class Comparison:
    """Recorded and fitted breaks in classes: age bands of one group, or years."""

    position: Array  # the mean age, or the year
    km_years: Array
    observed: Array
    fitted: Array

    @property
    def rate(self) -> Band:
        """Recorded breaks per km-year, with Jeffreys' interval."""
        low, high = (gammaincinv(self.observed + 0.5, share) for share in (TAIL, 1 - TAIL))
        low = np.where(self.observed > 0, np.minimum(low, self.observed), 0.0)
        return Band(self.observed / self.km_years, low / self.km_years, high / self.km_years)


def disagree(observed: float, fitted: float) -> bool:
    """The variance allows for mains that break repeatedly and for hard winters."""
    deviations = abs(observed - fitted) / np.sqrt(2 * max(observed, fitted) + 1)
    return bool(deviations > GAP_DEVIATIONS and max(observed, fitted) > GAP_RATIO * min(observed, fitted))


def _on_curves(counts: CountRecords, fit: Fit) -> Array:
    means = np.array([curve.mean for curve in fit.curves])[counts.cell_group]
    return counts.cell_km * np.exp(means[:, 0] + means[:, 1] * log_age(counts.cell_age))


def by_age(counts: CountRecords, fit: Fit, group: int) -> Comparison:
    """Yearly totals have no ages of their own. Each is shared out as the curves expect, and shown at its mean age."""
    fitted = _on_curves(counts, fit)
    observed = fitted * (counts.breaks / counts.by_row(fitted))[counts.cell_row]
    own = counts.cell_group == group
    classes = counts.cell_row if counts.totals else counts.cell_age // BAND_YEARS
    _, index = np.unique(classes[own], return_inverse=True)
    km, age_km, *breaks = (
        np.bincount(index, each[own]) for each in (counts.cell_km, counts.cell_km * counts.cell_age, observed, fitted)
    )
    return Comparison(age_km / km, km, *breaks)


def by_year(counts: CountRecords, fit: Fit) -> Comparison:
    index = np.searchsorted(counts.years, counts.year)
    rows = counts.by_row(counts.cell_km), counts.breaks, counts.by_row(_on_curves(counts, fit))
    return Comparison(counts.years, *(np.bincount(index, each) for each in rows))


def drift(years: Comparison) -> float | None:
    """By what factor the records have drifted from the curves, first year to last; None if it is slight or chance."""
    if len(years.position) < 6 or years.observed.sum() < 30:
        return None
    gaps = np.log((years.observed + 0.5) / (years.fitted + 0.5))
    time = years.position - years.position.mean()
    (slope, _), covariance = np.polyfit(time, gaps, 1, w=np.sqrt(years.fitted / (1 + 0.04 * years.fitted)), cov=True)
    change = slope * np.ptp(time)
    chance = 2 * stdtr(len(time) - 2, -abs(slope) / np.sqrt(max(covariance[0, 0], 1e-300)))
    return float(np.exp(change)) if chance < DRIFT_CHANCE and abs(change) > np.log(DRIFT_RATIO) else None


def share_beyond_ages_seen(counts: CountRecords, network: Network, year: int, breaks: Array) -> float:
    """The share of a year's expected breaks that is on mains over five years older than any recorded in their group."""
    oldest = np.full(max(network.group.max(), counts.cell_group.max(initial=0)) + 1, -np.inf)
    np.maximum.at(oldest, counts.cell_group, counts.cell_age)
    beyond = year - network.installed > oldest[network.group] + 5
    return float(breaks[beyond].sum() / breaks.sum()) if breaks.sum() > 0 else 0.0

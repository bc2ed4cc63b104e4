"""The paper's model (Kishimoto 2013): ln(n / L) = a + b ln t + normal noise, updated in closed form."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks import kernels
from pipecare_gui.models.breaks.curve import Curve, log_age
from pipecare_gui.models.breaks.design import curves_only
from pipecare_gui.models.breaks.fit import Fit, Update
from pipecare_gui.models.breaks.records import CountRecords, Network, PipeRecords, Records
from pipecare_gui.models.breaks.sharing import share_by_cohort

AGE_CLASS_YEARS = 10


@dataclass(frozen=True)
class Observations:
    """The points that the line is fitted to, in order of year."""

    year: Array
    group: Array
    x: Array
    y: Array
    zero_rows: int  # rows with no break, which were joined to a neighbour
    unused_rows: Array  # those of them with no later break to join


def update(curve: Curve, x: Array, y: Array, sigma_y: float) -> Curve:
    """The curve after seeing the log rates `y` at the log ages `x`."""
    mean, covariance = curve.mean, curve.covariance
    kernels.normal_update(mean, covariance, x, y, sigma_y)
    return Curve.from_level(mean, covariance)


class LognormalModel:
    def __init__(self, network: Network, reference: Sequence[Curve], sigma_y: float) -> None:
        self.network, self.reference, self.sigma_y = network, reference, sigma_y

    def fit(self, records: Records) -> Fit:
        return self.fit_by_year(records)[0]

    def fit_by_year(self, records: Records) -> tuple[Fit, list[Update]]:
        seen = self.observations(records)
        curves, updates = tuple(self.reference), []
        for year in records.years:
            points = [(seen.year == year) & (seen.group == group) for group in range(len(curves))]
            curves = tuple(
                update(curve, seen.x[own], seen.y[own], self.sigma_y) for curve, own in zip(curves, points, strict=True)
            )
            updates.append(Update(int(year), curves))
        # The noise of a year's total is that of one point, averaged over a year's points.
        points_a_year = max(len(seen.y) / max(len(records.years), 1), 1.0)
        return Fit(
            curves,
            curves_only(self.network, len(curves)),
            np.concatenate([curve.mean for curve in curves]),
            block_diag(*(curve.covariance for curve in curves)),
            year_spreads=np.array([self.sigma_y / np.sqrt(points_a_year)]),
            year_weights=np.ones(1),
        ), updates

    def counts(self, records: Records, band_years: int = 1) -> CountRecords:
        """Breaks whose main is not certain are shared as the reference expects."""
        if not isinstance(records, PipeRecords):
            return records
        shares = share_by_cohort(records, self.network, *np.array([curve.mean for curve in self.reference]).T)
        return records.counts(self.network, band_years, shares)

    def observations(self, records: Records) -> Observations:
        """One point for each row with breaks.

        A zero has no logarithm, and dropping it would overstate the rate. So its pipe joins the next older class
        with breaks that year, or else the oldest, or else waits for a later year. No point depends on later
        years, which keeps yearly updates equal to one update on everything.
        """
        counts = self.counts(records, AGE_CLASS_YEARS)
        rows = len(counts.year)
        group = np.zeros(rows, dtype=np.int64)
        group[counts.cell_row] = counts.cell_group
        point = self._joined(counts, group)

        # Where a point spans several ages, its log rate is made linear in b about the reference's b.
        reference_b = np.array([curve.b for curve in self.reference])
        cell_x = log_age(counts.cell_age)
        cell_weight = counts.cell_km * np.exp(reference_b[counts.cell_group] * cell_x)
        used, kept = point >= 0, np.flatnonzero(counts.breaks > 0)
        kept = kept[np.argsort(counts.year[kept], kind="stable")]
        weight = np.bincount(point[used], counts.by_row(cell_weight)[used], rows)[kept]
        x = np.bincount(point[used], counts.by_row(cell_weight * cell_x)[used], rows)[kept] / weight
        y = np.log(counts.breaks[kept] / weight) + reference_b[group[kept]] * x
        return Observations(counts.year[kept], group[kept], x, y, rows - len(kept), np.flatnonzero(~used))

    @staticmethod
    def _joined(counts: CountRecords, group: Array) -> Array:
        """For each row, the row with breaks that it joins; -1 if there is none."""
        age = counts.by_row(counts.cell_km * counts.cell_age) / counts.by_row(counts.cell_km)
        point = np.full(len(group), -1)
        for own in np.unique(group):
            for year in counts.years:
                waiting = np.flatnonzero((group == own) & (counts.year <= year) & (point < 0))
                hosts = waiting[counts.breaks[waiting] > 0]
                if len(hosts):
                    hosts = hosts[np.argsort(age[hosts], kind="stable")]
                    point[waiting] = hosts[np.minimum(np.searchsorted(age[hosts], age[waiting]), len(hosts) - 1)]
                    point[hosts] = hosts
        return point

"""Dividing the breaks whose main is not certain among their candidates, in proportion to their rates."""

import numpy as np
from scipy.sparse import csr_array

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks import kernels
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.records import Network, PipeRecords, SharedBreaks
from pipecare_gui.models.distinct import distinct

# Products of a matrix that is fuller than this are quicker dense.
_DENSE_SHARE = 0.05


class Sharing:
    """Sums over the candidates of shared breaks, where a main's rate is its `scale` times its cohort's `profile`.

    The mains of one cohort in one set of candidates are a bundle. Only bundles meet the years, so the work grows with
    the size of the sets, and not with that times the years.
    """

    def __init__(self, shared: SharedBreaks, network: Network, first_year: int) -> None:
        self.count, self.column = shared.count.astype(float), shared.year - first_year
        entries = shared.candidates.tocoo()
        cohort = network.cohorts[1][entries.col]
        firsts, bundle = distinct(entries.row, cohort)
        self._mains = csr_array((entries.data, (bundle, entries.col)), shape=(len(firsts), len(network)))
        self._bundles = self._mains.T.tocsr()
        of_set = csr_array(
            (np.ones(len(firsts)), (entries.row[firsts], np.arange(len(firsts)))), shape=(entries.shape[0], len(firsts))
        )
        self._rows = of_set[shared.set]
        # One type of index, so that the kernel is compiled once.
        self._places = [
            part.astype(np.int64) for each in (self._mains, self._rows) for part in (each.indptr, each.indices)
        ]
        # The cohort and the year of each entry of `_rows`.
        self._cells = cohort[firsts][self._rows.indices], np.repeat(self.column, np.diff(self._rows.indptr))

    def over(self, profile: Array) -> csr_array:
        """The `profile`, which is cohorts by years, as rows of breaks by bundles."""
        return csr_array((profile[self._cells], self._rows.indices, self._rows.indptr), shape=self._rows.shape)

    def rates(self, scale: Array, profile: csr_array) -> Array:
        """The sum of each row's candidates."""
        return np.asarray(profile @ (self._mains @ scale))

    def spread(self, scale: Array, profile: csr_array, weights: Array) -> Array:
        """Each main's rate in each row, times the row's weight, summed over the rows."""
        return np.asarray(scale * (self._bundles @ (weights @ profile)))

    def shares(self, scale: Array, profile: csr_array, start: Array) -> Array:
        """`start` plus each main's share of the breaks."""
        shares, mains = start.copy(), self._mains
        starts, columns, row_starts, bundles = self._places
        work = np.empty((mains.shape[0], 2))
        kernels.share_breaks(
            scale, starts, columns, mains.data, row_starts, bundles, profile.data, self.count, work, shares
        )
        return shares

    def by_cohort(self, scale: Array, profile: Array) -> Array:
        """The shared breaks of each cohort in each year."""
        over = self.over(profile)
        weights = np.repeat(self.count / self.rates(scale, over), np.diff(over.indptr))
        shares = np.zeros(profile.shape)
        np.add.at(shares, self._cells, over.data * (self._mains @ scale)[over.indices] * weights)
        return shares

    def lost_information(
        self, scale: Array, profile: Array, log_ages: Array, rates: Array, terms: csr_array, slopes: csr_array
    ) -> Array:
        """The information that is lost by not knowing the mains: the scatter of each break's candidates (Louis 1982).

        A main's row of the design is its row of `terms`, plus its log age times its row of `slopes`.
        """
        plain, aged, squared = (self.over(profile * log_ages**power) for power in range(3))
        weights = self.count / rates
        by_main = [self.spread(scale, each, weights)[:, None] for each in (plain, aged, squared)]
        cross = (terms.T @ (slopes * by_main[1])).toarray()
        second = (terms.T @ (terms * by_main[0]) + slopes.T @ (slopes * by_main[2])).toarray() + cross + cross.T

        mains = csr_array(self._mains * scale[None, :])
        means = plain @ (mains @ terms) + aged @ (mains @ slopes)
        means = csr_array(means * np.sqrt(weights / self.rates(scale, plain))[:, None])
        if means.nnz > _DENSE_SHARE * np.prod(means.shape):
            dense = means.toarray()
            return np.asarray(second - dense.T @ dense)
        return np.asarray(second - (means.T @ means).toarray())


def share_out(shared: SharedBreaks, network: Network, weights: Array, ageing: Array | None = None) -> Array:
    """Each main's share of the breaks, in proportion to its weight while it was in service. It sums to their number.

    With `ageing`, which is by cohort, a main's weight in a year is also in proportion to its age to that power.
    """
    years = np.arange(shared.year.min(), shared.year.max() + 1)
    sharing = Sharing(shared, network, int(years[0]))
    return sharing.shares(weights, sharing.over(_profile(network, years, ageing)), np.zeros(len(network)))


def share_by_cohort(records: PipeRecords, network: Network, levels: Array, slopes: Array) -> Array | None:
    """The shared breaks of each cohort in each year, under curves with these `levels` and `slopes` by group."""
    if records.shared is None:
        return None
    profile = _profile(network, records.years, slopes[network.cohorts[0].group])
    weights = network.length_km * np.exp(levels)[network.group]
    return Sharing(records.shared, network, int(records.years[0])).by_cohort(weights, profile)


def _profile(network: Network, years: Array, ageing: Array | None) -> Array:
    cohorts = network.cohorts[0]
    service = cohorts.service(years)
    return service if ageing is None else service * np.exp(ageing[:, None] * log_age(cohorts.ages(years)))

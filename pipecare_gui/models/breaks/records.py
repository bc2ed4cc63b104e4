"""What the break models are given."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct

NEVER = 9999


@dataclass(frozen=True)
class Network:
    """The mains, one entry each."""

    group: Array
    installed: Array
    removed: Array  # NEVER while in service
    length_km: Array
    diameter_mm: Array  # NaN where not known
    areas: tuple[Array, ...] = ()  # for each way of dividing the town, codes from 0; -1 where not known
    routes: Array | None = None  # codes from 0. A main with no route is one of its own
    # Where only each main's last break is known, its year: what the main did before that is not on record.
    watched_from: Array | None = None
    installed_sd: Array | None = None  # in years, where `installed` is an estimate; else 0

    def __len__(self) -> int:
        return len(self.group)

    @cached_property
    def cohorts(self) -> tuple["Network", Array]:
        """Mains of one group that were laid and removed in the same years, as one main each; and each main's place.

        Whatever changes with the year is the same for a whole cohort, so it need not be worked out for every main.
        """
        watched = [] if self.watched_from is None else [self.watched_from]
        rows, place = distinct(self.group, self.installed, self.removed, *watched)
        km, no_diameter = np.bincount(place, self.length_km), np.full(len(rows), np.nan)
        cohorts = Network(self.group[rows], self.installed[rows], self.removed[rows], km, no_diameter)
        return replace(cohorts, watched_from=watched[0][rows] if watched else None), place

    def ages(self, years: Array) -> Array:
        return years[None, :] - self.installed[:, None]

    def service(self, years: Array) -> Array:
        """The share of each year that each main is in the ground. Laying and removal are taken as mid-year."""
        laid = np.sign(self.ages(years)) + 1
        kept = np.sign(self.removed[:, None] - years[None, :]) + 1
        return laid * kept / 4.0

    def watched(self, years: Array) -> Array:
        """The share of each year in which a break of each main would be on record."""
        if self.watched_from is None:
            return self.service(years)
        return self.service(years) * (np.sign(years[None, :] - self.watched_from[:, None]) + 1) / 2


@dataclass(frozen=True)
class SharedBreaks:
    """Breaks whose main is not certain. A row holds those of one year that have the same set of candidates."""

    year: Array
    count: Array
    set: Array  # the row of `candidates`, some of which must be in service that year
    on_route: Array  # the record itself gives the route or the position
    candidates: csr_array  # sets by mains: how well the main agrees with the record, in any unit

    def during(self, years: Array) -> "SharedBreaks | None":
        kept = np.isin(self.year, years)
        if not kept.any():
            return None
        return SharedBreaks(self.year[kept], self.count[kept], self.set[kept], self.on_route[kept], self.candidates)

    def on_routes(self) -> "SharedBreaks":
        """Only those whose route is known."""
        return replace(self, count=self.count * self.on_route)


@dataclass(frozen=True)
class PipeRecords:
    """Breaks one by one: those whose main is certain, and the `shared` ones. No others happened in these years."""

    years: Array  # consecutive
    coverage: Array  # the share of each year's breaks that the records cover
    break_pipe: Array
    break_year: Array
    shared: SharedBreaks | None = None

    def between(self, first: int, last: int) -> "PipeRecords":
        kept, breaks = ((first <= each) & (each <= last) for each in (self.years, self.break_year))
        years, shared = self.years[kept], self.shared and self.shared.during(self.years[kept])
        return PipeRecords(years, self.coverage[kept], self.break_pipe[breaks], self.break_year[breaks], shared)

    def until(self, year: int) -> "PipeRecords":
        return self.between(0, year)

    def without(self, years: Array) -> "PipeRecords":
        """As if these years had gone unrecorded."""
        kept, breaks = ~np.isin(self.years, years), ~np.isin(self.break_year, years)
        shared = self.shared and self.shared.during(self.years[kept])
        return PipeRecords(self.years, self.coverage * kept, self.break_pipe[breaks], self.break_year[breaks], shared)

    @property
    def by_year(self) -> Array:
        """The number of breaks in each of `years`."""
        counts = np.bincount(self.break_year - self.years[0], minlength=len(self.years)).astype(float)
        if self.shared:
            counts += np.bincount(self.shared.year - self.years[0], self.shared.count, len(self.years))
        return counts

    def exposure_km(self, network: Network) -> Array:
        """Recorded km-years, by pipe and year."""
        return network.watched(self.years) * self.coverage * network.length_km[:, None]

    def counts(self, network: Network, band_years: int = 1, shares: Array | None = None) -> "CountRecords":
        """The same breaks, counted by year, group and age class. `shares` are the shared ones, by cohort and year."""
        network, cohort = network.cohorts
        exposure, broken = self.exposure_km(network), cohort[self.break_pipe]
        pipe, column = np.nonzero(exposure)
        age = self.years[column] - network.installed[pipe]
        shape = (len(self.years), int(network.group.max()) + 1, int(age.max(initial=0)) + 1)
        cell = np.ravel_multi_index((column, network.group[pipe], age), shape)
        cell_km, cell_breaks = (
            np.bincount(cell, each[pipe, column], np.prod(shape)).reshape(shape)
            for each in (exposure, np.zeros_like(exposure) if shares is None else shares)
        )
        break_age = self.break_year - network.installed[broken]
        np.add.at(cell_breaks, (self.break_year - self.years[0], network.group[broken], break_age), 1)

        cells = column, group, age = np.nonzero(cell_km)
        classes = np.ravel_multi_index((column, group, age // band_years), shape)
        _, first, row = np.unique(classes, return_index=True, return_inverse=True)
        breaks = np.bincount(row, cell_breaks[cells], len(first))
        return CountRecords(self.years[column[first]], breaks, row, group, age.astype(float), cell_km[cells])


@dataclass(frozen=True)
class CountRecords:
    """Rows of counted breaks. Each row covers one or more cells of pipe of one group and age.

    An age class is a row with one cell. A yearly total is a row with all the cells in service that year.
    """

    year: Array
    breaks: Array
    cell_row: Array
    cell_group: Array
    cell_age: Array
    cell_km: Array
    totals: bool = False

    @classmethod
    def none(cls) -> "CountRecords":
        whole, real = np.zeros(0, dtype=np.int64), np.zeros(0)
        return cls(whole, real, whole, whole, real, real)

    @classmethod
    def from_totals(cls, network: Network, year: Array, breaks: Array, covers: Array) -> "CountRecords":
        """`covers[row]` marks the mains that a total is for."""
        first, cohort = distinct(network.group, network.installed)
        km = network.service(year).T * covers * network.length_km
        cohort_km = np.array([np.bincount(cohort, each, len(first)) for each in km]).reshape(len(year), len(first))
        row, cell = np.nonzero(cohort_km)
        ages = (year[row] - network.installed[first[cell]]).astype(float)
        return cls(year, breaks, row, network.group[first[cell]], ages, cohort_km[row, cell], totals=True)

    @property
    def years(self) -> Array:
        return np.unique(self.year)

    def by_row(self, cell_values: Array) -> Array:
        return np.bincount(self.cell_row, cell_values, len(self.year))

    def until(self, year: int) -> "CountRecords":
        return self._only(self.year <= year)

    def without(self, years: Array) -> "CountRecords":
        return self._only(~np.isin(self.year, years))

    def _only(self, rows: Array) -> "CountRecords":
        cells = rows[self.cell_row]
        return replace(
            self,
            year=self.year[rows],
            breaks=self.breaks[rows],
            cell_row=(np.cumsum(rows) - 1)[self.cell_row[cells]],
            cell_group=self.cell_group[cells],
            cell_age=self.cell_age[cells],
            cell_km=self.cell_km[cells],
        )


Records = PipeRecords | CountRecords

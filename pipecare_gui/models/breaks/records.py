"""What the break models are given."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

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

    def __len__(self) -> int:
        return len(self.group)

    @cached_property
    def cohorts(self) -> tuple["Network", Array]:
        """Mains of one group that were laid and removed in the same years, as one main each; and each main's place.

        Whatever changes with the year is the same for a whole cohort, so it need not be worked out for every main.
        """
        rows, place = distinct(self.group, self.installed, self.removed)
        km, no_diameter = np.bincount(place, self.length_km), np.full(len(rows), np.nan)
        return Network(self.group[rows], self.installed[rows], self.removed[rows], km, no_diameter), place

    def ages(self, years: Array) -> Array:
        return years[None, :] - self.installed[:, None]

    def service(self, years: Array) -> Array:
        """The share of each year that each main is in the ground. Laying and removal are taken as mid-year."""
        laid = np.sign(self.ages(years)) + 1
        kept = np.sign(self.removed[:, None] - years[None, :]) + 1
        return laid * kept / 4.0


@dataclass(frozen=True)
class PipeRecords:
    """Breaks by pipe. A pipe with no entry did not break in these years."""

    years: Array  # consecutive
    coverage: Array  # the share of each year's breaks that the records cover
    break_pipe: Array
    break_year: Array

    def until(self, year: int) -> "PipeRecords":
        years, breaks = self.years <= year, self.break_year <= year
        return PipeRecords(self.years[years], self.coverage[years], self.break_pipe[breaks], self.break_year[breaks])

    def exposure_km(self, network: Network) -> Array:
        """Recorded km-years, by pipe and year."""
        return network.service(self.years) * self.coverage * network.length_km[:, None]

    def counts(self, network: Network, band_years: int = 1) -> "CountRecords":
        """The same breaks, counted by year, group and age class."""
        network, cohort = network.cohorts
        exposure, broken = self.exposure_km(network), cohort[self.break_pipe]
        pipe, column = np.nonzero(exposure)
        age = self.years[column] - network.installed[pipe]
        shape = (len(self.years), int(network.group.max()) + 1, int(age.max(initial=0)) + 1)
        cell_km = np.bincount(
            np.ravel_multi_index((column, network.group[pipe], age), shape), exposure[pipe, column], np.prod(shape)
        ).reshape(shape)
        cell_breaks = np.zeros(shape)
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
        rows = self.year <= year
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

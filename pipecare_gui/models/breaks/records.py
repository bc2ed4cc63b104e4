"""What the break models are given."""

from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.models.arrays import Array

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
        exposure = self.exposure_km(network)
        pipe, column = np.nonzero(exposure)
        age = self.years[column] - network.installed[pipe]
        shape = (len(self.years), int(network.group.max()) + 1, int(age.max(initial=0)) + 1)
        cell_km = np.bincount(
            np.ravel_multi_index((column, network.group[pipe], age), shape), exposure[pipe, column], np.prod(shape)
        ).reshape(shape)
        cell_breaks = np.zeros(shape)
        break_age = self.break_year - network.installed[self.break_pipe]
        np.add.at(cell_breaks, (self.break_year - self.years[0], network.group[self.break_pipe], break_age), 1)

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
        cohorts, cohort = np.unique(np.column_stack([network.group, network.installed]), axis=0, return_inverse=True)
        km = network.service(year).T * covers * network.length_km
        cohort_km = np.array([np.bincount(cohort, each, len(cohorts)) for each in km]).reshape(len(year), len(cohorts))
        row, cell = np.nonzero(cohort_km)
        ages = (year[row] - cohorts[cell, 1]).astype(float)
        return cls(year, breaks, row, cohorts[cell, 0], ages, cohort_km[row, cell], totals=True)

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

"""A network as the renewal planner sees it: mains or sewers alike."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipecare_gui.models.arrays import Array

# In Stock.fixed: the plan chooses the year, or the user has struck the pipe out.
FREE, STRUCK_OUT = -1, 9999
# A section that costs more than a year's budget is renewed in equal stages, but not in more than these.
MAX_STAGES = 10


@dataclass(frozen=True)
class Wear:
    """Expected harm: breaks in a year, or metres in bad condition. Pipes of one kind share their doubt."""

    curves: Array  # by time, then by row
    row: Array  # of each pipe
    scale: Array  # of each pipe
    kind: Array  # of each row
    doubt: Array  # factors that average 1, by time, draw and kind

    def at(self, time: int | Array, pipes: Array | slice = slice(None)) -> Array:
        return self.curves.take(time * self.curves.shape[1] + self.row[pipes]) * self.scale[pipes]

    def of(self, pipes: Array) -> "Wear":
        return replace(self, curves=np.ascontiguousarray(self.curves), row=self.row[pipes], scale=self.scale[pipes])


@dataclass(frozen=True)
class Stock:
    """The arrays are by pipe. A section's pipes are renewed together, and agree in all that says when they may be."""

    years: Array  # of the plan
    installed: Array
    length_m: Array
    cost: Array  # of renewing each pipe
    weight: Array  # of consequence
    renewable: Array  # False for a pipe whose removal is settled already
    old: Wear  # of the pipe that is there now, in each year of the plan
    new: Wear  # of the pipe that would replace it, at each age from 0 to len(years)
    # The share of the old pipe's harm that still falls in the year of its renewal.
    lag: float
    section: Array  # numbered from 0
    stretch: Array  # numbered from 0. Its sections are numbered in the order in which they lie
    fixed: Array  # the time at which the user will renew it, or FREE or STRUCK_OUT
    urgent: Array  # marks the pipes that renewal by risk takes before any other
    not_before: Array  # the first year in which renewal by risk may take the pipe that is there now
    least_m: float  # a shorter section is ranked as if it cost as much as one of this length

    def __len__(self) -> int:
        return len(self.installed)

    def untouched(self) -> Array:
        """The harm in each year if nothing is renewed."""
        return self.old.curves @ np.bincount(self.old.row, self.old.scale, self.old.curves.shape[1])

    @cached_property
    def in_sections(self) -> Array:
        """The pipes, section by section."""
        return np.argsort(self.section, kind="stable")

    @cached_property
    def first(self) -> Array:
        """The first pipe of each section."""
        return np.unique(self.section, return_index=True)[1]

    @cached_property
    def section_m(self) -> Array:
        return np.bincount(self.section, self.length_m)

    @cached_property
    def section_cost(self) -> Array:
        return np.bincount(self.section, self.cost)

    @cached_property
    def section_laid(self) -> Array:
        """The mean year of each section's length."""
        mean = np.bincount(self.section, self.installed * self.length_m) / self.section_m
        return np.rint(mean).astype(np.int64)

    @cached_property
    def charged(self) -> Array:
        """The cost by which each section is ranked."""
        return np.asarray(self.section_cost * np.maximum(self.least_m / self.section_m, 1))

    @cached_property
    def first_gain(self) -> Array:
        """The weighted harm that renewing each section would avoid in the first year; 0 where it cannot be chosen."""
        barred = ~self.renewable | (self.fixed != FREE) | (self.not_before > self.years[0])
        gain = np.bincount(self.section, self.weight * (self.old.at(0) - self.new.at(1)))
        return np.where(np.bincount(self.section, barred) > 0, 0.0, np.maximum(gain, 0.0))

    @cached_property
    def piece_cost(self) -> Array:
        """Of each section, or of one stage of it where it is long enough for several of the least length."""
        pieces = np.clip(self.section_m // self.least_m, 1, MAX_STAGES) if self.least_m else MAX_STAGES
        return np.asarray(self.section_cost / pieces)

    @cached_property
    def cheapest_job(self) -> float:
        """The cost of the cheapest job of full length that is worth doing. A smaller budget buys no odds and ends."""
        if not (useful := self.first_gain > 0).any():
            return 0.0
        full = self.section_m >= min(self.least_m, np.median(self.section_m[useful]))
        return float(self.piece_cost[useful & full].min())

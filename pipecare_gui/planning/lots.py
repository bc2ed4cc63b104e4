"""What a budget can be spent on: whole sections, and equal stages of those that cost more than a year's budget."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.planning.sections import LONG
from pipecare_gui.planning.stock import FREE, MAX_STAGES, Stock

# An urgent section is renewed in as many stages as it takes, up to this many.
MAX_URGENT_STAGES = 100


def stages(stock: Stock, budget: float) -> Array:
    """By section. 1 also where no stages would do, so that the section is never afforded."""
    if budget <= 0:
        return np.ones(len(stock.section_cost), dtype=np.int64)
    needed = np.maximum(np.ceil(stock.section_cost / budget), 1)
    is_long = stock.section_m / needed >= LONG * stock.least_m
    can = np.where(stock.urgent[stock.first], needed <= MAX_URGENT_STAGES, (needed <= MAX_STAGES) & is_long)
    return np.where(can & (stock.fixed[stock.first] == FREE), needed, 1).astype(np.int64)


@dataclass(frozen=True)
class Lots:
    """The first four arrays are by lot. The others are by part, a part being one pipe's share in one lot."""

    section: Array
    cost: Array
    starts: Array  # its first part
    sizes: Array  # its number of parts
    pipe: Array
    share: Array

    @classmethod
    def of(cls, stock: Stock, budget: float) -> "Lots":
        """With a budget of 0, nothing is cut into stages."""
        counts = stages(stock, budget)
        section = np.repeat(np.arange(len(counts)), counts)
        members = np.bincount(stock.section)
        sizes = members[section]
        pipe = stock.in_sections[_ranges((np.cumsum(members) - members)[section], sizes)]
        cost = stock.section_cost[section] / counts[section]
        if float(budget).is_integer() and (stock.section_cost == np.rint(stock.section_cost)).all():
            # Whole amounts add up exactly, so a budget can be spent to the last unit.
            cost = np.ceil(cost)
        return cls(section, cost, np.cumsum(sizes) - sizes, sizes, pipe, 1 / counts[stock.section[pipe]])

    def total(self, by_part: Array) -> Array:
        return by_part if len(self.pipe) == len(self.section) else np.add.reduceat(by_part, self.starts)

    def parts(self, lots: Array) -> Array:
        return _ranges(self.starts[lots], self.sizes[lots])


def _ranges(starts: Array, sizes: Array) -> Array:
    """The whole numbers from each start, so many of each, end to end."""
    return np.asarray(np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum()))

"""A network as the renewal planner sees it: mains or sewers alike."""

from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.models.arrays import Array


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

    def __len__(self) -> int:
        return len(self.installed)

    def untouched(self) -> Array:
        """The harm in each year if nothing is renewed."""
        return self.old.curves @ np.bincount(self.old.row, self.old.scale, self.old.curves.shape[1])

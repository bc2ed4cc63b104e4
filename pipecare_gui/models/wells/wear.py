"""The paper's three figures for a well, and what a user may say in place of the fitted ones."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.ranges import normal_points
from pipecare_gui.models.wells.fit import FASTEST_DECLINE, DeclineDraws

LARGEST_JUMP = 0.9
DRAWS = 3000


@dataclass(frozen=True)
class Wear:
    """Draws or cases, of the same length. The mean health falls as exp(-decline x years)."""

    decline: Array
    jump_rate: Array
    jump_mean: Array

    @property
    def drift(self) -> Array:
        return np.maximum(self.decline - self.jump_rate * self.jump_mean, 0.0)

    @property
    def size(self) -> Array:
        """The mean of -ln(1 - jump), which is exponential."""
        return np.asarray(self.jump_mean / (1 - self.jump_mean))

    def faster(self, factor: float) -> "Wear":
        return Wear(self.decline * factor, self.jump_rate * factor, self.jump_mean)


@dataclass(frozen=True)
class Stated:
    """None for what is left to the fit."""

    decline: float | None = None
    jump_rate: float | None = None
    jump_mean: float | None = None

    @property
    def by_jumps(self) -> float:
        """The decline that the stated jumps alone would make."""
        return (self.jump_rate or 0.0) * (self.jump_mean or 0.0)

    def wear(self, decline: Array, share: Array | float, size: Array | float) -> Wear:
        """What is not stated is chosen so that jumps keep their fitted share of the decline."""
        ones = np.ones(len(decline))
        decline = np.maximum(decline, self.by_jumps) if self.decline is None else self.decline * ones
        if self.jump_rate == 0 or self.jump_mean == 0:
            return Wear(decline, 0 * ones, size / (1 + size) * ones)
        if self.jump_rate is None:
            mean = (self.jump_mean or size / (1 + size)) * ones
            return Wear(decline, share * decline / mean, mean)
        mean = (self.jump_mean or np.clip(share * decline / self.jump_rate, 1e-9, LARGEST_JUMP)) * ones
        return Wear(decline, self.jump_rate * ones, mean)


@cache
def normals(seed: int) -> Array:
    """In place of DRAWS draws."""
    return np.random.default_rng(seed).permutation(normal_points(DRAWS))


def coming_declines(outlook: DeclineDraws) -> Array:
    """Draws of the decline in the years ahead, which strays from the present one as it has from cycle to cycle."""
    stray = np.resize(outlook.wander, DRAWS) * normals(2)
    return np.minimum(np.resize(outlook.decline, DRAWS) * np.exp(stray), FASTEST_DECLINE)

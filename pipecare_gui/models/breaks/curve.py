"""A break curve and its uncertainty."""

import math
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Z90, Array, Band

# The fits work with (level, b), where the level is the log rate at this age. Unlike a, it lies among the data.
PIVOT_AGE = 40.0
# The mean age during the year of laying. It also keeps ln(age) finite.
YOUNGEST_AGE = 0.5
_TO_LEVEL = np.array([[1.0, math.log(PIVOT_AGE)], [0.0, 1.0]])
_FROM_LEVEL = np.linalg.inv(_TO_LEVEL)


def log_age(age: Array) -> Array:
    return np.log(np.maximum(age, YOUNGEST_AGE) / PIVOT_AGE)


@dataclass(frozen=True)
class Curve:
    """exp(a) t^b breaks per km-year at age t, with a and b jointly normal."""

    a: float
    a_sd: float
    b: float
    b_sd: float
    correlation: float = 0.0

    @classmethod
    def from_level(cls, mean: Array, covariance: Array) -> "Curve":
        a, b = _FROM_LEVEL @ mean
        moments = _FROM_LEVEL @ covariance @ _FROM_LEVEL.T
        a_sd, b_sd = np.sqrt(np.maximum(np.diag(moments), 0.0))
        correlation = np.clip(moments[0, 1] / (a_sd * b_sd), -1, 1) if a_sd * b_sd > 0 else 0.0
        return cls(float(a), float(a_sd), float(b), float(b_sd), float(correlation))

    @classmethod
    def from_rate(cls, rate_at_40: float, log_sd: float, b: float, b_sd: float) -> "Curve":
        return cls.from_level(np.array([math.log(rate_at_40), b]), np.diag([log_sd**2, b_sd**2]))

    @property
    def mean(self) -> Array:
        """Of (level, b)."""
        return _TO_LEVEL @ np.array([self.a, self.b])

    @property
    def covariance(self) -> Array:
        """Of (level, b)."""
        both = self.correlation * self.a_sd * self.b_sd
        return _TO_LEVEL @ np.array([[self.a_sd**2, both], [both, self.b_sd**2]]) @ _TO_LEVEL.T

    @property
    def root(self) -> Array:
        """The lower Cholesky factor of the covariance, also where a standard deviation is 0."""
        (level, both), (_, slope) = self.covariance
        first = math.sqrt(max(level, 0.0))
        cross = both / first if first > 0 else 0.0
        return np.array([[first, 0.0], [cross, math.sqrt(max(slope - cross**2, 0.0))]])

    def widened(self, level_sd: float, b_sd: float) -> "Curve":
        return Curve.from_level(self.mean, self.covariance + np.diag([level_sd**2, b_sd**2]))

    def rate(self, ages: Array) -> Band:
        design = np.column_stack([np.ones(len(ages)), log_age(ages)])
        centre = design @ self.mean
        reach = Z90 * np.linalg.norm(design @ self.root, axis=1)
        return Band(np.exp(centre), np.exp(centre - reach), np.exp(centre + reach))

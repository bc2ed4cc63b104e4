"""A Weibull curve of the share of spans still free of a defect, with its uncertainty."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.defects.log_normal import LogNormal

# Points on the rim of a fit's region. The ends of a range are then within 0.1% of its half-width.
RIM = 72
CIRCLE = np.array([np.cos(_ANGLES := np.arange(RIM) * 2 * np.pi / RIM), np.sin(_ANGLES)])
# The region is cut off here. Such a curve is flat, and its mean is beyond any number.
LEAST_SHAPE = 0.005
_LARGEST_LOG = 600.0


@dataclass(frozen=True)
class Weibull:
    """Curves exp(-exp(level + shape ln age)). The first is the estimate.

    The others lie round the rim of the region in which the log-likelihood is within 1.353 of its peak. Whatever is
    worked out from a curve has its 90% profile-likelihood range between its least and its greatest on that rim.
    Any `rivals` are curves of another family that the survey cannot rule out, and the range covers them too.
    """

    levels: Array
    shapes: Array
    rivals: LogNormal | None = None

    @property
    def shape(self) -> float:
        return float(self.shapes[0])

    @property
    def scale(self) -> float:
        return float(_exp(-self.levels[0] / self.shapes[0]))

    @property
    def mean(self) -> Band:
        logs = -self.levels / self.shapes + gammaln(1 + 1 / self.shapes)
        return spread(_exp(np.append(logs, self.rivals.log_means) if self.rivals else logs))

    def hazards(self, ages: Array) -> Array:
        """Each curve's cumulative hazard, on a new first axis."""
        levels, shapes = (each.reshape(-1, *[1] * np.ndim(ages)) for each in (self.levels, self.shapes))
        logs = np.log(np.where(ages > 0, ages, 1.0))
        own = _exp(levels + shapes * logs)
        return np.where(ages > 0, np.concatenate([own, self.rivals.hazards(logs)]) if self.rivals else own, 0.0)

    def free(self, ages: Array) -> Band:
        return spread(np.exp(-self.hazards(ages)))

    def log_quantiles(self, shares: Array) -> Array:
        """The logarithms of the ages by which these shares of spans have the defect."""
        return (np.log(-np.log1p(-shares)) - self.levels[0]) / self.shapes[0]


def spread(values: Array) -> Band:
    """From something worked out for each of a Weibull's curves."""
    return Band(values[0], values.min(axis=0), values.max(axis=0))


def _exp(values: Array) -> Array:
    return np.exp(np.minimum(values, _LARGEST_LOG))


def reach(shape: float, towards: Array) -> Array:
    """How far one can go in each direction before the shape falls to LEAST_SHAPE."""
    return np.where(towards < 0, (shape - LEAST_SHAPE) / np.maximum(-towards, 1e-300), np.inf)


def from_rim(estimate: Array, steps: Array, centre: float) -> Weibull:
    """`estimate` is a level and a shape for ln(age) - `centre`, and `steps` lead from it to the rim."""
    levels, shapes = np.column_stack([estimate, estimate[:, None] + steps])
    return Weibull(levels - shapes * centre, shapes)

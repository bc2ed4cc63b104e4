"""A log-normal curve for the same onsets. Where it suits a survey about as well as the Weibull, it widens the range."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from pipecare_gui.models.arrays import Array


@dataclass(frozen=True)
class LogNormal:
    """Curves Φ(-(level + shape ln age)) of the share of spans still free of a defect."""

    levels: Array
    shapes: Array

    @property
    def log_means(self) -> Array:
        return (0.5 / self.shapes - self.levels) / self.shapes

    def hazards(self, log_ages: Array) -> Array:
        """Each curve's cumulative hazard, on a new first axis."""
        levels, shapes = (each.reshape(-1, *[1] * np.ndim(log_ages)) for each in (self.levels, self.shapes))
        return np.asarray(-log_ndtr(-(levels + shapes * log_ages)))


def interval_terms(early: Array, late: Array) -> tuple[Array, Array, Array]:
    """ln(Φ(late) - Φ(early)), and the normal density at each end over that chance. An end may be infinite."""
    # From whichever tail is the nearer, so that nothing cancels.
    flip = early > 0
    low, high = log_ndtr(np.where(flip, -late, early)), log_ndtr(np.where(flip, -early, late))
    logs = high + np.log(np.maximum(-np.expm1(np.minimum(low - high, 0)), 1e-100))
    at_early, at_late = (np.exp(np.minimum(-(end**2) / 2 - logs, 200)) / np.sqrt(2 * np.pi) for end in (early, late))
    return logs, at_early, at_late

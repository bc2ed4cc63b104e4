"""Ranges, from draws and from counts."""

import numpy as np
import scipy

from pipecare_gui.models.arrays import TAIL, Z90, Array, Band


def ranged(value: Array, draws: Array) -> Band:
    """The draws run along the first axis. The range always holds the value."""
    low, high = np.quantile(draws, [TAIL, 1 - TAIL], axis=0, method="inverted_cdf")
    return Band(np.asarray(value), np.minimum(low, value), np.maximum(high, value))


def share_range(share: Array, count: int) -> Band:
    """Wilson's interval for a share of `count` cases."""
    prior = Z90**2 / count
    centre = (share + prior / 2) / (1 + prior)
    reach = np.sqrt(prior * share * (1 - share) + prior**2 / 4) / (1 + prior)
    return Band(share, np.clip(centre - reach, 0, share), np.clip(centre + reach, share, 1))


def normal_points(count: int) -> Array:
    """A standard normal's quantiles, evenly spaced in probability. They leave less chance in a range than draws do."""
    return np.asarray(scipy.special.ndtri((np.arange(count) + 0.5) / count))

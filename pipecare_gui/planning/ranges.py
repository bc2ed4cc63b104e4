"""From draws to a range."""

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Band


def ranged(value: Array, draws: Array) -> Band:
    """The draws run along the first axis. The range always holds the value."""
    low, high = np.quantile(draws, [TAIL, 1 - TAIL], axis=0, method="inverted_cdf")
    return Band(np.asarray(value), np.minimum(low, value), np.maximum(high, value))

"""The curve that fits interval-censored onsets best, with no shape assumed (Turnbull's estimate)."""

import numpy as np
from scipy.optimize import isotonic_regression

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.defects.onsets import Onsets

_STEPS = 500


def turnbull(onsets: Onsets) -> tuple[Array, Array]:
    """The ages at the ends of the intervals, and the share still free at each."""
    sound, seen, counts = onsets.tally
    ages = np.setdiff1d(np.concatenate([sound, seen]), [0.0, np.inf])
    if not len(ages):
        return ages, ages
    # Places among 0, the ages and infinity.
    left, right = np.searchsorted(ages, sound, "right"), np.searchsorted(ages, seen) + 1
    size = len(ages) + 2
    found, free = (np.bincount(ends, counts, size)[1:-1] for ends in (right, left))
    # With one inspection of each span this is the answer: the shares found at each age, pooled until they rise.
    begun = isotonic_regression(found / (found + free), weights=found + free).x
    if ((left > 0) & (right < size - 1)).any():
        start = 0.9 * np.concatenate([[0.0], begun, [1.0]]) + 0.1 * np.linspace(0, 1, size)
        begun = _convex_minorant(start, left, right, counts)[1:-1]
    return ages, np.clip(1 - begun, 0, 1)


def _convex_minorant(begun: Array, left: Array, right: Array, counts: Array) -> Array:
    """Wellner and Zhan's hybrid: a step of the iterative convex minorant, then one of self-consistency."""
    size = len(begun)

    def log_likelihood(curve: Array) -> float:
        chances = curve[right] - curve[left]
        return float(counts @ np.log(chances)) if chances.min() > 0 else -np.inf

    def pull(weights: Array, sign: int) -> Array:
        return np.bincount(right, weights, size) + sign * np.bincount(left, weights, size)

    for _ in range(_STEPS):
        before, chances = log_likelihood(begun), begun[right] - begun[left]
        slope, bend = pull(counts / chances, -1)[1:-1], pull(counts / chances**2, 1)[1:-1]
        aim = begun.copy()
        aim[1:-1] = isotonic_regression(begun[1:-1] + slope / bend, weights=bend).x.clip(0, 1)
        trials = (begun + (aim - begun) / 2**halvings for halvings in range(20))
        begun = next((trial for trial in trials if log_likelihood(trial) > before), begun)

        cover = -np.cumsum(pull(counts / (begun[right] - begun[left]), -1))[:-1] / counts.sum()
        begun = np.concatenate([[0.0], np.cumsum(np.diff(begun) * cover.clip(min=0))])
        # At the peak, no gap between ages would gain from more of the onsets.
        if cover.max() < 1 + 1e-7:
            break
    return begun

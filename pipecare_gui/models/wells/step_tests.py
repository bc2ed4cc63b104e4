"""Specific capacity at one pumping rate, by Jacob's equation: drawdown = B Q + C Q², so 1 / capacity = B + C Q."""

from collections.abc import Sequence

import numpy as np

from pipecare_gui.models.arrays import Array


def fit_losses(rate: Array, capacity: Array) -> tuple[float, float]:
    """B and C of one step-drawdown test, with neither below 0.

    The errors are taken as relative, and as larger at low rates, where the drawdown is a few ticks of the tape.
    """
    weight = np.sqrt(rate) * capacity
    slope, intercept = np.polyfit(rate, 1 / capacity, 1, w=weight)
    if slope <= 0:
        return float(np.average(1 / capacity, weights=weight**2)), 0.0
    if intercept <= 0:
        return 0.0, float(np.average(1 / (capacity * rate), weights=(weight * rate) ** 2))
    return float(intercept), float(slope)


def usual_rate(rate: Array, steps: Sequence[Array]) -> float:
    """The rate to compare a well's tests at: that of its ordinary tests, or else the middle step.

    `steps` are the places in `rate` of each step test. A middle step is kept among the rates that they all reached.
    """
    ordinary = np.delete(rate, np.concatenate(steps))
    if np.isfinite(ordinary).any():
        return float(np.nanquantile(ordinary, 0.5, method="lower"))
    middle = np.quantile(rate[np.concatenate(steps)], 0.5, method="lower")
    low, high = max(rate[each].min() for each in steps), min(rate[each].max() for each in steps)
    return float(np.clip(middle, low, high) if low <= high else middle)


def at_one_rate(years: Array, rate: Array, capacity: Array, steps: Sequence[Array], reference: float) -> Array:
    """Each capacity as it would be at the `reference` rate. All the rows of a step test get its fitted value.

    An ordinary test is moved along the curve of the step tests around it in time. One with no rate stays as it is.
    """
    steps = sorted(steps, key=lambda each: years[each[0]])
    b, c = np.array([fit_losses(rate[each], capacity[each]) for each in steps]).T
    # The share of the drawdown at the reference rate that grows with the square of the rate.
    share = np.interp(years, [years[each[0]] for each in steps], c * reference / (b + c * reference))
    moved = capacity * (1 - share + share * np.where(np.isfinite(rate), rate / reference, 1.0))
    for each, fitted in zip(steps, 1 / (b + c * reference), strict=True):
        moved[each] = fitted
    return np.asarray(moved)

"""Minimising a function that is close to a unit bowl. It spares a run scipy.optimize, which is slow to import."""

from collections.abc import Callable

import numpy as np

from pipecare_gui.models.arrays import Array

# The height and the gradient at a point.
Surface = Callable[[Array], tuple[float, Array]]
_MAX_STEPS, _MAX_TRIALS = 300, 40
# Wolfe's conditions: the share of the promised fall that a step must give, and of the slope that it may leave.
_ENOUGH_FALL, _FLAT_ENOUGH = 1e-4, 0.9
# The height of a large sample's log-likelihood is known only to about this share of itself.
_NOISE = 1e-13


def minimise(surface: Surface, size: int, tolerance: float) -> tuple[Array, Array]:
    """The lowest point found by BFGS from the origin, and its gradient, which it tries to bring within `tolerance`."""
    point, inverse = np.zeros(size), np.eye(size)
    height, gradient = surface(point)
    for turn in range(_MAX_STEPS):
        if np.abs(gradient).max() <= tolerance:
            break
        direction = -inverse @ gradient
        # Far from the bottom the scale is a poor guess, and a whole step could leave the region that means anything.
        longest = 1.0 if turn == 0 else 4 * max(1.0, float(np.linalg.norm(point)))
        found = _along(
            surface, point, height, gradient, direction * min(1.0, longest / float(np.linalg.norm(direction)))
        )
        if found is None:
            break
        step, change = found[0] - point, found[2] - gradient
        point, height, gradient = found
        if (bend := step @ change) > 0:
            turning = np.eye(size) - np.outer(step, change) / bend
            inverse = turning @ inverse @ turning.T + np.outer(step, step) / bend
    return point, gradient


def _along(
    surface: Surface, start: Array, height: float, gradient: Array, direction: Array
) -> tuple[Array, float, Array] | None:
    """A point that meets Wolfe's conditions, or else the last lower one tried, with its height and gradient."""
    slope, short, long, length, best = gradient @ direction, 0.0, np.inf, 1.0, None
    for _ in range(_MAX_TRIALS):
        point = start + length * direction
        there, towards = surface(point)
        if there <= height + _ENOUGH_FALL * length * slope + _NOISE * abs(height):
            short, best = length, (point, there, towards)
            if towards @ direction >= _FLAT_ENOUGH * slope:
                break
        else:
            long = length
        length = (short + long) / 2 if np.isfinite(long) else 3 * length
    return best

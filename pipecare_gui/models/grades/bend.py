"""Coordinates, learnt from earlier draws, that straighten a posterior which curves along one log-odds.

The chance that the next-to-worst grade was renewed is such a one. The records are indifferent to it while it is small,
and then rule it out sharply; and on the way the other parameters move with the chance, not with its log-odds.
"""

import numpy as np
import scipy

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.sampler import Density
from pipecare_gui.models.ranges import normal_points

# The stretch changes at these standard deviations, over about 1 / _SHARPNESS of one.
_KNOTS, _SHARPNESS = np.array([-1.0, 0.0, 1.0]), 2.5
_LEAST_STRETCH = 0.12


class Bend:
    """The first coordinate is the log-odds, stretched to be normal. The rest are what it leaves unexplained.

    `points` are [draw, coordinate] of `density`, and `log_odds` is its value at each, which is nearly linear in them.
    """

    def __init__(self, density: Density, points: Array, log_odds: Array) -> None:
        self.density, count = density, len(points)
        self._offset, *slope = np.linalg.lstsq(np.column_stack([np.ones(count), points]), log_odds, rcond=None)[0]
        self._axes, triangle = np.linalg.qr(np.array(slope)[:, None], mode="complete")
        self._per_unit, turned = float(triangle[0, 0]), points @ self._axes

        along, normal = np.sort(turned[:, 0]), normal_points(count)
        least = np.append(-np.inf, np.full(len(_KNOTS) + 1, _LEAST_STRETCH * along.std()))
        self._stretch = scipy.optimize.lsq_linear(_ramps(normal)[0], along, (least, np.inf), method="bvls").x
        features = self._features(turned[:, 0])[0]
        self._path = np.linalg.lstsq(features, turned[:, 1:], rcond=None)[0]
        rest = turned[:, 1:] - features @ self._path
        # Few draws give a noisy covariance, so it is drawn towards its diagonal.
        trust = count / (count + 5 * rest.shape[1])
        self._root = np.linalg.cholesky(trust * rest.T @ rest / count + (1 - trust) * np.diag(rest.var(axis=0) + 0.01))

    def _features(self, along: Array) -> tuple[Array, Array]:
        """What the other coordinates follow, and its derivative."""
        chance, ones = scipy.special.expit(self._offset + self._per_unit * along), np.ones(len(along))
        slopes = np.column_stack([0 * ones, ones, self._per_unit * chance * (1 - chance)])
        return np.column_stack([ones, along, chance]), slopes

    def points(self, straight: Array) -> Array:
        """The density's own coordinates."""
        along = _ramps(straight[:, 0])[0] @ self._stretch
        rest = self._features(along)[0] @ self._path + straight[:, 1:] @ self._root.T
        return np.column_stack([along, rest]) @ self._axes.T

    def __call__(self, straight: Array) -> tuple[Array, Array]:
        """The log density in these coordinates, and its gradient."""
        along, slope, curve = (each @ self._stretch for each in _ramps(straight[:, 0]))
        height, gradient = self.density(self.points(straight))
        turned = gradient @ self._axes
        pull = turned[:, 0] + (turned[:, 1:] * (self._features(along)[1] @ self._path)).sum(axis=1)
        return height + np.log(slope), np.column_stack([pull * slope + curve / slope, turned[:, 1:] @ self._root])


def _ramps(at: Array) -> tuple[Array, Array, Array]:
    """[point, term]: a constant, and a ramp below, between and above the knots; and their two derivatives."""
    away, zero = _SHARPNESS * (at[:, None] - _KNOTS), np.zeros((len(at), 1))
    up = scipy.special.expit(away)

    def terms(constant: float, straight: Array, hinges: Array) -> Array:
        return np.hstack([zero + constant, -np.diff(np.hstack([straight, hinges, zero]), axis=1)])

    return (
        terms(1, at[:, None], np.logaddexp(0, away) / _SHARPNESS),
        terms(0, zero + 1, up),
        terms(0, zero, _SHARPNESS * up * (1 - up)),
    )

"""A normal approximation to the posterior, with the spreads of the pooled terms learnt from the data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.linalg.lapack import dpotrf

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.factors import Shapes
from pipecare_gui.models.breaks.likelihoods import Likelihood

MAX_STEPS = 200
LONGEST_STEP = 2.0
SHORT_STEP = 0.1
# The search ends this near the mode, in squared standard deviations. Shares are only found to a few digits.
CLOSE, CLOSE_WHEN_SHARED = 1e-6, 1e-3
SPREADS = (np.arange(40) + 0.5) * 0.04


@dataclass(frozen=True)
class Prior:
    """theta = centre + root z, with z standard normal. The root is the block `curves`, and then a diagonal.

    Working in z needs no inverse of the prior covariance, so a standard deviation of a curve may be 0.
    """

    centre: Array
    curves: Array
    deviations: Array  # of the other parameters

    def times(self, z: Array) -> Array:
        """root z."""
        own = self.curves.shape[1]
        return np.concatenate([self.curves @ z[:own], self.deviations * z[own:]])

    def behind(self, rows: Array) -> Array:
        """rows root."""
        own = len(self.curves)
        return np.concatenate([rows[..., :own] @ self.curves, rows[..., own:] * self.deviations], axis=-1)

    def nearest(self, theta: Array) -> Array:
        """The z that comes closest to giving it."""
        own, away = len(self.curves), theta - self.centre
        return np.concatenate([np.linalg.lstsq(self.curves, away[:own], rcond=1e-6)[0], away[own:] / self.deviations])


@dataclass(frozen=True)
class Posterior:
    mean: Array
    expected: Array
    converged: bool
    prior: Prior
    factor: tuple[Array, Array]  # of the precision of z. Rounding can leave it short of positive, so not Cholesky's

    def covariance_of(self, slopes: Array) -> Array:
        """Of `slopes` theta."""
        rows = self.prior.behind(slopes)
        return np.asarray(rows @ lu_solve(self.factor, rows.T, check_finite=False))

    @cached_property
    def covariance(self) -> Array:
        return self.covariance_of(np.eye(len(self.mean)))


def find_mode(likelihood: Likelihood, prior: Prior, shapes: Shapes, start: Array, check: Check) -> Posterior:
    """The posterior mode and the curvature there, by Newton's method."""
    z = prior.nearest(start)
    here = likelihood(prior.centre + prior.times(z), shapes)
    converged, lost, longest = False, None, np.inf
    for _ in range(MAX_STEPS):
        check()
        # It is slow to work out, and a short step hardly changes it.
        if longest > SHORT_STEP:
            lost = likelihood.lost_information()
        factor = lu_factor(_precision(prior, here.information, lost), check_finite=False)
        gradient = prior.behind(here.gradient) + z
        step = lu_solve(factor, gradient, check_finite=False)
        if converged := bool(gradient @ step < (CLOSE if lost is None else CLOSE_WHEN_SHARED)):
            break
        longest = np.abs(prior.times(step)).max()
        step *= min(1.0, LONGEST_STEP / longest)
        for _ in range(30):
            there = likelihood(prior.centre + prior.times(z - step), shapes)
            if there.loss + (z - step) @ (z - step) / 2 <= here.loss + z @ z / 2:
                break
            step /= 2
            check()
        else:
            break
        z, here = z - step, there
    return Posterior(prior.centre + prior.times(z), here.expected, converged, prior, factor)


def _precision(prior: Prior, information: Array, lost: Array | None) -> Array:
    """Of z. Far from the mode the loss can seem greater than the information, and then only part of it is taken."""

    def of_z(matrix: Array) -> Array:
        return prior.behind(prior.behind(matrix).T)

    precision = of_z(information)
    precision[np.diag_indices(len(precision))] += 1
    if lost is not None:
        lost, margin = of_z(lost), np.eye(len(precision)) / 4
        for share in (1.0, 0.9, 0.5):
            if dpotrf(precision - share * lost - margin)[1] == 0:
                return np.asarray(precision - share * lost)
    return precision


def spread_weights(offsets: Array, covariance: Array, spread: float, prior_scale: float) -> Array:
    """The posterior over SPREADS for terms drawn from N(0, spread^2), under an exponential prior.

    `offsets` and `covariance` are the terms' posterior under the present `spread`. Dividing that prior out
    leaves their likelihood, which is then integrated against each candidate.
    """
    variances, axes = np.linalg.eigh(covariance)
    information = np.maximum(1 / variances - 1 / spread**2, 0.0)
    score = axes.T @ offsets / variances
    gain = 1 + SPREADS[:, None] ** 2 * information
    log_weights = (SPREADS[:, None] ** 2 * score**2 / gain - np.log(gain)).sum(axis=1) / 2
    log_weights -= SPREADS / prior_scale
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()

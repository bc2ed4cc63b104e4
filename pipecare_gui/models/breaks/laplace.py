"""A normal approximation to the posterior, with the spreads of the pooled terms learnt from the data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.likelihoods import Likelihood

MOST_STEPS = 200
LONGEST_STEP = 2.0
SPREADS = (np.arange(40) + 0.5) * 0.04


@dataclass(frozen=True)
class Posterior:
    mean: Array
    covariance: Array
    expected: Array
    converged: bool


def find_mode(
    likelihood: Likelihood, centre: Array, root: Array, shape: float, start: Array, check: Check
) -> Posterior:
    """Newton's method under the prior theta = centre + root z, with z standard normal.

    Working in z needs no inverse of the prior covariance, so a standard deviation may be 0.
    """
    identity = np.eye(root.shape[1])
    z = np.linalg.solve(root.T @ root + 1e-10 * identity, root.T @ (start - centre))
    here = likelihood(centre + root @ z, shape)
    converged = False
    for _ in range(MOST_STEPS):
        check()
        precision = root.T @ here.information @ root + identity
        gradient = root.T @ here.gradient + z
        step = np.linalg.solve(precision, gradient)
        if converged := bool(gradient @ step < 1e-7):
            break
        step *= min(1.0, LONGEST_STEP / np.abs(root @ step).max())
        for _ in range(30):
            there = likelihood(centre + root @ (z - step), shape)
            if there.loss + (z - step) @ (z - step) / 2 <= here.loss + z @ z / 2:
                break
            step /= 2
        else:
            break
        z, here = z - step, there
    return Posterior(centre + root @ z, root @ np.linalg.solve(precision, root.T), here.expected, converged)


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


def gamma_shape(observed: Array, expected: Array, usual: float, log_sd: float) -> float:
    """The posterior mean, on the log scale, of the shape of the units' gamma factors, under a log-normal prior."""
    counts, units = np.unique(observed, return_counts=True)
    steps = np.linspace(-3.5, 3.5, 57)
    shapes = usual * np.exp(log_sd * steps)
    log_weights = -(steps**2) / 2
    for index, shape in enumerate(shapes):
        log_weights[index] += units @ (gammaln(shape + counts) - gammaln(shape) - counts * np.log(shape))
        log_weights[index] -= (shape + observed) @ np.log1p(expected / shape)
    weights = np.exp(log_weights - log_weights.max())
    return float(np.exp(np.average(np.log(shapes), weights=weights)))

"""The inner loops of the break models.

The parameters start with a level and a slope for each group: theta[2g] and theta[2g + 1]. The callers allocate
the outputs, which keeps the first compilation short.
"""

import math

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel


@kernel
def pipe_information(
    mu: Array,
    x: Array,
    group: Array,
    columns: Array,
    values: Array,
    first_year_column: int,
    n: Array,
    k: float,
    gradient: Array,
    hessian: Array,
) -> None:
    """Add the derivatives of sum_i (k + n_i) ln(k + M_i), with M_i = sum_t mu_it.

    That is what remains of the negative log-likelihood when each pipe's gamma(k, k) factor is integrated out.
    ln mu_it is linear in theta: `values` at `columns`, x_it at the group's slope, and 1 at year t.
    Each off-diagonal pair is added on one side only, so the caller mirrors the Hessian.
    """
    pipes, years = mu.shape
    terms = columns.shape[1]
    for i in range(pipes):
        m = mx = mxx = 0.0
        for t in range(years):
            m += mu[i, t]
            mx += mu[i, t] * x[i, t]
            mxx += mu[i, t] * x[i, t] * x[i, t]
        if m == 0.0:
            continue
        w = (k + n[i]) / (k + m)
        q = w / (k + m)
        slope = 2 * group[i] + 1
        gradient[slope] += w * mx
        hessian[slope, slope] += w * mxx - q * mx * mx
        for j in range(terms):
            column = columns[i, j]
            gradient[column] += w * m * values[i, j]
            weight = (w - q * m) * values[i, j]
            hessian[column, slope] += weight * mx
            for other in range(j + 1):
                hessian[column, columns[i, other]] += weight * m * values[i, other]
            for t in range(years):
                hessian[column, first_year_column + t] += weight * mu[i, t]
        for t in range(years):
            year = first_year_column + t
            gradient[year] += w * mu[i, t]
            hessian[slope, year] += mu[i, t] * (w * x[i, t] - q * mx)
            hessian[year, year] += w * mu[i, t]
            for s in range(t + 1):
                hessian[year, first_year_column + s] -= q * mu[i, t] * mu[i, s]


@kernel
def count_means(
    theta: Array, row: Array, group: Array, x: Array, km: Array, year_column: Array, mean: Array, jacobian: Array
) -> None:
    """Add each row's M = sum over its cells of km exp(level + slope x + year), and dM / dtheta."""
    for cell in range(len(row)):
        r, level = row[cell], 2 * group[cell]
        mu = km[cell] * math.exp(theta[level] + theta[level + 1] * x[cell] + theta[year_column[r]])
        mean[r] += mu
        jacobian[r, level] += mu
        jacobian[r, level + 1] += mu * x[cell]
        jacobian[r, year_column[r]] += mu


@kernel
def normal_update(mean: Array, covariance: Array, x: Array, y: Array, sigma: float) -> None:
    """Update (level, b) in place by each y = level + b x + N(0, sigma^2), keeping the full covariance."""
    for i in range(len(x)):
        pull0 = covariance[0, 0] + covariance[0, 1] * x[i]
        pull1 = covariance[0, 1] + covariance[1, 1] * x[i]
        variance = pull0 + pull1 * x[i] + sigma * sigma
        surprise = (y[i] - mean[0] - mean[1] * x[i]) / variance
        mean[0] += pull0 * surprise
        mean[1] += pull1 * surprise
        covariance[0, 0] -= pull0 * pull0 / variance
        covariance[1, 1] -= pull1 * pull1 / variance
        covariance[0, 1] -= pull0 * pull1 / variance
        covariance[1, 0] = covariance[0, 1]

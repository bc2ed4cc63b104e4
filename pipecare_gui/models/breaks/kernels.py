"""The inner loops of the break models.

The parameters start with a level and a slope for each group: theta[2g] and theta[2g + 1]. The callers allocate
the outputs, which keeps the first compilation short.
"""

import math

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel


@kernel
def pipe_information(
    scale: Array, cohort: Array, n: Array, columns: Array, values: Array, profile: Array, x: Array, group: Array,
    first_year_column: int, k: float, sums: Array, gradient: Array, hessian: Array,
) -> None:  # fmt: skip
    """Add the derivatives of sum_i (k + n_i) ln(k + M_i), with M_i = sum_t mu_it.

    That is what remains of the negative log-likelihood when each pipe's gamma(k, k) factor is integrated out.
    mu_it is the pipe's `scale` times its cohort's `profile`, and its logarithm is linear in theta: `values` at
    `columns`, the cohort's x_t at its group's slope, and 1 at year t. `sums` is four zeros for each cohort.
    Each off-diagonal pair is added on one side only, so the caller mirrors the Hessian.
    """
    cohorts, years = profile.shape
    for c in range(cohorts):
        for t in range(years):
            sums[c, 0] += profile[c, t]
            sums[c, 1] += profile[c, t] * x[c, t]
    for i in range(len(scale)):
        c = cohort[i]
        m, mx, slope = scale[i] * sums[c, 0], scale[i] * sums[c, 1], 2 * group[c] + 1
        if m == 0.0:
            continue
        w = (k + n[i]) / (k + m)
        q = w / (k + m)
        sums[c, 2] += w * scale[i]
        sums[c, 3] += q * scale[i] * scale[i]
        for j in range(columns.shape[1]):
            column = columns[i, j]
            gradient[column] += w * m * values[i, j]
            weight = (w - q * m) * values[i, j]
            hessian[column, slope] += weight * mx
            for other in range(j + 1):
                hessian[column, columns[i, other]] += weight * m * values[i, other]
            weight *= scale[i]
            by_year = hessian[column, first_year_column:]
            for t in range(years):
                by_year[t] += weight * profile[c, t]
    for c in range(cohorts):
        mx, w, q, slope = sums[c, 1], sums[c, 2], sums[c, 3], 2 * group[c] + 1
        gradient[slope] += w * mx
        hessian[slope, slope] -= q * mx * mx
        for t in range(years):
            year, mu = first_year_column + t, profile[c, t]
            gradient[year] += w * mu
            hessian[slope, slope] += w * mu * x[c, t] * x[c, t]
            hessian[slope, year] += mu * (w * x[c, t] - q * mx)
            hessian[year, year] += w * mu
            for s in range(t + 1):
                hessian[year, first_year_column + s] -= q * mu * profile[c, s]


@kernel
def route_information(
    order: Array, routes: Array, weight: Array, precision: Array, cohort: Array, columns: Array, values: Array,
    profile: Array, sums: Array, group: Array, first_year_column: int, h: Array, touched: Array, hessian: Array,
) -> None:  # fmt: skip
    """Subtract h h' / precision for each route, which is the information that its own factor takes up.

    h is the sum over its mains of `weight` times the derivative of the sum of the cohort's `profile`. `order` lists the
    mains route by route, and `sums` is as `pipe_information` leaves it. `h` and `touched` are zeros to work in.
    """
    years, count = profile.shape[1], 0
    for place in range(len(order)):
        i = order[place]
        c = cohort[i]
        for j in range(columns.shape[1] + 1):
            column = columns[i, j] if j < columns.shape[1] else 2 * group[c] + 1
            amount = weight[i] * (sums[c, 0] * values[i, j] if j < columns.shape[1] else sums[c, 1])
            if touched[1, column] == 0:
                touched[0, count], touched[1, column] = column, 1
                count += 1
            h[column] += amount
        for t in range(years):
            h[first_year_column + t] += weight[i] * profile[c, t]
        if place + 1 < len(order) and routes[order[place + 1]] == routes[i]:
            continue
        for t in range(years):
            touched[0, count + t] = first_year_column + t
        for a in range(count + years):
            row = touched[0, a]
            part = h[row] / precision[i]
            for b in range(a + 1):
                hessian[row, touched[0, b]] -= part * h[touched[0, b]]
        for a in range(count + years):
            h[touched[0, a]], touched[1, touched[0, a]] = 0.0, 0
        count = 0


@kernel
def share_breaks(
    weighed: Array, starts: Array, mains: Array, agreement: Array, row_starts: Array, bundles: Array, profile: Array,
    count: Array, work: Array, shares: Array,
) -> None:  # fmt: skip
    """Add to `shares` each main's part of the `count` breaks of each row, in proportion to its rate.

    The next three arrays after `weighed` are the sparse matrix of bundles by mains, and the three after those that of
    rows by bundles. A rate is `weighed` times `agreement` times `profile`. `work` is two numbers for each bundle.
    """
    for bundle in range(len(starts) - 1):
        total = 0.0
        for at in range(starts[bundle], starts[bundle + 1]):
            total += agreement[at] * weighed[mains[at]]
        work[bundle, 0], work[bundle, 1] = total, 0.0
    for row in range(len(count)):
        rate = 0.0
        for at in range(row_starts[row], row_starts[row + 1]):
            rate += profile[at] * work[bundles[at], 0]
        each = count[row] / rate
        for at in range(row_starts[row], row_starts[row + 1]):
            work[bundles[at], 1] += profile[at] * each
    for bundle in range(len(starts) - 1):
        for at in range(starts[bundle], starts[bundle + 1]):
            shares[mains[at]] += agreement[at] * weighed[mains[at]] * work[bundle, 1]


@kernel
def improve_factors(
    breaks: Array, expected: Array, routes: Array, k: float, k_route: float, of_route: Array, work: Array, both: Array
) -> float:
    """Take a Newton step in the logarithm of each route's factor, and return the largest relative change in `both`.

    `both` becomes each main's route factor times the posterior mean of its own. `of_route` is by route, and `work` is
    two numbers for each route. With an infinite `k_route` the routes' factors stay as they are.
    """
    if k_route < math.inf:
        for route in range(len(of_route)):
            work[route, 0], work[route, 1] = k_route * (of_route[route] - 1), k_route * of_route[route]
        for i in range(len(breaks)):
            mean = of_route[routes[i]] * expected[i]
            part = 1 / (k + mean)
            fitted = mean * (k + breaks[i]) * part
            work[routes[i], 0] += fitted - breaks[i]
            work[routes[i], 1] += fitted * k * part
        for route in range(len(of_route)):
            of_route[route] *= math.exp(min(max(-work[route, 0] / work[route, 1], -1.0), 1.0))
    moved = 0.0
    for i in range(len(breaks)):
        factor = of_route[routes[i]]
        factor *= (k + breaks[i]) / (k + factor * expected[i])
        moved, both[i] = max(moved, abs(factor / both[i] - 1)), factor
    return moved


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

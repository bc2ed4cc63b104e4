"""The breaks of the mains that are there and of those that would replace them, with draws of what is in doubt."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import block_diag

from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.renewal.uncertainty import DRAWS, equal_parts, normals
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import LEVEL, SIZE, VINTAGE
from pipecare_gui.models.breaks.fit import Fit
from pipecare_gui.models.breaks.forecast import MAX_BREAKS
from pipecare_gui.models.distinct import distinct
from pipecare_gui.planning.stock import Wear

# Counts are drawn this many times for each draw of the curves.
_REPEATS = 10


def curve_draws(fit: Fit, rng: np.random.Generator) -> Array:
    """Errors of (level, b), by draw and group. Each curve has its own spread, and the fit's ties to the others."""
    size = 2 * len(fit.curves)
    covariance = fit.covariance[:size, :size]
    blocks = [_root(covariance[at : at + 2, at : at + 2]) for at in range(0, size, 2)]
    whitening = np.linalg.pinv(block_diag(*blocks))
    ties = _root(whitening @ covariance @ whitening.T)
    own = block_diag(*(_root(curve.covariance) for curve in fit.curves))
    return (normals(rng, size) @ (own @ ties).T).reshape(DRAWS, -1, 2)


def _root(covariance: Array) -> Array:
    """The symmetric root, which is unique, also where the covariance is singular."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T


def old_wear(study: Study, own: Array, years: Array, shifts: Array, rng: np.random.Generator, check: Check) -> Wear:
    forecast, network = study.forecast, study.inputs.network
    breaks = np.empty((len(years), len(own)))
    for at, year in enumerate(years):
        check()
        breaks[at] = forecast.by_pipe(int(year))[own]
    usual = breaks.mean(axis=0)
    classes = equal_parts(usual / network.length_km[own], usual)
    # A plan that weighs by diameter takes the larger mains of each class, so those err on their own.
    diameter = np.nan_to_num(network.diameter_mm[own])
    first, kind = distinct(network.group[own], classes, diameter > np.median(diameter))
    groups = network.group[own][first]
    level, slope = shifts[:, groups].transpose(2, 0, 1)

    # What the records have not shown of each main's own frailty, added up over its kind.
    total = np.maximum(np.bincount(kind, usual), 1e-150)
    together = np.zeros(len(own))
    if network.routes is not None:
        # The mains of one route err together.
        sds, (_, stretch) = usual * np.sqrt(forecast.route_variance[own]), distinct(kind, network.routes[own])
        together = sds * (np.bincount(stretch, sds)[stretch] - sds)
    variance = np.log1p(np.bincount(kind, usual**2 / forecast.shape[own] + together) / total**2)
    level = level + np.sqrt(variance) * normals(rng, len(groups)) - variance / 2
    level = level + _term_draws(study.fit, own, usual, kind, groups, rng)
    log_ages = np.empty((len(years), len(groups)))
    for at, year in enumerate(years):
        check()
        weighted = np.bincount(kind, breaks[at] * forecast.log_ages(int(year))[own])
        log_ages[at] = weighted / np.maximum(np.bincount(kind, breaks[at]), 1e-300)
    doubt = np.exp(np.minimum(level + slope * log_ages[:, None, :], np.log(MAX_BREAKS)))
    return Wear(breaks, np.arange(len(own)), np.ones(len(own)), kind, doubt)


def _term_draws(fit: Fit, own: Array, usual: Array, kind: Array, groups: Array, rng: np.random.Generator) -> Array:
    """By draw and kind: the error in its log rate from the terms for diameter, vintage and area, within its group."""
    design, size = fit.design, fit.design.size
    weights = design.values[own, 1:] * usual[:, None]
    cells = kind[:, None] * size + design.columns[own, 1:]
    sums = np.bincount(cells.ravel(), weights.ravel(), len(groups) * size).reshape(-1, size)
    totals, alike = np.maximum(np.bincount(kind, usual), 1e-300), groups[:, None] == groups
    contrast = sums / totals[:, None] - alike @ sums / (alike @ totals)[:, None]
    covariance = contrast @ fit.covariance[:size, :size] @ contrast.T
    return np.asarray(normals(rng, len(groups)) @ _root(covariance) - np.diag(covariance) / 2)


def new_wear(study: Study, own: Array, years: int, laid_as: int | None, shifts: Array) -> Wear:
    """New pipe keeps what belongs to the site (diameter, length, area), but not the old one's vintage or frailty."""
    fit, network = study.fit, study.inputs.network
    terms = fit.design.terms(fit.mean)
    site = np.exp(np.delete(terms, [at for at in (LEVEL, VINTAGE, SIZE) if at < terms.shape[1]], axis=1).sum(axis=1))
    km = np.maximum(study.by_group(network.length_km), 1e-300)
    groups = np.arange(len(fit.curves)) if laid_as is None else np.array([laid_as])
    row = network.group[own] if laid_as is None else np.zeros(len(own), dtype=np.int64)
    usual_site = (study.by_group(site * network.length_km) / km)[groups]

    level, slope = np.array([fit.curves[at].mean for at in groups]).T
    # Pipes do not heal: a falling curve is read at the mean age of its pipe, and held there.
    mean_age = study.by_group((study.years[0] - network.installed) * network.length_km) / km
    log_ages = np.where(slope < 0, log_age(mean_age[groups]), log_age(np.arange(years + 1.0))[:, None])
    errors = shifts[:, groups, 0] + shifts[:, groups, 1] * log_ages[:, None, :]
    return Wear(
        np.exp(level + slope * log_ages),
        row,
        (site * network.length_km)[own] / np.where(usual_site > 0, usual_site, 1.0)[row],
        np.arange(len(groups)),
        np.exp(np.minimum(errors, np.log(MAX_BREAKS))),
    )


def counter(fit: Fit, years: int) -> Callable[[Array], Array]:
    """Adds hard winters and chance. Every scenario meets the same winters."""
    rng = np.random.default_rng(1)
    spread = rng.choice(fit.year_spreads, (_REPEATS, DRAWS, 1), p=fit.year_weights / fit.year_weights.sum())
    winters = np.exp(spread * rng.standard_normal((_REPEATS, DRAWS, years)) - spread**2 / 2)

    def counts(expected: Array) -> Array:
        means = np.minimum(expected * winters, MAX_BREAKS).reshape(-1, years)
        return np.random.default_rng(2).poisson(means).astype(float)

    return counts

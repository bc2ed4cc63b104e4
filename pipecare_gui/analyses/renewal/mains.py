"""The break forecast, as the scenarios need it."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
from scipy.linalg import block_diag

from pipecare_gui.analyses.breaks.assumptions import assumption_findings
from pipecare_gui.analyses.breaks.declaration import TABLES, BreaksSettings
from pipecare_gui.analyses.breaks.diagnostics import diagnostic_findings
from pipecare_gui.analyses.breaks.period import Calendar
from pipecare_gui.analyses.breaks.ranking import rank, ranking_grid
from pipecare_gui.analyses.breaks.study import Study, found_settings, study_of
from pipecare_gui.analyses.common.plans.rows import picked
from pipecare_gui.analyses.common.problems import account_of, reading_findings
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.framework.pacing import creeping, part_of
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.inputs import NetworkForecast
from pipecare_gui.analyses.renewal.successor import successor, successor_finding
from pipecare_gui.analyses.renewal.uncertainty import DRAWS, equal_parts, normals
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band, Check
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import LEVEL, VINTAGE
from pipecare_gui.models.breaks.fit import Fit
from pipecare_gui.models.breaks.forecast import MAX_BREAKS
from pipecare_gui.models.breaks.records import NEVER
from pipecare_gui.models.distinct import distinct
from pipecare_gui.planning.stock import Wear
from pipecare_gui.report.model import Finding
from pipecare_gui.tables.dataset import Dataset

# Counts are drawn this many times for each draw of the curves.
_REPEATS = 10
_DESCRIBING = ("pipe_id", "material", "installed", "diameter_mm", "past_breaks", "chance", "consequence", "")
_DIAGNOSTICS = Phrases("trust", "renewal_trust")


def forecast_network(dataset: Dataset, plan: RenewalSettings, progress: Progress) -> NetworkForecast:
    settings = plan.borrow(BreaksSettings, but=("years",))
    study = study_of(dataset, settings, part_of(progress, 0.0, 0.8))
    inputs, network, mains = study.inputs, study.inputs.network, study.inputs.mains
    assert mains is not None
    years = (plan.start or int(study.years[0])) + np.arange(plan.years)
    check = creeping(part_of(progress, 0.8, 1.0), Text("step.forecast"), 3 * len(years))
    # The forecast's own warnings must speak of the plan's last year.
    reach = np.arange(study.years[0], max(years[-1], study.years[0]) + 1)
    study = replace(study, years=reach, totals=study.forecast.totals(len(reach), check))
    own = np.flatnonzero(study.current)
    ranking = rank(study, mains, settings.consequence)
    wanted = (
        each for each in ranking_grid(study, mains, ranking, check).columns if each.key in (*_DESCRIBING, "reason")
    )
    columns = picked(wanted, np.argsort(ranking.order))
    check()
    reasons = next(column.values for column in columns if column.key == "reason")

    by_material = inputs.by == "material" or inputs.by in mains.headers("material")
    pipes = network.group[own], network.installed[own], network.length_km[own]
    laid_as = successor(plan, inputs.groups, by_material, pipes, "water")
    rng = np.random.default_rng(0)
    shifts = _curve_draws(study.fit, rng)
    used, problems = account_of(inputs.stacks)
    findings = [
        *_start_findings(inputs.period.calendar, int(years[0]), plan),
        *(each for each in diagnostic_findings(study) if each.code != "range"),
        *_new_pipe_findings(study, laid_as, len(years)),
        successor_finding(inputs.groups, laid_as, plan),
        *assumption_findings(study, ranking, settings),
        *reading_findings(dataset, used, problems, TABLES),
    ]
    found = {
        "model": settings.model,
        **found_settings(study, settings),
        "new_material": "same" if laid_as is None else inputs.groups[laid_as].name,
    }
    place = years - reach[0]
    check()
    return NetworkForecast(
        "mains",
        years,
        inputs.period.calendar.name,
        inputs.period.calendar.axis,
        network.installed[own],
        mains["length_m"][own],
        network.diameter_mm[own],
        np.ones(len(own)) if ranking.weights is None else ranking.weights[own],
        network.removed[own] == NEVER,
        _old_wear(study, own, years, shifts, rng, check),
        _new_wear(study, own, len(years), laid_as, shifts),
        lag=0.5,
        per_harm=1.0,
        seen=_counter(study.fit, len(years)),
        untouched=Band(*(np.where(place >= 0, each[np.maximum(place, 0)], np.nan) for each in study.totals)),
        columns=[column for column in columns if column.key in _DESCRIBING],
        reason=lambda pipe, _: reasons[pipe],
        findings=findings,
        tables=used,
        problems=problems,
        found=found,
        paths=list(filter(None, [study.reference.path])),
    )


def _curve_draws(fit: Fit, rng: np.random.Generator) -> Array:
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


def _old_wear(study: Study, own: Array, years: Array, shifts: Array, rng: np.random.Generator, check: Check) -> Wear:
    forecast, network = study.forecast, study.inputs.network
    breaks = np.empty((len(years), len(own)))
    for at, year in enumerate(years):
        check()
        breaks[at] = forecast.by_pipe(int(year))[own]
    usual = breaks.mean(axis=0)
    classes = equal_parts(usual / network.length_km[own], usual)
    first, kind = distinct(network.group[own], classes)
    groups = network.group[own][first]
    level, slope = shifts[:, groups].transpose(2, 0, 1)

    # What the records have not shown of each main's own frailty, added up over its kind.
    total = np.maximum(np.bincount(kind, usual), 1e-150)
    variance = np.log1p(np.bincount(kind, usual**2 / forecast.shape[own]) / total**2)
    level = level + np.sqrt(variance) * normals(rng, len(groups)) - variance / 2
    log_ages = np.empty((len(years), len(groups)))
    for at, year in enumerate(years):
        check()
        weighted = np.bincount(kind, breaks[at] * forecast.log_ages(int(year))[own])
        log_ages[at] = weighted / np.maximum(np.bincount(kind, breaks[at]), 1e-300)
    doubt = np.exp(np.minimum(level + slope * log_ages[:, None, :], np.log(MAX_BREAKS)))
    return Wear(breaks, np.arange(len(own)), np.ones(len(own)), kind, doubt)


def _new_wear(study: Study, own: Array, years: int, laid_as: int | None, shifts: Array) -> Wear:
    """New pipe keeps what belongs to the site (diameter, length, area), but not the old one's vintage or frailty."""
    fit, network = study.fit, study.inputs.network
    terms = fit.design.terms(fit.mean)
    site = np.exp(np.delete(terms, [at for at in (LEVEL, VINTAGE) if at < terms.shape[1]], axis=1).sum(axis=1))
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


def _start_findings(calendar: Calendar, start: int, plan: RenewalSettings) -> list[Finding]:
    today = int(calendar.year(np.array(int(f"{date.today():%Y%m%d}"))))
    if plan.start or start >= today:
        return []
    return [_DIAGNOSTICS.warn("start_past", start=calendar.name(start), today=calendar.name(today))]


def _new_pipe_findings(study: Study, laid_as: int | None, years: int) -> list[Finding]:
    if laid_as is None:
        return []
    label, ages = study.inputs.groups[laid_as].label, study.counts.cell_age[study.counts.cell_group == laid_as]
    if study.fit.curves[laid_as].b < 0:
        return [_DIAGNOSTICS.say("new_pipe_ageing", "new_pipe_flat", group=label)]
    if len(ages) and years > ages.max():
        return [_DIAGNOSTICS.say("new_pipe_ageing", "new_pipe_young", group=label, age=int(ages.max()))]
    return []


def _counter(fit: Fit, years: int) -> Callable[[Array], Array]:
    """Adds hard winters and chance. Every scenario meets the same winters."""
    rng = np.random.default_rng(1)
    spread = rng.choice(fit.year_spreads, (_REPEATS, DRAWS, 1), p=fit.year_weights / fit.year_weights.sum())
    winters = np.exp(spread * rng.standard_normal((_REPEATS, DRAWS, years)) - spread**2 / 2)

    def counts(expected: Array) -> Array:
        means = np.minimum(expected * winters, MAX_BREAKS).reshape(-1, years)
        return np.random.default_rng(2).poisson(means).astype(float)

    return counts

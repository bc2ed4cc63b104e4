"""The break forecast, as the scenarios need it."""

from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np

from pipecare_gui.analyses.breaks.assumptions import assumption_findings
from pipecare_gui.analyses.breaks.basis import request_basis
from pipecare_gui.analyses.breaks.declaration import TABLES, BreaksSettings
from pipecare_gui.analyses.breaks.diagnostics import diagnostic_findings
from pipecare_gui.analyses.breaks.maps import mains_map
from pipecare_gui.analyses.breaks.period import Calendar
from pipecare_gui.analyses.breaks.ranking import rank, ranking_grid
from pipecare_gui.analyses.breaks.study import Study, found_settings, study_of
from pipecare_gui.analyses.common.geometry import touching
from pipecare_gui.analyses.common.plans.rows import picked
from pipecare_gui.analyses.common.problems import account_of, reading_findings
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.framework.pacing import creeping, part_of
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.inputs import NetworkForecast, Sites, pairs_among
from pipecare_gui.analyses.renewal.mains_wear import counter, curve_draws, new_wear, old_wear
from pipecare_gui.analyses.renewal.successor import successor, successor_finding
from pipecare_gui.analyses.renewal.weights import size_weights
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.breaks.records import NEVER
from pipecare_gui.planning.renewal import YOUNGEST_AGE
from pipecare_gui.report.model import Finding
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack

_DESCRIBING = (
    "pipe_id", "route", "area", "material", "installed", "diameter_mm", "past_breaks", "shared_breaks", "chance",
    "consequence", "",
)  # fmt: skip
_STREET_HEADERS = ("route", "street")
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
    shifts = curve_draws(study.fit, rng)
    used, problems = account_of(inputs.stacks)
    sites = _sites(study, mains, own)
    weight, weighing = size_weights(network.diameter_mm[own], sites.trunk, settings.consequence)
    if ranking.weights is not None:
        weight, weighing = ranking.weights[own], []
    findings = [
        *_start_findings(inputs.period.calendar, int(years[0]), plan),
        *(each for each in diagnostic_findings(study) if each.code != "range"),
        *_new_pipe_findings(study, laid_as, len(years)),
        successor_finding(inputs.groups, laid_as, plan),
        *weighing,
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
        mains["pipe_id"][own],
        network.installed[own],
        mains["length_m"][own],
        network.diameter_mm[own],
        weight,
        network.removed[own] == NEVER,
        network.installed[own] + np.where(sites.past_breaks >= 1, 1, YOUNGEST_AGE),
        sites,
        old_wear(study, own, years, shifts, rng, check),
        new_wear(study, own, len(years), laid_as, shifts),
        lag=0.5,
        per_harm=1.0,
        seen=counter(study.fit, len(years)),
        untouched=Band(*(np.where(place >= 0, each[np.maximum(place, 0)], np.nan) for each in study.totals)),
        columns=[column for column in columns if column.key in _DESCRIBING],
        reason=lambda pipe, _: reasons[pipe],
        findings=findings,
        tables=used,
        problems=problems,
        found=found,
        basis=request_basis(study),
        map=mains_map(dataset, study),
        map_rows=own,
        paths=list(filter(None, [study.reference.path])),
    )


def _sites(study: Study, mains: Stack, own: Array) -> Sites:
    past, has_breaks = study.past, study.past.certain.any() or study.past.shared.any()
    return Sites(
        touching=pairs_among(touching(mains), own),
        route=mains["route"][own],
        street=_streets(study.inputs.evidence, mains)[own],
        district=mains["district"][own],
        material=mains["material"][own],
        year_assumed=np.isnan(mains["installed"][own]),
        trunk=mains["trunk"][own] > 0,
        works_year=mains["works_year"][own] // 10_000,
        past_breaks=(past.certain + past.shared)[own] if has_breaks else np.full(len(own), np.nan),
        certain_breaks=past.certain[own],
        grade=np.full(len(own), -1),
    )


def _streets(breaks: Stack | None, mains: Stack) -> Array:
    """By main, the street that the repair book most often names on its route, which may be only a number."""
    route, routes = factorize(mains["route"])
    streets = np.full(len(routes), "", dtype=object)
    if breaks is not None and "pipe" in breaks:
        columns = [each for header in _STREET_HEADERS if (each := breaks.text(header)) is not None]
        named = Counter(
            (route[pipe], name)
            for names in columns
            for pipe, name in zip(breaks["pipe"].tolist(), names, strict=True)
            if pipe >= 0 and any(map(str.isalpha, name))
        )
        for (at, name), _ in reversed(named.most_common()):
            streets[at] = name
    return streets[route]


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

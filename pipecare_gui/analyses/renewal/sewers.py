"""The forecast of grades, as the scenarios need it."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse
from scipy.interpolate import make_interp_spline

from pipecare_gui.analyses.common.geometry import sharing_manholes, touching
from pipecare_gui.analyses.common.groups import keys_of
from pipecare_gui.analyses.common.ledgers import consequence_weights
from pipecare_gui.analyses.common.maps import build_map, grade_theme, risk_theme
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.framework.pacing import creeping, part_of
from pipecare_gui.analyses.grades import study as grades
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.grades.for_plans import (
    NOTABLE_SHARE,
    draw_count,
    first_year,
    ledger_numbers,
    lengths,
    sewer_findings,
    span_columns,
    survey_basis,
)
from pipecare_gui.analyses.grades.wording import grade_name
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.inputs import NetworkForecast, Sites, pairs_among
from pipecare_gui.analyses.renewal.successor import successor, successor_finding
from pipecare_gui.analyses.renewal.uncertainty import DRAWS, equal_parts, normals
from pipecare_gui.analyses.renewal.weights import serious, size_weights
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.planning.stock import Wear
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import Column, Finding
from pipecare_gui.tables.dataset import Dataset

# The smaller groups share their doubt with each other.
_MAX_GROUPS = 12
# The doubt changes slowly, so it is found at this many times and joined by straight lines.
_KNOTS = 8
_REPEATS = 10
# A span that has been renewed or lined is not chosen again this soon, unless a survey finds that it needs action.
RENEWED_REST_YEARS = 25
_ASSUMPTIONS = Phrases("data", "renewal_basis")
# Chances by span and time, at given times, under a draw.
_Chances = Callable[[Array, int], Array]


def forecast_network(dataset: Dataset, plan: RenewalSettings, progress: Progress) -> NetworkForecast:
    settings = plan.borrow(GradesSettings)
    study = grades.study(dataset, settings, part_of(progress, 0.0, 0.8))
    spans, length = study.spans, lengths(study)
    years = first_year(study, plan) + np.arange(plan.years)
    keys = np.array([group.key for group in study.groups], dtype=object)
    by_material = bool((keys[spans.group] == keys_of(spans.material, True, "sewer")).mean() > 0.9)
    laid_as = successor(plan, study.groups, by_material, (spans.group, spans.installed, length), "sewer")
    check = creeping(part_of(progress, 0.8, 1.0), Text("step.forecast"), 2 * draw_count(study))
    check()
    old = _old_wear(study, years, length, check)
    sites = _sites(study)
    weight, weighing = _weights(study, sites.trunk, plan.consequence)
    bad = _ASSUMPTIONS.say("bad", grade=study.grades[study.action])
    findings = [bad, successor_finding(study.groups, laid_as, plan), *weighing]
    # Inspection intervals play no part here.
    findings += [each for each in sewer_findings(study, plan) if each.code != "corrosive"]
    # An undated inspection leaves the year laid in doubt, but may still give the age.
    ageless = spans.year_assumed & (~spans.date_assumed | (spans.installed >= study.as_of))
    if ageless.mean() > NOTABLE_SHARE:
        findings.append(Phrases("trust", "renewal_trust").warn("assumed_ages"))
    risk = Column("risk", Text("programme_column.risk", year=int(years[0])), old.curves[0].astype(float), "percent", 14)
    defaults = {"model": settings.model, "new_material": "same" if laid_as is None else study.groups[laid_as].name}
    return NetworkForecast(
        "sewers",
        years,
        spans.pipe_id,
        spans.installed.astype(np.int64),
        length,
        spans.diameter_mm,
        weight,
        np.ones(len(spans), dtype=bool),
        spans.installed.astype(np.int64) + np.where(spans.renewed & ~study.needs_action, RENEWED_REST_YEARS, 1),
        sites,
        old,
        _new_wear(study, len(years), length, laid_as, check),
        lag=0.0,
        per_harm=1 / length.sum(),
        seen=lambda draws: _shares(draws, length),
        untouched=None,
        columns=[*span_columns(study).values(), risk],
        reason=_reasoner(study, years, old.curves, weight),
        findings=findings,
        tables=study.tables,
        problems=study.problems,
        found=defaults | study.found,
        basis=survey_basis(study),
        map=_map(dataset, study, old.curves[0], length, int(years[0])),
        map_rows=spans.ledger_row,
        has_lengths=spans.has_lengths,
    )


def _sites(study: grades.Study) -> Sites:
    spans, unknown = study.spans, np.full(len(study.spans), np.nan)
    pairs = () if study.ledger is None else pairs_among(touching(study.ledger), spans.ledger_row)
    return Sites(
        touching=np.asarray(pairs) if len(pairs) else sharing_manholes(spans.upstream, spans.downstream),
        route=spans.route,
        street=np.full(len(spans), "", dtype=object),
        district=spans.district,
        material=spans.material,
        year_assumed=spans.year_assumed,
        trunk=ledger_numbers(study, "trunk") > 0,
        works_year=ledger_numbers(study, "works_year") // 10_000,
        past_breaks=unknown,
        certain_breaks=unknown,
        grade=spans.grade,
        grades=[grade_name(study.scale, at) for at in range(len(study.grades))],
        action=study.action,
    )


def _map(dataset: Dataset, study: grades.Study, chance: Array, length: Array, year: int) -> Map | None:
    if study.ledger is None:
        return None

    def by_row(values: Array, blank: float) -> Array:
        found = np.full(len(study.ledger or ()) + 1, blank)
        found[study.spans.ledger_row] = values
        return found[:-1]

    themes = [
        grade_theme(by_row(study.spans.grade, -1), study.grades),
        risk_theme(by_row(chance, np.nan), "", by_row(length, np.nan)),
    ]
    return build_map(dataset, study.ledger, themes=themes, year=year)


def _weights(study: grades.Study, trunk: Array, direction: str) -> tuple[Array, list[Finding]]:
    if (weights := consequence_weights(study.spans.consequence, direction)) is None:
        return size_weights(study.spans.diameter_mm, trunk, direction)
    return weights, [_ASSUMPTIONS.say("consequence", direction=Text(f"basis.{direction}_is_worse"))]


def _summing(kind: Array, weights: Array) -> sparse.csr_array:
    return sparse.csr_array((weights, (kind, np.arange(len(kind)))))


def _doubt(chances: _Chances, summing: sparse.csr_array, times: int, draws: int, check: Check) -> Array:
    """By time, draw and kind: a kind's total under a draw, as a multiple of its mean."""
    # Closer together at first, where a small chance grows by a large factor.
    knots = np.unique(np.rint(np.linspace(0, 1, _KNOTS) ** 1.5 * max(times - 1, 1)).astype(np.int64))
    totals = []
    for draw in range(draws):
        check()
        totals.append(summing @ chances(knots, draw) + 1e-12)
    factors = np.array(totals) / np.mean(totals, axis=0)
    joined = make_interp_spline(knots, factors.transpose(2, 0, 1), k=1)(np.arange(times))
    return np.asarray(joined[:, np.arange(DRAWS) % draws])


def _old_wear(study: grades.Study, years: Array, length: Array, check: Check) -> Wear:
    curves = np.ascontiguousarray(study.risk(years).T)
    check()
    usual = curves.mean(axis=0, dtype=float)
    classes = np.where(study.needs_action, -1, equal_parts(usual, usual * length))
    kind = distinct(np.minimum(study.spans.group, _MAX_GROUPS), classes)[1]

    def chances(times: Array, draw: int) -> Array:
        return study.risk(years[0] + times, draw)

    doubt = _doubt(chances, _summing(kind, length), len(years), draw_count(study), check)
    return Wear(curves, np.arange(len(length)), length, kind, doubt)


def _new_wear(study: grades.Study, years: int, length: Array, laid_as: int | None, check: Check) -> Wear:
    """New pipe follows its group's curve, averaged over the group's covariates."""
    group = study.spans.group
    row = group if laid_as is None else np.zeros(len(group), dtype=np.int64)
    weights = length if laid_as is None else length * (group == laid_as)
    summing = _summing(row, weights / np.maximum(np.bincount(row, weights), 1e-300)[row])
    check()
    curves = (summing @ study.new_risk(np.arange(years + 1))).T
    doubt = _doubt(study.new_risk, summing, years + 1, draw_count(study), check)
    return Wear(curves, row, length, np.arange(curves.shape[1]), doubt)


def _shares(expected: Array, length: Array) -> Array:
    """Adds the luck of single spans, which lasts from year to year. It is taken at its most, as if all were alike."""
    spans = length.sum() ** 2 / (length**2).sum()
    luck = normals(np.random.default_rng(1), _REPEATS).T.reshape(-1, 1)
    share = np.tile(np.clip(expected, 0, 1), (_REPEATS, 1))
    return np.clip(share + luck * np.sqrt(share * (1 - share) / spans), 0, 1)


def _reasoner(study: grades.Study, years: Array, chance: Array, weight: Array) -> Callable[[int, int], Text]:
    spans, is_serious = study.spans, serious(weight)

    @cache
    def words(key: str, grade: int, year: int, age: int, percent: int, serious: bool) -> Text:
        when = Text("renewal_reason.when", year=year) if year else ""
        first = Text(f"renewal_reason.{key}", grade=study.grades[grade], when=when, age=age, percent=percent)
        return Text("reason.all", parts=[first, *([Text("reason.serious")] if serious else [])])

    def reason(span: int, time: int) -> Text:
        grade = int(spans.grade[span])
        key = "found_bad" if grade >= study.action else "found" if grade >= 0 else "never"
        year = 0 if grade < 0 or spans.date_assumed[span] else int(spans.inspected[span])
        age = int(years[time] - spans.installed[span])
        return words(key, grade, year, age, round(100 * float(chance[time, span])), bool(is_serious[span]))

    return reason

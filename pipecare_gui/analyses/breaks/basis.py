"""What the forecast was made from, and what was assumed."""

from collections.abc import Iterator

import numpy as np

from pipecare_gui.analyses.breaks.ledger import finest_area
from pipecare_gui.analyses.breaks.ranking import Ranking
from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.settings import Settings
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding, Place


def _note(code: str, place: Place = "model", /, **params: object) -> Finding:
    return Finding(code, "data", Text(f"basis.{code}", **params), place=place)


def _warning(code: str, **params: object) -> Finding:
    return Finding(code, "data", Text(f"basis.{code}", **params), "warning")


def basis_findings(study: Study, ranking: Ranking | None, settings: Settings) -> list[Finding]:
    findings = [*_records(study, settings), _note("reference", origin=study.reference.origin)]
    if study.reference.unmatched:
        findings.append(_warning("no_reference_curve", groups=[group.label for group in study.reference.unmatched]))
    return [*findings, *_ledger(study, ranking, settings)]


def _records(study: Study, settings: Settings) -> Iterator[Finding]:
    inputs, period, name = study.inputs, study.inputs.period, study.inputs.period.calendar.name
    if inputs.information != "pipes":
        span = Text("basis.span", first=name(period.first), last=name(period.last))
        kind = Text(f"kind.{inputs.information}")
        yield _note("window", span=span, breaks=inputs.breaks, km=study.group_km.sum(), kind=kind)
    if not inputs.dated and not settings["records_to"]:
        yield _note("undated", year=name(period.last))
    if not inputs.dated and len(period.years) > 1:
        yield _warning("repeated_ages", years=len(period.years))
    for key, year, month, whole, share in (
        ("late_start", period.first, period.from_month, 0, period.coverage[0]),
        ("part_year", period.last, period.to_month, 11, period.coverage[-1]),
    ):
        if month != whole:
            stamp = period.calendar.stamp(year, month)
            when = Text("common.month", year=stamp // 10_000, month=stamp // 100 % 100)
            yield _note(key, month=when, year=name(year), share=share)
    if period.short_year:
        yield _warning("short_year", year=name(period.short_year))
    if (period.coverage == 0).any():
        yield _warning("unrecorded_years", years=[str(year) for year in period.years[period.coverage == 0]])
    if inputs.information == "breaks" and inputs.evidence is not None:
        events = np.column_stack([inputs.evidence["pipe"], inputs.evidence["date"]])
        events = events[events[:, 1] % 100 > 0]
        if twice := len(events) - len(np.unique(events, axis=0)):
            yield _note("same_day", count=twice)


def _ledger(study: Study, ranking: Ranking | None, settings: Settings) -> Iterator[Finding]:
    mains, network = study.inputs.mains, study.inputs.network
    if merged := [
        Text("basis.merge", names=list(each.spellings)) for each in study.inputs.groups if len(each.spellings) > 1
    ]:
        yield _note("merged_names", merges=merged)
    if mains is None or ranking is None:
        yield _note("no_ledger")
        return
    for code, marked in (
        ("assumed_years", np.isnan(mains["installed"]) & study.current),
        ("laid_later", network.installed > study.years[0]),
        ("removed", ~study.current),
    ):
        if marked.any():
            yield _note(code, count=int(marked.sum()), km=network.length_km[marked].sum())
    if ranking.weights is not None:
        direction = Text(f"basis.{settings['consequence']}_is_worse")
        assumed = Text("basis.weights_assumed", count=ranking.weights_assumed) if ranking.weights_assumed else ""
        yield _note("consequence", "risk", header=mains.headers("consequence"), direction=direction, assumed=assumed)
    if study.fit.history and network.areas:
        yield _note("areas", headers=list(finest_area(mains)))

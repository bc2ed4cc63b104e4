"""What the forecast was made from, and what was assumed."""

from collections.abc import Iterator
from dataclasses import replace

from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.analyses.breaks.diagnostics import FEW_BREAKS
from pipecare_gui.analyses.breaks.places import finest_area
from pipecare_gui.analyses.breaks.placing import WAYS
from pipecare_gui.analyses.breaks.ranking import Ranking
from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.text import Text
from pipecare_gui.models.distinct import distinct
from pipecare_gui.report.model import Finding

_ASSUMPTIONS = Phrases("data", "basis")


def assumption_findings(study: Study, ranking: Ranking | None, settings: BreaksSettings) -> list[Finding]:
    say = _ASSUMPTIONS.detail if study.inputs.breaks >= FEW_BREAKS else _ASSUMPTIONS.say
    findings = [*_records(study, settings), say("reference", origin=study.reference.origin)]
    if study.reference.unmatched:
        findings.append(
            _ASSUMPTIONS.warn("no_reference_curve", groups=[group.label for group in study.reference.unmatched])
        )
    return [*findings, *_ledger(study, ranking, settings)]


def _records(study: Study, settings: BreaksSettings) -> Iterator[Finding]:
    inputs, period, name = study.inputs, study.inputs.period, study.inputs.period.calendar.name
    if inputs.information != "pipes":
        span = Text("basis.span", first=name(period.first), last=name(period.last))
        kind = Text(f"{'basis' if inputs.evidence is None else 'kind'}.{inputs.information}")
        yield _ASSUMPTIONS.say("window", span=span, breaks=inputs.breaks, km=study.group_km.sum(), kind=kind)
    if (placed := inputs.placed)["by_location"] or placed["by_description"]:
        ways = [Text(f"basis.{way}", count=placed[way]) for way in WAYS if placed[way]]
        yield _ASSUMPTIONS.say("placed", ways=ways)
    if inputs.placing and inputs.placing.located:
        yield from inputs.placing.located.findings
    if not inputs.dated and not settings.records_to:
        yield _ASSUMPTIONS.say("undated", year=name(period.last))
    if not inputs.dated and inputs.information == "break_counts" and len(period.years) > 1:
        yield _ASSUMPTIONS.warn("repeated_ages", years=len(period.years))
    for key, year, month, whole, share in (
        ("late_start", period.first, period.from_month, 0, period.coverage[0]),
        ("part_year", period.last, period.to_month, 11, period.coverage[-1]),
    ):
        if month != whole:
            stamp = period.calendar.stamp(year, month)
            when = Text("common.month", year=stamp // 10_000, month=stamp // 100 % 100)
            yield _ASSUMPTIONS.say(key, month=when, year=name(year), share=share)
    if period.short_year:
        yield _ASSUMPTIONS.warn("short_year", year=name(period.short_year))
    if (period.coverage == 0).any():
        yield _ASSUMPTIONS.warn("unrecorded_years", years=[str(year) for year in period.years[period.coverage == 0]])
    if inputs.information == "breaks" and inputs.evidence is not None:
        pipe, date = inputs.evidence["pipe"], inputs.evidence["date"]
        to_the_day = (date % 100 > 0) & (pipe >= 0)
        if twice := int(to_the_day.sum()) - len(distinct(pipe[to_the_day], date[to_the_day])[0]):
            yield _ASSUMPTIONS.say("same_day", count=twice)


def _ledger(study: Study, ranking: Ranking | None, settings: BreaksSettings) -> Iterator[Finding]:
    mains, network = study.inputs.mains, study.inputs.network
    if merged := [
        Text("basis.merge", names=list(each.spellings)) for each in study.inputs.groups if len(each.spellings) > 1
    ]:
        yield _ASSUMPTIONS.say("merged_names", merges=merged)
    if mains is None or ranking is None:
        yield _ASSUMPTIONS.say("no_ledger")
        return
    for each in study.inputs.missing.findings if study.inputs.missing else ():
        yield replace(each, code="assumed_years") if each.code == "years_estimated" else each
    for code, marked in (
        ("laid_later", network.installed > study.years[0]),
        ("restarted", mains["restarted"] & study.current),
        ("lined", (mains["lined"] > 0) & ~mains["restarted"] & study.current),
        ("removed", ~study.current & ~mains["replaced"]),
    ):
        if marked.any():
            yield _ASSUMPTIONS.say(code, count=int(marked.sum()), km=network.length_km[marked].sum())
    if ranking.weights is not None:
        direction = Text(f"basis.{settings.consequence}_is_worse")
        assumed = Text("basis.weights_assumed", count=ranking.weights_assumed) if ranking.weights_assumed else ""
        yield replace(
            _ASSUMPTIONS.say("consequence", header=mains.headers("consequence"), direction=direction, assumed=assumed),
            place="risk",
        )
    if study.fit.history and network.areas:
        yield _ASSUMPTIONS.detail("areas", headers=finest_area(mains) or mains.headers("address"))

"""How far to trust the programme, and what it assumes."""

from collections.abc import Iterator
from dataclasses import replace

from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.common.plans.rows import on_one_page
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.grades.for_plans import sewer_findings
from pipecare_gui.analyses.grades.wording import grade_name
from pipecare_gui.analyses.programme.declaration import ProgrammeSettings
from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding

_DIAGNOSTICS = Phrases("trust", "programme_finding")
_ASSUMPTIONS = Phrases("data", "programme_finding")


def diagnostic_findings(study: Study, settings: ProgrammeSettings) -> list[Finding]:
    borrowed = on_one_page(sewer_findings(study.grades, settings))
    return [
        *_trust(study, settings),
        *_basis(study, settings),
        *(each for each in borrowed if study.has_lengths or each.code != "assumed_lengths"),
    ]


def _trust(study: Study, settings: ProgrammeSettings) -> Iterator[Finding]:
    if not study.has_lengths:
        yield _DIAGNOSTICS.warn("assumed_lengths", "no_lengths", usual=study.length_m[0])
    if count := int((study.late.any(axis=0) & study.grades.spans.corrosive[study.own]).sum()):
        yield replace(_DIAGNOSTICS.warn("corrosive_late", count=count), setting="capacity_km")
    if count := int((study.spans.length_m > study.capacity_m).sum()):
        yield replace(_DIAGNOSTICS.warn("longer_than_capacity", count=count), setting="capacity_km")
    if not study.cost_is_given:
        say = _DIAGNOSTICS.say if study.has_lengths else _DIAGNOSTICS.detail
        yield replace(
            say("assumed_costs", cost=Money.named(settings.currency).say(study.cost_per_m)), setting="cost_per_m"
        )
    if count := int(study.grades.wears_too_fast.sum()):
        params = {"count": count, "percent": 100 * study.grades.accepted_risk, "years": study.grades.shortest}
        yield _DIAGNOSTICS.say(
            "yearly_not_enough", "shortest_not_enough" if study.grades.shortest > 1 else "", **params
        )
    yield _DIAGNOSTICS.say("repeats")


def _basis(study: Study, settings: ProgrammeSettings) -> Iterator[Finding]:
    longest = settings.max_interval
    cap = Text("programme_finding.cap", years=longest) if longest else Text("programme_finding.no_cap")
    grade = grade_name(study.grades.scale, study.grades.action)
    yield _ASSUMPTIONS.say("due", percent=100 * study.grades.accepted_risk, grade=grade, cap=cap)
    if not settings.start:
        yield _ASSUMPTIONS.say("start", year=int(study.years[0]))
    if len(study.districts) > 1 and not study.shortfall:
        before, after = (
            int((each.by_district(study.spans) > 0).sum()) for each in (study.plans.scattered, study.plans.chosen)
        )
        say, key = (_ASSUMPTIONS.say, "districts") if after < before else (_ASSUMPTIONS.detail, "districts_no_gain")
        yield say("districts", key, header=study.district_header, before=before, after=after)

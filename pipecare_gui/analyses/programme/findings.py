"""The programme in sentences."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.common.plans.rows import on_one_page
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.grades.for_plans import sewer_findings
from pipecare_gui.analyses.grades.wording import grade_name, or_worse
from pipecare_gui.analyses.programme.declaration import ProgrammeSettings
from pipecare_gui.analyses.programme.study import Shortfall, Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Finding

# A first year that is this many times the highest of the others is a backlog, and is spoken of apart.
BACKLOG = 1.2
# The busiest year is named where it is this many times the average.
UNEVEN = 1.05
_ANSWER = Phrases("answer", "programme_finding")
_DIAGNOSTICS = Phrases("trust", "programme_finding")
_ASSUMPTIONS = Phrases("data", "programme_finding")


def needed_km(metres: float) -> float:
    """Rounded up, so that the figure will do when it is typed in."""
    step = 10 if metres < 10_000 else 100
    return math.ceil(metres / step) * step / 1000


def all_findings(study: Study, settings: ProgrammeSettings) -> list[Finding]:
    borrowed = on_one_page(sewer_findings(study.grades, settings))
    return [
        *_answer(study),
        *_trust(study),
        *_basis(study, settings),
        *(each for each in borrowed if study.has_lengths or each.code != "assumed_lengths"),
    ]


def _some_spans(study: Study, length_m: Array) -> Text:
    key = "programme_finding.spans_km" if study.has_lengths else "programme_finding.spans"
    return Text(key, count=len(length_m), km=length_m.sum() / 1000)


def _work(study: Study, metres: float) -> Text:
    if not study.has_lengths:
        return Text("programme_finding.spans", count=round(metres / study.length_m[0]))
    return Text("programme_finding.work", km=metres / 1000, cost=study.money.say(metres * study.cost_per_m))


def _headline(study: Study, key: str, **params: object) -> Finding:
    """It may be quoted alone, so it carries what was assumed."""
    found = _ANSWER.say("programme", key, first=int(study.years[0]), last=int(study.years[-1]), **params)
    text = found.text
    if "work" in params and study.has_lengths and not study.cost_is_given:
        text = Text("programme_finding.at_assumed_prices", text=text)
    if study.grades.spans.mostly_undated:
        text = Text("programme_finding.undated", text=text, year=study.grades.as_of)
    return replace(found, text=text)


def _answer(study: Study) -> Iterator[Finding]:
    spans, loads, source = study.spans, study.plans.chosen.length_m, study.grades
    overdue = spans.length_m[spans.due < 0]
    backlog = {"count": len(overdue), "spans": _some_spans(study, overdue)}
    if not len(spans):
        yield _ANSWER.say("programme", "all_need_action")
    elif not (spans.due < spans.years).any():
        yield _headline(study, "none_due", next=int(study.planned.min()))
    elif study.shortfall:
        yield _headline(study, "rationed", work=_work(study, loads.mean()))
        yield from _shortfall(study, study.shortfall)
    elif len(overdue) and len(loads) > 1 and loads[0] > BACKLOG * loads[1:].max():
        yield _headline(study, "backlog", at_first=_work(study, loads[0]), work=_work(study, loads[1:].mean()))
        yield _ANSWER.say("overdue", "overdue_spread", **backlog, even=needed_km(loads.mean()))
    else:
        if loads.max() > UNEVEN * loads.mean():
            yield _headline(study, "uneven", work=_work(study, loads.mean()), peak=_work(study, loads.max()))
        else:
            yield _headline(study, "level", work=_work(study, loads.mean()))
        if len(overdue):
            yield _ANSWER.say("overdue", **backlog)
    if len(bad := study.length_m[source.needs_action]):
        grade = or_worse(source.scale, source.action)
        yield _ANSWER.say("needs_action", count=len(bad), spans=_some_spans(study, bad), grade=grade)


def _shortfall(study: Study, shortfall: Shortfall) -> Iterator[Finding]:
    put_off, needed = study.late.any(axis=0), study.plans.scattered.length_m
    worst = shortfall.yearly.value.argmax()
    yield _ANSWER.warn(
        "capacity_short", capacity=study.capacity_m / 1000, count=int(put_off.sum()),
        km=study.spans.length_m[put_off].sum() / 1000, year=int(study.years[worst]),
        most=shortfall.yearly.value[worst], **shortfall.average.estimate(),
    )  # fmt: skip
    only_at_first = len(needed) > 1 and needed[0] > BACKLOG * needed[1:].max()
    behind = np.flatnonzero(study.late.any(axis=1))[-1]
    outlook = Text("programme_finding.caught_up", year=int(study.years[behind]) + 1)
    if behind == len(needed) - 1:
        outlook = Text("programme_finding.still_behind", km=study.late[-1] @ study.spans.length_m / 1000)
    yield _ANSWER.say(
        "capacity_needed", "capacity_needed_at_first" if only_at_first else "",
        km=needed_km(needed.max()), later=needed_km(needed[1:].max(initial=0)), outlook=outlook,
    )  # fmt: skip


def _trust(study: Study) -> Iterator[Finding]:
    if not study.has_lengths:
        yield _DIAGNOSTICS.warn("assumed_lengths", "no_lengths", usual=study.length_m[0])
    if count := int((study.late.any(axis=0) & study.grades.spans.corrosive[study.own]).sum()):
        yield _DIAGNOSTICS.warn("corrosive_late", count=count)
    if count := int((study.spans.length_m > study.capacity_m).sum()):
        yield _DIAGNOSTICS.warn("longer_than_capacity", count=count)
    if not study.cost_is_given:
        say = _DIAGNOSTICS.say if study.has_lengths else _DIAGNOSTICS.detail
        yield say("assumed_costs", cost=study.money.say(study.cost_per_m))
    if count := int(study.grades.wears_within_a_year.sum()):
        yield _DIAGNOSTICS.say("yearly_not_enough", count=count, percent=100 * study.grades.accepted_risk)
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

"""The programme in sentences."""

import math
from collections.abc import Iterator

import numpy as np

from pipecare_gui.analyses.findings import Phrases
from pipecare_gui.analyses.plans.rows import on_one_page
from pipecare_gui.analyses.plans.sewers import sewer_findings
from pipecare_gui.analyses.programme.study import Shortfall, Study
from pipecare_gui.analyses.settings import Settings
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding

# A first year that is this many times the highest of the others is a backlog, and is spoken of apart.
BACKLOG = 1.2
_ANSWER = Phrases("answer", "programme_finding")
_TRUST = Phrases("trust", "programme_finding")
_BASIS = Phrases("data", "programme_finding")


def needed_km(metres: float) -> float:
    """Rounded up, so that the figure will do when it is typed in."""
    step = 10 if metres < 10_000 else 100
    return math.ceil(metres / step) * step / 1000


def all_findings(study: Study, settings: Settings) -> list[Finding]:
    return [
        *_answer(study),
        *_trust(study, settings),
        *_basis(study, settings),
        *on_one_page(sewer_findings(study.grades, settings)),
    ]


def _answer(study: Study) -> Iterator[Finding]:
    spans, loads, source = study.spans, study.plans.chosen.length_m, study.grades
    period, overdue = {"first": int(study.years[0]), "last": int(study.years[-1])}, spans.due < 0
    backlog = {"count": int(overdue.sum()), "km": spans.length_m[overdue].sum() / 1000}

    def work(metres: float) -> Text:
        return Text("programme_finding.work", km=metres / 1000, cost=study.money.say(metres * study.cost_per_m))

    if not len(spans):
        yield _ANSWER.say("programme", "all_need_action")
    elif not (spans.due < spans.years).any():
        yield _ANSWER.say("programme", "none_due", **period, next=int(study.planned.min()))
    elif study.shortfall:
        yield _ANSWER.say("programme", "rationed", **period, work=work(loads.mean()))
        yield from _shortfall(study, study.shortfall)
    elif overdue.any() and len(loads) > 1 and loads[0] > BACKLOG * loads[1:].max():
        yield _ANSWER.say("programme", "backlog", **period, at_first=work(loads[0]), work=work(loads[1:].mean()))
        yield _ANSWER.say("overdue", "overdue_spread", **backlog, even=needed_km(loads.mean()))
    else:
        yield _ANSWER.say("programme", "level", **period, work=work(loads.mean()), peak=loads.max() / 1000)
        if overdue.any():
            yield _ANSWER.say("overdue", **backlog)
    if source.needs_action.any():
        km, grade = study.length_m[source.needs_action].sum() / 1000, source.grades[source.action]
        yield _ANSWER.say("needs_action", count=int(source.needs_action.sum()), km=km, grade=grade)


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


def _trust(study: Study, settings: Settings) -> Iterator[Finding]:
    if count := int((study.late.any(axis=0) & study.grades.spans.corrosive[study.own]).sum()):
        yield _TRUST.warn("corrosive_late", count=count)
    if count := int((study.spans.length_m > study.capacity_m).sum()):
        yield _TRUST.warn("longer_than_capacity", count=count)
    if not settings["cost_per_m"]:
        yield _TRUST.say("assumed_costs", cost=study.money.say(study.cost_per_m))
    yield _TRUST.say("repeats")


def _basis(study: Study, settings: Settings) -> Iterator[Finding]:
    longest = settings["max_interval"]
    cap = Text("programme_finding.cap", years=longest) if longest else Text("programme_finding.no_cap")
    grade = study.grades.grades[study.grades.action]
    yield _BASIS.say("due", percent=100 * study.grades.accepted_risk, grade=grade, cap=cap)
    if not settings["start"]:
        yield _BASIS.say("start", year=int(study.years[0]))
    if len(study.districts) > 1 and not study.shortfall:
        before, after = (
            int((each.by_district(study.spans) > 0).sum()) for each in (study.plans.scattered, study.plans.chosen)
        )
        key = "districts" if after < before else "districts_no_gain"
        yield _BASIS.say("districts", key, header=study.district_header, before=before, after=after)

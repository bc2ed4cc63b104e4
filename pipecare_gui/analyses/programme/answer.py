"""The programme in sentences."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.grades.wording import or_worse
from pipecare_gui.analyses.programme.study import Shortfall, Study
from pipecare_gui.core.text import Text, figure
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Finding

# A first year that is this many times the highest of the others is a backlog, and is spoken of apart.
BACKLOG = 1.2
# The later work outgrows the capacity where it is this many times as much.
_OUTGROWN = 1.05
_ANSWER = Phrases("answer", "programme_finding")


def needed_km(metres: float) -> float:
    """Rounded up, so that the figure will do when it is typed in."""
    step = 10 if metres < 10_000 else 100
    return math.ceil(metres / step) * step / 1000


def _some_spans(study: Study, length_m: Array) -> Text:
    key = "programme_finding.spans_km" if study.has_lengths else "programme_finding.spans"
    return Text(key, count=len(length_m), km=length_m.sum() / 1000)


def _work(study: Study, metres: float) -> Text:
    if not study.has_lengths:
        return Text("programme_finding.spans", count=round(metres / study.length_m[0]))
    return Text("programme_finding.work", km=metres / 1000, cost=study.unit.say(metres * study.cost_per_m))


def _headline(study: Study, key: str, **params: object) -> Finding:
    """It may be quoted alone, so it carries what was assumed."""
    found = _ANSWER.say("programme", key, first=int(study.years[0]), last=int(study.years[-1]), **params)
    text = found.text
    if "work" in params and study.has_lengths and not study.cost_is_given:
        text = Text("programme_finding.at_assumed_prices", text=text)
    if study.grades.spans.mostly_undated:
        text = Text("programme_finding.undated", text=text, year=study.grades.as_of)
    return replace(found, text=text)


def _later(study: Study) -> Text:
    later = study.workload.later_m
    if not study.has_lengths:
        counts = {name: round(metres / study.length_m[0]) for name, metres in later.estimate().items()}
        return Text("programme_finding.later_spans", **counts)
    km = {name: metres / 1000 for name, metres in later.estimate().items()}
    key = "later_km" if figure(km["low"]) != figure(km["high"]) else "work"
    return Text(
        f"programme_finding.{key}",
        km=km["value"],
        cost=study.unit.say(float(f"{later.value * study.cost_per_m:.3g}")),
        **km,
    )


def answer_findings(study: Study) -> Iterator[Finding]:
    spans, loads, source = study.spans, study.plans.chosen.length_m, study.grades
    overdue = spans.length_m[spans.due < 0]
    if not len(spans):
        yield _ANSWER.say("programme", "all_need_action")
    elif not (spans.due < spans.years).any():
        yield _headline(study, "none_due", next=int(study.planned.min()))
    elif len(loads) == 1:
        yield _headline(study, "one_year", work=_work(study, loads[0]))
    else:
        yield _headline(study, "first_and_later", work=_work(study, loads[0]), later=_later(study))
    if study.shortfall:
        yield from _shortfall(study, study.shortfall)
    else:
        yield from _outgrown(study)
        backlog = {"count": len(overdue), "spans": _some_spans(study, overdue)}
        if len(overdue) and len(loads) > 1 and loads[0] > BACKLOG * study.workload.length_m.value[1:].max():
            spread = _ANSWER.say(
                "overdue", "overdue_spread", warn=np.isinf(study.capacity_m), **backlog,
                even=needed_km(study.workload.length_m.value.mean()),
            )  # fmt: skip
            yield replace(spread, setting="capacity_km")
        elif len(overdue):
            yield _ANSWER.say("overdue", **backlog)
    if len(bad := study.length_m[source.needs_action]):
        grade = or_worse(source.scale, source.action)
        yield _ANSWER.say("needs_action", count=len(bad), spans=_some_spans(study, bad), grade=grade)


def _outgrown(study: Study) -> Iterator[Finding]:
    needed = study.workload.needed_m
    if (over := needed > _OUTGROWN * study.capacity_m).any():
        params = {"capacity": study.capacity_m / 1000, "year": int(study.years[over][0]), "km": needed.max() / 1000}
        yield replace(_ANSWER.warn("capacity_outgrown", **params), setting="capacity_km")


def _shortfall(study: Study, shortfall: Shortfall) -> Iterator[Finding]:
    put_off, needed = study.late.any(axis=0), study.plans.scattered.length_m
    worst = shortfall.yearly.value.argmax()
    short = _ANSWER.warn(
        "capacity_short", capacity=study.capacity_m / 1000, count=int(put_off.sum()),
        km=study.spans.length_m[put_off].sum() / 1000, year=int(study.years[worst]),
        most=shortfall.yearly.value[worst], **shortfall.average.estimate(),
    )  # fmt: skip
    yield replace(short, setting="capacity_km")
    only_at_first = len(needed) > 1 and needed[0] > BACKLOG * needed[1:].max()
    behind = np.flatnonzero(study.late.any(axis=1))[-1]
    outlook = Text("programme_finding.caught_up", year=int(study.years[behind]) + 1)
    if behind == len(needed) - 1:
        outlook = Text("programme_finding.still_behind", km=study.late[-1] @ study.spans.length_m / 1000)
    yield _ANSWER.say(
        "capacity_needed", "capacity_needed_at_first" if only_at_first else "",
        km=needed_km(needed.max()), later=needed_km(needed[1:].max(initial=0)), outlook=outlook,
    )  # fmt: skip

"""The answer, in a few sentences."""

from collections.abc import Iterator

import numpy as np

from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.analyses.grades.trust import FEW_IN_GROUP
from pipecare_gui.core.text import Text
from pipecare_gui.models.grades.forecast import LONGEST_INTERVAL
from pipecare_gui.report.model import Finding

SOON_YEARS = 5


def answer_findings(study: Study) -> Iterator[Finding]:
    fitted, action, grade = study.fitted, study.action, study.grades[study.action]
    life = fitted.years_to.estimate((-1, action))
    yield Finding("life", "answer", Text("grades_answer.life", grade=grade, **life))
    yield Finding("needing_action", "answer", _today(study))
    yield Finding("interval", "answer", _intervals(study), place="risk")
    if len(study.groups) > 1:
        yield from _groups(study)
    if fitted.uncorrected is not None:
        key = "grades_answer.corrected" if fitted.inputs.renewed else "grades_answer.corrected_unlisted"
        text = Text(key, count=fitted.inputs.renewed, life=life["value"], **fitted.uncorrected.estimate((-1, action)))
        yield Finding("renewal_corrected", "trust", text)
    now, soon = (int((study.due <= study.as_of + ahead).sum()) for ahead in (0, SOON_YEARS))
    text = Text("grades_answer.due", now=now, year=study.as_of, soon=soon - now, until=study.as_of + SOON_YEARS)
    yield Finding("due", "answer", text, place="risk", beside="pipes")


def _today(study: Study) -> Text:
    needing, count = study.outlook.needing_action, len(study.spans)
    params = {"year": study.as_of, "spans": count, "found": int(study.needs_action.sum())}
    params |= {name: round(value) for name, value in needing.estimate(0).items()}
    if params["high"] == params["found"]:
        return Text("grades_answer.today_found", **params)
    km = Text("grades_answer.km", km=needing.value[1] / 1000) if np.isfinite(study.spans.length_m).mean() > 0.9 else ""
    return Text("grades_answer.today", km=km, **params)


def _intervals(study: Study) -> Text:
    parts = []
    for grade, name in enumerate(study.grades[: study.action]):
        years = study.group_intervals.estimate((-1, grade))
        key = "interval_long" if years["value"] >= LONGEST_INTERVAL else "interval_of"
        parts.append(Text(f"grades_answer.{key}", grade=name, **years))
    percent = round(100 * study.accepted_risk, 6)
    return Text("grades_answer.intervals", percent=percent, grade=study.grades[study.action], parts=parts)


def _groups(study: Study) -> Iterator[Finding]:
    fitted, life = study.fitted, study.fitted.years_to
    known = np.flatnonzero(fitted.inputs.group_inspections >= FEW_IN_GROUP)
    if len(known) < 2:
        return
    first, last = known[np.argsort(life.value[known, study.action], kind="stable")[[0, -1]]]
    ends = [
        Text("grades_answer.group", group=study.groups[at].label, **life.estimate((at, study.action)))
        for at in (first, last)
    ]
    apart = life.high[first, study.action] < life.low[last, study.action]
    text = Text("grades_answer.groups" if apart else "grades_answer.groups_alike", fastest=ends[0], slowest=ends[1])
    yield Finding("group_speeds", "answer", text)

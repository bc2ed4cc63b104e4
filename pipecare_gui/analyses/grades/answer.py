"""The answer, in a few sentences."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.grades.diagnostics import FEW_IN_GROUP
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.analyses.grades.wording import grade_name, interval_words
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding

SOON_YEARS = 5
# With more grades than this, the sentence leaves the ranges of their intervals to the table.
_MAX_RANGES = 2
_ANSWER = Phrases("answer", "grades_answer")


def answer_findings(study: Study) -> Iterator[Finding]:
    yield _life(study)
    yield _today(study)
    yield replace(_intervals(study), place="risk")
    if len(study.groups) > 1:
        yield from _groups(study)
    yield replace(_due(study), place="risk", beside="first")


def correction_findings(study: Study) -> Iterator[Finding]:
    fitted, action = study.fitted, study.action
    if fitted.uncorrected is not None:
        key = "grades_answer.corrected" if fitted.inputs.renewed else "grades_answer.corrected_unlisted"
        life, uncorrected = fitted.years_to.value[-1, action], fitted.uncorrected.estimate((-1, action))
        yield Finding("renewal_corrected", "trust", Text(key, count=fitted.inputs.renewed, life=life, **uncorrected))


def _life(study: Study) -> Finding:
    fitted, inputs = study.fitted, study.fitted.inputs
    key = "life_beyond" if fitted.beyond_records(study.action)[-1] else "life" if inputs.has_ages else "life_no_ages"
    return _ANSWER.say(
        "life", key, grade=grade_name(study.scale, study.action), best=grade_name(study.scale, 0),
        oldest=inputs.oldest[-1], **fitted.years_to.estimate((-1, study.action)),
    )  # fmt: skip


def _today(study: Study) -> Finding:
    needing, count = study.outlook.needing_action, len(study.spans)
    params = {"year": study.as_of, "spans": count, "found": int(study.needs_action.sum())}
    params |= {name: round(value) for name, value in needing.estimate(0).items()}
    if study.fitted.fit.layout.misreads:
        return _ANSWER.say("needing_action", "today_misread", **params)
    if params["high"] == params["found"]:
        return _ANSWER.say("needing_action", "today_found", **params)
    km = Text("grades_answer.km", km=needing.value[1] / 1000) if np.isfinite(study.spans.length_m).mean() > 0.9 else ""
    return _ANSWER.say("needing_action", "today", km=km, **params)


def _intervals(study: Study) -> Finding:
    parts = [
        Text(
            "grades_answer.interval_of",
            grade=grade_name(study.scale, grade),
            interval=interval_words(study.group_intervals.estimate((-1, grade)), study.action <= _MAX_RANGES),
        )
        for grade in range(study.action)
    ]
    return _ANSWER.say("interval", "intervals", percent=round(100 * study.accepted_risk, 6), parts=parts)


def _groups(study: Study) -> Iterator[Finding]:
    fitted, life, oldest = study.fitted, study.fitted.years_to, study.fitted.inputs.oldest
    known = np.flatnonzero(fitted.inputs.group_inspections >= FEW_IN_GROUP)
    if len(known) < 2:
        return
    first, last = known[np.argsort(life.value[known, study.action], kind="stable")[[0, -1]]]
    beyond = fitted.beyond_records(study.action) & (oldest > 0)
    names = [study.groups[at].label for at in (first, last)]
    lives = [
        Text(
            "grades_answer.group_past_records" if beyond[at] else "grades_answer.group",
            group=name,
            **life.estimate((at, study.action)),
        )
        for at, name in zip((first, last), names, strict=True)
    ]
    key = "groups" if life.high[first, study.action] < life.low[last, study.action] else "groups_alike"
    yield _ANSWER.say("group_speeds", key, fastest=names[0], slowest=names[1], short=lives[0], long=lives[1])


def _due(study: Study) -> Finding:
    now, soon = (int((study.due <= study.as_of + ahead).sum()) for ahead in (0, SOON_YEARS))
    params = {"now": now, "year": study.as_of, "soon": soon - now, "until": study.as_of + SOON_YEARS}
    if study.spans.mostly_undated:
        return _ANSWER.say("due", "due_undated", total=soon, **params)
    return _ANSWER.say("due", "due" if now else "due_later", **params)

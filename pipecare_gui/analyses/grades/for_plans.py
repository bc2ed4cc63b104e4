"""The spans of a study of grades, as a plan needs them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.common.plans.settings import PlanSettings
from pipecare_gui.analyses.common.surveys.spans import USUAL_SPAN_M
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.grades.diagnostics import TOP_PERCENT
from pipecare_gui.analyses.grades.ranking import rank_held_out
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.report.model import Column, Finding

NOTABLE_SHARE = 0.1
_PLAN = Phrases("trust", "plan")


def first_year(study: Study, settings: PlanSettings) -> int:
    """The year after the last inspection, unless the user has said which year to start in, or which is today."""
    after_records = int(np.nanmax(study.spans.inspected, initial=0)) + 1
    if after_records == 1:
        after_records = study.as_of + 1
    return int(settings.start or max(after_records, settings.borrow(GradesSettings).as_of or 0))


def lengths(study: Study) -> Array:
    given = study.spans.length_m
    known = given > 0
    return np.where(known, given, np.median(given[known]) if known.any() else USUAL_SPAN_M)


def at_worst_grade(study: Study) -> Array:
    """Marks the spans that were last found at the worst grade, and have not been renewed or lined since."""
    return study.spans.grade == len(study.grades) - 1


def ledger_numbers(study: Study, role: str) -> Array:
    """A role that only the ledger has, such as `trunk` or `works_year`, by span. NaN where it does not say."""
    values = np.zeros(0) if study.ledger is None else study.ledger[role]
    return np.append(values, np.nan)[study.spans.ledger_row]


def lives(study: Study) -> Band:
    """The mean age on reaching the action grade, in years, for each of `study.groups` and then for the network."""
    return study.fitted.years_to.at((slice(None), study.action))


def draw_count(study: Study) -> int:
    """Each draw is a pass over every span, so a large network gets fewer. Its ranges are narrow anyway."""
    return 100 if len(study.spans) < 20_000 else 25


def sewer_findings(study: Study, settings: PlanSettings) -> Iterator[Finding]:
    """What a plan has assumed, and then all that the grades say of their own trust and data."""
    unknown, start = ~(study.spans.length_m > 0), first_year(study, settings)
    if not settings.start and start < study.as_of:
        yield replace(_PLAN.warn("start_past", start=start, today=study.as_of), setting="start")
    if later := int((study.spans.inspected > start).sum()):
        yield replace(_PLAN.warn("start_early", start=start, count=later), setting="start")
    if unknown.any():
        params = {"count": int(unknown.sum()), "usual": lengths(study)[unknown][0]}
        yield _PLAN.say("assumed_lengths", "no_length", warn=unknown.mean() > NOTABLE_SHARE, **params)
    # These two notes speak of ranges and a table that only the grades' own pages have.
    yield from (
        each for each in study.findings if each.level == "warning" or each.code not in ("range", "urgency_disagrees")
    )


def survey_basis(study: Study) -> Text:
    """The records that a plan rests on, for the budget request."""
    count, ranking = int(study.fitted.inputs.graded.sum()), rank_held_out(study.fitted, study.action)
    if ranking is None:
        return Text("plan.basis", count=count)
    return Text("plan.basis_tested", count=count, top=TOP_PERCENT, share=ranking.caught[TOP_PERCENT])


def span_columns(study: Study) -> dict[str, Column]:
    spans = study.spans
    columns = [
        Column("pipe_id", Text("column.pipe_id"), spans.pipe_id, width=14),
        Column("route", Text("role.route"), spans.route, width=16),
        Column("material", Text("column.material"), spans.material, width=12),
        Column("installed", Text("column.installed"), np.where(spans.year_assumed, np.nan, spans.installed), "year"),
        Column("diameter_mm", Text("column.diameter_mm"), spans.diameter_mm, 0, 10),
        Column("inspected", Text("plan.inspected"), np.where(spans.date_assumed, np.nan, spans.inspected), "year"),
        Column("grade", Text("plan.grade"), np.array([*study.grades, ""], dtype=object)[spans.grade], width=10),
    ]
    filled = (
        each for each in columns if np.any(np.isfinite(each.values) if each.format is not None else each.values != "")
    )
    areas = {f"area {header}": Column("", header, values, width=14) for header, values in spans.areas.items()}
    return {column.key: column for column in filled} | areas

"""The few numbers that sum up the result."""

from collections.abc import Iterator
from typing import Any

from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.analyses.grades.for_plans import at_worst_grade
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.analyses.grades.wording import grade_name
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import KeyFigure


def key_figures(figures: dict[str, Any]) -> Iterator[KeyFigure]:
    """Each group's life and size, from the JSON figures."""
    for group in figures["groups"]:
        yield key_figure("life", group["years_to"][-1], group=group["name"], grade=figures["grades"][-1])
    for group in figures["groups"]:
        yield key_figure("spans", group["pipes"], group=group["name"])


def headlines(study: Study) -> Iterator[KeyFigure]:
    fitted, spans = study.fitted, Text("grades_headline.spans")
    note = Text("grades_headline.rough") if fitted.beyond_records(study.action)[-1] else ""
    life = Text("grades_headline.life", grade=grade_name(study.scale, study.action))
    yield headline(life, fitted.years_to.estimate((-1, study.action)), Text("grades_headline.years"), note)
    needing, note = study.outlook.needing_action.estimate(0), Text("grades_headline.of_all", count=len(study.spans))
    yield headline(Text("grades_headline.needing", year=study.as_of), needing, spans, note, decimals=0)
    if study.action < len(study.grades) - 1:
        worst = Text("grades_headline.worst", grade=grade_name(study.scale, -1))
        yield headline(worst, int(at_worst_grade(study).sum()), spans, decimals=0)
    if not study.spans.mostly_undated:
        due = int((study.due <= study.as_of).sum())
        yield headline(Text("grades_headline.due", year=study.as_of), due, spans, decimals=0)

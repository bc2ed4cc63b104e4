"""The few numbers that sum up the result."""

from collections.abc import Iterator

from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import KeyFigure

_ASSUMED = Text("programme_headline.assumed")


def key_figures(study: Study) -> Iterator[KeyFigure]:
    for year, metres in zip(study.years, study.plans.chosen.length_m, strict=True):
        yield key_figure("inspection", round(float(metres), 6), year=int(year))


def headlines(study: Study) -> Iterator[KeyFigure]:
    plan, year = study.plans.chosen, int(study.years[0])
    label, count = Text("programme_headline.first", year=year), int(plan.visits[0].sum())
    size, unit = (1000, "km") if study.has_lengths else (study.length_m[0], Text("programme_column.in_spans"))
    note = Text("programme_finding.spans", count=count) if study.has_lengths else ""
    yield headline(label, plan.length_m[0] / size, unit, note)
    if study.has_lengths:
        money = study.unit
        cost, note = plan.length_m[0] * study.cost_per_m / money.size, "" if study.cost_is_given else _ASSUMED
        yield headline(Text("programme_headline.cost", year=year), cost, money.name, note, decimals=0)
    if len(study.years) > 1:
        later = {name: metres / size for name, metres in study.workload.later_m.estimate().items()}
        yield headline(Text("programme_headline.later"), later, unit)
    yield to_be_found(study)


def to_be_found(study: Study) -> KeyFigure:
    label = Text("programme_headline.found", year=int(study.years[0]))
    return headline(label, study.workload.found.estimate(0), Text("programme_column.in_spans"), decimals=0)

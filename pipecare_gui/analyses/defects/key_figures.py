"""The few numbers that sum up the result."""

from collections.abc import Iterator, Sequence
from typing import Any

from pipecare_gui.analyses.defects.forecast import DefectForecast
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import GroupStudy
from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import KeyFigure


def key_figures(figures: dict[str, Any]) -> Iterator[KeyFigure]:
    """The mean age at which each defect appears in each group, from the JSON figures."""
    for group in figures["groups"]:
        for defect in group["defects"]:
            yield key_figure("onset", defect["mean"], group=group["name"], defect=defect["name"])


def headlines(inputs: Inputs, studies: Sequence[GroupStudy], forecast: DefectForecast) -> Iterator[KeyFigure]:
    """The first defect of the largest groups, the spans found with any, and what is coming."""
    spans = Text("defects_headline.spans")
    timed = [study for study in studies if study.ranked and study.ranked[0].result.has_mean]
    for study in timed[: 1 if forecast.costs else 2]:
        first = study.ranked[0]
        label = Text("defects_headline.first", group=study.group.label, defect=first.defect.name)
        yield headline(label, vars(first.result), Text("defects_headline.years"))
    found, surveyed = int(inputs.found[inputs.last_rows].any(axis=1).sum()), len(inputs.last_rows)
    yield headline(Text("defects_headline.found"), found, spans, Text("defects_headline.of", count=surveyed), 0)
    if (most := forecast.fastest_growing) is not None:
        label = Text("defects_headline.coming", defect=inputs.defects[most].name, year=forecast.name(-1))
        yield headline(label, forecast.outlooks[most].having.band.estimate(-1), spans, decimals=0)
    elif not timed:
        yield headline(Text("defects_headline.kinds"), int(inputs.found.any(axis=0).sum()), "", decimals=0)
    if forecast.costs:
        backlog = forecast.bill(lambda each: each.having).estimate(0)
        size, unit = forecast.money.unit(backlog["value"])
        yield headline(Text("defects_headline.backlog"), {end: each / size for end, each in backlog.items()}, unit)

"""The few numbers that sum up the result."""

from collections.abc import Iterator
from dataclasses import replace

from pipecare_gui.analyses.breaks.answer import worst_half
from pipecare_gui.analyses.breaks.ranking import Ranking
from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import KeyFigure

TOP_MAINS = 20


def headlines(study: Study, ranking: Ranking | None) -> Iterator[KeyFigure]:
    name, breaks, km = study.inputs.period.calendar.name, Text("breaks_headline.breaks"), study.group_km.sum()
    note = Text("breaks_headline.reference_only") if study.inputs.information == "pipes" else ""
    yield headline(Text("breaks_headline.next_year", year=name(study.years[0])), study.totals.estimate(0), breaks, note)
    if len(study.years) > 1:
        label = Text("breaks_headline.last_year", year=name(study.years[-1]))
        yield headline(label, study.totals.estimate(-1), breaks, note)
    if ranking is None:
        yield headline(Text("breaks_headline.length"), km, "km", decimals=1)
    else:
        worst = study.inputs.network.length_km[worst_half(study, ranking)].sum()
        note = Text("breaks_headline.of_network", share=worst / km, km=km)
        yield headline(Text("breaks_headline.worst_half"), worst, "km", note, decimals=1)


def key_figures(study: Study, ranking: Ranking | None) -> Iterator[KeyFigure]:
    mains = study.inputs.mains
    yield key_figure("breaks_used", study.inputs.breaks)
    for at, year in enumerate(study.years[:2]):
        yield key_figure("breaks", study.totals.estimate(at), year=int(year))
    yield key_figure("mains", 0 if mains is None else int((~study.inputs.replaced).sum()))
    if mains is not None and ranking is not None:
        for place, name in enumerate(mains["pipe_id"][ranking.order[:TOP_MAINS]], 1):
            yield replace(key_figure("rank", place, pipe=name), is_rank=True)

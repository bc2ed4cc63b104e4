"""The few numbers that sum up the result."""

from collections.abc import Iterator
from dataclasses import replace

from pipecare_gui.analyses.breaks.ranking import Ranking
from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.framework.key_figures import key_figure
from pipecare_gui.report.model import KeyFigure

TOP_MAINS = 20


def key_figures(study: Study, ranking: Ranking | None) -> Iterator[KeyFigure]:
    mains = study.inputs.mains
    yield key_figure("breaks_used", study.inputs.breaks)
    for at, year in enumerate(study.years[:2]):
        yield key_figure("breaks", study.totals.estimate(at), year=int(year))
    yield key_figure("mains", 0 if mains is None else len(mains))
    if mains is not None and ranking is not None:
        for place, name in enumerate(mains["pipe_id"][ranking.order[:TOP_MAINS]], 1):
            yield replace(key_figure("rank", place, pipe=name), is_rank=True)

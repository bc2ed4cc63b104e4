"""The few numbers that sum up the result."""

from collections.abc import Iterator

from pipecare_gui.analyses.framework.key_figures import key_figure
from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.report.model import KeyFigure


def key_figures(study: Study) -> Iterator[KeyFigure]:
    for year, metres in zip(study.years, study.plans.chosen.length_m, strict=True):
        yield key_figure("inspection", round(float(metres), 6), year=int(year))

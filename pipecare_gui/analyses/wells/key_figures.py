"""The few numbers that sum up the result."""

from collections.abc import Iterator

from pipecare_gui.analyses.framework.key_figures import key_figure
from pipecare_gui.analyses.wells.json_output import TYPED_WELL_ID
from pipecare_gui.analyses.wells.study import Study
from pipecare_gui.report.model import KeyFigure


def key_figures(study: Study) -> Iterator[KeyFigure]:
    for well in study.wells:
        health, name = well.history.health, well.name if study.evidence else TYPED_WELL_ID
        yield key_figure("health", None if health is None else 100 * health, well=name)

"""The few numbers that sum up the result."""

from collections.abc import Iterator

from pipecare_gui.analyses.framework.key_figures import key_figure
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.report.model import KeyFigure


def key_figures(study: Study) -> Iterator[KeyFigure]:
    """What renewing by risk leaves in the plan's first two years and its last two."""
    forecast = study.ground.forecast
    key, scale = ("renewed_breaks", 1) if forecast.network == "mains" else ("renewed_share_bad", 100)
    places = list(range(len(forecast.years)))
    for at in places[:2] + places[2:][-2:]:
        yield key_figure(key, scale * study.risk.yearly.value[at], year=int(forecast.years[at]))

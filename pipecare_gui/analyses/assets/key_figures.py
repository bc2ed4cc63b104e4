"""The few numbers that sum up the present state."""

from pipecare_gui.analyses.assets.indicators import Indicator, indicators
from pipecare_gui.analyses.assets.study import Study
from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import KeyFigure

_HEADLINES = ("length", "over_life", "seismic", "accidents", "own_life", "renewal_rate")
# The seismic share is not headlined where more of the length than this could not be classed for it.
_MAX_UNCLASSED = 0.9
# With less unclassed than this, it is given with no range.
NOTABLE_SHARE = 0.05


def _headline(study: Study, indicator: Indicator) -> KeyFigure:
    value, unclassed = indicator.value, indicator.unclassed_m / study.pipes.total_m
    if indicator.key == "own_life" and study.surveyed:
        return headline(indicator.label, study.surveyed.life.estimate(), indicator.unit, decimals=0)
    if unclassed > NOTABLE_SHARE:
        estimate = {"value": value, "low": value, "high": value + 100 * unclassed}
        note = Text("assets_say.unclassed", share=unclassed)
        return headline(indicator.label, estimate, indicator.unit, note, indicator.decimals)
    return headline(indicator.label, value, indicator.unit, indicator.national, indicator.decimals)


def headlines(study: Study) -> list[KeyFigure]:
    found = indicators(study)
    if not study.renewal_rate.is_recorded:
        del found["renewal_rate"]
    known = (found[key] for key in _HEADLINES if key in found)
    most = _MAX_UNCLASSED * study.pipes.total_m
    return [_headline(study, each) for each in known if each.unclassed_m <= most or each.key == "over_life"][:4]


def key_figures(study: Study) -> list[KeyFigure]:
    found = indicators(study)
    return [key_figure(f"assets_{key}", found[key].value) for key in ("over_life", "seismic", "length") if key in found]

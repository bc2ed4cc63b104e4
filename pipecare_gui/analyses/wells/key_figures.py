"""The few numbers that sum up the result."""

from collections.abc import Iterator

from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.analyses.wells.answer import OUTLOOK_YEARS
from pipecare_gui.analyses.wells.json_output import TYPED_WELL_ID
from pipecare_gui.analyses.wells.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Band
from pipecare_gui.report.model import KeyFigure


def key_figures(study: Study) -> Iterator[KeyFigure]:
    for well in study.wells:
        health, name = well.history.health, well.name if study.evidence else TYPED_WELL_ID
        yield key_figure("health", None if health is None else 100 * health, well=name)


def _say(key: str, **params: object) -> Text:
    return Text(f"wells_headline.{key}", **params)


def _scaled(band: Band, factor: float) -> Band:
    return Band(*(factor * each for each in band))


def headlines(study: Study) -> list[KeyFigure]:
    if not study.planned:
        well = min(study.wells, key=lambda each: each.health_now)
        later = _scaled(well.forecast, 100).estimate(OUTLOOK_YEARS)
        return [lowest_health(study), headline(_say("later", years=OUTLOOK_YEARS), later, "%", _say("uncleaned"), 0)]
    prices, urgent = study.prices, [well.name for well, plan in study.planned if plan.has_failed or plan.amount_now]
    yearly = _scaled(study.yearly_cost, 1 / prices.scale).estimate()
    return [
        headline(_say("yearly"), yearly, prices.unit, _say("average", years=study.terms.years), prices.decimals),
        headline(
            _say("urgent"), len(urgent), _say("wells", count=len(urgent)), _say("of_wells", count=len(study.wells)), 0
        ),
        lowest_health(study),
        emergencies(study),
    ]


def lowest_health(study: Study) -> KeyFigure:
    """At the start of the plan. It has a range unless it is that of a test, or was typed in."""
    well = min(study.wells, key=lambda each: each.health_now)
    is_seen = well.untested_years < 0.5 and well.history.log.untested_cleaning is None
    estimate = 100 * well.health_now if is_seen else _scaled(well.range_now, 100).estimate()
    label = _say("lowest" if len(study.wells) > 1 else "health")
    return headline(label, estimate, "%", well.name if study.evidence else "", 0)


def emergencies(study: Study) -> KeyFigure:
    note = _say("if_none", count=float(study.by_year("none", "failures").sum()))
    return headline(
        _say("emergencies", years=study.terms.years), study.total("failures").estimate(), _say("times"), note, 1
    )

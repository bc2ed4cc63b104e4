"""The few numbers that sum up the result."""

import math
from collections.abc import Iterator

from pipecare_gui.analyses.framework.key_figures import headline, key_figure
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.analyses.renewal.wording import level, shown, year_name
from pipecare_gui.core.text import Text
from pipecare_gui.report.amounts import SMALL
from pipecare_gui.report.model import KeyFigure


def key_figures(study: Study) -> Iterator[KeyFigure]:
    """What renewing by risk leaves in the plan's first two years and its last two."""
    forecast = study.ground.forecast
    key, scale = ("renewed_breaks", 1) if forecast.network == "mains" else ("renewed_share_bad", 100)
    places = list(range(len(forecast.years)))
    for at in places[:2] + places[2:][-2:]:
        yield key_figure(key, scale * study.risk.yearly.value[at], year=int(forecast.years[at]))


def headlines(study: Study) -> list[KeyFigure]:
    """The first year's cost, what it does, and the budget that would hold today's level."""
    unit, ground, sustaining = study.unit, study.ground, study.ground.sustaining
    decimals = 0 if unit.size > 1 or study.budget >= SMALL else None
    label = Text("renewal_headline.cost", year=year_name(ground.forecast.years[0]))
    jobs = Text("renewal_headline.jobs", count=len(study.first_jobs), budget=unit.say(study.budget))
    ends = {"value": sustaining.budget, "low": sustaining.low, "high": sustaining.high}
    note = Text("renewal_headline.until", year=year_name(ground.forecast.years[-1]))
    if not math.isfinite(sustaining.budget):
        note = Text("renewal_headline.none_would")
    holding = {end: each / unit.size for end, each in ends.items()}
    return [
        headline(label, study.first_cost / unit.size, unit.name, jobs, decimals),
        *effects(study),
        headline(Text("renewal_headline.holding"), holding, Text("renewal_headline.a_year", unit=unit.name), note),
    ]


def effects(study: Study) -> list[KeyFigure]:
    """The length renewed in the first year, and where the plan leads."""
    ground, network, at = study.ground, study.network, study.horizon
    rate = Text(f"renewal_headline.rate_{network}", percent=100 * study.first_metres / ground.length_m)
    without = Text(f"renewal_headline.without_{network}", level=level(study, ground.none.yearly, at, "_bare"))
    label = Text(f"renewal_headline.{'ahead' if at else 'first'}_{network}", years=at)
    unit = Text("renewal_headline.breaks_a_year") if network == "mains" else "%"
    return [
        headline(Text(f"renewal_headline.length_{network}"), study.first_metres, "m", rate, 0),
        headline(label, shown(study, study.risk.yearly, at), unit, without),
    ]

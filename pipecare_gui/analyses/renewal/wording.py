"""Phrases that the page, the brief and the request share."""

import math
from typing import Any

from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Band
from pipecare_gui.planning.sustaining_budget import round_up
from pipecare_gui.report.amounts import SMALL


def year_name(year: int) -> Text:
    """Work is budgeted by 年度, whichever year the records are counted by."""
    return Text("common.fiscal_year", year=int(year))


def shown(study: Study, band: Band, at: Any) -> dict[str, float]:
    """An estimate as breaks, or in percent of the length."""
    return {name: study.scale * value for name, value in band.estimate(at).items()}


def level(study: Study, band: Band, at: Any, form: str = "_ranged") -> Text:
    return Text(f"renewal_level.{study.network}{form}", **shown(study, band, at))


def about(study: Study, amount: float) -> Text:
    """An estimated amount, to three digits. A budget or a year's cost is never rounded like this."""
    return study.unit.say(float(f"{amount:.3g}"))


def cheapest_job(study: Study) -> Text:
    """Rounded up, so that the amount as it is printed would pay for it."""
    cost, size = study.ground.stock.cheapest_job, study.unit.size
    return study.unit.say(math.ceil(cost / size - 1e-9) * size if cost >= SMALL * size else round_up(cost))


def sustaining_range(study: Study) -> Text:
    sustaining, value = study.ground.sustaining, study.ground.value
    low = about(study, min(sustaining.low, value))
    if sustaining.high > value:
        return Text("renewal_answer.or_more", low=low)
    return Text("renewal_answer.between", low=low.params["amount"], high=about(study, sustaining.high))

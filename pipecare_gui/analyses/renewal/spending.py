"""What renewing by risk costs."""

import math

from pipecare_gui.analyses.common.plans.spending import km_quantity
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.core.currency import currency_code
from pipecare_gui.core.text import Text
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.report.model import Spending


def spending(study: Study, currency: str | None) -> Spending | None:
    """None where every length is assumed."""
    forecast, costs, plan = study.ground.forecast, study.ground.costs, study.risk.plan
    if not forecast.has_lengths:
        return None
    is_mains, year, currency = forecast.network == "mains", int(forecast.years[0]), currency_code(currency)
    return Spending(
        key=forecast.network,
        title=Text(f"budget.{forecast.network}"),
        account="water" if is_mains else "sewer",
        position=10 if is_mains else 20,
        currency=currency,
        first_year=forecast.year_name(year),
        year=year,
        years=len(forecast.years),
        costs=plan.cost.tolist(),
        quantity=km_quantity(plan.renewed_m.tolist()),
        prices=costs.basis,
        notes=_notes(study, AmountUnit.of(currency)),
    )


def _notes(study: Study, unit: AmountUnit) -> list[Text]:
    notes, sustaining = [Text("budget.by_risk", budget=unit.say(study.budget))], study.ground.sustaining
    if math.isfinite(sustaining.budget + sustaining.low) and sustaining.budget > 0:
        value, low = (unit.say(min(amount, study.ground.value)) for amount in (sustaining.budget, sustaining.low))
        reach = Text("budget.or_more", low=low)
        if math.isfinite(sustaining.high):
            reach = Text("budget.between", low=unit.say(sustaining.low), high=unit.say(sustaining.high))
        notes.append(Text("budget.holding", budget=value, reach=reach))
    return notes

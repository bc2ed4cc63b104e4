"""What the well plan costs."""

from pipecare_gui.analyses.common.plans.spending import price_basis
from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.analyses.wells.study import Study
from pipecare_gui.core.currency import YEN
from pipecare_gui.core.text import Text
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.report.model import Spending

# A dearest year that costs this many times the first is worth a mention.
_UNEVEN = 1.5


def spending(study: Study, settings: WellsSettings) -> Spending | None:
    """None where no plan was asked for."""
    if not study.planned:
        return None
    (years, shown), start, prices = study.plan_years(), study.start, study.prices
    costs, first = study.by_year("best", "total")[shown], int(years[0])
    count, currency = int(years[-1]) - (start or 0), YEN if prices.currency is None else prices.currency
    unit = AmountUnit.of(currency)
    # The year before the plan's first is listed only when something cannot wait.
    notes = [Text("budget.at_once")] if len(costs) > count else []
    # Wells are not cleaned every year, so the first year alone would be a poor guide.
    if costs.max() > _UNEVEN * costs[0]:
        dearest = Text("common.year" if start else "budget.nth_year", year=int(years[costs.argmax()]))
        notes.append(Text("budget.uneven", amount=unit.say(costs.max()), year=dearest))
    slow, fast = (study.by_year(rule, "total")[shown].sum() / count for rule in ("slow", "fast"))
    if slow != fast:
        notes.append(Text("budget.wells_range", slow=unit.say(slow), fast=unit.say(fast)))
    any_typed = any(each.is_money and settings.given(each.key) for each in settings.declared)
    return Spending(
        key="wells",
        title=Text("budget.wells"),
        account="water",
        position=40,
        currency=currency,
        first_year=Text("common.year", year=first) if start else Text("budget.year_one" if first else "budget.now"),
        year=first if start else None,
        years=count,
        costs=costs.tolist(),
        quantity=Text("budget.well_count", count=len(study.wells)),
        prices=price_basis(bool(prices.examples), any_typed or bool(prices.from_log)),
        notes=notes,
    )

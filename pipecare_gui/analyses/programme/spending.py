"""What the programme costs."""

from pipecare_gui.analyses.common.plans.spending import km_quantity
from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.currency import currency_code
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Spending


def spending(study: Study, currency: str | None) -> Spending | None:
    """None where every length is assumed."""
    if not study.has_lengths:
        return None
    metres, year = study.plans.chosen.length_m, int(study.years[0])
    return Spending(
        key="inspection",
        title=Text("budget.inspection"),
        account="sewer",
        position=30,
        currency=currency_code(currency),
        first_year=Text("common.year", year=year),
        year=year,
        years=len(metres),
        costs=(metres * study.cost_per_m).tolist(),
        quantity=km_quantity(metres.tolist()),
        prices="own" if study.cost_is_given else "assumed",
    )

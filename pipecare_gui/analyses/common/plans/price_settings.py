"""The settings that price a metre of renewal, for every analysis that needs them."""

from pipecare_gui.analyses.common.plans.settings import CURRENCY, PlanSettings
from pipecare_gui.analyses.framework.settings import choice, number

# The largest diameter of each unit cost, in mm. One more cost is for anything larger.
DIAMETERS = (75, 100, 150, 200, 300, 500, 800)
COST_KEYS = (*(f"cost_to_{diameter}" for diameter in DIAMETERS), "cost_larger")
SEWERS_ONLY = ("method", "lining_per_m")

_UNIT_COST = number(None, least=1e-6, most=1e12, section="costs", is_money=True, in_request="prices")


class PriceSettings(PlanSettings, scope="renewal"):
    """Subclass it. An analysis that builds on "renewal" is then given the prices that were typed there."""

    price_set = choice("assumed", choices=("assumed", "soumu", "nobeoka_2014"), section="costs", in_request="prices")
    cost_per_m = _UNIT_COST
    cost_to_75 = cost_to_100 = cost_to_150 = cost_to_200 = cost_to_300 = cost_to_500 = cost_to_800 = _UNIT_COST
    cost_larger = _UNIT_COST
    method = choice(None, choices=("dig", "line", "cheaper"), section="costs", in_request="prices")
    lining_per_m = _UNIT_COST
    currency = CURRENCY.moved("costs")

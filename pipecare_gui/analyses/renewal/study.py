"""The four scenarios, before any of it is put into words. Only two of them depend on the budget."""

from collections import defaultdict
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.common.plans.prices import Costs, unit_costs
from pipecare_gui.analyses.framework.memo import Memo
from pipecare_gui.analyses.framework.pacing import creeping, part_of
from pipecare_gui.analyses.renewal.declaration import RenewalSettings, networks
from pipecare_gui.analyses.renewal.inputs import NetworkForecast
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.ranges import ranged
from pipecare_gui.planning.renewal import Plan, Rule, harm_draws, make_plan
from pipecare_gui.planning.stock import Stock
from pipecare_gui.planning.sustaining_budget import SustainingBudget, find_sustaining_budget, round_up
from pipecare_gui.tables.dataset import Dataset

STANDARD_LIFE = {"mains": 40, "sewers": 50}
# Of the whole network's cost: the yearly budget where none is given, and none is called for by today's level.
USUAL_RATE = 0.01
# How many plans the search for the sustaining budget makes, roughly.
_SEARCH_PLANS = 24


@dataclass(frozen=True)
class Scenario:
    name: Rule
    plan: Plan
    expected: Array  # by draw and year: breaks, or the share in bad condition
    yearly: Band  # of what will be seen
    average: Band  # over the plan

    @property
    def label(self) -> Text:
        return Text(f"scenario.{self.name}")


@dataclass(frozen=True)
class Ground:
    """What does not depend on the budget."""

    forecast: NetworkForecast
    costs: Costs
    stock: Stock
    life: int
    sustaining: SustainingBudget
    none: Scenario
    standard_life: Scenario

    @property
    def value(self) -> float:
        """The cost of renewing the whole network once."""
        return float(self.stock.cost[self.stock.renewable].sum())

    @property
    def length_m(self) -> float:
        return float(self.stock.length_m[self.stock.renewable].sum()) or float(self.stock.length_m.sum())

    @property
    def usual_budget(self) -> float:
        return self.sustaining.budget if 0 < self.sustaining.budget < np.inf else round_up(USUAL_RATE * self.value)

    @property
    def largest_budget(self) -> float:
        """That is worth looking at."""
        return round_up(max(3 * USUAL_RATE * self.value, 1.5 * self.usual_budget))


@dataclass(frozen=True)
class Study:
    ground: Ground
    money: Money
    budget: float
    oldest: Scenario
    risk: Scenario

    @property
    def scenarios(self) -> list[Scenario]:
        return [self.ground.none, self.ground.standard_life, self.oldest, self.risk]

    @property
    def gain(self) -> Band:
        """The share of the harm under oldest first that renewal by risk avoids, over the whole plan."""
        risk, oldest = self.risk, self.oldest
        draws = 1 - risk.expected.sum(axis=1) / np.maximum(oldest.expected.sum(axis=1), 1e-300)
        return ranged(np.array(1 - risk.average.value / max(oldest.average.value, 1e-300)), draws)


# One for each network, so that the two plans of a town do not push each other out.
_GROUNDS: defaultdict[str | None, Memo[Ground]] = defaultdict(Memo)


def make_study(dataset: Dataset, settings: RenewalSettings, progress: Progress) -> Study:
    key = settings.fingerprint(but=("budget", "currency"))
    ground = _GROUNDS[settings.network].get(
        dataset, key, lambda: _ground(dataset, settings, part_of(progress, 0.0, 0.95))
    )
    budget = ground.usual_budget if settings.budget is None else settings.budget
    check = creeping(part_of(progress, 0.95, 1.0), Text("renewal.step"), 2 * len(ground.stock.years))
    oldest, risk = (
        _scenario(ground.forecast, ground.stock, rule, make_plan(ground.stock, rule, budget, check=check))
        for rule in ("oldest", "risk")
    )
    return Study(ground, Money.named(settings.currency), budget, oldest, risk)


def _ground(dataset: Dataset, settings: RenewalSettings, progress: Progress) -> Ground:
    possible = networks(dataset)
    network = settings.network or next(iter(possible), "either")
    if network not in possible:
        raise UserError(f"renewal_error.no_{network}", files=[path.name for path in dataset.paths])
    # Imported late, so that a plan for one network does not load the other's models.
    module = import_module(f"pipecare_gui.analyses.renewal.{network}")
    forecast: NetworkForecast = module.forecast_network(dataset, settings, part_of(progress, 0.0, 0.7))
    costs = unit_costs(network, forecast.diameter_mm, settings)
    cost = forecast.length_m * costs.per_m[costs.size]
    stock = Stock(
        forecast.years, forecast.installed, forecast.length_m, cost, forecast.weight,
        forecast.renewable, forecast.old, forecast.new, forecast.lag,
    )  # fmt: skip
    life = settings.standard_life or STANDARD_LIFE[network]
    check = creeping(part_of(progress, 0.7, 1.0), Text("renewal.step"), _SEARCH_PLANS * len(stock.years))
    none, standard_life = (
        _scenario(forecast, stock, rule, make_plan(stock, rule, life=life, check=check))
        for rule in ("none", "standard_life")
    )
    return Ground(forecast, costs, stock, life, find_sustaining_budget(stock, check), none, standard_life)


def _scenario(forecast: NetworkForecast, stock: Stock, name: Rule, plan: Plan) -> Scenario:
    expected = harm_draws(stock, plan) * forecast.per_harm
    value, seen = plan.harm * forecast.per_harm, forecast.seen(expected)
    yearly = ranged(value, seen)
    if forecast.untouched is not None:
        # Until something is renewed, the range is exactly the one that the forecast itself shows.
        same = (np.cumsum(plan.renewed_m) == 0) & np.isfinite(forecast.untouched.low)
        yearly = Band(value, *(np.where(same, forecast.untouched[end], yearly[end]) for end in (1, 2)))
    return Scenario(name, plan, expected, yearly, ranged(np.array(value.mean()), seen.mean(axis=1)))

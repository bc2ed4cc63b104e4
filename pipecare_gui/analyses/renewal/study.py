"""The four scenarios, before any of it is put into words. Only two of them depend on the budget."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module

import numpy as np

from pipecare_gui.analyses.common.plans.price_settings import PriceSettings
from pipecare_gui.analyses.common.plans.prices import Costs, unit_costs
from pipecare_gui.analyses.framework.memo import Memo
from pipecare_gui.analyses.framework.pacing import creeping, part_of
from pipecare_gui.analyses.renewal.declaration import RenewalSettings, networks
from pipecare_gui.analyses.renewal.fixed_years import FixedYears, fixed_years
from pipecare_gui.analyses.renewal.inputs import NetworkForecast
from pipecare_gui.analyses.renewal.job_list import ListedJob, list_jobs
from pipecare_gui.analyses.renewal.stocktaking import LISTED_YEARS, Grouping, grouping_of, take_stock
from pipecare_gui.core.currency import currency_code
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.ranges import ranged
from pipecare_gui.planning.jobs import gather_jobs
from pipecare_gui.planning.renewal import Plan, Rule, harm_draws, make_plan
from pipecare_gui.planning.stock import Stock
from pipecare_gui.planning.sustaining_budget import (
    SustainingBudget,
    find_sustaining_budget,
    first_job_cost,
    round_up,
    urgent_budget,
)
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.tables.dataset import Dataset

STANDARD_LIFE = {"mains": 40, "sewers": 50}
# Of the whole network's cost: the yearly budget where none is given, and today's level is no guide to one.
USUAL_RATE = 0.01
# No pipe is known to last this long, so a budget that renews the network more slowly cannot be the lasting need.
LONG_CYCLE_YEARS = 200
# No utility renews its network faster than this, so no budget is assumed that would.
SHORT_CYCLE_YEARS = 25
# The request and the headlines look this many years ahead, if the plan does.
HORIZON_YEARS = 20
# How many plans the search for the sustaining budget makes, roughly.
_SEARCH_PLANS = 24
# The settings that have no bearing on the forecast.
_PLAN_ONLY = (
    "budget", "standard_life", "min_job_m", "max_job_m", "fixed_jobs", *(each.key for each in PriceSettings.declared),
)  # fmt: skip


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
    grouping: Grouping
    fixed: FixedYears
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
    def listed_years(self) -> int:
        return min(LISTED_YEARS, len(self.forecast.years))

    @cached_property
    def urgent_budget(self) -> float:
        """The least that renews every urgent pipe within the listed years."""
        return urgent_budget(self.stock, self.listed_years)

    @cached_property
    def usual_budget(self) -> tuple[float, str]:
        """The budget where none is given, with a word for what decided it.

        It holds today's level, at a pace between once in LONG_CYCLE_YEARS and once in SHORT_CYCLE_YEARS. It also pays
        for the urgent work and for the job that comes first.
        """
        sustaining = self.sustaining.budget
        slowest, fastest = (round_up(self.value / years) for years in (LONG_CYCLE_YEARS, SHORT_CYCLE_YEARS))
        if not 0 < sustaining < np.inf:
            level = round_up(USUAL_RATE * self.value), "usual"
        else:
            level = (slowest, "slowest") if sustaining < slowest else min((sustaining, "holds"), (fastest, "fastest"))
        needs = level, (self.urgent_budget, "urgent"), (round_up(first_job_cost(self.stock)), "job")
        return max(needs, key=lambda each: each[0])

    @property
    def largest_budget(self) -> float:
        """That is worth looking at."""
        return round_up(max(3 * USUAL_RATE * self.value, 1.5 * self.usual_budget[0]))


@dataclass(frozen=True)
class Study:
    ground: Ground
    unit: AmountUnit
    budget: float
    oldest: Scenario
    risk: Scenario
    jobs: list[ListedJob]  # of renewal by risk, in the listed years

    @property
    def network(self) -> str:
        return self.ground.forecast.network

    @property
    def scale(self) -> float:
        """Turns a scenario's figures into what is shown: breaks, or percent."""
        return 1.0 if self.network == "mains" else 100.0

    @property
    def horizon(self) -> int:
        """The time that the request and the headlines look ahead to."""
        return min(HORIZON_YEARS, len(self.ground.forecast.years) - 1)

    @property
    def first_jobs(self) -> list[ListedJob]:
        return [each for each in self.jobs if each.job.time == 0]

    def printed(self, cost: float) -> float:
        """A job's cost as a budget paper has it: in whole 千円, where the currency is yen."""
        return round(cost / self.unit.size) * self.unit.size if self.unit.size > 1 else cost

    @property
    def first_cost(self) -> float:
        """The sum of the first year's jobs as they are printed, and so the amount of the request."""
        return float(sum(self.printed(each.job.cost) for each in self.first_jobs))

    @property
    def first_metres(self) -> float:
        """The same for their lengths."""
        return float(sum(round(each.job.length_m) for each in self.first_jobs))

    @property
    def urgent_waiting(self) -> Array:
        """Marks the urgent pipes that are not wholly renewed within the listed years."""
        stock, plan = self.ground.stock, self.risk.plan
        done = np.bincount(plan.pipe, plan.share * (plan.time < LISTED_YEARS), len(stock))
        return np.asarray(stock.urgent & (done < 1 - 1e-9))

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
_FORECASTS: defaultdict[str | None, Memo[NetworkForecast]] = defaultdict(Memo)
_GROUNDS: defaultdict[str | None, Memo[Ground]] = defaultdict(Memo)


def make_study(dataset: Dataset, settings: RenewalSettings, progress: Progress) -> Study:
    forecast = _FORECASTS[settings.network].get(
        dataset,
        settings.fingerprint(but=_PLAN_ONLY),
        lambda: _forecast(dataset, settings, part_of(progress, 0.0, 0.65)),
    )
    ground = _GROUNDS[settings.network].get(
        dataset,
        settings.fingerprint(but=("budget",)),
        lambda: _ground(forecast, settings, part_of(progress, 0.65, 0.95)),
    )
    budget = ground.usual_budget[0] if settings.budget is None else settings.budget
    stock, grouping = ground.stock, ground.grouping
    check = creeping(part_of(progress, 0.95, 1.0), Text("renewal.step"), 2 * len(stock.years))
    oldest, risk = (
        _scenario(forecast, stock, rule, make_plan(stock, rule, budget, check=check)) for rule in ("oldest", "risk")
    )
    jobs = gather_jobs(stock, risk.plan, grouping.layout, grouping.most_m, LISTED_YEARS, forecast.network == "sewers")
    listed = list_jobs(jobs, forecast, grouping, ground.costs)
    return Study(ground, AmountUnit.of(currency_code(settings.currency)), budget, oldest, risk, listed)


def _forecast(dataset: Dataset, settings: RenewalSettings, progress: Progress) -> NetworkForecast:
    possible = networks(dataset)
    network = settings.network or next(iter(possible), "either")
    if network not in possible:
        raise UserError(f"renewal_error.no_{network}", files=[path.name for path in dataset.paths])
    # Imported late, so that a plan for one network does not load the other's models.
    module = import_module(f"pipecare_gui.analyses.renewal.{network}")
    forecast: NetworkForecast = module.forecast_network(dataset, settings, progress)
    return forecast


def _ground(forecast: NetworkForecast, settings: RenewalSettings, progress: Progress) -> Ground:
    check = creeping(progress, Text("renewal.step"), _SEARCH_PLANS * len(forecast.years))
    costs = unit_costs(forecast.network, forecast.diameter_mm, settings)
    grouping, fixed = grouping_of(forecast, settings), fixed_years(forecast, settings.fixed_jobs)
    stock = take_stock(forecast, costs, grouping, fixed.time, settings.currency, check)
    life = settings.standard_life or STANDARD_LIFE[forecast.network]
    none, standard_life = (
        _scenario(forecast, stock, rule, make_plan(stock, rule, life=life, check=check))
        for rule in ("none", "standard_life")
    )
    sustaining = find_sustaining_budget(stock, check)
    return Ground(forecast, costs, grouping, fixed, stock, life, sustaining, none, standard_life)


def _scenario(forecast: NetworkForecast, stock: Stock, name: Rule, plan: Plan) -> Scenario:
    expected = harm_draws(stock, plan) * forecast.per_harm
    value, seen = plan.harm * forecast.per_harm, forecast.seen(expected)
    yearly = ranged(value, seen)
    if forecast.untouched is not None:
        # Until something is renewed, the range is exactly the one that the forecast itself shows.
        same = (np.cumsum(plan.renewed_m) == 0) & np.isfinite(forecast.untouched.low)
        yearly = Band(value, *(np.where(same, forecast.untouched[end], yearly[end]) for end in (1, 2)))
    return Scenario(name, plan, expected, yearly, ranged(np.array(value.mean()), seen.mean(axis=1)))

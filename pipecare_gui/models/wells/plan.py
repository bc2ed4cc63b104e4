"""One well's plan: its best rule, the rules that it beats, and how far it moves if the inputs are off."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Check
from pipecare_gui.models.wells.control import Costs, Problem, Rule, Spending, amounts, cost_after, solve, spending
from pipecare_gui.models.wells.fit import DeclineDraws
from pipecare_gui.models.wells.passage import Ladder, fail_chance, passage
from pipecare_gui.models.wells.wear import Stated, Wear, coming_declines

TRADE_THRESHOLD = 0.8
# A stated figure has no range, so it is tried this far off.
STATED_DECLINE_FACTOR, STATED_RECOVERY_STEP = 1.5, 0.15
# A saving smaller than this share of the cost is within the error of any price.
WORTH_HAVING = 0.01
MAX_INSPECTIONS = 200
HIGHEST_HEALTH = 3.0
# The draws of the decline are sorted into cases of these sizes, each at its mean.
_CASES = np.array([0.15, 0.35, 0.3, 0.15, 0.05])
# Other numbers of inspections are tried on a shorter ladder, and scaled to agree with the plan at its own.
_ROUGH_RUNGS = 48
_ONE = np.ones(1)
# The rules that the best is compared with clean to the fullest below these healths.
_THRESHOLDS = {"full": 1.0, "trade": TRADE_THRESHOLD, "none": 0.0}


@dataclass(frozen=True)
class Terms:
    """What all the wells' plans share."""

    limit: float
    horizon: float
    inspections: int
    discount: float
    costs: Costs
    exact_count: bool = True  # whether to find the very best number of inspections, or the best of a few
    ongoing: bool = False  # the wells are kept after the horizon; in the paper, nothing after it counts
    from_year_zero: bool = False  # an ongoing budget's years count from the start's own, and not from the next

    @property
    def interval(self) -> float:
        return self.horizon / (self.inspections + 1)

    @property
    def years(self) -> float:
        """The length of the budget."""
        return math.ceil(self.horizon) if self.ongoing else self.horizon

    @property
    def last_year(self) -> int:
        return math.ceil(self.horizon) - (self.ongoing and self.from_year_zero)

    @property
    def budgeted(self) -> int:
        """How many inspections the budget holds after the start. An ongoing one may have one as the horizon ends."""
        if not self.ongoing:
            return self.inspections
        return math.floor(self.last_year / self.interval + 1e-6)


@dataclass(frozen=True)
class Prospect:
    """A well as its plan sees it."""

    health: float
    wear: Wear
    chances: Array  # of the cases of `wear`
    slow: Wear
    fast: Wear
    recovery: tuple[float, float, float]  # with its low and its high
    is_due: bool = False  # for a test as the plan starts


def prospect(outlook: DeclineDraws, stated: Stated, health: float, recovery: tuple[float, float, float]) -> Prospect:
    share, size = float(outlook.share.mean()), float(np.median(outlook.size))
    if stated.decline is not None:
        wear = stated.wear(_ONE, share, size)
        slow, fast = wear.faster(1 / STATED_DECLINE_FACTOR), wear.faster(STATED_DECLINE_FACTOR)
        return Prospect(health, wear, _ONE, slow, fast, recovery)
    draws = np.sort(coming_declines(outlook))
    cases = np.array([part.mean() for part in np.split(draws, (np.cumsum(_CASES)[:-1] * len(draws)).astype(int))])
    slow, fast = (stated.wear(np.quantile(draws, [end]), share, size) for end in (TAIL, 1 - TAIL))
    return Prospect(health, stated.wear(cases, share, size), _CASES, slow, fast, recovery)


@dataclass(frozen=True)
class Advice:
    """At one inspection."""

    below: float  # clean if the health is below this; NaN for never
    to: float  # from just below it
    cost: float  # of that cleaning


@dataclass(frozen=True)
class Outcome:
    cost: float  # within the budget's years
    spending: Spending
    extra: float = 0.0  # above the best rule, counting the state in which each leaves the well


@dataclass(frozen=True)
class WhatIf:
    first: Advice
    best_cost: float
    kept_cost: float  # of keeping to the plan's rule


@dataclass(frozen=True)
class FinitePlan:
    """The paper's own terms: nothing is done before the first inspection, and nothing counts after the horizon."""

    rule: Rule
    advice: list[Advice]  # for each inspection
    outcomes: dict[str, Outcome]  # "best", "full", "trade" and "none"
    cost_by_inspections: dict[int, float]


@dataclass(frozen=True)
class Plan:
    """What is advised and budgeted. The outcomes count the work of the start's own year."""

    ladder: Ladder
    rule: Rule
    advice: list[Advice]  # for each inspection
    has_failed: bool
    amount_now: float  # to win back at once; 0 where it is as well to wait
    saving_now: float  # by not waiting
    fail_chance: tuple[float, float, float]  # before the first inspection; then if the decline is slow, and fast
    outcomes: dict[str, Outcome]  # "best", "full", "trade" and "none"; and the best rule if "slow" and "fast"
    what_if: dict[str, WhatIf]
    cost_by_inspections: dict[int, float]
    finite: FinitePlan

    @property
    def cost(self) -> float:
        return self.outcomes["best"].cost

    @property
    def cost_now(self) -> float:
        return float(self.outcomes["best"].spending.cleaning[0])

    @property
    def best_inspections(self) -> int:
        return cheapest(self.cost_by_inspections)


def cheapest(cost_by_inspections: dict[int, float]) -> int:
    return min(cost_by_inspections, key=cost_by_inspections.__getitem__)


def amount_at(ladder: Ladder, targets: Array, health: Array, recovery: float) -> Array:
    """What a rule wins back at any health, as at the nearest rung."""
    nearest = ladder.place_of(health).round().astype(np.int64)
    return np.asarray(np.minimum(amounts(ladder, targets)[..., nearest], recovery * np.maximum(1 - health, 0.0)))


def _advice(problem: Problem, targets: Array) -> Advice:
    cleaned = np.flatnonzero(targets < np.arange(len(targets)))
    if len(cleaned) == 0:
        return Advice(np.nan, np.nan, np.nan)
    below = float(problem.ladder.health_at(cleaned[0] - 0.5))
    amount = min(float(amounts(problem.ladder, targets)[cleaned[0]]), problem.recovery * (1 - below))
    return Advice(below, below + amount, float(problem.costs.cleaning(amount)))


def _counts_to_try(terms: Terms) -> list[int]:
    """From none to twice a year, thinning out."""
    most = min(max(2 * round(terms.horizon) - 1, 12), MAX_INSPECTIONS)
    return sorted(
        {
            *(np.geomspace(1, most + 1, 9 if terms.exact_count else 7).round().astype(int) - 1).tolist(),
            terms.inspections,
        }
    )


def _search_inspections(cost_of: Callable[[int], float], terms: Terms) -> dict[int, float]:
    """Halves the gaps on each side of the cheapest count, until its neighbours have been tried."""
    costs, counts = dict[int, float](), _counts_to_try(terms)
    while counts:
        costs = dict(sorted({**costs, **{count: cost_of(count) for count in counts}}.items()))
        tried = list(costs)
        at = tried.index(cheapest(costs))
        counts = list({(tried[at] + other) // 2 for other in tried[max(at - 1, 0) : at + 2]} - set(tried))
        if not terms.exact_count:
            break
    return costs


def _pays_now(problem: Problem, rule: Rule, is_due: bool) -> bool:
    """A well that is tested at the start follows the rule. Any other is cleaned only for a saving worth having."""
    # The start lies between two rungs. If only one of them is cleaned, the well is at its threshold and can wait.
    cleaned = rule.targets[0] < np.arange(problem.ladder.rungs)
    saves = is_due or rule.cost - rule.cost_if_cleaned_now > WORTH_HAVING * rule.cost
    return bool(saves and not problem.has_failed and cleaned[problem.start > 0].all())


def _problem(well: Prospect, terms: Terms, ladder: Ladder, wear: Wear, chances: Array, inspections: int) -> Problem:
    between = passage(ladder, wear, chances, terms.horizon / (inspections + 1))
    return Problem(ladder, between, inspections, well.recovery[0], terms.costs, terms.discount, well.health)


def _cases(problem: Problem, well: Prospect, terms: Terms) -> dict[str, Problem]:
    """The same problem with one input off."""
    costs = terms.costs

    def dearer_cleaning(factor: float) -> Costs:
        return replace(costs, fixed=costs.fixed * factor, linear=costs.linear * factor, square=costs.square * factor)

    return {
        "slow": replace(problem, passage=passage(problem.ladder, well.slow, _ONE, terms.interval)),
        "fast": replace(problem, passage=passage(problem.ladder, well.fast, _ONE, terms.interval)),
        "recovery_low": replace(problem, recovery=well.recovery[1]),
        "recovery_high": replace(problem, recovery=well.recovery[2]),
        "cleaning_half": replace(problem, costs=dearer_cleaning(0.5)),
        "cleaning_double": replace(problem, costs=dearer_cleaning(2.0)),
        "failure_half": replace(problem, costs=replace(costs, failure=costs.failure / 2)),
        "failure_double": replace(problem, costs=replace(costs, failure=costs.failure * 2)),
    }


def _cost_by_inspections(well: Prospect, terms: Terms, tick: Check) -> Callable[[Rule, bool], dict[int, float]]:
    """For the finite plan. The result takes its rule, and whether to clean at once."""
    rough = Ladder.between(terms.limit, well.health, _ROUGH_RUNGS)

    @cache
    def rough_rule(count: int) -> Rule:
        tick()
        return solve(_problem(well, terms, rough, well.wear, well.chances, count))

    def by_inspections(rule: Rule, cleans_now: bool) -> dict[int, float]:
        costs = _search_inspections(lambda count: rough_rule(count).total(cleans_now), terms)
        refinement = rule.total(cleans_now) / costs[terms.inspections] if costs[terms.inspections] else 1.0
        return {count: cost * refinement for count, cost in costs.items()}

    return by_inspections


def _finite_plan(problem: Problem, rule: Rule, cost_by_inspections: dict[int, float]) -> FinitePlan:
    rules = {"best": rule} | {name: solve(problem, problem.cleaning_below(each)) for name, each in _THRESHOLDS.items()}
    outcomes = {name: Outcome(each.cost, spending(problem, each.targets)) for name, each in rules.items()}
    return FinitePlan(rule, [_advice(problem, each) for each in rule.targets[1:]], outcomes, cost_by_inspections)


def make_plan(well: Prospect, terms: Terms, tick: Check = lambda: None) -> Plan:
    well = replace(well, health=min(well.health, HIGHEST_HEALTH))
    ladder, first_test = Ladder.between(terms.limit, well.health), terms.costs.inspection * well.is_due
    problem = _problem(well, terms, ladder, well.wear, well.chances, terms.inspections)
    rule, by_inspections = solve(problem), _cost_by_inspections(well, terms, tick)
    finite = _finite_plan(problem, rule, by_inspections(rule, False))
    if terms.ongoing:
        problem = replace(problem, inspections=max(terms.budgeted, 1), after=cost_after(problem))
        rule = solve(problem)
    now = _pays_now(problem, rule, well.is_due)

    def outcome(case: Problem, followed: Rule, cleans_now: bool = now) -> Outcome:
        spent = spending(case, followed.targets, cleans_now).until(terms.last_year)
        spent.inspections[0] = first_test
        worth = (1.0 + terms.discount) ** -np.arange(len(spent.total))
        cost = float(spent.total @ worth) if terms.ongoing else followed.total(cleans_now) + first_test
        return Outcome(cost, spent, max(followed.total(cleans_now) - rule.total(now), 0.0))

    outcomes = {"best": outcome(problem, rule)}
    for name, below in _THRESHOLDS.items():
        outcomes[name] = outcome(problem, solve(problem, problem.cleaning_below(below)), well.is_due)
    first, cost = min(1, terms.inspections), outcomes["best"].cost
    what_if = {"planned": WhatIf(_advice(problem, rule.targets[first]), cost, cost)}
    for name, case in _cases(problem, well, terms).items():
        tick()
        # Among very many wells, the cases share the plan's own view of the years after it.
        case = replace(case, after=cost_after(case)) if terms.ongoing and terms.exact_count else case
        best, kept = solve(case), solve(case, rule.targets)
        least = outcome(case, best).cost
        what_if[name] = WhatIf(_advice(case, best.targets[first]), least, least + kept.total(now) - best.total(now))
        if name in ("slow", "fast"):
            outcomes[name] = outcome(case, kept)
    likely, slow, fast = (
        1.0 if problem.has_failed else fail_chance(ladder, wear, chances, terms.interval, well.health)
        for wear, chances in ((well.wear, well.chances), (well.slow, _ONE), (well.fast, _ONE))
    )
    # The counts are compared over the horizon alone, and moved as one to agree with the plan at its own.
    counts = by_inspections(finite.rule, now)
    return Plan(
        ladder,
        rule,
        [_advice(problem, targets) for targets in rule.targets[1:]],
        problem.has_failed,
        float(amount_at(ladder, rule.targets[0], np.array([well.health]), problem.recovery)[0]) if now else 0.0,
        rule.cost - rule.total(now),
        (likely, min(slow, likely), max(fast, likely)),
        outcomes,
        what_if,
        {count: max(each + cost - counts[terms.inspections], 0.0) for count, each in counts.items()},
        finite,
    )

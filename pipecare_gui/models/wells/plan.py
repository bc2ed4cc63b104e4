"""One well's plan: its best rule, the rules that it beats, and how far it moves if the inputs are off."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Check
from pipecare_gui.models.wells.control import Costs, Problem, Rule, Spending, amounts, solve, spending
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


@dataclass(frozen=True)
class Terms:
    """What all the wells' plans share."""

    limit: float
    horizon: float
    inspections: int
    discount: float
    costs: Costs
    exact_count: bool = True  # whether to find the very best number of inspections, or the best of a few

    @property
    def interval(self) -> float:
        return self.horizon / (self.inspections + 1)


@dataclass(frozen=True)
class Prospect:
    """A well as its plan sees it."""

    health: float
    wear: Wear
    chances: Array  # of the cases of `wear`
    slow: Wear
    fast: Wear
    recovery: tuple[float, float, float]  # with its low and its high


def prospect(outlook: DeclineDraws, stated: Stated, health: float, recovery: tuple[float, float, float]) -> Prospect:
    share, size = float(outlook.share.mean()), float(np.median(outlook.size))
    if stated.decline is not None:
        wear = stated.wear(_ONE, share, size)
        slow, fast = wear.faster(1 / STATED_DECLINE_FACTOR), wear.faster(STATED_DECLINE_FACTOR)
        return Prospect(health, wear, _ONE, slow, fast, recovery)
    draws = np.sort(coming_declines(outlook))
    cases = np.array([part.mean() for part in np.split(draws, (np.cumsum(_CASES)[:-1] * len(draws)).astype(int))])
    slow, fast = (stated.wear(np.quantile(outlook.decline, [end]), share, size) for end in (TAIL, 1 - TAIL))
    return Prospect(health, stated.wear(cases, share, size), _CASES, slow, fast, recovery)


@dataclass(frozen=True)
class Advice:
    """At one inspection."""

    below: float  # clean if the health is below this; NaN for never
    to: float  # from just below it
    cost: float  # of that cleaning


@dataclass(frozen=True)
class Outcome:
    cost: float
    spending: Spending


@dataclass(frozen=True)
class WhatIf:
    first: Advice
    best_cost: float
    kept_cost: float  # of keeping to the plan's rule


@dataclass(frozen=True)
class Plan:
    """The outcomes of the best rule count a cleaning at once, where there is one."""

    ladder: Ladder
    rule: Rule
    advice: list[Advice]  # for each inspection
    has_failed: bool
    amount_now: float  # to win back at once; 0 where it is as well to wait
    fail_chance: tuple[float, float, float]  # before the first inspection; then if the decline is slow, and fast
    outcomes: dict[str, Outcome]  # "best", "full", "trade" and "none"; and the best rule if "slow" and "fast"
    waiting: Outcome  # of the best rule with no cleaning at once
    what_if: dict[str, WhatIf]
    cost_by_inspections: dict[int, float]
    waiting_by_inspections: dict[int, float]  # the same with no cleaning at once

    @property
    def cost(self) -> float:
        return self.outcomes["best"].cost

    @property
    def cost_now(self) -> float:
        return float(self.outcomes["best"].spending.cleaning[0])

    @property
    def saving_now(self) -> float:
        return self.waiting.cost - self.cost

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


def _pays_now(problem: Problem, rule: Rule) -> bool:
    # The start lies between two rungs. If only one of them is cleaned, the well is at its threshold and can wait.
    cleaned = rule.targets[0] < np.arange(problem.ladder.rungs)
    saves = rule.cost - rule.cost_if_cleaned_now > WORTH_HAVING * rule.cost
    return bool(saves and not problem.has_failed and cleaned[problem.start > 0].all())


def make_plan(well: Prospect, terms: Terms, tick: Check = lambda: None) -> Plan:
    health, costs = min(well.health, HIGHEST_HEALTH), terms.costs
    ladder = Ladder.between(terms.limit, health)

    def problem_of(wear: Wear, chances: Array, inspections: int, ladder: Ladder = ladder) -> Problem:
        tick()
        between = passage(ladder, wear, chances, terms.horizon / (inspections + 1))
        return Problem(ladder, between, inspections, well.recovery[0], costs, terms.discount, health)

    def outcome(problem: Problem, followed: Rule, cleans_now: bool = False) -> Outcome:
        return Outcome(followed.total(cleans_now), spending(problem, followed.targets, cleans_now))

    def dearer_cleaning(factor: float) -> Costs:
        return replace(costs, fixed=costs.fixed * factor, linear=costs.linear * factor, square=costs.square * factor)

    problem = problem_of(well.wear, well.chances, terms.inspections)
    rule = solve(problem)
    now = _pays_now(problem, rule)
    others = {
        "slow": problem_of(well.slow, _ONE, terms.inspections),
        "fast": problem_of(well.fast, _ONE, terms.inspections),
        "recovery_low": replace(problem, recovery=well.recovery[1]),
        "recovery_high": replace(problem, recovery=well.recovery[2]),
        "cleaning_half": replace(problem, costs=dearer_cleaning(0.5)),
        "cleaning_double": replace(problem, costs=dearer_cleaning(2.0)),
        "failure_half": replace(problem, costs=replace(costs, failure=costs.failure / 2)),
        "failure_double": replace(problem, costs=replace(costs, failure=costs.failure * 2)),
    }
    first = min(1, terms.inspections)
    what_if = {"planned": WhatIf(_advice(problem, rule.targets[first]), rule.total(now), rule.total(now))}
    kept = {name: solve(other, rule.targets) for name, other in others.items()}
    for name, other in others.items():
        best = solve(other)
        what_if[name] = WhatIf(_advice(other, best.targets[first]), best.total(now), kept[name].total(now))
    outcomes = {
        "best": outcome(problem, rule, now),
        **{
            name: outcome(problem, solve(problem, problem.cleaning_below(health)))
            for name, health in (("full", 1.0), ("trade", TRADE_THRESHOLD), ("none", 0.0))
        },
        **{name: outcome(others[name], kept[name], now) for name in ("slow", "fast")},
    }
    likely, slow, fast = (
        1.0 if problem.has_failed else fail_chance(ladder, wear, chances, terms.interval, health)
        for wear, chances in ((well.wear, well.chances), (well.slow, _ONE), (well.fast, _ONE))
    )
    rough = Ladder.between(terms.limit, health, _ROUGH_RUNGS)

    @cache
    def rough_rule(count: int) -> Rule:
        return solve(problem_of(well.wear, well.chances, count, rough))

    def by_inspections(cleans_now: bool) -> dict[int, float]:
        costs = _search_inspections(lambda count: rough_rule(count).total(cleans_now), terms)
        refinement = rule.total(cleans_now) / costs[terms.inspections] if costs[terms.inspections] else 1.0
        return {count: cost * refinement for count, cost in costs.items()}

    return Plan(
        ladder,
        rule,
        [_advice(problem, targets) for targets in rule.targets[1:]],
        problem.has_failed,
        float(amount_at(ladder, rule.targets[0], np.array([health]), problem.recovery)[0]) if now else 0.0,
        (likely, min(slow, likely), max(fast, likely)),
        outcomes,
        outcome(problem, rule) if now else outcomes["best"],
        what_if,
        by_inspections(now),
        by_inspections(False),
    )

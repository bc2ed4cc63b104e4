"""The cleaning rule with the least expected cost, by backward induction, and what any rule leads to."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel
from pipecare_gui.models.wells.passage import Ladder, Passage

# How far past its own end an ongoing plan looks, in years, and in inspections.
LOOK_AHEAD, _MAX_AHEAD = 30, 200


@dataclass(frozen=True)
class Costs:
    inspection: float
    failure: float
    fixed: float
    linear: float
    square: float

    def cleaning(self, amount: Array | float) -> Array:
        return np.where(amount > 0, self.fixed + (self.linear + self.square * amount) * amount, 0.0)


@lru_cache(maxsize=8)
def _chances_at(ladder: Ladder, health: float) -> Array:
    """By rung, shared between the two around this health."""
    return np.asarray(np.maximum(1 - np.abs(np.arange(ladder.rungs) - ladder.place_of(health)), 0.0))


@lru_cache(maxsize=8)
def _fullest(ladder: Ladder, recovery: float) -> Array:
    """The place that the fullest cleaning reaches from each rung."""
    won = recovery * (1 - ladder.health)
    return np.where(won > 0, ladder.place_of(ladder.health + np.maximum(won, 0.0)), np.arange(ladder.rungs))


@dataclass(frozen=True)
class Problem:
    ladder: Ladder
    passage: Passage
    inspections: int
    recovery: float
    costs: Costs
    discount: float
    health: float  # at the start. Below the limit, the well fails at once
    after: Array | None = None  # by rung, the cost still to come when the plan ends; None for the paper's 0

    @property
    def has_failed(self) -> bool:
        return math.log(self.health) < (self.ladder.new - self.ladder.rungs + 0.5) * self.ladder.step - 1e-9

    @property
    def start(self) -> Array:
        return _chances_at(self.ladder, 1.0 if self.has_failed else self.health)

    @property
    def fullest(self) -> Array:
        return _fullest(self.ladder, self.recovery)

    def cleaning_below(self, health: float) -> Array:
        """The rule that cleans to the fullest whenever the well is found below this."""
        targets = np.where(self.ladder.health < health, self.fullest, np.arange(self.ladder.rungs))
        return np.tile(targets, (self.inspections + 1, 1))


@dataclass(frozen=True)
class Rule:
    """Row 0 of each table is the start: a cleaning at once, with no inspection to pay for."""

    targets: Array  # [inspection, rung]: the place to clean to; the rung itself for no cleaning
    to_go: Array  # [inspection, rung]: the expected cost from the moment that the health is known
    cost: float  # of the whole plan, with no cleaning before the first inspection
    cost_if_cleaned_now: float

    def total(self, cleans_now: bool) -> float:
        return self.cost_if_cleaned_now if cleans_now else self.cost


@dataclass(frozen=True)
class Spending:
    """Expected, in each year from the start, and not discounted. Year 0 has only what is due at once."""

    inspections: Array
    cleaning: Array
    emergencies: Array
    cleanings: Array
    failures: Array

    @property
    def total(self) -> Array:
        return np.asarray(self.inspections + self.cleaning + self.emergencies)

    def until(self, last_year: int) -> "Spending":
        return Spending(*(each[: last_year + 1] for each in vars(self).values()))


@kernel
def induct(
    arrival: Array, failure_cost: Array, factor: float, health: Array, step: float, fullest: Array, prices: Array,
    targets: Array, choosing: bool, after: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """V_i(x) = inspection + min over a of [cleaning(a) + W_i(x + a)], W_i = failure_cost + factor x E V_(i+1).

    Gives V, and W at the start. The best targets are written if `choosing`; else those given are followed. `after` is
    V at the end.
    """
    inspection, fixed, linear, square = prices[0], prices[1], prices[2], prices[3]
    rungs = len(health)
    to_go, onward = np.zeros((len(targets) + 1, rungs)), np.zeros(rungs)
    for rung in range(rungs):
        to_go[len(targets), rung] = after[rung]
    for at in range(len(targets) - 1, -1, -1):
        for rung in range(rungs):
            onward[rung] = failure_cost[rung]
        for to in range(rungs):
            later = factor * to_go[at + 1, to]
            for rung in range(rungs):
                onward[rung] += arrival[to, rung] * later
        for rung in range(rungs):
            best, place = onward[rung], float(rung)
            furthest = fullest[rung] if choosing else max(targets[at, rung], fullest[rung])
            if furthest < rung:
                lower = int(furthest)
                amount = health[rung] * (math.exp((rung - furthest) * step) - 1.0)
                cost = fixed + (linear + square * amount) * amount
                cost += onward[lower] + (furthest - lower) * (onward[lower + 1] - onward[lower])
                # Rounding must not make a cleaning that gains nothing look worth while.
                if cost < best * (1.0 - 1e-9) or not choosing:
                    best, place = cost, furthest
                for target in range(lower + 1, rung if choosing else 0):
                    amount = health[target] - health[rung]
                    cost = fixed + (linear + square * amount) * amount + onward[target]
                    if cost < best * (1.0 - 1e-9):
                        best, place = cost, float(target)
            targets[at, rung] = place
            to_go[at, rung] = best + (inspection if at else 0.0)
    return to_go, onward


def solve(problem: Problem, targets: Array | None = None) -> Rule:
    """The best rule; or the cost of the one given, cut short where it asks for more than a cleaning can win."""
    ladder, passage, costs = problem.ladder, problem.passage, problem.costs
    steps = len(passage.failures) - 1
    worth = (1.0 + problem.discount) ** (-passage.years * (np.arange(steps) + 0.5) / steps)
    chosen = np.zeros((problem.inspections + 1, ladder.rungs)) if targets is None else targets.astype(float)
    to_go, onward = induct(
        passage.arrival, costs.failure * worth @ (passage.failures[1:] - passage.failures[:-1]),
        (1.0 + problem.discount) ** -passage.years, ladder.health, ladder.step, problem.fullest,
        np.array([costs.inspection, costs.fixed, costs.linear, costs.square], dtype=float), chosen, targets is None,
        np.zeros(ladder.rungs) if problem.after is None else problem.after,
    )  # fmt: skip
    start, at_once = problem.start, costs.failure * problem.has_failed
    return Rule(chosen, to_go[:-1], float(at_once + start @ onward), float(at_once + start @ to_go[0]))


def cost_after(problem: Problem) -> Array:
    """By rung: how much more a well found there costs than a new one, under the best rule over LOOK_AHEAD years."""
    inspections = min(math.ceil(LOOK_AHEAD / problem.passage.years), _MAX_AHEAD)
    to_go = solve(replace(problem, inspections=inspections, after=None)).to_go[1]
    return np.asarray(to_go - to_go[problem.ladder.new])


def amounts(ladder: Ladder, targets: Array) -> Array:
    return np.asarray(ladder.health * np.expm1((np.arange(ladder.rungs) - targets) * ladder.step))


def plan_year(years: Array | float) -> Array:
    """The year of the plan in which a time falls: 1 up to the end of the first."""
    return np.asarray(np.ceil(np.round(years, 6)).astype(np.int64))


@kernel
def follow(arrival: Array, targets: Array, start: Array, cleans_now: bool) -> tuple[Array, Array]:
    """[inspection, rung]: the chances of each health as it is found, and as it is left."""
    rungs = len(start)
    found, left = np.zeros(targets.shape), np.zeros(targets.shape)
    for rung in range(rungs):
        left[0, rung] = 0.0 if cleans_now else start[rung]
    for at in range(0 if cleans_now else 1, len(targets)):
        for rung in range(rungs):
            chance = 0.0 if at else start[rung]
            for before in range(rungs if at else 0):
                chance += arrival[rung, before] * left[at - 1, before]
            lower = min(int(targets[at, rung]), rungs - 2)
            found[at, rung] = chance
            left[at, lower] += chance * (lower + 1 - targets[at, rung])
            left[at, lower + 1] += chance * (targets[at, rung] - lower)
    return found, left


def spending(problem: Problem, targets: Array, cleans_now: bool = False) -> Spending:
    passage, costs, won = problem.passage, problem.costs, amounts(problem.ladder, targets)
    found, left = follow(passage.arrival, targets, problem.start, cleans_now)
    in_steps = left @ (passage.failures[1:] - passage.failures[:-1]).T
    so_far = np.cumsum(np.concatenate([[float(problem.has_failed)], in_steps.ravel()]))
    times = np.arange(len(so_far)) * (passage.years / in_steps.shape[1])
    years = plan_year(passage.years * np.arange(len(targets) + 1))
    failures = np.interp(np.arange(years[-1] + 1), times, so_far)
    failures[1:] -= failures[:-1].copy()
    visits, work, count = (
        np.bincount(years[:-1], (found * each).sum(axis=1), len(failures))
        for each in (costs.inspection, costs.cleaning(won), won > 0)
    )
    visits[0] = 0.0
    return Spending(visits, work, costs.failure * failures, count, failures)

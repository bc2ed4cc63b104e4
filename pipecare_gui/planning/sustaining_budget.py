"""The reverse questions: what yearly budget holds today's level, and what budget clears the urgent work?"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Check
from pipecare_gui.planning.renewal import YOUNGEST_AGE, clears_urgent, harm_draws, make_plan
from pipecare_gui.planning.stock import FREE, Stock

# Budgets are tried at these shares of what the whole network would cost to renew.
_SHARES = np.array([0, 0.0003, 0.001, 0.002, 0.0035, 0.005, 0.0075, 0.01, 0.015, 0.02, 0.03, 0.05, 1 / YOUNGEST_AGE, 1])
# A rise smaller than this is no rise.
_SLACK = 1e-4


@dataclass(frozen=True)
class SustainingBudget:
    """Renewing by risk, no year of the plan is expected to be worse than the first would be with no renewal."""

    budget: float  # infinite where none would do
    low: float
    high: float
    tried: Array  # budgets
    last_harm: Array  # in the last year, for each of them
    last_draws: Array  # the same, by draw


def round_up(amount: float) -> float:
    """To two significant digits."""
    if not 0 < amount < math.inf:
        return amount
    unit = 10.0 ** (math.floor(math.log10(amount)) - 1)
    return float(f"{math.ceil(amount / unit - 1e-9) * unit:.2g}")


def find_sustaining_budget(stock: Stock, check: Check = lambda: None) -> SustainingBudget:
    tried = _SHARES * stock.cost[stock.renewable].sum()
    level = stock.untouched()[0] * (1 + _SLACK)
    harm, draws = [], []
    for budget in tried:
        plan = make_plan(stock, "risk", budget, check=check)
        harm.append(plan.harm)
        draws.append(harm_draws(stock, plan))
    by_draw, today = np.array(draws), harm_draws(stock, make_plan(stock, "none"))[:, 0]
    needs = _crossings(tried, by_draw.max(axis=2) - today * (1 + _SLACK))
    low, high = np.quantile(needs, [TAIL, 1 - TAIL], method="inverted_cdf")

    def holds(budget: float) -> bool:
        return bool(make_plan(stock, "risk", budget, check=check).harm.max() <= level)

    enough = np.flatnonzero(np.max(harm, axis=1) <= level)
    budget = math.inf if len(enough) == 0 else _least(holds, tried[max(enough[0] - 1, 0)], tried[enough[0]])
    ends = min(float(f"{low:.2g}"), budget), max(round_up(float(high)), budget)
    return SustainingBudget(budget, *ends, tried, np.array(harm)[:, -1], by_draw[:, :, -1])


def urgent_budget(stock: Stock, years: int) -> float:
    """The least round budget that does all the urgent work within so many years. 0 where there is none."""
    total = stock.cost[stock.urgent & stock.renewable & (stock.fixed == FREE)].sum()
    budget = round_up(float(total) / years)
    while budget and not clears_urgent(stock, budget, years):
        budget = round_up(budget * 1.001)
    return budget


def first_job_cost(stock: Stock) -> float:
    """The least budget that starts on the section which renewal by risk puts first."""
    if not stock.first_gain.any():
        return 0.0
    return max(float(stock.piece_cost[np.argmax(stock.first_gain / stock.charged)]), stock.cheapest_job)


def _least(holds: Callable[[float], bool], below: float, above: float) -> float:
    """The least round budget that holds, between one that does not and one that does."""
    if holds(round_up(above)):
        above = round_up(above)
    for _ in range(12):
        middle = round_up((below + above) / 2)
        if middle >= above:
            break
        below, above = (below, middle) if holds(middle) else (middle, above)
    return float(above)


def _crossings(budgets: Array, excess: Array) -> Array:
    """For each draw, the budget at which its excess over today's level first falls to 0."""
    held, draw = excess <= 0, np.arange(excess.shape[1])
    after = held.argmax(axis=0)
    before = np.maximum(after - 1, 0)
    fall = excess[before, draw] - excess[after, draw]
    along = np.divide(excess[before, draw], fall, out=np.zeros(len(draw)), where=fall > 0)
    return np.where(held.any(axis=0), budgets[before] + along * (budgets[after] - budgets[before]), np.inf)

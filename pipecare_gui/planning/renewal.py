"""Which pipes each rule renews, year by year, and the harm that is left."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.planning.greedy_fill import fill
from pipecare_gui.planning.stock import Stock

Rule = Literal["none", "standard_life", "oldest", "risk"]
# However large the budget, a pipe that the plan has laid is left alone for this long.
YOUNGEST_AGE = 10
# A pipe that costs more than a year's budget is renewed in equal stages, but not in more than these.
MAX_STAGES = 10
# What is left of a year's budget goes to smaller pipes, from no further down the list than this many budgets.
REACH = 3.0


@dataclass(frozen=True)
class Plan:
    """The works are in the order in which they were chosen."""

    pipe: Array
    time: Array  # from 0, the first year
    share: Array  # of the pipe: below 1 for one stage of it
    replaces: Array  # the time of the work that it renews again; -1 for the pipe that is there now
    cost: Array  # by year
    renewed_m: Array  # by year
    harm: Array  # expected, by year


def stages(cost: Array, budget: float) -> Array:
    """1 also where the most stages would not be enough, so that the pipe is never afforded."""
    needed = np.ceil(cost / budget) if budget > 0 else np.ones(len(cost))
    return np.where(needed > MAX_STAGES, 1, np.maximum(needed, 1)).astype(np.int64)


def make_plan(stock: Stock, rule: Rule, budget: float = 0.0, life: int = 0, check: Check = lambda: None) -> Plan:
    """`budget` is for each year, and what is not spent is not carried over. `life` is for the standard life."""
    parts = stages(stock.cost, budget if rule in ("oldest", "risk") else 0.0)
    pipe = np.repeat(np.arange(len(stock)), parts)
    share = 1 / parts[pipe]
    cost = stock.cost[pipe] / parts[pipe]
    laid, renewed_at = stock.installed[pipe].astype(np.int64), np.full(len(pipe), -1)
    allowed = stock.renewable[pipe] & ((cost <= budget) | (rule == "standard_life"))
    old, new = stock.old.of(pipe), stock.new.of(pipe)
    worth, replaced = stock.weight[pipe] / stock.cost[pipe], new.at(1)
    # Under the risk rule, the pipe that is there now may go at any age.
    free_from = laid + (1 if rule == "risk" else life if rule == "standard_life" else YOUNGEST_AGE)
    free_from[~allowed | (rule == "none")] = np.iinfo(np.int64).max
    head = 32 + int(1.5 * (REACH + 1) * budget / cost.mean())

    works, harm, again = [], np.zeros(len(stock.years)), np.arange(0)
    for time, year in enumerate(stock.years):
        check()
        now = old.at(time)
        now[again] = new.at(time - renewed_at[again], again)
        if rule == "risk":
            chosen = _afford((now - replaced) * worth, (free_from <= year) & (now > replaced), cost, budget, head)
        elif rule == "oldest":
            chosen = _afford(-laid, free_from <= year, cost, budget, head)
        else:
            chosen = np.flatnonzero(free_from <= year)
        works.append((chosen, np.full(len(chosen), time), renewed_at[chosen]))
        now[chosen] = stock.lag * now[chosen] + (1 - stock.lag) * new.at(0, chosen)
        laid[chosen], renewed_at[chosen] = year, time
        free_from[chosen] = year + (life if rule == "standard_life" else YOUNGEST_AGE)
        harm[time], again = now @ share, np.flatnonzero(renewed_at >= 0)

    part, times, replaces = (np.concatenate(each) for each in zip(*works, strict=True))
    spent, renewed_m = (
        np.bincount(times, each[part], len(stock.years)).astype(float) for each in (cost, stock.length_m[pipe] * share)
    )
    return Plan(pipe[part], times, share[part], replaces, spent, renewed_m, harm)


def _afford(score: Array, wanted: Array, cost: Array, budget: float, count: int) -> Array:
    """The highest scores first. Equal pipes keep the ledger's order, whatever the last bits of the arithmetic.

    Only the head of the list is sorted. `count` is a guess at its size.
    """
    score = score.astype(np.float32)
    score[~wanted] = -np.inf
    while True:
        edge = np.partition(score, -count)[-count] if count < len(score) else -np.inf
        places = np.flatnonzero((score >= edge) & wanted)
        if edge == -np.inf or cost[places].sum() > (REACH + 1) * budget:
            break
        count *= 3
    order = places[np.argsort(-score[places], kind="stable")]
    order = order[: np.searchsorted(np.cumsum(cost[order]), REACH * budget) + 1]
    return order[fill(cost[order], budget)]


def harm_draws(stock: Stock, plan: Plan) -> Array:
    """The plan's expected harm by draw and year, under each draw of what is in doubt."""
    old, new, span = stock.old, stock.new, len(stock.years)
    kinds, first = old.doubt.shape[2], plan.replaces < 0
    left = np.bincount(old.row, old.scale, old.curves.shape[1])
    # What one unit of new pipe in each row does at each age, under each draw.
    aged = (new.curves[:, None, :] * new.doubt[:, :, new.kind]).transpose(0, 2, 1).reshape(-1, new.doubt.shape[1])
    standing = np.zeros((span, new.curves.shape[1]))
    draws = np.zeros((old.doubt.shape[1], span))
    for time, own in enumerate(np.split(np.arange(len(plan.time)), np.searchsorted(plan.time, np.arange(1, span)))):
        pipe, share, is_first = plan.pipe[own], plan.share[own], first[own]
        going_row, going = old.row[pipe], old.scale[pipe] * share * is_first
        np.subtract.at(left, going_row, going)
        staying = np.bincount(old.kind, old.curves[time] * left, kinds)
        leaving = np.bincount(old.kind[going_row], old.curves[time, going_row] * going, kinds)
        draws[:, time] = old.doubt[time] @ (np.maximum(staying, 0.0) + stock.lag * leaving)

        units, going_again = new.scale[pipe] * share, np.zeros_like(standing)
        np.add.at(going_again, (plan.replaces[own][~is_first], new.row[pipe][~is_first]), units[~is_first])
        standing = np.maximum(standing - going_again, 0.0)
        standing[time] = np.bincount(new.row[pipe], units, standing.shape[1])
        working = (standing + stock.lag * going_again)[: time + 1]
        working[time] *= 1 - stock.lag
        draws[:, time] += working[::-1].ravel() @ aged[: working.size]
    return draws

"""Which pipes each rule renews, year by year, and the harm that is left."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.planning.packing import fill
from pipecare_gui.planning.stock import Stock

Rule = Literal["none", "standard_life", "oldest", "risk"]
# However large the budget, a pipe that the plan has laid is left alone for this long.
YOUNGEST_AGE = 10
# A pipe that costs more than a year's budget is renewed in equal stages, but not in more than these.
MOST_STAGES = 10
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
    return np.where(needed > MOST_STAGES, 1, np.maximum(needed, 1)).astype(np.int64)


def make_plan(
    stock: Stock, rule: Rule, budget: float = 0.0, life: int = 0, check: Callable[[], None] = lambda: None
) -> Plan:
    """`budget` is for each year, and what is not spent is not carried over. `life` is for the standard life."""
    parts = stages(stock.cost, budget if rule in ("oldest", "risk") else 0.0)
    pipe = np.repeat(np.arange(len(stock)), parts)
    share = 1 / parts[pipe]
    cost = stock.cost[pipe] / parts[pipe]
    laid, renewed_at = stock.installed[pipe].astype(np.int64), np.full(len(pipe), -1)
    allowed = stock.renewable[pipe] & ((cost <= budget) | (rule == "standard_life"))
    worth, replaced = stock.weight[pipe] / stock.cost[pipe], stock.new.at(1, pipe)

    works, harm = [], np.zeros(len(stock.years))
    for time, year in enumerate(stock.years):
        check()
        now, again = stock.old.at(time, pipe), np.flatnonzero(renewed_at >= 0)
        now[again] = stock.new.at(time - renewed_at[again], pipe[again])
        age = year - laid
        if rule == "risk":
            wanted = allowed & (now > replaced) & (age >= np.where(renewed_at < 0, 1, YOUNGEST_AGE))
            chosen = _afford((now - replaced) * worth, wanted, cost, budget)
        elif rule == "oldest":
            chosen = _afford(age, allowed & (age >= YOUNGEST_AGE), cost, budget)
        else:
            chosen = np.flatnonzero(allowed & (age >= life) & (rule == "standard_life"))
        works.append((chosen, np.full(len(chosen), time), renewed_at[chosen]))
        now[chosen] = stock.lag * now[chosen] + (1 - stock.lag) * stock.new.at(0, pipe[chosen])
        laid[chosen], renewed_at[chosen] = year, time
        harm[time] = now @ share

    part, times, replaces = (np.concatenate(each) for each in zip(*works, strict=True))
    spent, renewed_m = (
        np.bincount(times, each[part], len(stock.years)).astype(float) for each in (cost, stock.length_m[pipe] * share)
    )
    return Plan(pipe[part], times, share[part], replaces, spent, renewed_m, harm)


def _afford(score: Array, wanted: Array, cost: Array, budget: float) -> Array:
    """The highest scores first. Equal pipes keep the ledger's order, whatever the last bits of the arithmetic."""
    places = np.flatnonzero(wanted)
    if len(places) == 0:
        return places
    score = score[places].astype(np.float32)
    # Only the head of the list is sorted.
    count = 32 + int(2 * REACH * budget / cost.mean())
    while count < len(places):
        head = score >= np.partition(score, -count)[-count]
        if cost[places[head]].sum() > (REACH + 1) * budget:
            places, score = places[head], score[head]
            break
        count *= 4
    order = places[np.argsort(-score, kind="stable")]
    order = order[: np.searchsorted(np.cumsum(cost[order]), REACH * budget) + 1]
    return order[fill(cost[order], budget)]


def harm_draws(stock: Stock, plan: Plan) -> Array:
    """The plan's expected harm by draw and year, under each draw of what is in doubt."""
    old, new, span = stock.old, stock.new, len(stock.years)
    rows, first = old.curves.shape[1], plan.replaces < 0
    left = np.bincount(old.row, old.scale, rows)
    # What one unit of new pipe in each row does at each age, under each draw.
    aged = new.curves[:, None, :] * new.doubt[:, :, new.kind]
    standing = np.zeros((span, new.curves.shape[1]))
    draws = np.zeros((old.doubt.shape[1], span))
    for time, own in enumerate(np.split(np.arange(len(plan.time)), np.searchsorted(plan.time, np.arange(1, span)))):
        pipe, share, is_first = plan.pipe[own], plan.share[own], first[own]
        going = np.bincount(old.row[pipe], old.scale[pipe] * share * is_first, rows)
        left = np.maximum(left - going, 0.0)
        by_row = old.curves[time] * (left + stock.lag * going)
        draws[:, time] = old.doubt[time] @ np.bincount(old.kind, by_row, old.doubt.shape[2])

        units, going_again = new.scale[pipe] * share, np.zeros_like(standing)
        np.add.at(going_again, (plan.replaces[own][~is_first], new.row[pipe][~is_first]), units[~is_first])
        standing = np.maximum(standing - going_again, 0.0)
        standing[time] = np.bincount(new.row[pipe], units, standing.shape[1])
        working = (standing + stock.lag * going_again)[: time + 1]
        working[time] *= 1 - stock.lag
        draws[:, time] += np.einsum("ar,adr->d", working[::-1], aged[: time + 1])
    return draws

"""Which sections each rule renews, year by year, and the harm that is left."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.planning.greedy_fill import fill
from pipecare_gui.planning.lots import Lots
from pipecare_gui.planning.stock import FREE, Stock
from pipecare_gui.planning.stretches import evened, fill_unbroken

Rule = Literal["none", "standard_life", "oldest", "risk"]
# However large the budget, a pipe that the plan has laid is left alone for this long.
YOUNGEST_AGE = 10
# What is left of a year's budget goes to smaller sections, from no further down the list than this many budgets.
REACH = 3.0
# Or than this many usual sections, since a village's budget buys only one or two.
REACH_JOBS = 20
_NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Plan:
    """A work is the renewal of one pipe. The works are in the order in which their sections were chosen."""

    pipe: Array
    time: Array  # from 0, the first year
    share: Array  # of the pipe: below 1 for one stage of it
    replaces: Array  # the time of the work that it renews again; -1 for the pipe that is there now
    cost: Array  # by year
    renewed_m: Array  # by year
    harm: Array  # expected, by year


def make_plan(stock: Stock, rule: Rule, budget: float = 0.0, life: int = 0, check: Check = lambda: None) -> Plan:
    """`budget` is for each year, and what is not spent is not carried over. `life` is for the standard life.

    The two rules with a budget do the year's fixed sections first, whatever they cost. By risk, the urgent ones come
    next, and while any of those waits nothing else is done.
    """
    has_budget = rule in ("oldest", "risk")
    lots = Lots.of(stock, budget if has_budget else 0.0)
    pipe, share, cost, first = lots.pipe, lots.share, lots.cost, stock.first[lots.section]
    laid, renewed_at = stock.section_laid[lots.section], np.full(len(pipe), -1)
    old, new = stock.old.of(pipe), stock.new.of(pipe)
    weight, replaced = stock.weight[pipe], new.at(1)
    charged = stock.charged[lots.section]
    fixed = np.where(stock.renewable[first] & has_budget, stock.fixed[first], FREE)
    urgent = urgent_lots(stock, lots) if rule == "risk" else np.arange(0)

    allowed = stock.renewable[first] & (rule != "none")
    if has_budget:
        allowed &= (cost <= budget) & (budget >= stock.cheapest_job)
    wait = life if rule == "standard_life" else YOUNGEST_AGE
    ripe = np.maximum.reduceat(stock.not_before[pipe], lots.starts) if rule == "risk" else laid + wait
    free_from = np.where(allowed & (fixed == FREE), ripe, _NEVER)
    free_from[urgent] = _NEVER
    reach = max(REACH * budget, REACH_JOBS * min(float(np.median(cost)), budget) if stock.least_m else 0.0)
    head = 32 + int(2 * reach / cost.mean())

    stretch = stock.stretch[first]
    has_stretches = stock.stretch.max() < stock.section.max()

    def affordable(order: Array, room: float) -> Array:
        return order[fill_unbroken(cost[order], stretch[order], room) if has_stretches else fill(cost[order], room)]

    works, harm, again = [], np.zeros(len(stock.years)), np.arange(0)
    for time, year in enumerate(stock.years):
        check()
        now = old.at(time)
        now[again] = new.at(time - renewed_at[again], again)
        forced = np.flatnonzero(fixed == time)
        forced, urgent = _with_urgent(forced, urgent, cost, budget)
        room = budget - cost[forced].sum()
        if len(urgent):
            others = np.arange(0)
        elif rule == "risk":
            gain = lots.total((now - replaced) * weight)
            wanted = (free_from <= year) & (gain > 0)
            score = evened(gain, charged, stretch, wanted) if has_stretches else gain / charged
            others = affordable(_head(score, wanted, cost, reach, head), room)
        elif rule == "oldest":
            others = affordable(_head(-laid, free_from <= year, cost, reach, head), room)
        else:
            others = np.flatnonzero(free_from <= year)
        taken = np.concatenate([forced, others])
        laid[taken], free_from[taken] = year, np.where(allowed[taken], year + wait, _NEVER)
        chosen = lots.parts(taken)
        works.append((chosen, np.full(len(chosen), time), renewed_at[chosen]))
        now[chosen] = stock.lag * now[chosen] + (1 - stock.lag) * new.at(0, chosen)
        renewed_at[chosen] = time
        harm[time], again = now @ share, np.flatnonzero(renewed_at >= 0)

    part, times, replaces = (np.concatenate(each) for each in zip(*works, strict=True))
    spent, renewed_m = (
        np.bincount(times, each[pipe[part]] * share[part], len(stock.years)).astype(float)
        for each in (stock.cost, stock.length_m)
    )
    return Plan(pipe[part], times, share[part], replaces, spent, renewed_m, harm)


def urgent_lots(stock: Stock, lots: Lots) -> Array:
    """Those whose year is not fixed, by stretch: the weightiest first, then the dearest, which packs best."""
    own = np.flatnonzero((stock.urgent & stock.renewable & (stock.fixed == FREE))[stock.first[lots.section]])
    stretch = stock.stretch[stock.first[lots.section[own]]]
    metres, weighed, whole = (
        np.bincount(stock.stretch, each)[stretch]
        for each in (stock.length_m, stock.weight * stock.length_m, stock.cost)
    )
    return own[np.lexsort((stretch, -whole, -(weighed / metres).astype(np.float32)))]


def _with_urgent(forced: Array, urgent: Array, cost: Array, budget: float) -> tuple[Array, Array]:
    """The year's fixed lots with the urgent ones that fit beside them, and the urgent ones that still wait."""
    if not len(urgent):
        return forced, urgent
    fitting = fill(cost[urgent], budget - cost[forced].sum())
    return np.concatenate([forced, urgent[fitting]]), np.delete(urgent, fitting)


def clears_urgent(stock: Stock, budget: float, years: int) -> bool:
    """Whether renewal by risk with this budget does all the urgent work within so many years."""
    lots = Lots.of(stock, budget)
    urgent, fixed = urgent_lots(stock, lots), np.where(stock.renewable, stock.fixed, FREE)[stock.first[lots.section]]
    for time in range(years):
        urgent = _with_urgent(np.flatnonzero(fixed == time), urgent, lots.cost, budget)[1]
    return not len(urgent)


def _head(score: Array, wanted: Array, cost: Array, reach: float, count: int) -> Array:
    """The highest scores first, until their costs pass `reach`. `count` is a guess at their number.

    Equal lots keep their order, whatever the last bits of the arithmetic. Only the head of the list is sorted.
    """
    score = score.astype(np.float32)
    score[~wanted] = -np.inf
    while True:
        edge = np.partition(score, -count)[-count] if count < len(score) else -np.inf
        places = np.flatnonzero((score >= edge) & wanted)
        if edge == -np.inf or cost[places].sum() > reach:
            break
        count *= 3
    order = places[np.argsort(-score[places], kind="stable")]
    return order[: np.searchsorted(np.cumsum(cost[order]), reach) + 1]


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

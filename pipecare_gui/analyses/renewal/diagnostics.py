"""What the budget cannot do, and how far to trust the plan. The weightiest comes first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.framework.findings import Phrases, first_few
from pipecare_gui.analyses.renewal.study import LONG_CYCLE_YEARS, Study
from pipecare_gui.analyses.renewal.wording import about, cheapest_job, year_name
from pipecare_gui.core.text import Text, Words
from pipecare_gui.planning.lots import stages
from pipecare_gui.planning.stock import FREE, STRUCK_OUT
from pipecare_gui.report.model import Finding

# Past this share of the budget, money that is left over needs a reason.
NOTABLE_UNSPENT = 0.1
# Of the length, or of all that renewal could gain.
NOTABLE_SHARE = 0.1
_NAMED = 3
_DIAGNOSTICS = Phrases("trust", "renewal_trust")


def diagnostic_findings(study: Study) -> Iterator[Finding]:
    for each in (*_urgent(study), *_budget(study)):
        yield replace(each, setting="budget")
    yield from _choices(study)
    yield from _pace(study)
    yield _DIAGNOSTICS.say("by_risk_limits", f"limits_{study.network}")
    yield _DIAGNOSTICS.say("range", f"range_{study.network}")


def _pace(study: Study) -> Iterator[Finding]:
    """A budget may hold today's level for years, and still renew far more slowly than pipes wear out."""
    value, sustaining = study.ground.value, study.ground.sustaining.budget
    slow = value / LONG_CYCLE_YEARS
    if 0 < study.budget < slow and study.risk.plan.cost.any():
        said = _DIAGNOSTICS.warn("long_cycle", "slow_budget", cycle=float(f"{value / study.budget:.2g}"))
        yield replace(said, setting="budget")
    elif 0 < sustaining < slow:
        yield _DIAGNOSTICS.say("long_cycle", cycle=float(f"{value / sustaining:.2g}"))


def _urgent(study: Study) -> Iterator[Finding]:
    ground, stock = study.ground, study.ground.stock
    if not stock.urgent.any():
        return
    grade, waiting = ground.forecast.sites.grades[-1], study.urgent_waiting
    if (short := waiting & (stock.fixed == FREE)).any():
        yield _DIAGNOSTICS.essential(
            "urgent_waiting", warn=True, grade=grade, count=int(short.sum()), total=int(stock.urgent.sum()),
            years=ground.listed_years, budget=study.unit.say(ground.urgent_budget),
        )  # fmt: skip
    elif not waiting.any():
        plan = study.risk.plan
        last = plan.time[stock.urgent[plan.pipe] & (plan.replaces < 0)].max()
        year = year_name(stock.years[last])
        yield _DIAGNOSTICS.say("urgent_first", grade=grade, count=int(stock.urgent.sum()), year=year)


def _budget(study: Study) -> Iterator[Finding]:
    stock, say = study.ground.stock, study.unit.say
    cost = study.risk.plan.cost
    if len(over := np.flatnonzero(cost > study.budget * (1 + 1e-9))):
        years: list[Words] = [
            Text("renewal_trust.year_cost", year=year_name(stock.years[at]), cost=say(cost[at])) for at in over
        ]
        years = first_few(years, _NAMED, "renewal_trust.other_years")
        yield _DIAGNOSTICS.essential("over_budget", warn=True, years=years, budget=say(study.budget))
    if study.budget <= 0:
        return
    beyond = (stock.section_cost / stages(stock, study.budget) > study.budget) & stock.renewable[stock.first]
    metres = stock.section_m[beyond & (stock.fixed[stock.first] == FREE)].sum()
    if study.budget < stock.cheapest_job and not study.first_jobs:
        yield _DIAGNOSTICS.warn("beyond_budget", "no_job", budget=say(study.budget), cost=cheapest_job(study))
    elif metres:
        is_much = stock.first_gain[beyond].sum() > NOTABLE_SHARE * stock.first_gain.sum()
        yield _DIAGNOSTICS.say("beyond_budget", "too_dear", warn=is_much, km=metres / 1000)
    elif cost.mean() < (1 - NOTABLE_UNSPENT) * study.budget:
        yield _DIAGNOSTICS.say("unspent", spent=about(study, cost.mean()))


def _choices(study: Study) -> Iterator[Finding]:
    ground, stock, fixed = study.ground, study.ground.stock, study.ground.fixed
    ids = ground.forecast.pipe_id

    def some(names: list[str]) -> list[Words]:
        return first_few(names, _NAMED, "renewal_trust.other_pipes")

    if (held := study.urgent_waiting & (stock.fixed != FREE)).any():
        grade = ground.forecast.sites.grades[-1]
        yield _DIAGNOSTICS.warn("urgent_held", grade=grade, count=int(held.sum()), pipes=some(ids[held].tolist()))
    if fixed.lapsed.any():
        yield _DIAGNOSTICS.warn("fixed_past", count=int(fixed.lapsed.sum()), pipes=some(ids[fixed.lapsed].tolist()))
    if fixed.unknown_ids:
        yield _DIAGNOSTICS.say("fixed_unknown", count=len(fixed.unknown_ids), pipes=some(fixed.unknown_ids))
    struck = stock.fixed == STRUCK_OUT
    for code, marked in (("fixed_jobs", (stock.fixed != FREE) & ~struck), ("struck_out", struck)):
        if marked.any():
            yield _DIAGNOSTICS.say(code, count=int(marked.sum()), metres=stock.length_m[marked].sum())

"""What renewing by risk costs, and what the budget request says of it."""

import math

import numpy as np

from pipecare_gui.analyses.common.plans.prices import price_range
from pipecare_gui.analyses.common.plans.spending import km_quantity
from pipecare_gui.analyses.renewal.charts import outlook
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.key_figures import effects
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.analyses.renewal.wording import cheapest_job, level, sustaining_range, year_name
from pipecare_gui.core.currency import currency_code
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import Spending, WorkItem

# The request explains why more than this share of the budget is not asked for.
_NOTABLY_LEFT = 0.1


def spending(study: Study, settings: RenewalSettings) -> Spending | None:
    """None where every length is assumed."""
    forecast, plan = study.ground.forecast, study.risk.plan
    if not forecast.has_lengths:
        return None
    is_mains, year = study.network == "mains", int(forecast.years[0])
    items = [
        WorkItem(
            Text("renewal_job.lined", name=each.name) if each.is_lined else each.name,
            study.printed(each.job.cost), each.existing, each.job.length_m, each.past_breaks, each.number,
        )
        for each in study.first_jobs
    ]  # fmt: skip
    return Spending(
        key=study.network,
        title=Text(f"budget.{study.network}"),
        account="water" if is_mains else "sewer",
        position=10 if is_mains else 20,
        currency=currency_code(settings.currency),
        first_year=year_name(year),
        year=year,
        years=len(forecast.years),
        costs=[study.first_cost, *plan.cost[1:].tolist()],
        quantity=km_quantity(plan.renewed_m.tolist()),
        prices=study.ground.costs.basis,
        notes=_notes(study),
        items=items,
        effect=_effect(study) if items else "",
        basis=forecast.basis,
        pricing=_pricing(study, settings) if items else "",
        outlook=outlook(study),
        headlines=effects(study),
        budget=float(study.budget),
        budget_assumed=settings.budget is None,
        statement="" if items else _statement(study),
    )


def _notes(study: Study) -> list[Text]:
    notes, sustaining = [Text("budget.by_risk", budget=study.unit.say(study.budget))], study.ground.sustaining
    if math.isfinite(sustaining.budget + sustaining.low) and sustaining.budget > 0:
        budget = study.unit.say(min(sustaining.budget, study.ground.value))
        notes.append(Text("budget.holding", budget=budget, reach=sustaining_range(study)))
    return notes


def _pricing(study: Study, settings: RenewalSettings) -> Text:
    costs, sites = study.ground.costs, study.ground.forecast.sites
    pipes, parts = np.concatenate([each.job.pipes for each in study.first_jobs]), []
    if np.rint(sites.past_breaks[pipes].sum()) > sites.certain_breaks[pipes].sum():
        parts.append(Text("renewal_request.shared"))
    per_m = price_range(costs.per_m[costs.size[pipes]], settings)
    parts.append(Text(f"renewal_request.price_{study.network}", per_m=per_m))
    if (left := study.budget - study.first_cost) > _NOTABLY_LEFT * study.budget:
        parts.append(Text("renewal_request.left", left=study.unit.say(left)))
    return Text("request.sentences", parts=parts)


def _effect(study: Study) -> Text:
    ground, jobs, at = study.ground, study.first_jobs, study.horizon
    urgent = [each for each in jobs if ground.stock.urgent[each.job.pipes[0]]]
    fixed = sum(each.job.is_fixed for each in jobs)
    key = (
        "fixed" if fixed == len(jobs) else "urgent" if len(urgent) == len(jobs) else "some_urgent" if urgent else "work"
    )
    facts = {"count": len(jobs), "metres": study.first_metres, "urgent": len(urgent)}
    parts = [Text(f"renewal_request.{key}_{study.network}", grade=[*ground.forecast.sites.grades[-1:]], **facts)]
    if 0 < fixed < len(jobs):
        parts.append(Text("renewal_request.some_fixed", count=fixed))
    if at:
        levels = {"risk": level(study, study.risk.yearly, at), "none": level(study, ground.none.yearly, at, "_bare")}
        parts.append(
            Text(f"renewal_request.effect_{study.network}", years=at, budget=study.unit.say(study.budget), **levels)
        )
    return Text("request.sentences", parts=parts)


def _statement(study: Study) -> Words:
    cheapest, work = study.ground.stock.cheapest_job, Text(f"budget.{study.network}")
    key = "too_small" if study.budget < cheapest else "none_fits" if study.budget else "no_budget"
    return Text(f"renewal_request.{key}", work=work, budget=study.unit.say(study.budget), cost=cheapest_job(study))

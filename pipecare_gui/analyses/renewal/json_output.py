"""The renewal scenarios as JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pipecare_gui.analyses.renewal.job_list import Describer, ListedJob
from pipecare_gui.analyses.renewal.study import Scenario, Study
from pipecare_gui.models.distinct import distinct
from pipecare_gui.planning.stock import FREE, STRUCK_OUT


def figures(study: Study) -> dict[str, Any]:
    ground, forecast, sustaining = study.ground, study.ground.forecast, study.ground.sustaining
    measure = "breaks" if forecast.network == "mains" else "share_bad"

    def years(scenario: Scenario) -> list[dict[str, Any]]:
        plan, band = scenario.plan, scenario.yearly
        columns = {
            "year": forecast.years,
            "cost": plan.cost,
            "renewed_m": plan.renewed_m,
            "renewal_rate": plan.renewed_m / ground.length_m,
            measure: band.value,
            f"{measure}_low": band.low,
            f"{measure}_high": band.high,
        }
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    return {
        "network": forecast.network,
        "budget": float(study.budget),
        "holding_budget": {"value": sustaining.budget, "low": sustaining.low, "high": sustaining.high},
        "largest_budget": ground.largest_budget,
        "network_cost": ground.value,
        "has_lengths": forecast.has_lengths,
        "jobs": [_job(study, each) for each in study.jobs],
        "choices": list(_choices(study)),
        **({"urgent": _urgent(study)} if forecast.network == "sewers" else {}),
        "scenarios": [
            {"name": each.name, "average": each.average.estimate(), "years": years(each)} for each in study.scenarios
        ],
    }


def _job(study: Study, listed: ListedJob) -> dict[str, Any]:
    job, is_sewer = listed.job, study.network == "sewers"
    return {
        "number": listed.number,
        "name": listed.name,
        "year": listed.year,
        "length_m": job.length_m,
        "cost": job.cost,
        "pipe_ids": study.ground.forecast.pipe_id[job.pipes].tolist(),
        "reason": listed.reason,
        "existing": listed.existing,
        "fixed": job.is_fixed,
        **({"method": "line" if listed.is_lined else "dig"} if is_sewer else {"past_breaks": listed.past_breaks}),
    }


def _choices(study: Study) -> Iterator[dict[str, Any]]:
    """The fixed and struck-out pipes, by year and route. The year is null for those struck out."""
    ground, fixed = study.ground, study.ground.fixed
    own = np.flatnonzero(fixed.time != FREE)
    route, describer = ground.grouping.layout.route[own], Describer(ground.forecast, ground.grouping)
    group = distinct(fixed.time[own], route, np.where(route < 0, ground.stock.section[own], 0))[1]
    order = np.argsort(group, kind="stable")
    for pipes in np.split(own[order], np.flatnonzero(np.diff(group[order])) + 1) if len(own) else ():
        time = int(fixed.time[pipes[0]])
        yield {
            "name": describer.name(pipes),
            "year": None if time == STRUCK_OUT else int(ground.forecast.years[0]) + time,
            "length_m": float(ground.stock.length_m[pipes].sum()),
            "pipe_ids": ground.forecast.pipe_id[pipes].tolist(),
            "in_ledger": bool(fixed.in_ledger[pipes].any()),
        }


def _urgent(study: Study) -> dict[str, Any]:
    spans, waiting = int(study.ground.stock.urgent.sum()), int(study.urgent_waiting.sum())
    return {"spans": spans, "waiting": waiting, "budget": study.ground.urgent_budget}

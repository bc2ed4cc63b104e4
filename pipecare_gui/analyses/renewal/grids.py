"""The tables of the scenarios."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.common.money import YEN
from pipecare_gui.analyses.common.plans.price_settings import COST_KEYS
from pipecare_gui.analyses.common.plans.rows import picked
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.analyses.renewal.wording import year_name
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.report.amounts import SMALL
from pipecare_gui.report.model import Column, Grid, range_columns

_YEAR = Text("column.fiscal_year")


def all_grids(study: Study) -> list[Grid]:
    return [_jobs(study), _comparison(study), _works(study), _by_year(study), _costs(study)]


def _outcome(study: Study, key: str, band: Band, **params: object) -> list[Column]:
    network = study.ground.forecast.network
    label = Text(f"renewal_column.{key}_{network}", **params)
    if network != "mains":
        return range_columns(label, band, "percent", 14)
    # The ends of a single year's count are whole numbers.
    return range_columns(label, band, 1, 14, end_format=1 if key == "average" else 0)


def _money(study: Study, key: str, amounts: Array) -> Column:
    decimals = 0 if study.unit.size > 1 or study.ground.largest_budget >= SMALL else 2
    return Column("", Text(f"renewal_column.{key}", unit=study.unit.name), amounts / study.unit.size, decimals, 15)


def _whole_unit(study: Study) -> Words:
    return YEN if study.unit.size > 1 else study.unit.name


def _lengths(study: Study, metres: Array) -> list[Column]:
    return [
        Column("", Text("renewal_column.km_a_year"), metres / 1000, 2, 12),
        Column("", Text("renewal_column.rate"), 100 * metres / study.ground.length_m, 2, 12),
    ]


def _comparison(study: Study) -> Grid:
    scenarios, forecast = study.scenarios, study.ground.forecast
    cost = np.array([each.plan.cost for each in scenarios])
    last = Band(*np.array([each.yearly for each in scenarios])[:, :, -1].T)
    columns = [
        Column("", Text("renewal_column.scenario"), [each.label for each in scenarios], width=22),
        _money(study, "average_cost", cost.mean(axis=1)),
        *_outcome(study, "average", Band(*np.array([each.average for each in scenarios]).T)),
        *_outcome(study, "last", last, year=year_name(forecast.years[-1])),
        *_lengths(study, np.array([each.plan.renewed_m.mean() for each in scenarios])),
        _money(study, "peak_cost", cost.max(axis=1)),
        _money(study, "total_cost", cost.sum(axis=1)),
    ]
    note = Text("renewal.comparison_note", budget=study.unit.say(study.budget), life=study.ground.life)
    return Grid("scenarios", Text("renewal.comparison"), columns, note=note)


def _by_year(study: Study) -> Grid:
    scenarios, forecast = study.scenarios, study.ground.forecast
    labels = [label for label in (each.label for each in scenarios) for _ in forecast.years]
    columns = [
        Column("", Text("renewal_column.scenario"), labels, width=22),
        Column("", _YEAR, np.tile(forecast.years, len(scenarios)), "year", 9),
        *_outcome(study, "yearly", Band(*np.concatenate([np.array(each.yearly) for each in scenarios], axis=1))),
        _money(study, "cost", np.concatenate([each.plan.cost for each in scenarios])),
        *_lengths(study, np.concatenate([each.plan.renewed_m for each in scenarios])),
    ]
    return Grid("years", Text("renewal.by_year"), columns, note=Text(f"renewal.by_year_note_{forecast.network}"))


def _jobs(study: Study) -> Grid:
    jobs, forecast = study.jobs, study.ground.forecast
    past = np.array([each.past_breaks for each in jobs])
    ids = [", ".join(forecast.pipe_id[each.job.pipes]) for each in jobs]
    columns = [
        Column("", Text("renewal_column.number"), np.array([each.number for each in jobs]), 0, 6),
        Column("", _YEAR, [year_name(each.year) for each in jobs], width=12),
        Column("", Text("renewal_column.job"), [each.name for each in jobs], width=28),
        Column("", Text("renewal_column.existing"), [each.existing for each in jobs], width=28),
        Column("", Text("renewal_column.metres"), np.rint([each.job.length_m for each in jobs]), 0, 9, summed=True),
        *([Column("", Text("renewal_column.past"), past, 0, 9, summed=True)] if np.isfinite(past).any() else []),
        replace(_money(study, "cost", np.array([study.printed(each.job.cost) for each in jobs])), summed=True),
        *(_methods(study) if study.network == "sewers" else []),
        Column("", Text("column.reason"), [each.reason for each in jobs], width=56),
        Column("", Text("column.pipe_id"), ids, width=40),
    ]
    title = Text("renewal.jobs", years=study.ground.listed_years)
    note = Text(f"renewal.jobs_note_{study.network}")
    return Grid("jobs", title, columns, note=note, in_brief=True, in_request=True)


def _methods(study: Study) -> list[Column]:
    """The method that is costed, and what the other would cost."""
    costs, length = study.ground.costs, study.ground.stock.length_m
    methods = [Text(f"renewal_choice.method_{'line' if each.is_lined else 'dig'}") for each in study.jobs]
    others = [
        each.job.share * length[pipes] @ (costs.digging if each.is_lined else costs.lining)[costs.size[pipes]]
        for each in study.jobs
        for pipes in [each.job.pipes]
    ]
    return [Column("", Text("renewal_column.method"), methods, width=10), _money(study, "other_cost", np.array(others))]


def listed_works(study: Study) -> Array:
    """The rows of the list of pipes, as places in the plan."""
    return np.concatenate([np.arange(0), *(each.job.works for each in study.jobs)])


def _works(study: Study) -> Grid:
    forecast, stock, plan = study.ground.forecast, study.ground.stock, study.risk.plan
    works = listed_works(study)
    numbers = np.repeat([each.number for each in study.jobs], [len(each.job.works) for each in study.jobs])
    pipe, time, share = plan.pipe[works], plan.time[works], plan.share[works]
    reasons: list[Words] = [
        reason if part == 1 else Text("renewal.stage", reason=reason, stages=round(1 / part))
        for reason, part in zip(map(forecast.reason, pipe, time), share, strict=True)
    ]
    described, cost = picked(forecast.columns, pipe), Text("renewal_column.cost", unit=_whole_unit(study))
    columns = [
        Column("year", _YEAR, forecast.years[time], "year", 9),
        Column("job_number", Text("renewal_column.job_number"), numbers, 0, 7),
        *described[:4],
        Column("length_m", Text("renewal_column.length"), stock.length_m[pipe] * share, 1, 11, summed=True),
        Column("cost", cost, stock.cost[pipe] * share, 0, 15, summed=True),
        Column("reason", Text("column.reason"), reasons, width=62),
        *described[4:],
    ]
    title = Text("renewal.pipes")
    return Grid("pipes", title, columns, note=Text("renewal.pipes_note"), per_pipe=True)


def _costs(study: Study) -> Grid:
    costs, stock = study.ground.costs, study.ground.stock
    metres = np.bincount(costs.size, stock.length_m * stock.renewable, len(COST_KEYS))
    origins = [Text("sheet.given" if each == "given" else f"renewal.cost_{each}") for each in costs.origin]
    other_method = [
        Column("", Text(f"renewal_column.{key}_per_m", unit=_whole_unit(study)), prices, 0, 14)
        for key, prices in (("dig", costs.digging), ("line", costs.lining))
    ]
    columns = [
        Column("", Text("renewal_column.diameter"), [Text(f"renewal_setting.{key}") for key in COST_KEYS], width=26),
        Column("", Text("renewal_column.per_m", unit=_whole_unit(study)), costs.per_m, 0, 14),
        *(other_method if study.network == "sewers" else []),
        Column("", Text("column.origin"), origins, width=12),
        Column("", Text("column.km"), metres / 1000, 1, summed=True),
        replace(_money(study, "value", metres * costs.per_m), summed=True),
    ]
    return Grid("costs", Text("renewal.costs"), columns, "detail", Text("renewal.costs_note"))

"""The tables of the scenarios."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.common.plans.price_settings import COST_KEYS
from pipecare_gui.analyses.common.plans.rows import picked
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.report.model import Column, Grid, range_columns

LISTED_YEARS = 5


def all_grids(study: Study) -> list[Grid]:
    return [_comparison(study), _works(study), _by_year(study), _costs(study)]


def _outcome(study: Study, key: str, band: Band, **params: object) -> list[Column]:
    network = study.ground.forecast.network
    label = Text(f"renewal_column.{key}_{network}", **params)
    if network != "mains":
        return range_columns(label, band, "percent", 14)
    # The ends of a single year's count are whole numbers.
    return range_columns(label, band, 1, 14, end_format=1 if key == "average" else 0)


def _money(study: Study, key: str, amounts: Array) -> Column:
    unit, name = study.money.unit(study.ground.largest_budget)
    return Column("", Text(f"renewal_column.{key}", unit=name), amounts / unit, 1 if unit > 1 else 0, 15)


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
        *_outcome(study, "last", last, year=forecast.year_name(forecast.years[-1])),
        *_lengths(study, np.array([each.plan.renewed_m.mean() for each in scenarios])),
        _money(study, "peak_cost", cost.max(axis=1)),
        _money(study, "total_cost", cost.sum(axis=1)),
    ]
    note = Text("renewal.comparison_note", budget=study.money.say(study.budget), life=study.ground.life)
    return Grid("scenarios", Text("renewal.comparison"), columns, note=note)


def _by_year(study: Study) -> Grid:
    scenarios, forecast = study.scenarios, study.ground.forecast
    labels = [label for label in (each.label for each in scenarios) for _ in forecast.years]
    columns = [
        Column("", Text("renewal_column.scenario"), labels, width=22),
        Column("", forecast.year_axis, np.tile(forecast.years, len(scenarios)), "year", 9),
        *_outcome(study, "yearly", Band(*np.concatenate([np.array(each.yearly) for each in scenarios], axis=1))),
        _money(study, "cost", np.concatenate([each.plan.cost for each in scenarios])),
        *_lengths(study, np.concatenate([each.plan.renewed_m for each in scenarios])),
    ]
    return Grid("years", Text("renewal.by_year"), columns, note=Text(f"renewal.by_year_note_{forecast.network}"))


def _works(study: Study) -> Grid:
    forecast, stock, plan = study.ground.forecast, study.ground.stock, study.risk.plan
    listed = plan.time < LISTED_YEARS
    pipe, time, share = plan.pipe[listed], plan.time[listed], plan.share[listed]
    reasons: list[Words] = [
        reason if part == 1 else Text("renewal.stage", reason=reason, stages=round(1 / part))
        for reason, part in zip(map(forecast.reason, pipe, time), share, strict=True)
    ]
    described = picked(forecast.columns, pipe)
    columns = [
        Column("year", forecast.year_axis, forecast.years[time], "year", 9),
        *described[:4],
        Column("length_m", Text("renewal_column.length"), stock.length_m[pipe] * share, 1, 11, summed=True),
        Column(
            "cost", Text("renewal_column.cost", unit=study.money.currency), stock.cost[pipe] * share, 0, 15, summed=True
        ),
        Column("reason", Text("column.reason"), reasons, width=62),
        *described[4:],
    ]
    note = Text(f"renewal.works_note_{forecast.network}", budget=study.money.say(study.budget))
    return Grid(
        "pipes",
        Text("renewal.works", years=min(LISTED_YEARS, len(forecast.years))),
        columns,
        note=note,
        per_pipe=True,
        in_brief=True,
    )


def _costs(study: Study) -> Grid:
    costs, stock = study.ground.costs, study.ground.stock
    metres = np.bincount(costs.size, stock.length_m * stock.renewable, len(COST_KEYS))
    origins = [Text("sheet.given" if each == "given" else f"renewal.cost_{each}") for each in costs.origin]
    columns = [
        Column("", Text("renewal_column.diameter"), [Text(f"renewal_setting.{key}") for key in COST_KEYS], width=26),
        Column("", Text("renewal_column.per_m", unit=study.money.currency), costs.per_m, 0, 14),
        Column("", Text("column.origin"), origins, width=12),
        Column("", Text("column.km"), metres / 1000, 1, summed=True),
        replace(_money(study, "value", metres * costs.per_m), summed=True),
    ]
    return Grid("costs", Text("renewal.costs"), columns, "detail", Text("renewal.costs_note"))

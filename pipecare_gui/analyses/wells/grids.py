"""The tables of the well plan, apart from the card. A column with the key well_id lets the window show one well."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from pipecare_gui.analyses.wells.card import card_grid
from pipecare_gui.analyses.wells.study import RULES, Study, Well
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Check
from pipecare_gui.report.model import Column, Grid, range_columns

Anomalies = dict[Words, dict[str, Text]]


def all_grids(study: Study, anomalies: Anomalies, check: Check) -> list[Grid]:
    grids = [_wells(study, anomalies)]
    if study.planned:
        grids += [card_grid(study, check), _spending(study), _rules(study), _what_if(study)]
    return [*grids, _forecast(study), _model(study)]


def _numbers(
    key: str, values: Iterable[float], format: int | Literal["percent"] = "percent", width: int = 13
) -> Column:
    label = Text("column.rank" if key == "rank" else f"wells_column.{key}")
    return Column("", label, np.array(list(values), dtype=float), format, width)


def _money(study: Study, key: str, values: Iterable[float]) -> Column:
    prices = study.prices
    label = Text(f"wells_column.{key}", unit=prices.unit)
    return Column("", label, np.array(list(values)) / prices.scale, prices.decimals, 15)


def _summed(column: Column) -> Column:
    return replace(column, summed=True)


def _names(wells: Iterable[Well], key: str = "well_id") -> Column:
    return Column(key, Text("role.well_id"), [well.name for well in wells], width=16)


def _grid(key: str, columns: list[Column], place: Literal["model", "detail"] = "model", **params: object) -> Grid:
    title, note = Text(f"wells_grid.{key}"), Text(f"wells_grid.{key}_note", **params)
    return Grid(key, title, columns, place, note, by_subject=columns[0].key == "well_id")


def _wells(study: Study, anomalies: Anomalies) -> Grid:
    wells, plans = study.ranked, [plan for _, plan in study.planned]
    columns = [
        _numbers("rank", range(1, len(wells) + 1), 0, 7),
        _names(wells, ""),
        _numbers("health_now", (well.health_now for well in wells)),
    ]
    if plans:
        actions = [
            "restore" if plan.has_failed else "clean" if plan.amount_now else "test" if well.is_due else "wait"
            for well, plan in study.planned
        ]
        columns += [
            Column("", Text("wells_column.action"), [Text(f"wells_action.{each}") for each in actions], width=16),
            _numbers("clean_below", (plan.advice[0].below if plan.advice else np.nan for plan in plans)),
            *range_columns(
                Text("wells_column.fail_chance"), np.transpose([plan.fail_chance for plan in plans]), "percent", 17, 11
            ),
            _summed(_money(study, "plan_cost", (plan.cost for plan in plans))),
            _numbers("best_count", (plan.best_inspections for plan in plans), 0),
        ]
    columns.append(_numbers("last_health", (well.history.health for well in wells)))
    notes = [
        Text("wells_say.names", names=[Text(f"wells_note.{code}") for code in anomalies[well.name]]) for well in wells
    ]
    grid = _grid("wells", [*columns, Column("", Text("wells_column.notes"), notes, width=30)])
    return grid if plans else replace(grid, note=Text("wells_grid.wells_note_unplanned"))


def _spending(study: Study) -> Grid:
    years, shown = study.plan_years()
    amounts = [
        *(
            _money(study, part, study.by_year("best", part)[shown])
            for part in ("total", "inspections", "cleaning", "emergencies")
        ),
        *(_money(study, f"total_{pace}", study.by_year(pace, "total")[shown]) for pace in ("slow", "fast")),
        *(_numbers(part, study.by_year("best", part)[shown], 2) for part in ("cleanings", "failures")),
    ]
    year = Column("", Text("wells_chart.fiscal_year" if study.start else "wells_chart.plan_year"), years, "year")
    return _grid("spending", [year, *map(_summed, amounts)], first=study.first_year_note(), prices=study.prices.caveat)


def _rules(study: Study) -> Grid:
    rows = [(well, rule, plan.outcomes[rule]) for well, plan in study.planned for rule in RULES]
    wells, rules, outcomes = zip(*rows, strict=True)
    columns = [
        _names(wells),
        Column("", Text("wells_chart.rule"), [Text(f"wells_rule.{rule}") for rule in rules], width=24),
        _money(study, "cost", (outcome.cost for outcome in outcomes)),
        _money(study, "extra", (outcome.extra for outcome in outcomes)),
        *(
            _numbers(part, (getattr(outcome.spending, part).sum() for outcome in outcomes), 2)
            for part in ("cleanings", "failures")
        ),
    ]
    grid = _grid("rules", columns, years=study.terms.years)
    after = Text("wells_grid.extra_ongoing") if study.terms.ongoing else ""
    return replace(grid, note=Text("wells_say.two", one=grid.note, other=after))


def _what_if(study: Study) -> Grid:
    rows = [(well, *case) for well, plan in study.planned for case in plan.what_if.items()]
    wells, names, cases = zip(*rows, strict=True)
    columns = [
        _names(wells),
        Column("", Text("wells_column.case"), [Text(f"wells_case.{name}") for name in names], width=28),
        _numbers("clean_below", (case.first.below for case in cases)),
        _numbers("clean_to", (case.first.to for case in cases)),
        _money(study, "best_cost", (case.best_cost for case in cases)),
        _money(study, "regret", (max(case.kept_cost - case.best_cost, 0.0) for case in cases)),
    ]
    return _grid("what_if", columns)


def _forecast(study: Study) -> Grid:
    rows = [(well, years) for well in study.ranked for years in range(len(well.forecast.value))]
    columns = [
        _names(well for well, _ in rows),
        _numbers("years_after", (years for _, years in rows), 0),
        *range_columns(
            Text("wells_column.forecast"), np.hstack([well.forecast for well in study.ranked]), "percent", 13
        ),
        _numbers(
            "own", (well.forecast.value[years] * (well.history.first_capacity or np.nan) for well, years in rows), 2
        ),
        Column("", Text("wells_column.unit"), [well.history.unit for well, _ in rows]),
    ]
    return _grid("forecast", columns, "detail")


def _model(study: Study) -> Grid:
    wells = study.ranked
    columns = [
        _names(wells, ""),
        _numbers("tests", (well.history.tests for well in wells), 0, 9),
        _numbers("cleaned", (len(well.history.log.cleaned) for well in wells), 0, 11),
        *range_columns(Text("wells_column.decline"), np.transpose([well.decline for well in wells]), 3, 11),
        *range_columns(Text("wells_column.recovery"), np.transpose([well.recovery for well in wells]), 3, 11),
        *(_numbers(name, (getattr(well.wear, name)[0] for well in wells), 3) for name in ("jump_rate", "jump_mean")),
    ]
    return _grid("model", columns, "detail")

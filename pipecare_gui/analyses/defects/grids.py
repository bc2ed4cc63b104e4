"""The tables of the order of defects."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pipecare_gui.analyses.common.surveys.inspections import found_column, span_columns, urgency_columns
from pipecare_gui.analyses.common.surveys.urgency import Derivation
from pipecare_gui.analyses.defects.answer import mean_words, method_words, why_no_mean
from pipecare_gui.analyses.defects.forecast import DefectForecast
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import METHODS, DefectStudy, GroupStudy, Result
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Column, Grid, range_columns


def _numbers(key: str, values: Any, decimals: int = 0, width: int = 10) -> Column:
    return Column("", Text(key), np.array(list(values), dtype=float), decimals, width)


def _means(results: Sequence[Result]) -> list[Column]:
    shown = [(each.value, each.low, each.high) if each.has_mean else (math.nan,) * 3 for each in results]
    return range_columns(Text("defects.mean_column"), np.array(shown).reshape(-1, 3).T, 1, 10)


def _remark(each: DefectStudy) -> Words:
    if each.result.curve is None:
        return why_no_mean(each, each.result)
    return "" if each.result.rank else Text("defects.not_ranked")


def order_grid(studies: Sequence[GroupStudy], method: str) -> Grid:
    rows = [each for study in studies for each in study.defects]
    means = [mean_words(each.result) if each.result.curve else "—" for each in rows]
    columns = [
        Column("", Text("column.group"), [study.group.label for study in studies for _ in study.defects], width=14),
        _numbers("column.rank", (each.result.rank for each in rows), width=7),
        _numbers("defects.tier_column", (each.result.tier for each in rows), width=7),
        Column("", Text("role.defect"), [each.defect.name for each in rows], width=18),
        Column("", Text("defects.mean_words"), means, width=25),
        _numbers("defects.found", (each.found for each in rows), width=16),
        _numbers("defects.surveyed", (each.spans for each in rows)),
        Column("", Text("defects.remark"), [_remark(each) for each in rows], width=60),
    ]
    note = Text("defects.order_grid_note", method=method_words(method))
    return Grid("order", Text("defects.order_grid"), columns, note=note)


def curves_grid(studies: Sequence[GroupStudy]) -> Grid:
    rows = [(study, each, method) for study in studies for each in study.defects for method in METHODS]
    rows = [(study, each, method) for study, each, method in rows if each.results[method].curve]
    results = [each.results[method] for _, each, method in rows]
    curves = [each.curve for each in results if each.curve]
    columns = [
        Column("", Text("column.group"), [study.group.label for study, _, _ in rows], width=14),
        Column("", Text("role.defect"), [each.defect.name for _, each, _ in rows], width=18),
        Column("", Text("defects_setting.method"), [Text(f"defects_choice.method_{row[2]}") for row in rows], width=28),
        _numbers("defects.shape", (each.shape for each in curves), 3),
        _numbers("defects.scale", (each.scale for each in curves), 1, 12),
        *_means(results),
        _numbers("column.rank", (each.rank for each in results), width=7),
        _numbers("defects.tier_column", (each.tier for each in results), width=7),
    ]
    return Grid("curves", Text("defects.curves_grid"), columns, "detail", Text("defects.curves_note"))


def forecast_grids(inputs: Inputs, forecast: DefectForecast) -> list[Grid]:
    places = sorted(forecast.outlooks, key=lambda at: -forecast.outlooks[at].having.value[-1])
    outlooks, names = [forecast.outlooks[at] for at in places], [inputs.defects[at].name for at in places]
    having = np.array([each.having.band for each in outlooks]).reshape(-1, 3, len(forecast.years) + 1)
    new = np.array([each.new.value for each in outlooks]).reshape(-1, len(forecast.years))
    costs = np.array([forecast.costs.get(at, math.nan) for at in places])
    summary = [
        Column("", Text("role.defect"), names, width=18),
        _numbers("defects.found", (forecast.found[at] for at in places), width=16),
        _numbers("defects.now", having[:, 0, 0]),
        *range_columns(Text("defects.by_then", year=forecast.name(-1)), having[:, :, -1].T, 0, 10),
    ]
    yearly = [
        Column("", Text("role.defect"), [name for name in names for _ in forecast.years], width=18),
        Column("", forecast.axis, np.tile(forecast.years, len(names)), "year"),
        *range_columns(Text("defects.spans_with"), having[:, :, 1:].transpose(1, 0, 2).reshape(3, -1), 0, 14),
        _numbers("defects.new", new.ravel(), 1, 14),
    ]

    def money(key: str, amounts: Any, summed: bool = True) -> Column:
        return Column("", Text(key, unit=forecast.money.currency), amounts, 0, 16, summed)

    if forecast.costs:
        summary += [
            money("defects.unit_cost", costs, summed=False),
            money("defects.backlog_cost", costs * having[:, 0, 0]),
            money("defects.new_cost", costs * new.sum(axis=1)),
        ]
        yearly.append(money("defects.new_cost", (costs[:, None] * new).ravel()))
    note = Text("defects.coming_note")
    grids = [
        Grid("forecast", Text("defects.coming_grid"), summary, "risk", note),
        Grid("years", Text("defects.years_grid"), yearly, "risk", note),
    ]
    if forecast.costs:
        label, amounts = Text("defects.new_cost", unit=forecast.money.currency), forecast.bill(lambda each: each.new)
        cost, *ends = range_columns(label, amounts, 0, 16)
        bill = [Column("", forecast.axis, forecast.years, "year"), replace(cost, summed=True), *ends]
        grids.append(Grid("bill", Text("defects.bill_grid"), bill, "risk", Text("defects.bill_note")))
    return grids


def pipes_grid(inputs: Inputs, derivation: Derivation | None, progress: Progress) -> tuple[Grid, Array]:
    """Every inspection, the most urgent first; and their order."""
    rows = inputs.survey.rows
    at = np.arange(len(rows)) if derivation is None else np.argsort(-derivation.derived, kind="stable")
    labels = np.array([group.label for group in inputs.groups], dtype=object)
    columns = [
        *span_columns(rows, at),
        Column("age", Text("role.age"), rows["age"][at], 0, 11),
        Column("", Text("column.group"), labels[rows["group"][at]], width=14),
        *(urgency_columns(rows, derivation.ranks, derivation.derived, at) if derivation else ()),
        found_column(inputs.entries, at, progress),
    ]
    note = Text("defects.pipes_note_urgency" if derivation else "defects.pipes_note")
    return Grid("pipes", Text("defects.pipes_grid"), columns, "detail", note, per_pipe=True), at

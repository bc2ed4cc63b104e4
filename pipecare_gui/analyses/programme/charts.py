"""The programme, drawn."""

import numpy as np

from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.planning.programme import when_due
from pipecare_gui.report.model import Chart, Series


def all_charts(study: Study) -> list[Chart]:
    years, axis = study.years, Text("column.fiscal_year")
    planned, unlevelled = (
        each.length_m / 1000 if study.has_lengths else each.visits.sum(axis=1).astype(float)
        for each in (study.plans.chosen, when_due(study.spans))
    )
    size = 1000 if study.has_lengths else study.length_m[0]
    expected, low, high = np.divide(study.workload.length_m, size)
    series = [
        Series(Text("programme_chart.planned"), years, planned, "bar", "sky"),
        Series(Text("programme_chart.expected"), years, expected, "line", "blue", low, high),
        Series(Text("programme_chart.when_due"), years, unlevelled, "dash", "orange"),
    ]
    capacity = study.capacity_m / size
    if capacity < 2 * max(high.max(), unlevelled.max()):
        series.append(Series(Text("programme_chart.capacity"), years, np.full(len(years), capacity), "thin", "black"))
    title, amount = ("lengths", "km") if study.has_lengths else ("counts", "spans")
    charts = [
        Chart(
            Text(f"programme_chart.{title}"), axis, Text(f"programme_chart.{amount}"), series,
            note=Text("programme_chart.lengths_note"), x_is_year=True, x_is_fiscal=True,
        )
    ]  # fmt: skip
    if study.shortfall and study.has_lengths:
        value, low, high = study.shortfall.yearly
        series = [Series(Text("programme_chart.rationed"), years, value, "bar", "orange", low, high)]
        charts.append(
            Chart(
                Text("programme_chart.unnoticed"),
                axis,
                Text("programme_chart.metres"),
                series,
                x_is_year=True,
                x_is_fiscal=True,
            )
        )
    return charts

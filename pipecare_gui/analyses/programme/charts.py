"""The programme, drawn."""

import numpy as np

from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.planning.programme import when_due
from pipecare_gui.report.model import Chart, Series


def all_charts(study: Study) -> list[Chart]:
    years, axis = study.years, Text("column.year")
    series = [
        Series(Text("programme_chart.planned"), years, study.plans.chosen.length_m / 1000, "bar", "blue"),
        Series(Text("programme_chart.when_due"), years, when_due(study.spans).length_m / 1000, "dash", "orange"),
    ]
    if study.capacity_m < 2 * max(each.y.max() for each in series) * 1000:
        level = np.full(len(years), study.capacity_m / 1000)
        series.append(Series(Text("programme_chart.capacity"), years, level, "thin", "black"))
    charts = [
        Chart(
            Text("programme_chart.lengths"), axis, Text("programme_chart.km"), series,
            note=Text("programme_chart.lengths_note"), x_is_year=True,
        )
    ]  # fmt: skip
    if study.shortfall:
        value, low, high = study.shortfall.yearly
        series = [Series(Text("programme_chart.rationed"), years, value, "bar", "orange", low, high)]
        charts.append(
            Chart(Text("programme_chart.unnoticed"), axis, Text("programme_chart.metres"), series, x_is_year=True)
        )
    return charts

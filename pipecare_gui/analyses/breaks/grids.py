"""The tables of the break forecast, apart from the ranking."""

from collections.abc import Sequence

import numpy as np

from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Band
from pipecare_gui.models.breaks.backtest import BackTest
from pipecare_gui.models.breaks.curve import PIVOT_AGE, Curve
from pipecare_gui.report.model import Column, Grid, range_columns

TESTED_PERCENTS = np.array([1, 2, 5, 10, 20, 30, 50])


def _curve_columns(curves: Sequence[Curve]) -> list[Column]:
    rate = Band(*np.array([curve.rate(np.array([PIVOT_AGE])) for curve in curves])[:, :, 0].T)
    parameters = [
        Column("", Text(f"column.{name}"), np.array([getattr(curve, name) for curve in curves]), 3, 11)
        for name in ("a", "a_sd", "b", "b_sd")
    ]
    return [*range_columns(Text("column.rate_at_40"), rate, 3, 16, 13), *parameters]


def forecast_grid(study: Study) -> Grid:
    cohorts = study.inputs.network.cohorts[0]
    km = cohorts.length_km @ cohorts.service(study.years)
    columns = [
        Column("", study.inputs.period.calendar.axis, study.years, "year"),
        *range_columns(Text("column.expected"), study.totals, 1, 16, 13, end_format=0),
        Column("", Text("column.km"), km, 1, 14),
    ]
    return Grid("forecast", Text("breaks.forecast"), columns, note=Text("breaks.forecast_note"))


def groups_grid(study: Study) -> Grid:
    columns = [
        Column("", Text("column.group"), [group.label for group in study.inputs.groups], width=20),
        Column("", Text("column.km"), study.group_km, 1, summed=True),
        Column("", Text("column.past_breaks"), study.group_breaks, 0, summed=True),
        *_curve_columns(study.fit.curves),
    ]
    return Grid("groups", Text("breaks.groups"), columns, "detail", Text("breaks.groups_note"))


def updates_grid(study: Study) -> Grid:
    rows = [(at, update) for at in range(len(study.inputs.groups)) for update in study.updates]
    columns = [
        Column("", Text("column.group"), [study.inputs.groups[at].label for at, _ in rows], width=20),
        Column("", Text("chart.records_until"), np.array([update.year for _, update in rows]), "year", 14),
        *_curve_columns([update.curves[at] for at, update in rows]),
    ]
    return Grid("updates", Text("breaks.updates"), columns, "detail", Text("breaks.groups_note"))


def back_test_grid(study: Study, test: BackTest) -> Grid:
    own, name = test.caught["model"], study.inputs.period.calendar.name
    columns = [
        Column("", Text("column.top_share"), TESTED_PERCENTS / 100, "percent", 10),
        *range_columns(Text("ranking.model"), own.at(TESTED_PERCENTS), "percent", 12, 10),
        *(
            Column("", Text(f"ranking.{other}"), test.caught[other].value[TESTED_PERCENTS], "percent", 12)
            for other in ("past_breaks", "oldest")
        ),
    ]
    note = Text("breaks.back_test_note", first=name(test.years[0]), last=name(test.years[-1]), breaks=test.breaks)
    return Grid("back_test", Text("breaks.back_test"), columns, "risk", note, is_evidence=True)

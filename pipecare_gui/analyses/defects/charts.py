"""The charts of the order of defects."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.defects.answer import LEADING_GROUPS, why_no_mean
from pipecare_gui.analyses.defects.coming import Coming
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import FAR, METHODS, DefectStudy, GroupStudy
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Chart, Series, look

_AGE, _FREE = Text("defects.age"), Text("defects.free")
_POINTS = 60
# More lines than this cannot be told apart.
_MOST_LINES = 12
# A curve with more steps than this is drawn through fewer.
_MOST_STEPS = 120


def all_charts(inputs: Inputs, studies: Sequence[GroupStudy], coming: Coming, method: str) -> list[Chart]:
    charts = []
    for at, study in enumerate(studies):
        own = [_order(study, method), *_means(study), *(_defect(study, each, at == 0) for each in study.defects)]
        charts += own if at < LEADING_GROUPS else [replace(chart, in_workbook=False) for chart in own]
    return [chart for chart in (*charts, *_coming(inputs, coming)) if chart.series]


def _ages(study: GroupStudy, times: float) -> NDArray[Any]:
    top = max(times * study.oldest, 1.0)
    return np.arange(0, top + 1e-9, max(1, top // _POINTS))


def _thinned(count: int) -> NDArray[Any]:
    return np.unique(np.linspace(0, count - 1, min(count, _MOST_STEPS)).astype(int))


def _steps(ages: NDArray[Any], *shares: NDArray[Any]) -> list[NDArray[Any]]:
    """The corners of a curve that starts at 100% and drops at each age."""
    at = _thinned(len(ages))
    return [np.append(0, np.repeat(ages[at], 2)), *(100 * np.repeat(np.append(1, each[at]), 2)[:-1] for each in shares)]


def _order(study: GroupStudy, method: str) -> Chart:
    ages, series = _ages(study, FAR), []
    for each in study.defects[:_MOST_LINES]:
        style, colour = look(each.place)
        if each.result.curve:
            series.append(Series(each.defect.name, ages, 100 * each.result.curve.free(ages).value, style, colour))
        elif each.found:
            x, y = _steps(each.fit.ages, each.fit.free)
            series.append(Series(Text("defects.as_surveyed", defect=each.defect.name), x, y, "thin", colour))
    note = Text("defects.order_note", oldest=study.oldest, method=Text(f"defects_choice.method_{method}"))
    title = Text("defects.order_chart", group=study.group.label)
    return Chart(title, _AGE, _FREE, series, note=note, y_max=100, subject=study.group.label)


def _means(study: GroupStudy) -> list[Chart]:
    both = [each for each in study.defects if all(result.has_mean for result in each.results.values())][:_MOST_LINES]
    series, ceiling, highest = [], 1.1 * FAR * study.oldest, 0.0
    for method, colour in zip(METHODS, ("blue", "amber"), strict=True) if both else ():
        value, low, high = np.array(
            [(result.value, result.low, result.high) for result in (each.results[method] for each in both)]
        ).T
        # A very wide range, or one with no end, runs off the top.
        top = np.fmin(high, 2 * ceiling)
        highest = max(highest, top.max())
        series.append(
            Series(Text(f"defects_choice.method_{method}"), np.arange(len(both)), value, "bar", colour, low, top)
        )
    return [
        Chart(
            Text("defects.means_chart", group=study.group.label), Text("role.defect"), Text("defects.mean_age"), series,
            note=Text("defects.means_note"), subject=study.group.label, categories=[each.defect.name for each in both],
            y_max=ceiling if highest > ceiling else None,
        )
    ]  # fmt: skip


def _defect(study: GroupStudy, each: DefectStudy, in_workbook: bool) -> Chart:
    ages, fit, series = _ages(study, 1.0), each.fit, []
    if fit.onset.curve:
        value, low, high = 100 * np.array(fit.onset.curve.free(ages))
        series.append(Series(Text("defects.onset_curve"), ages, value, "line", "blue", low, high))
    x, y = _steps(fit.ages, fit.free)
    series.append(Series(Text("defects.survey_curve"), x, y, "thin", "black"))
    x, y, low, high = _steps(fit.steps.ages, *fit.steps.free)
    series.append(Series(Text("defects.paper_steps"), x, y, "thin", "orange", low, high))
    if fit.paper.curve:
        series.append(
            Series(Text("defects.paper_curve"), ages, 100 * fit.paper.curve.free(ages).value, "dash", "orange")
        )
    note = Text("defects.defect_note", found=each.found, spans=each.spans)
    if each.result.curve is None:
        note = Text("defects.named", defect=each.defect.name, what=why_no_mean(each, each.result))
    return Chart(
        Text("defects.defect_chart", group=study.group.label, defect=each.defect.name), _AGE, _FREE, series,
        note=note, y_max=100, subject=study.group.label,
        in_workbook=each.found > 0 and (in_workbook or each.result.rank == 1),
    )  # fmt: skip


def _coming(inputs: Inputs, coming: Coming) -> list[Chart]:
    commonest = sorted(coming.outlooks, key=lambda at: -coming.outlooks[at].having.value[-1])[:_MOST_LINES]
    series = []
    for at in commonest:
        value, low, high = np.array(coming.outlooks[at].having.band)[:, 1:]
        series.append(Series(inputs.defects[at].name, coming.years, value, *look(at), low, high))
    charts = [
        Chart(
            Text("defects.coming_chart"), coming.axis, Text("defects.spans_with"), series, "risk",
            Text("defects.coming_note"), x_is_year=True, beside="forecast",
        )
    ]  # fmt: skip
    if coming.costs:
        bill = np.array(coming.bill(lambda each: each.new))
        divisor, unit = coming.money.unit(bill.max())
        value, low, high = bill / divisor
        bars = [Series(Text("defects.new_defects"), coming.years, value, "bar", "blue", low, high)]
        title, axis = Text("defects.bill_chart"), Text("defects.cost_axis", unit=unit)
        charts.append(Chart(title, coming.axis, axis, bars, "risk", x_is_year=True, beside="bill"))
    return charts

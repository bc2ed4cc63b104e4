"""The charts of the order of defects."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.defects.answer import LEADING_GROUPS, method_words, why_no_mean
from pipecare_gui.analyses.defects.forecast import DefectForecast
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import FAR, METHODS, DefectStudy, GroupStudy
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Chart, Series, look

_AGE, _FREE = Text("defects.age"), Text("defects.free")
_POINTS = 60
# More lines than this are a tangle, and more bars leave no room for their names.
_MAX_LINES, _MAX_BARS, _MAX_PAIRS = 4, 6, 5
# A curve with more steps than this is drawn through fewer.
_MAX_STEPS = 120


def all_charts(inputs: Inputs, studies: Sequence[GroupStudy], forecast: DefectForecast, method: str) -> list[Chart]:
    charts = []
    for at, study in enumerate(studies):
        own = [_order(study, method), _curves(study, method), _both_methods(study)]
        own += [_defect(study, each, method, at == 0) for each in study.defects]
        charts += own if at < LEADING_GROUPS else [replace(chart, in_workbook=False) for chart in own]
    return [chart for chart in (*charts, *_coming(inputs, forecast)) if chart.series]


def _ages(study: GroupStudy, times: float) -> NDArray[Any]:
    top = max(times * study.oldest, 1.0)
    return np.arange(0, top + 1e-9, max(1, top // _POINTS))


def _thinned(count: int) -> NDArray[Any]:
    return np.unique(np.linspace(0, count - 1, min(count, _MAX_STEPS)).astype(int))


def _steps(ages: NDArray[Any], *shares: NDArray[Any]) -> list[NDArray[Any]]:
    """The corners of a curve that starts at 100% and drops at each age."""
    at = _thinned(len(ages))
    return [np.append(0, np.repeat(ages[at], 2)), *(100 * np.repeat(np.append(1, each[at]), 2)[:-1] for each in shares)]


def _curves(study: GroupStudy, method: str) -> Chart:
    ages, series = _ages(study, FAR), []
    early = study.undated_but_commoner if study.ranked else []
    shown = {each.place: each for each in (*early, *study.defects) if each.found}
    for at, each in enumerate(list(shown.values())[:_MAX_LINES]):
        style, colour = look(at)
        if each.result.curve:
            series.append(Series(each.defect.name, ages, 100 * each.result.curve.free(ages).value, style, colour))
        else:
            x, y = _steps(each.fit.ages, each.fit.free)
            series.append(Series(Text("defects.as_surveyed", defect=each.defect.name), x, y, "thin", colour))
    note = Text("defects.order_note", oldest=study.oldest, method=method_words(method))
    title = Text("defects.order_chart", group=study.group.label)
    return Chart(title, _AGE, _FREE, series, note=note, y_max=100, subject=study.group.label)


def _bars(study: GroupStudy, shown: Sequence[DefectStudy], methods: dict[str, Text], key: str, note: Text) -> Chart:
    """The mean ages by each method, which `methods` names."""
    series, ceiling, highest = [], 1.1 * FAR * study.oldest, 0.0
    for (method, name), colour in zip(methods.items(), ("blue", "amber"), strict=False) if shown else ():
        results = (each.results[method] for each in shown)
        value, low, high = np.array([(each.value, each.low, each.high) for each in results]).T
        # A very wide range, or one with no end, runs off the top.
        top = np.fmin(high, 2 * ceiling)
        highest = max(highest, top.max())
        series.append(Series(name, np.arange(len(shown)), value, "bar", colour, low, top))
    return Chart(
        Text(f"defects.{key}", group=study.group.label), Text("role.defect"), Text("defects.mean_age"), series,
        note=note, subject=study.group.label, categories=[each.defect.name for each in shown],
        y_max=ceiling if highest > ceiling else None,
    )  # fmt: skip


def _order(study: GroupStudy, method: str) -> Chart:
    shown = [each for each in study.ranked if each.result.has_mean][:_MAX_BARS]
    rest = len(study.defects) - len(shown)
    others = Text("defects.not_drawn", count=rest) if rest else ""
    note = Text("defects.ages_note", others=others, method=method_words(method))
    return _bars(study, shown, {method: Text("defects.mean_bar")}, "ages_chart", note)


def _both_methods(study: GroupStudy) -> Chart:
    both = [each for each in study.defects if all(result.has_mean for result in each.results.values())][:_MAX_BARS]
    names = {method: Text(f"defects_choice.method_{method}") for method in METHODS}
    return _bars(study, both, names, "means_chart", Text("defects.means_note"))


def _defect(study: GroupStudy, each: DefectStudy, method: str, in_workbook: bool) -> Chart:
    ages, fit, curve = _ages(study, 1.0), each.fit, each.result.curve
    if method == "onset":
        x, y = _steps(fit.ages, fit.free)
        series = [Series(Text("defects.survey_curve"), x, y, "thin", "black")]
        if curve:
            value, low, high = 100 * np.array(curve.free(ages))
            series.insert(0, Series(Text("defects.onset_curve"), ages, value, "line", "blue", low, high))
    else:
        x, y, low, high = _steps(fit.steps.ages, *fit.steps.free)
        series = [Series(Text("defects.paper_steps"), x, y, "thin", "orange", low, high)]
        if curve:
            series.append(Series(Text("defects.paper_curve"), ages, 100 * curve.free(ages).value, "dash", "orange"))
    note = Text("defects.defect_note", found=each.found, spans=each.spans, method=method_words(method))
    if curve is None:
        note = Text("defects.named", defect=each.defect.name, what=why_no_mean(each, each.result))
    return Chart(
        Text("defects.defect_chart", group=study.group.label, defect=each.defect.name), _AGE, _FREE, series,
        note=note, y_max=100, subject=study.group.label,
        in_workbook=each.found > 0 and (in_workbook or each.result.rank == 1),
    )  # fmt: skip


def _coming(inputs: Inputs, forecast: DefectForecast) -> list[Chart]:
    shown = sorted(forecast.outlooks, key=lambda at: -forecast.outlooks[at].new_in_all.value[0])[:_MAX_PAIRS]
    series = []
    for year, name, colour in ((0, Text("defects.now_bar"), "sky"), (-1, forecast.name(-1), "blue")) if shown else ():
        value, low, high = np.array([np.array(forecast.outlooks[at].having.band)[:, year] for at in shown]).T
        series.append(Series(name, np.arange(len(shown)), value, "bar", colour, low, high))
    charts = [
        Chart(
            Text("defects.coming_chart"), Text("role.defect"), Text("defects.spans_with"), series, "risk",
            categories=[inputs.defects[at].name for at in shown], beside="forecast",
        )
    ]  # fmt: skip
    if forecast.costs:
        bill = np.array(forecast.bill(lambda each: each.new))
        divisor, unit = forecast.money.unit(bill.max())
        value, low, high = bill / divisor
        bars = [Series(Text("defects.new_defects"), forecast.years, value, "bar", "blue", low, high)]
        title, axis = Text("defects.bill_chart"), Text("defects.cost_axis", unit=unit)
        charts.append(Chart(title, forecast.axis, axis, bars, "risk", x_is_year=True, beside="bill"))
    return charts

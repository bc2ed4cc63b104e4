"""The charts of the plan tables."""

import math

import numpy as np

from pipecare_gui.analyses.assets.ageing import CLASSES, PERIOD_YEARS
from pipecare_gui.analyses.assets.grids import by_family
from pipecare_gui.analyses.assets.study import Study
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Chart, Series, look

# The families with the most length have bars of their own.
_MAX_FAMILIES = 5


def _say(key: str, **params: object) -> Text:
    return Text(f"assets_chart.{key}", **params)


def _by_year(key: str, y_label: Words, series: list[Series], note: Words = "") -> Chart:
    return Chart(_say(key), Text("column.fiscal_year"), y_label, series, note=note, x_is_year=True, x_is_fiscal=True)


def all_charts(study: Study) -> list[Chart]:
    charts = [_demand(study), _over_life(study), _health(study, "health", study.health)]
    if (planned := study.planned_health) is not None:
        charts.append(_health(study, "health_planned", planned))
    return [*charts, _laid(study)] if study.pipes.last_year else charts


def _demand(study: Study) -> Chart:
    size, period, (statutory, realistic) = study.unit.size, np.arange(len(study.years)) // PERIOD_YEARS, study.demands
    series = [
        Series(
            Text(f"assets_{study.network}.realistic"), study.years, realistic.yearly_cost[period] / size, "line", "blue"
        ),
        Series(_say("statutory", life=study.life), study.years, statutory.yearly_cost[period] / size, "dash", "orange"),
    ]
    if study.planned and 0 < (budget := study.planned.sustaining.budget) < math.inf:
        name = Text(f"assets_{study.network}.sustaining")
        series.append(Series(name, study.years, np.full(len(period), budget / size), "dashdot", "green"))
    return _by_year("demand", _say("yearly", unit=study.unit.name), series, _say("demand_note"))


def _over_life(study: Study) -> Chart:
    series = [Series(_say("no_renewal"), study.years, 100 * study.over_life(study.health), "dash", "orange")]
    if (planned := study.planned_health) is not None:
        series.append(Series(_say("planned"), study.years, 100 * study.over_life(planned), "line", "blue"))
    return _by_year("over_life", _say("share"), series)


def _health(study: Study, key: str, metres: Array) -> Chart:
    series = [
        Series(Text(f"assets_class.{name}"), study.years, metres[:, at] / 1000, *look(at))
        for at, name in enumerate(CLASSES)
        if name != "unknown" or study.undated_m
    ]
    return _by_year(key, _say("km"), series, Text("assets_say.classes", life=study.life))


def _laid(study: Study) -> Chart:
    decades, families, metres = by_family(study, study.pipes.laid // 10 * 10)
    dated = np.isfinite(decades)
    order = np.argsort(-metres[dated].sum(axis=0), kind="stable")
    km = {families[at]: metres[dated, at] / 1000 for at in order[:_MAX_FAMILIES]}
    if len(rest := order[_MAX_FAMILIES:]):
        km["other"] = km.get("other", 0.0) + metres[dated][:, rest].sum(axis=1) / 1000
    series = [
        Series(Text(f"assets_family.{name}"), np.arange(dated.sum()), values, "bar", look(at)[1])
        for at, (name, values) in enumerate(km.items())
    ]
    names = [str(int(each)) for each in decades[dated]]
    return Chart(_say("laid"), _say("decade"), _say("km"), series, categories=names)

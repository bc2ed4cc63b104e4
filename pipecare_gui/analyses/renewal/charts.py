"""The scenarios, drawn."""

import numpy as np

from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.analyses.renewal.wording import about, year_name
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.ranges import ranged
from pipecare_gui.report.model import Chart, Series, Style

_LOOKS: dict[str, tuple[Style, str]] = {
    "none": ("dash", "orange"),
    "standard_life": ("dot", "green"),
    "oldest": ("dashdot", "purple"),
    "risk": ("line", "blue"),
}
# A range may run off the top of the chart, past this many times the highest line.
_HEADROOM = 1.6
# Of all that any budget could gain.
_FLAT = 0.1
_SMOOTHING = np.array([1, 2, 3, 2, 1]) / 9
_YEAR_AXIS = Text("column.fiscal_year")


def all_charts(study: Study) -> list[Chart]:
    unit, name = study.unit.size, study.unit.name
    spending = [each.plan.cost / unit for each in study.scenarios]
    rates = [100 * each.plan.renewed_m / study.ground.length_m for each in study.scenarios]
    first_cost = about(study, study.ground.standard_life.plan.cost[0])
    return [
        _outcomes(study),
        _by_budget(study),
        _works(study, "spending", Text("renewal_chart.money_a_year", unit=name), spending, first_cost),
        _works(study, "rate", Text("renewal_chart.rate_axis"), rates, Text("renewal_chart.percent", value=rates[1][0])),
    ]


def outlook(study: Study) -> Chart:
    """With and without the work, as far ahead as the request looks."""
    ahead = slice(study.horizon + 1)
    years, network = study.ground.forecast.years[ahead], study.network
    value, low, high = (each[ahead] for each in _drawn(study, study.risk.yearly))
    none = study.scale * study.ground.none.yearly.value[ahead]
    series = [
        Series(Text(f"renewal_chart.without_{network}"), years, none, *_LOOKS["none"]),
        Series(Text("renewal_chart.this_plan"), years, value, *_LOOKS["risk"], low, high),
    ]
    title, axis = Text(f"renewal_chart.outlook_{network}"), Text(f"renewal_chart.axis_{network}")
    return Chart(title, _YEAR_AXIS, axis, series, y_max=_top(series), x_is_year=True, x_is_fiscal=True)


def _drawn(study: Study, band: Band) -> Band:
    """In the unit that is shown. The ends of a range of counts are whole numbers, so their steps are smoothed."""
    value, low, high = (study.scale * each for each in band)
    if study.network == "mains":
        low, high = (value + np.convolve(np.pad(end - value, 2, "edge"), _SMOOTHING, "valid") for end in (low, high))
    return Band(value, np.maximum(low, 0), high)


def _today(study: Study, x: Array) -> Series:
    level = np.full(2, study.scale * study.ground.none.yearly.value[0])
    return Series(Text("renewal_chart.today"), x[[0, -1]], level, "thin", "black")


def _top(series: list[Series]) -> float | None:
    highest = max(each.y.max() for each in series)
    reach = max(each.high.max() for each in series if each.high is not None)
    return float(_HEADROOM * highest) if reach > _HEADROOM * highest else None


def _outcomes(study: Study) -> Chart:
    forecast, series = study.ground.forecast, []
    for each in study.scenarios:
        value, low, high = _drawn(study, each.yearly)
        ends = (low, high) if each.name in ("none", "risk") else (None, None)
        series.append(Series(each.label, forecast.years, value, *_LOOKS[each.name], *ends))
    return Chart(
        Text(f"renewal_chart.outcome_{forecast.network}"),
        _YEAR_AXIS,
        Text(f"renewal_chart.axis_{forecast.network}"),
        [*series, _today(study, forecast.years)],
        note=Text("renewal_chart.outcome_note", budget=study.unit.say(study.budget)),
        y_max=_top(series),
        x_is_year=True,
        x_is_fiscal=True,
    )


def _by_budget(study: Study) -> Chart:
    ground, forecast = study.ground, study.ground.forecast
    tried, harm = ground.sustaining.tried, ground.sustaining.last_harm
    # The chart ends where more money buys next to nothing, so that the part which matters is not squeezed.
    flat = tried[np.argmax(harm - harm.min() <= _FLAT * np.ptp(harm))]
    shown = slice(np.searchsorted(tried, min(max(flat, 2 * study.budget, tried[3]), ground.largest_budget * 0.95)) + 1)
    unit, name = study.unit.size, study.unit.name
    x, scale = tried[shown] / unit, study.scale
    band = ranged(harm[shown], ground.sustaining.last_draws[shown].T)
    value, low, high = (scale * forecast.per_harm * each for each in band)
    series = [Series(study.risk.label, x, value, "line", "blue", low, high), _today(study, x)]
    if study.budget / unit <= x[-1]:
        point = np.array([study.budget / unit]), scale * study.risk.yearly.value[-1:]
        series.append(Series(Text("renewal_chart.this_budget"), *point, "points", "orange"))
    return Chart(
        Text("renewal_chart.by_budget", year=year_name(forecast.years[-1])),
        Text("renewal_chart.budget_axis", unit=name),
        Text(f"renewal_chart.axis_{forecast.network}"),
        series,
        note=Text("renewal_chart.by_budget_note"),
        y_max=_top(series),
    )


def _works(study: Study, title: str, axis: Text, values: list[Array], first: Text) -> Chart:
    """The standard life starts with all the pipe that is past it already, which would flatten everything else."""
    forecast = study.ground.forecast
    series = [
        Series(each.label, forecast.years, own, *_LOOKS[each.name])
        for each, own in zip(study.scenarios[1:], values[1:], strict=True)
    ]
    others = max(np.delete(values[1], slice(0, None, study.ground.life)).max(initial=0), *map(np.max, values[2:]))
    is_cut = 0 < 2 * others < values[1][0]
    return Chart(
        Text(f"renewal_chart.{title}"),
        _YEAR_AXIS,
        axis,
        series,
        note=Text("renewal_chart.backlog", value=first) if is_cut else "",
        y_max=float(1.2 * others) if is_cut else None,
        x_is_year=True,
        x_is_fiscal=True,
    )

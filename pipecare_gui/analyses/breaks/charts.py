"""The charts of the break forecast."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks import checks
from pipecare_gui.models.breaks.backtest import BackTest
from pipecare_gui.models.breaks.curve import PIVOT_AGE
from pipecare_gui.models.ranking import TOP_SHARES
from pipecare_gui.report.model import Chart, Series

# The workbook charts a group's movement when it has this many breaks. The window and the table have every group.
MOVEMENT_BREAKS = 10
# A band with less pipe than this share of its group would stretch the axis for nothing.
SLIGHT_SHARE = 0.02


def all_charts(study: Study) -> list[Chart]:
    charts = [_forecast(study)]
    expected = study.by_group(study.outlook.breaks)
    for place, group in enumerate(np.argsort(-expected, kind="stable")):
        own = [_curve(study, group)]
        if study.updates:
            printed = bool(place == 0 or study.group_breaks[group] >= MOVEMENT_BREAKS)
            own += [replace(draw(study, group), in_workbook=printed) for draw in (_movement, _level_by_year)]
        charts += [replace(chart, subject=study.inputs.groups[group].label) for chart in own]
    if study.back_test:
        charts.append(_back_test(study.back_test))
    return charts


def _recorded(study: Study) -> Iterator[Series]:
    inputs = study.inputs
    if len(study.counts.year) and inputs.information != "ledger_counts":
        seen = checks.by_year(study.counts, study.fit)
        whole, observed = inputs.period.coverage[seen.position - inputs.period.first] == 1, seen.observed.round(6)
        name = Text("chart.last_breaks" if inputs.information == "last_breaks" else "chart.recorded")
        if whole.any():
            yield Series(name, seen.position[whole], observed[whole], "points", "black")
        if not whole.all():
            yield Series(Text("chart.part_year"), seen.position[~whole], observed[~whole], "hollow", "grey")
    if inputs.unusual:
        years, breaks = (np.array([getattr(each, part) for each in inputs.unusual]) for part in ("year", "breaks"))
        yield Series(Text("chart.unusual_year"), years, breaks, "hollow", "orange")


def _forecast(study: Study) -> Chart:
    period, totals, series = study.inputs.period, study.totals, list(_recorded(study))
    series.append(Series(Text("chart.forecast"), study.years, totals.value, "line", "blue", totals.low, totals.high))
    tallest = max(float(each.y.max()) for each in series)
    top = 1.05 * max(tallest, min(float(totals.high.max()), 8 * tallest + 5))
    return Chart(
        Text("chart.by_year"),
        period.calendar.axis,
        Text("chart.breaks_a_year"),
        series,
        y_max=top,
        x_is_year=True,
        x_is_fiscal=period.calendar.is_fiscal,
    )


def _ages(study: Study, group: int) -> Array:
    """Those that the group's pipe has had in the records, or will have in the forecast."""
    network, counts = study.inputs.network, study.counts
    own = network.group == group
    ages = np.concatenate([study.years[0] - network.installed[own], counts.cell_age[counts.cell_group == group]])
    km = np.concatenate([network.length_km[own], counts.cell_km[counts.cell_group == group]])
    young, old = np.quantile(ages, [0.005, 0.995], weights=km, method="inverted_cdf")
    return np.linspace(max(young, 1), max(old, 1) + min(len(study.years), 20), 40)


def _reference(study: Study, group: int, ages: Array) -> Series:
    return Series(Text("chart.reference"), ages, study.reference.curves[group].rate(ages).value, "dash", "orange")


def _by_age(title: Text, series: list[Series], top: float, note: Text) -> Chart:
    return Chart(title, Text("chart.age"), Text("chart.rate"), series, note=note, y_max=1.1 * top)


def _curve(study: Study, group: int) -> Chart:
    ages = _ages(study, group)
    updated = study.fit.curves[group].rate(ages)
    title = Text("chart.curve", group=study.inputs.groups[group].label)
    top = min(float(updated.high.max()), 3 * float(updated.value.max()))
    if not len(study.counts.year):
        only = Series(Text("chart.reference"), ages, updated.value, "dash", "orange", updated.low, updated.high)
        return _by_age(title, [only], top, Text("chart.reference_note"))
    series = [_reference(study, group, ages)]
    top = max(top, min(float(series[0].y.max()), 4 * top))
    seen = checks.by_age(study.counts, study.fit, group)
    if len(seen.position):
        solid, rate = seen.km_years >= SLIGHT_SHARE * seen.km_years.sum(), seen.rate
        solid |= not solid.any()
        series.append(
            Series(
                Text("chart.own"),
                seen.position[solid],
                rate.value[solid],
                "points",
                "black",
                rate.low[solid],
                rate.high[solid],
            )
        )
        top = max(top, float(rate.value[solid].max()))
    series.append(Series(Text("chart.updated"), ages, updated.value, "line", "blue", updated.low, updated.high))
    note = (
        "chart.totals_note"
        if study.counts.totals
        else "breaks.cohort_note"
        if study.fit.history
        else "chart.curve_note"
    )
    return _by_age(title, series, top, Text(note))


def _movement(study: Study, group: int) -> Chart:
    ages, calendar = _ages(study, group), study.inputs.period.calendar
    shown = np.unique(np.linspace(0, len(study.updates) - 1, 4).round().astype(int))
    looks = [("dot", "grey"), ("dashdot", "green"), ("line", "sky"), ("line", "blue")][-len(shown) :]
    series = [
        Series(Text("chart.until", year=calendar.name(update.year)), ages, update.curves[group].rate(ages).value, *look)  # type: ignore[arg-type]
        for update, look in zip((study.updates[at] for at in shown), looks, strict=True)
    ]
    top = max(float(each.y.max()) for each in series)
    reference = _reference(study, group, ages)
    title = Text("chart.movement", group=study.inputs.groups[group].label)
    return _by_age(
        title, [reference, *series], max(top, min(float(reference.y.max()), 4 * top)), Text("chart.movement_note")
    )


def _level_by_year(study: Study, group: int) -> Chart:
    pivot, years = np.array([PIVOT_AGE]), np.array([update.year for update in study.updates])
    value, low, high = np.array([update.curves[group].rate(pivot) for update in study.updates])[:, :, 0].T
    start = np.full(len(years), study.reference.curves[group].rate(pivot).value[0])
    series = [
        Series(Text("chart.reference"), years, start, "dash", "orange"),
        Series(Text("chart.updated"), years, value, "line", "blue", low, high),
    ]
    top = 1.1 * max(min(float(high.max()), 4 * float(value.max())), float(start[0]))
    title = Text("chart.level", group=study.inputs.groups[group].label)
    return Chart(
        title,
        Text("chart.records_until"),
        Text("chart.rate"),
        series,
        note=Text("chart.level_note"),
        y_max=top,
        x_is_year=True,
        x_is_fiscal=study.inputs.period.calendar.is_fiscal,
    )


def _back_test(test: BackTest) -> Chart:
    x, own = 100 * TOP_SHARES, test.caught["model"]
    series = [
        Series(Text("ranking.model"), x, 100 * own.value, "line", "blue", 100 * own.low, 100 * own.high),
        Series(Text("ranking.past_breaks"), x, 100 * test.caught["past_breaks"].value, "dashdot", "green"),
        Series(Text("ranking.oldest"), x, 100 * test.caught["oldest"].value, "dash", "orange"),
        Series(Text("ranking.random"), x[[0, -1]], x[[0, -1]], "dot", "grey"),
    ]
    return Chart(
        Text("chart.back_test"),
        Text("chart.share_of_length"),
        Text("chart.share_caught"),
        series,
        "risk",
        Text("chart.back_test_note"),
        100.0,
        beside="back_test",
    )

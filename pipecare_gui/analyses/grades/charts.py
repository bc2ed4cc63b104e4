"""The charts of the sewer grades."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.grades.fitting import UNIT_FACTORS
from pipecare_gui.analyses.grades.ranking import Ranking
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.analyses.grades.wording import grade_name
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades import checks, forecast
from pipecare_gui.models.grades.records import NEW
from pipecare_gui.models.grades.weibull import Weibull
from pipecare_gui.models.ranking import TOP_SHARES
from pipecare_gui.report.model import Chart, Dial, Series, look

# The window has every group's charts, and the workbook those of the largest.
PRINTED_GROUPS = 4
MAX_RANKED = 24
FEWEST_FOR_A_POINT = 10
RISK_TOP_PERCENT = 30.0
NETWORK = -1


def group_label(study: Study, group: int) -> Words:
    return Text("group.all") if group == NETWORK else study.groups[group].label


def subjects(study: Study) -> list[int]:
    return [NETWORK, *range(len(study.groups) if len(study.groups) > 1 else 0)]


def all_charts(study: Study, ranking: Ranking | None) -> list[Chart]:
    charts = []
    for group in subjects(study):
        subject = group_label(study, group) if len(study.groups) > 1 else ""
        own = [draw(study, group) for draw in (_shares, _path, _risk)]
        charts += [replace(chart, subject=subject, in_workbook=group < PRINTED_GROUPS) for chart in own]
        if group == NETWORK:
            charts += [_speeds(study)] if len(study.groups) > 1 else []
            charts += [_by_unit(study, process)] if isinstance(process := study.fitted.process, Weibull) else []
    return charts + ([_back_test(ranking)] if ranking else [])


def _observed(study: Study, group: int) -> tuple[Array, Array]:
    """Each age band's mean age and its shares in each grade or worse, with all the corrections of the fit."""
    fitted, inputs, sightings = study.fitted, study.fitted.inputs, study.fitted.inputs.evidence.sightings
    # A pair that starts in the best grade shows the same thing as a new pipe, as far as the models go.
    own = inputs.graded & ((sightings.origin == NEW) | (sightings.origin == 0))
    if group != NETWORK:
        own &= inputs.evidence.profiles.group[sightings.profile] == group
    if not own.any():
        return np.zeros(0), np.zeros((0, len(study.grades)))
    ages, grade = sightings.years[own], sightings.grade[own]
    band = (ages // checks.band_width(ages)).astype(np.int64)
    count, width = np.bincount(band), len(study.grades)
    tally = np.bincount(band * width + grade, minlength=len(count) * width).reshape(-1, width)
    shown = count >= min(FEWEST_FOR_A_POINT, count.max())
    restored = tally[shown] / fitted.fit.likelihood.retention(fitted.fit.mode.value[None])
    restored = fitted.fit.likelihood.as_true(restored, fitted.fit.mode.value)
    return np.bincount(band, ages)[shown] / count[shown], restored @ np.tri(width) / restored.sum(axis=1)[:, None]


def _shares(study: Study, group: int) -> Chart:
    worse, (ages, observed) = study.fitted.worse, _observed(study, group)
    # Far enough for nearly all to need action, and for every point.
    settled = np.searchsorted(worse.value[group, :, -1], 0.97) + 1
    shown = slice(int(max(settled, ages.max(initial=0) + 2)) + 1)
    lines, points = [], []
    for grade in range(1, len(study.grades)):
        style, colour = look((grade - study.action) % (len(study.grades) - 1))
        key = "grades_chart.worst" if grade == len(study.grades) - 1 else "grades_chart.or_worse"
        name = Text(key, grade=grade_name(study.scale, grade))
        value, low, high = (100 * each[group, shown, grade] for each in worse)
        lines.append(Series(name, forecast.AGES[shown], value, style, colour, low, high))
        if (inside := ages <= forecast.AGES[-1]).any():
            seen = Text("grades_chart.observed", name=name)
            points.append(Series(seen, ages[inside], 100 * observed[inside, grade], "points", colour, in_legend=False))
    note = "shares_note" if study.fitted.correction == "none" else "shares_note_corrected"
    if study.fitted.fit.layout.misreads or study.fitted.inputs.evidence.selection:
        note = "shares_note_adjusted"
    mixed = group == NETWORK and len(study.groups) > 1
    notes = [Text(f"grades_chart.{each}") for each in (note, *["shares_note_mixed"] * mixed)]
    axis = Text("chart.age") if study.fitted.inputs.has_ages else _since_best(study)
    return Chart(
        Text("grades_chart.shares", group=group_label(study, group)), axis, Text("grades_chart.share"),
        lines + points, note=Text("grades_chart.notes", parts=notes), y_max=100.0,
    )  # fmt: skip


def _since_best(study: Study) -> Text:
    return Text("grades_chart.since_best", grade=grade_name(study.scale, 0))


def _path(study: Study, group: int) -> Chart:
    fitted, places = study.fitted, np.arange(len(study.grades))
    value, low, high = fitted.years_to.at(group)
    name = Text("grades_chart.expected" if fitted.uncorrected is None else "grades_chart.corrected")
    series = [Series(name, places, value, "line", "blue", low, high)]
    if fitted.uncorrected is not None:
        series.append(
            Series(Text("grades_chart.uncorrected"), places, fitted.uncorrected.value[group], "dash", "orange")
        )
    top = 1.08 * max(min(high[-1], 2 * value[-1]), series[-1].y[-1])
    return Chart(
        Text("grades_chart.path", group=group_label(study, group)), Text("grades_chart.grade"),
        Text("grades_chart.mean_age") if fitted.inputs.has_ages else _since_best(study), series,
        note=Text("grades_chart.path_note"), y_max=float(top), categories=study.grades,
    )  # fmt: skip


def _risk(study: Study, group: int) -> Chart:
    level = 100 * study.accepted_risk
    top = min(max(RISK_TOP_PERCENT, 1.5 * level), 100.0)
    curves = study.outlook.curves.at(group)
    # Until every curve and its band has left the chart.
    end = forecast.INTERVALS[np.count_nonzero(curves.low[:, :-1].min(axis=0) < top / 100)]
    # Closer together near zero, where the curve of the last grade before action is steep.
    years = np.maximum(end * np.linspace(0, 1, 81) ** 2, forecast.INTERVALS[0])
    value, low, high = 100 * forecast.between(np.array(curves), years)
    names = [Text("grades_chart.found_in", grade=grade_name(study.scale, at)) for at in range(study.action)]
    series = [Series(name, years, value[at], *look(at), low[at], high[at]) for at, name in enumerate(names)]
    dial = Dial("risk", level, 100.0, Text("grades_chart.dial"), "grades_chart.reading", "grades_chart.beyond")
    return Chart(
        Text("grades_chart.risk", group=group_label(study, group)), Text("grades_chart.interval"),
        Text("grades_chart.chance", grade=grade_name(study.scale, study.action)), series, "risk", y_max=top,
        dial=dial, beside="intervals",
    )  # fmt: skip


def _speeds(study: Study) -> Chart:
    speeds = study.fitted.fit.speeds()
    order, note = np.argsort(-speeds.value, kind="stable"), Text("grades_chart.speeds_note")
    if len(order) > MAX_RANKED:
        order = np.append(order[: MAX_RANKED // 2], order[-MAX_RANKED // 2 :])
        note = Text("grades_chart.speeds_note_some", count=MAX_RANKED // 2)
    value, low, high = speeds.at(order)
    series = Series(Text("grades_chart.speed"), np.arange(len(order)), value, "points", "blue", low, high)
    return Chart(
        Text("grades_chart.speeds"), Text("column.group"), Text("grades_chart.speed_axis"), [series], note=note,
        y_max=1.08 * float(min(high.max(), 3 * value.max())), categories=[study.groups[at].label for at in order],
    )  # fmt: skip


def _by_unit(study: Study, process: Weibull) -> Chart:
    series = [
        Series(
            Text(f"grades_choice.rounding_{name}"), UNIT_FACTORS * process.unit_years, ages[:, study.action], *look(at)
        )
        for at, (name, ages) in enumerate(study.fitted.by_unit.items())
    ]
    return Chart(
        Text("grades_chart.by_unit"), Text("grades_chart.unit"),
        Text("grades_chart.age_at", grade=grade_name(study.scale, study.action)), series, "detail",
        Text("grades_chart.by_unit_note", unit=process.unit_years),
    )  # fmt: skip


def _back_test(ranking: Ranking) -> Chart:
    x = 100 * TOP_SHARES
    series = [
        Series(Text("grades_chart.by_model"), x, 100 * ranking.caught, "line", "blue"),
        Series(Text("grades_chart.by_age"), x, 100 * ranking.caught_by_age, "dash", "orange"),
        Series(Text("ranking.random"), x[[0, -1]], x[[0, -1]], "dot", "grey"),
    ]
    return Chart(
        Text("grades_chart.back_test"), Text("grades_chart.top_share"), Text("grades_chart.caught"), series, "risk",
        Text("grades_chart.back_test_note"), 100.0, beside="back_test",
    )  # fmt: skip

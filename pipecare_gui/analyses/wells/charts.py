"""The charts of the well plan."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.wells.study import RULES, Study, Well, by_pace, rule_costs
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.wells.control import amounts
from pipecare_gui.models.wells.plan import Plan
from pipecare_gui.report.model import Chart, Series, look

# The workbook has all the charts of the most urgent wells, and the history of some more.
WELLS_IN_FULL, HISTORIES = 3, 20
MAX_LINES, POINTS_A_LINE, MAX_TESTS = 9, 16, 400


def all_charts(study: Study, check: Check) -> list[Chart]:
    charts = []
    if len(study.planned) > 1:
        everything = Text("wells_say.all_wells")
        charts += [
            _spending(study),
            _rules(study, everything, rule_costs(study.plans)),
            _inspections(study, everything, study.cost_by_inspections()),
        ]
    for rank, well in enumerate(study.ranked):
        check()
        own = [_history(study, well)]
        if plan := well.plan:
            own += _by_health(study, well, plan) if plan.advice else []
            own.append(_inspections(study, well.name, plan.cost_by_inspections))
            own.append(_rules(study, well.name, rule_costs([plan])))
        charts += [
            replace(chart, subject=study.subject(well), in_workbook=rank < (WELLS_IN_FULL if at else HISTORIES))
            for at, chart in enumerate(own)
        ]
    return [*charts, _spending(study)] if len(study.planned) == 1 else charts


def _say(key: str, **params: object) -> Text:
    return Text(f"wells_chart.{key}", **params)


def _history(study: Study, well: Well) -> Chart:
    history, log, ahead = well.history, well.history.log, well.forecast
    is_typed, drawn = study.evidence is None, slice(None, None, -1 - len(log.years) // MAX_TESTS)
    times, tests = log.years[drawn][::-1], 100 * log.health[drawn][::-1]
    shift = (study.start or 0) if is_typed else 0
    last = log.years[-1] + shift
    years, paths = well.paths
    top = 100 * max(1.05, 1.05 * log.health.max(), min(1.02 * ahead.high.max(), 1.5 * log.health.max()))
    series = [
        Series(_say("paths"), last + years, 100 * path, "thin", "grey", in_legend=at == 0)
        for at, path in enumerate(paths)
    ]
    value, low, high = (100 * each for each in ahead)
    series.append(Series(_say("forecast"), last + np.arange(len(value)), value, "line", "blue", low, high))
    ends = np.array([min([log.years[0], *log.cleaned]) + shift, last + years[-1]])
    series.append(Series(_say("limit"), ends, np.full(2, 100 * study.terms.limit), "dash", "orange"))
    series.append(Series(_say("present" if is_typed else "tests"), times + shift, tests, "points", "black"))
    if len(log.years) > 1:
        series.insert(0, Series(_say("tests"), times, tests, "thin", "black", in_legend=False))
    if len(log.cleaned):
        series.append(Series(_say("cleanings"), log.cleaned, np.full(len(log.cleaned), 0.03 * top), "points", "green"))
    is_dated = bool(history.is_dated or shift)
    note = _say("history_note", first=well.level(1.0)) if history.first_capacity else _say("forecast_note")
    axis = _say("year" if is_dated else "years_from_now" if is_typed else "age")
    title = _say("typed_forecast") if is_typed else _say("history", well=well.name)
    return Chart(title, axis, _say("health"), series, note=note, y_max=top, x_is_year=is_dated)


def _by_health(study: Study, well: Well, plan: Plan) -> list[Chart]:
    """The paper's two figures. With many inspections, the last two are kept, since only they differ much."""
    count, ladder, rule = study.terms.inspections, plan.ladder, plan.finite.rule
    shown = np.unique([*np.linspace(1, max(count - 2, 1), MAX_LINES - 2).round(), max(count - 1, 1), count]).astype(int)
    cleaned = rule.targets[shown] < np.arange(ladder.rungs)
    # A few rungs will do, with those on each side of where cleaning starts.
    edges = np.flatnonzero(np.diff(cleaned).any(axis=0))
    evenly = np.linspace(ladder.new, ladder.rungs - 1, POINTS_A_LINE).round().astype(int)
    rungs = np.unique([*evenly, *edges, *(edges + 1)])[::-1]

    def lines(values: Array) -> list[Series]:
        x = 100 * ladder.health[rungs]
        return [Series(study.inspection_name(at), x, values[at, rungs], *look(nth)) for nth, at in enumerate(shown)]

    found, won = _say("found"), 100 * amounts(ladder, rule.targets)
    return [
        Chart(_say("amount", well=well.name), found, _say("won"), lines(won), note=_say("amount_note")),
        Chart(
            _say("to_go", well=well.name), found, _say("cost", unit=study.prices.unit),
            lines(rule.to_go / study.prices.scale), note=_say("to_go_note"),
        ),
    ]  # fmt: skip


def _inspections(study: Study, name: Words, costs: dict[int, float]) -> Chart:
    counts, values = np.array(list(costs)), np.array(list(costs.values())) / study.prices.scale
    best, planned = [values.argmin()], counts == study.terms.inspections
    series = [
        Series(_say("expected_cost"), counts, values, "line", "blue"),
        Series(_say("planned", count=study.terms.inspections), counts[planned], values[planned], "points", "black"),
        Series(_say("cheapest", count=int(counts[best][0])), counts[best * 2], values[best] * [0, 1], "dash", "orange"),
    ]
    x_label, y_label = _say("count", years=study.terms.horizon), _say("cost", unit=study.prices.unit)
    return Chart(_say("inspections", well=name), x_label, y_label, series, note=_say("inspections_note"))


def _rules(study: Study, name: Words, costs: list[float]) -> Chart:
    bars = Series(_say("expected_cost"), np.arange(len(RULES)), np.array(costs) / study.prices.scale, "bar", "blue")
    return Chart(
        _say("rules", well=name), _say("rule"), _say("cost", unit=study.prices.unit), [bars],
        note=_say("rules_note_ongoing" if study.terms.ongoing else "rules_note", years=study.terms.years),
        categories=[Text(f"wells_rule.{rule}") for rule in RULES],
    )  # fmt: skip


def _spending(study: Study) -> Chart:
    years, shown = study.plan_years()
    total, emergencies = (study.by_year("best", part)[shown] / study.prices.scale for part in ("total", "emergencies"))
    series = [
        Series(_say("routine"), years, total - emergencies, "bar", "blue"),
        Series(_say("emergencies"), years, emergencies, "bar", "amber"),
    ]
    x_label, y_label = _say("fiscal_year" if study.start else "plan_year"), _say("spent", unit=study.prices.unit)
    note = Text(
        "wells_say.two",
        one=study.first_year_note(),
        other=_say("reserve_note" if study.terms.ongoing else "spending_note"),
    )
    return Chart(_say("spending"), x_label, y_label, series, note=note, x_is_year=True, x_is_fiscal=bool(study.start))


def outlook_chart(study: Study) -> Chart:
    """How often a well will have fallen below its limit by each year, with the plan and with no cleaning."""
    years, shown = study.plan_years()

    def so_far(outcome: str) -> Array:
        return np.cumsum(study.by_year(outcome, "failures"))[shown]

    value, low, high = by_pace(so_far)
    series = [
        Series(Text("wells_rule.best"), years, value, "line", "blue", low, high),
        Series(Text("wells_rule.none"), years, so_far("none"), "dash", "orange"),
    ]
    x_label = _say("fiscal_year" if study.start else "plan_year")
    return Chart(_say("outlook"), x_label, _say("failures"), series, x_is_year=True, x_is_fiscal=bool(study.start))

"""The tables of the programme."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.common.groups import district_codes
from pipecare_gui.analyses.common.plans.rows import picked
from pipecare_gui.analyses.grades.for_plans import span_columns
from pipecare_gui.analyses.grades.wording import deadlines, or_worse
from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.report.model import Column, Grid, range_columns


def _label(key: str, **params: object) -> Text:
    return Text(f"programme_column.{key}", **params)


def all_grids(study: Study, spans: Grid, check: Check) -> list[Grid]:
    grids = [_by_year(study), spans]
    check()
    if study.grades.needs_action.any():
        grids.append(_needing_action(study))
    if len(study.districts) > 1:
        grids.append(_by_district(study))
    return grids


def _by_year(study: Study) -> Grid:
    plan, time = study.plans.chosen, study.planned - study.years[0]
    size, decimals = (study.spans.length_m / 1000, 2) if study.has_lengths else (np.ones(len(study.spans)), 0)
    unit = Text("programme_column.in_km" if study.has_lengths else "programme_column.in_spans")

    def yearly(marks: Array) -> Array:
        return np.array([size[each].sum() for each in marks])

    def summed(label: Text, values: Array, decimals: int, width: int) -> Column:
        return Column("", label, values, decimals, width, summed=True)

    first = np.bincount(time[time < len(study.years)], size[time < len(study.years)], len(study.years))
    columns = [
        Column("", Text("column.fiscal_year"), [Text("common.fiscal_year", year=int(each)) for each in study.years]),
        summed(_label("spans"), plan.visits.sum(axis=1), 0, 10),
        summed(_label("repeats", unit=unit), np.maximum(yearly(plan.visits) - first, 0), decimals, 14),
    ]
    if study.has_lengths:
        columns.insert(2, summed(Text("column.km"), plan.length_m / 1000, 2, 12))
    scale = 1000 if study.has_lengths else study.length_m[0]
    expected, *ends = range_columns(
        _label("expected", unit=unit), np.divide(study.workload.length_m, scale), decimals, 18, 9
    )
    columns += [replace(expected, summed=True), *ends]
    if study.has_lengths:
        cost = _label("cost" if study.cost_is_given else "cost_assumed", unit=study.unit.name)
        columns.append(summed(cost, study.workload.length_m.value * study.cost_per_m / study.unit.size, 0, 18))
    if study.shortfall:
        columns += [
            Column("", _label("late", unit=unit), yearly(study.late), decimals, 14),
            summed(_label("on_time", unit=unit), yearly(study.plans.on_time.visits), decimals, 16),
        ]
    return Grid("years", Text("programme.by_year"), columns, note=Text("programme.by_year_note"))


def _length_column(study: Study) -> Column:
    label = Text("column.length_m") if study.has_lengths else _label("length_assumed")
    return Column("length_m", label, study.length_m, 1, 10, summed=study.has_lengths)


def spans_grid(study: Study, check: Check) -> tuple[Grid, Array]:
    """Every span, and their order in it."""
    source, own, count = study.grades, study.own, len(study.length_m)

    def of_all(values: Array, blank: object = np.nan) -> Array:
        every = np.full(count, blank, dtype=object if values.dtype == object else float)
        every[own] = values
        return every

    visits = study.plans.chosen.visits
    rows, pattern = distinct(*np.packbits(visits, axis=0))
    listed = [", ".join(map(str, study.years[visits[:, row]].tolist())) for row in rows]
    check()
    planned, risk = of_all(study.planned), source.risk(study.years[:1])[:, 0].astype(float).round(6)
    described = span_columns(source)
    check()
    columns = [
        *(described.pop(key) for key in list(described) if key in ("pipe_id", "route") or key.startswith("area ")),
        Column("planned", _label("planned"), planned, "year", 11),
        Column("", _label("deadline"), deadlines(source.due, study.years[0]), width=10),
        Column("remark", _label("remark"), of_all(_remarks(study), Text("programme_remark.action")), width=34),
        Column("risk", _label("risk", year=int(study.years[0])), risk, "percent", 14),
        Column("interval_years", _label("interval"), source.repeat_interval, 0, 11),
        _length_column(study),
        *described.values(),
        Column("all_years", _label("all_years"), of_all(np.array(listed, dtype=object)[pattern], ""), width=24),
        Column("due", _label("due"), source.due, "year", 12),
    ]
    check()
    order = np.lexsort((-risk.round(5), district_codes(source.spans.route), of_all(study.spans.district), planned))
    check()
    note = Text("programme.spans_note")
    return Grid("pipes", Text("programme.spans"), picked(columns, order), note=note, per_pipe=True), order


def _remarks(study: Study) -> Array:
    spans, time, own = study.spans, study.planned - study.years[0], study.own
    is_late = time > np.maximum(spans.due, 0)
    flags = {
        "overdue": spans.due < 0,
        "put_off": is_late,
        "repeat_put_off": study.late.any(axis=0) & ~is_late,
        "early": time < spans.due,
        "after": time >= spans.years,
        "never": study.grades.spans.grade[own] < 0,
        "corrosive": study.grades.spans.corrosive[own],
    }
    rows, place = np.unique(np.packbits(list(flags.values()), axis=0, bitorder="little"), return_inverse=True)
    parts = [[Text(f"programme_remark.{name}") for bit, name in enumerate(flags) if row >> bit & 1] for row in rows]
    return np.array([Text("programme_remark.all", parts=each) for each in parts], dtype=object)[place.ravel()]


def _needing_action(study: Study) -> Grid:
    source = study.grades
    rows = np.flatnonzero(source.needs_action)
    rows = rows[np.lexsort((source.spans.inspected[rows], -source.spans.grade[rows]))]
    columns = [*span_columns(source).values(), *([_length_column(study)] if study.has_lengths else [])]
    note = Text("programme.action_note", grade=or_worse(source.scale, source.action))
    return Grid("action", Text("programme.action"), picked(columns, rows), note=note)


def _by_district(study: Study) -> Grid:
    spans = study.spans if study.has_lengths else replace(study.spans, length_m=np.ones(len(study.spans)))
    note = Text("programme.districts_note" if study.has_lengths else "programme.districts_note_spans")
    columns = [
        Column("", study.district_header, study.districts, width=16),
        *(
            Column("", str(year), np.where(own > 0, own, np.nan), 0, 9, summed=True)
            for year, own in zip(study.years, study.plans.chosen.by_district(spans), strict=True)
        ),
    ]
    return Grid("districts", Text("programme.districts"), columns, note=note)

"""The tables that a planner uses: the intervals, the spans and the groups."""

from typing import Any

import numpy as np

from pipecare_gui.analyses.grades.charts import NETWORK, group_label, subjects
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Column, Grid, range_columns

LATER_YEARS = 10


def column(name: str, values: Any, style: Any = None, width: int = 11, key: str = "", **params: object) -> Column:
    return Column(key, Text(f"grades_column.{name}", **params), values, style, width)


def group_sizes(study: Study) -> tuple[Array, Array, Array]:
    """Each group's spans, metres (NaN if none has a length) and inspections. The network comes last."""
    spans, count = study.spans, len(study.groups)
    sizes = [np.bincount(spans.group, weights, count) for weights in (None, np.nan_to_num(spans.length_m))]
    number, metres, inspections = (
        np.append(each, each.sum()) for each in (*sizes, study.fitted.inputs.group_inspections)
    )
    return number, np.where(metres > 0, metres, np.nan), inspections


def intervals_grid(study: Study) -> Grid:
    groups = subjects(study)
    group, grade = np.repeat(groups, study.action), np.tile(np.arange(study.action), len(groups))
    columns = [
        Column("", Text("column.group"), [group_label(study, at) for at in group], width=14),
        column("found_in", [study.grades[at] for at in grade], width=10),
        *range_columns(Text("grades_column.interval"), study.group_intervals.at((group, grade)), 1, 11),
        column("spans", study.outlook.found[group, grade], 0, 9),
    ]
    percent = round(100 * study.accepted_risk, 6)
    note = Text("grades.intervals_note", percent=percent, grade=study.grades[study.action])
    return Grid("intervals", Text("grades.intervals"), columns, "risk", note)


def spans_grid(study: Study) -> Grid:
    spans, today = study.spans, study.outlook.risks.today
    later = study.risk(np.array([study.as_of + LATER_YEARS]))[:, 0].astype(float)
    order = np.lexsort((-later.round(5), -spans.grade * study.needs_action, -today.value.round(5)))

    def shared(key: str, values: Array, style: Any = None, width: int = 10) -> Column:
        return Column(key, Text(f"column.{key}"), values[order], style, width)

    def own(key: str, values: Array, style: Any = None, width: int = 11, **params: object) -> Column:
        return column(key, values[order], style, width, key, **params)

    labels = np.array([group.name if group.key else "" for group in study.groups], dtype=object)
    columns = [
        Column("rank", Text("column.rank"), np.arange(1, len(order) + 1), 0, 8),
        shared("pipe_id", spans.pipe_id, width=14),
        *([shared("group", labels[spans.group], width=14)] if len(labels) > 1 else []),
        shared("installed", np.where(spans.year_assumed, np.nan, spans.installed), "year"),
        own("inspected", np.where(spans.date_assumed, np.nan, spans.inspected), "year"),
        own("grade", np.array([*study.grades, ""], dtype=object)[spans.grade], width=10),
        own("risk", today.value.round(6), "percent", 14, year=study.as_of),
        own("due", study.due, "year", 12),
        column("remark", _remarks(study)[order], width=44),
        own("risk_low", today.low.round(6), "percent", 10),
        own("risk_high", today.high.round(6), "percent", 10),
        own("risk_later", later.round(6), "percent", 12, year=study.as_of + LATER_YEARS),
        *([shared("length_m", spans.length_m, 1)] if np.isfinite(spans.length_m).any() else []),
        *([shared("diameter_mm", spans.diameter_mm, 0)] if np.isfinite(spans.diameter_mm).any() else []),
        *(Column("", header, values[order], width=14) for header, values in spans.areas.items()),
    ]
    note = Text("grades.spans_note", grade=study.grades[study.action])
    return Grid("pipes", Text("grades.spans"), columns, "risk", note)


def _remarks(study: Study) -> Array:
    spans, capped = study.spans, (study.caps < study.uncapped_interval) & ~study.needs_action
    flags = {
        "action": study.needs_action,
        "overdue": study.due < study.as_of,
        "renewed": spans.renewed,
        "never": (spans.grade < 0) & ~spans.renewed,
        "year_assumed": spans.year_assumed & (spans.grade < 0),
        "corrosive": spans.corrosive,
        "capped": capped & ~spans.corrosive,
    }
    codes = sum(marked.astype(np.int64) << bit for bit, marked in enumerate(flags.values()))
    texts = np.full(1 << len(flags), "", dtype=object)
    for code in np.flatnonzero(np.bincount(codes)):
        if parts := [Text(f"grades_remark.{name}") for bit, name in enumerate(flags) if code >> bit & 1]:
            texts[code] = Text("grades_remark.all", parts=parts)
    return texts[codes]


def groups_grid(study: Study) -> Grid:
    fitted, action, speeds = study.fitted, study.action, study.fitted.fit.speeds()
    rows = [NETWORK, *(np.argsort(-speeds.value, kind="stable") if len(study.groups) > 1 else ())]
    spans, metres, inspections = (each[rows] for each in group_sizes(study))

    def age_at(grade: int) -> Text:
        return Text("grades_column.age_at", grade=study.grades[grade])

    columns = [
        Column("", Text("column.group"), [group_label(study, at) for at in rows], width=16),
        *range_columns(age_at(action), fitted.years_to.at((rows, action)), 1, 15, 11),
    ]
    if fitted.uncorrected is not None:
        columns.append(column("uncorrected", fitted.uncorrected.value[rows, action], 1, 13))
    columns += [
        column("spans", spans, 0, 9),
        Column("", Text("column.km"), metres / 1000, 1, 9),
        column("inspections", inspections, 0, 12),
    ]
    if len(rows) > 1:
        columns += range_columns(
            Text("grades_column.speed"), (np.append(each, np.nan)[rows] for each in speeds), 2, 13, 11
        )
    for grade in range(1, len(study.grades)):
        if grade != action:
            columns += range_columns(age_at(grade), fitted.years_to.at((rows, grade)), 1, 15, 11)
    return Grid("groups", Text("grades.groups"), columns, note=Text("grades.groups_note"))

"""The tables that a planner uses: the intervals and the groups."""

from typing import Any

import numpy as np

from pipecare_gui.analyses.grades.charts import NETWORK, group_label, subjects
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.analyses.grades.wording import grade_name, interval_words
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Column, Grid, range_columns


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
    if (study.group_intervals.value[group, grade] < 1).any():
        words = [interval_words(study.group_intervals.estimate(at), False) for at in zip(group, grade, strict=True)]
        columns.insert(2, column("in_words", words, width=14))
    percent = round(100 * study.accepted_risk, 6)
    note = Text("grades.intervals_note", percent=percent, grade=grade_name(study.scale, study.action))
    return Grid("intervals", Text("grades.intervals"), columns, "risk", note)


def groups_grid(study: Study) -> Grid:
    fitted, action, speeds = study.fitted, study.action, study.fitted.fit.speeds()
    rows = [NETWORK, *(np.argsort(-speeds.value, kind="stable") if len(study.groups) > 1 else ())]
    spans, metres, inspections = (each[rows] for each in group_sizes(study))

    def age_at(grade: int) -> Text:
        return Text("grades_column.age_at", grade=grade_name(study.scale, grade))

    columns = [
        Column("", Text("column.group"), [group_label(study, at) for at in rows], width=16),
        *range_columns(age_at(action), fitted.years_to.at((rows, action)), 1, 15, 11),
    ]
    if (beyond := fitted.beyond_records(action)[rows]).any():
        remarks = [
            Text("grades_remark.beyond" if oldest else "grades_remark.never", oldest=oldest) if marked else ""
            for marked, oldest in zip(beyond, fitted.inputs.oldest[rows], strict=True)
        ]
        columns.append(column("remark", remarks, width=30))
    if fitted.uncorrected is not None:
        columns.append(column("uncorrected", fitted.uncorrected.value[rows, action], 1, 13))
    columns += [
        column("spans", spans, 0, 9),
        *([Column("", Text("column.km"), metres / 1000, 1, 9)] if np.isfinite(metres).any() else []),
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

"""The tables of spans: those to inspect first, and all of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from pipecare_gui.analyses.grades.grids import column
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.analyses.grades.wording import deadlines, or_worse
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Column, Grid

LATER_YEARS = 10
MAX_FIRST = 100
_OF_A_SAMPLE = ("pipe_id", "route", "", "group", "installed", "length_m", "diameter_mm")


def span_grids(study: Study) -> tuple[list[Grid], Array]:
    """The tables, of which the last has every span; and the order of the spans in it."""
    spans, today = study.spans, study.outlook.risks.today
    later = study.risk(np.array([study.as_of + LATER_YEARS]))[:, 0].astype(float)
    order = np.lexsort((-later.round(5), -today.value.round(5), -spans.grade * study.needs_action))

    def shared(key: str, values: Array, style: Any = None, width: int = 10) -> Column:
        return Column(key, Text(f"column.{key}"), values[order], style, width)

    def own(key: str, values: Array, style: Any = None, width: int = 11, **params: object) -> Column:
        return column(key, values[order], style, width, key, **params)

    labels = np.array([group.name if group.key else "" for group in study.groups], dtype=object)
    columns = [
        Column("rank", Text("column.rank"), np.arange(1, len(order) + 1), 0, 8),
        shared("pipe_id", spans.pipe_id, width=14),
        *([Column("route", Text("role.route"), spans.route[order], width=16)] if (spans.route != "").any() else []),
        *(Column("", header, values[order], width=14) for header, values in spans.areas.items()),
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
        *([replace(shared("length_m", spans.length_m, 1), summed=True)] if np.isfinite(spans.length_m).any() else []),
        *([shared("diameter_mm", spans.diameter_mm, 0)] if np.isfinite(spans.diameter_mm).any() else []),
    ]
    note = Text("grades.spans_note", grade=or_worse(study.scale, study.action), year=study.as_of)
    whole = Grid("pipes", Text("grades.spans"), columns, "risk", note, per_pipe=True)
    # The whole ranking opens on the spans that are known to be bad, which need no inspection.
    first = np.flatnonzero(~study.needs_action[order])[:MAX_FIRST]
    note = Text("grades.first_note", count=len(first), found=int(study.needs_action.sum()))
    grids = [Grid("first", Text("grades.first"), _some_rows(study, whole, first), "risk", note), whole]
    if study.gaps:
        sample = np.argsort(order)[np.concatenate([gap.sample for gap in study.gaps])]
        columns = [each for each in _some_rows(study, whole, sample) if each.key in _OF_A_SAMPLE]
        grids.insert(1, Grid("sample", Text("grades.sample"), columns, "risk", Text("grades.sample_note")))
    return grids, order


def _some_rows(study: Study, whole: Grid, rows: Array) -> list[Column]:
    """Numbered afresh, and without the columns that are blank for them."""
    columns = []
    for each in whole.columns:
        values = np.asarray(each.values)[rows]
        if each.key == "rank":
            columns.append(replace(each, values=np.arange(1, len(rows) + 1)))
        elif each.key == "due":
            columns.append(replace(each, values=deadlines(values, study.as_of), format=None))
        elif each.key == "pipe_id" or np.any(values != "" if each.format is None else values > 0):
            columns.append(replace(each, values=values))
    return columns


def _remarks(study: Study) -> Array:
    spans, capped = study.spans, (study.caps < study.uncapped_interval) & ~study.needs_action
    flags = {
        "action": study.needs_action,
        "overdue": study.due < study.as_of,
        "renewed": spans.renewed & ~spans.lined,
        "lined": spans.lined,
        "never": (spans.grade < 0) & ~spans.renewed,
        "year_assumed": spans.year_assumed & ~spans.date_assumed,
        "corrosive": spans.corrosive,
        "capped": capped & ~spans.corrosive,
    }
    codes = sum(marked.astype(np.int64) << bit for bit, marked in enumerate(flags.values()))
    texts = np.full(1 << len(flags), "", dtype=object)
    for code in np.flatnonzero(np.bincount(codes)):
        if parts := [Text(f"grades_remark.{name}") for bit, name in enumerate(flags) if code >> bit & 1]:
            texts[code] = Text("grades_remark.all", parts=parts)
    return texts[codes]

"""Which of the open tables are a survey, and what each can tell."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import pandas as pd

from pipecare_gui.analyses.common.surveys.columns import defect_columns, distinct_cells
from pipecare_gui.analyses.common.surveys.wording import defects_in, holds_a_rank, says_sound
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.layout.recognise import roles_as
from pipecare_gui.tables.layout.shapes import view_of
from pipecare_gui.tables.schema import KINDS
from pipecare_gui.tables.table import Table

_spans: WeakKeyDictionary[Table, Table | None] = WeakKeyDictionary()
# The window asks again at every change.
_ranked: WeakKeyDictionary[Table, bool] = WeakKeyDictionary()


def inspection_tables(dataset: Dataset) -> list[Table]:
    """With no table of inspections, a list that has its sound spans too, or their grades, serves as one."""
    if tables := dataset.filled("inspections"):
        return tables
    for table in dataset.filled("defect_list"):
        if table not in _spans:
            _spans[table] = _as_inspections(table, dataset)
    return [spans for table in dataset.filled("defect_list") if (spans := _spans[table])]


def ranked_tables(dataset: Dataset) -> list[Table]:
    """The inspection tables for which there are ranks, in their own columns or in a list of defects."""
    listed = any(map(_has_ranks, dataset.filled("defect_list")))
    return [
        table
        for table in inspection_tables(dataset)
        if _has_ranks(table) or (listed and "pipe_id" in table.layout.roles)
    ]


def graded_tables(dataset: Dataset) -> list[Table]:
    """The inspections that have grades, or defect ranks to derive them from."""
    ranked = ranked_tables(dataset)
    return [table for table in inspection_tables(dataset) if "grade" in table.layout.roles or table in ranked]


def defect_tables(dataset: Dataset, chosen: Sequence[str] = ()) -> list[Table]:
    """The inspections that have columns of defects, or that a list of defects may be joined to."""
    listed = bool(dataset.filled("defect_list"))
    return [
        table
        for table in inspection_tables(dataset)
        if defect_columns(table, chosen) or (listed and "pipe_id" in table.layout.roles)
    ]


def _as_inspections(table: Table, dataset: Dataset) -> Table | None:
    layout, kind = table.layout, KINDS["inspections"]
    taken = {column for columns in layout.roles.values() for column in columns}
    found = roles_as(view_of(table.source, layout.header_row, layout.shape), kind, dataset.named)
    roles = {role: columns for role, columns in found.items() if not taken & set(columns)}
    roles |= {role: columns for role, columns in layout.roles.items() if role in kind.roles}
    cells = distinct_cells(table, layout.roles["defect"][0], table.record_rows)[1]
    if not any(map(says_sound, cells)) and not roles.keys() & {"grade", "defect_column"}:
        return None
    spans = table.read_again(replace(layout, kind=kind, roles=roles))
    if spans.kind is None:
        return None
    repeated = spans.frame.duplicated([role for role in ("pipe_id", "inspected", "age") if role in roles])
    return replace(spans, frame=spans.frame[~repeated | (spans.frame["pipe_id"] == "")])


def _has_ranks(table: Table) -> bool:
    if table not in _ranked:
        if table.kind == "defect_list":
            ranks, names = (pd.unique(table.frame.get(role, pd.Series())) for role in ("rank", "defect"))
            _ranked[table] = any(map(holds_a_rank, ranks)) or any(
                rank for name in names for _, rank in defects_in(name)
            )
        else:
            _ranked[table] = any(
                column.rank or any(map(holds_a_rank, distinct_cells(table, column.at)[1]))
                for column in defect_columns(table)
            )
    return _ranked[table]

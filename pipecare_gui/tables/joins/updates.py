"""Adding a year's records to those already there, so that nothing is counted twice. The newer copy is kept."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.common.vocabulary import material_code, plain
from pipecare_gui.tables.joins.ids import id_keys, match_keys
from pipecare_gui.tables.joins.networks import network_of
from pipecare_gui.tables.problem import Problem
from pipecare_gui.tables.schema import ROLE_TYPES
from pipecare_gui.tables.table import Edits, Table

# What makes two rows the same record. Any other cell may have been corrected since.
_IDENTITY = {
    "pipes": ("pipe_id",),
    "breaks": ("pipe_id", "date"),
    "yearly_totals": ("year", "material"),
    "break_counts": ("year", "material", "age"),
    "inspections": ("pipe_id", "inspected", "age"),
    "grade_pairs": ("pipe_id", "inspected", "grade_before", "grade", "interval"),
    "defect_list": ("pipe_id", "inspected", "defect", "rank"),
    "well_log": ("well_id", "date", "age", "cleaned", "event"),
}
# Rows with neither an id nor a date match by chance. They are the same only if this much of the old table is there.
_MOSTLY, _SAME_LEDGER = 0.9, 0.5


def without_replaced(tables: Sequence[Table]) -> tuple[Table, ...]:
    whole = [table.whole or table for table in tables]
    if len({table.sheet.source.update for table in whole}) < 2:
        return tuple(whole)
    filled = [table for table in whole if table.rows]
    networks = {table: network_of(table, filled) for table in filled if table.kind == "pipes"}
    updated = []
    for old in whole:
        replaced = np.zeros(old.rows, dtype=bool)
        for new in filled if old.kind and old.rows else ():
            alike = new.kind == old.kind and {networks.get(old), networks.get(new)} != {"water", "sewer"}
            if alike and new.sheet.source.update > old.sheet.source.update:
                replaced |= _also_in(old, new)
        updated.append(_without(old, replaced) if replaced.any() else old)
    return tuple(updated)


def _also_in(old: Table, new: Table) -> NDArray[Any]:
    kind, shared = str(old.kind), [str(role) for role in old.records if role in new.records]
    roles = [role for role in _IDENTITY[kind] if role in shared]
    if "inspected" in roles and "age" in roles:
        roles.remove("age")
    is_named = _IDENTITY[kind][0] in roles and (kind != "inspections" or len(roles) > 1)
    roles = roles if is_named else shared
    if not roles:
        return np.zeros(old.rows, dtype=bool)
    theirs = pd.DataFrame({role: _comparable(new, role) for role in roles})
    ours = pd.DataFrame({role: _comparable(old, role) for role in roles})
    if ROLE_TYPES[roles[0]] == "id":
        ours[roles[0]] = match_keys(ours[roles[0]].to_numpy(), theirs[roles[0]].to_numpy())
    if kind == "yearly_totals" and ("material" in old.records) != ("material" in new.records):
        return ours["year"].isin(theirs["year"]).to_numpy()
    both = pd.concat([ours, theirs], ignore_index=True).groupby(roles, dropna=False, sort=False).ngroup().to_numpy()
    own, other = both[: old.rows], both[old.rows :]
    times = np.bincount(other, minlength=both.max() + 1)[own]
    # Two breaks of one pipe on one day are two records, and both must be there again.
    counted = not is_named or kind in ("breaks", "defect_list", "well_log")
    found = pd.Series(own).groupby(own).cumcount().to_numpy() < times if counted else times > 0
    if is_named or {"inspected", "year"} & set(roles) or (kind == "breaks" and (ours["date"] % 100 > 0).all()):
        return found
    if kind == "pipes" and found.mean() >= _SAME_LEDGER:
        # With no ids, a row that was changed cannot be traced to its new self, so the newer ledger stands whole.
        return np.ones(old.rows, dtype=bool)
    length = min(old.rows, new.rows)
    in_step = max((own[:length] == other[:length]).mean(), (own[-length:] == other[-length:]).mean()) >= _MOSTLY
    same_name = (old.sheet.path.name, old.sheet.name) == (new.sheet.path.name, new.sheet.name)
    return found & bool(in_step or (same_name and found.mean() >= _MOSTLY))


def _comparable(table: Table, role: str) -> "pd.Series":
    values = table.records[role].to_numpy()
    if ROLE_TYPES[role] == "id":
        values = id_keys(values)
    elif values.dtype == object:
        codes, distinct = pd.factorize(values)
        values = np.array([(material_code if role == "material" else plain)(each) for each in distinct], dtype=object)[
            codes
        ]
    return pd.Series(values, dtype=values.dtype)


def _without(table: Table, replaced: NDArray[Any]) -> Table:
    gone = table.record_rows[replaced]
    rows, column = set(gone.tolist()), next(iter(table.layout.roles.values()))[0]
    cause, remedy = Text("cause.replaced"), Text("remedy.none")
    return replace(
        table,
        whole=table,
        record_rows=table.record_rows[~replaced],
        records=table.records[~replaced],
        frame=table.frame[~table.frame.index.isin(gone)],
        problems=tuple(each for each in table.problems if each.row not in rows),
        set_aside=(
            *table.set_aside,
            *(Problem(table.sheet, row, column, cause, remedy, True) for row in gone.tolist()),
        ),
    )


def carried_over(old: Sequence[Table], new: Table) -> Edits:
    """The user's corrections, moved to the rows of a new copy that still read as the old ones did."""
    cells, left_out = dict[tuple[int, int], str](), set[int]()
    (top, left), grid = new.source.corner, new.source.cells
    for table in old:
        if table.headers != new.headers or table.source.cells.shape[1] != grid.shape[1]:
            continue
        if (
            len({each.sheet.name for each in old}) > 1
            and table.sheet.name != new.sheet.name
            and "pipe_id" not in new.records
        ):
            continue
        (old_top, old_left), edits = table.source.corner, table.edits
        for row in {*edits.left_out, *(row for row, _ in edits.cells)}:
            # Of rows that read alike, the same one in order.
            before = _rows_like(table.source.cells[: row - old_top], table.source.cells[row - old_top])
            for match in _rows_like(grid, table.source.cells[row - old_top])[len(before) :][:1]:
                left_out |= {match + top} if row in edits.left_out else set()
                cells |= {
                    (match + top, at - old_left + left): text for (each, at), text in edits.cells.items() if each == row
                }
    return replace(new.edits, cells=cells, left_out=frozenset(left_out))


def _rows_like(cells: NDArray[Any], row: NDArray[Any]) -> list[int]:
    found = np.arange(len(cells))
    for column, cell in enumerate(row):
        found = found[cells[found, column] == cell]
    return found.tolist()

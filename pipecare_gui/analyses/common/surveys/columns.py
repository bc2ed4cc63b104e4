"""Which columns of a survey hold which defect, and which rank of it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.common.surveys.wording import UNRANKED, Defect, bare, defect_named, split_rank
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.table import Table


class DefectColumn(NamedTuple):
    at: int
    defect: Defect
    rank: int  # of everything in it; UNRANKED where its cells say


def defect_columns(table: Table, chosen: Sequence[str] = ()) -> list[DefectColumn]:
    """Those with the role, and those that `chosen` names by their header or their defect."""
    roles, names = table.layout.roles, {plain(name) for name in chosen}
    parts = [split_rank(header) for header in table.headers]
    places = [
        at
        for at, header in enumerate(table.headers)
        if at in roles.get("defect_column", ()) or {plain(header), plain(parts[at][0])} & names
    ]
    # "Defect A" and "Defect B" are two defects, unless the table shows elsewhere that its letters are ranks.
    stems = Counter(parts[at][0] for at in places if parts[at][1])
    by_rank = sum(count > 1 for count in stems.values()) > 1 or any(defect_named(stem).sort for stem in stems)
    return [
        DefectColumn(at, defect_named(parts[at][0]), parts[at][1])
        if by_rank or plain(parts[at][0]) in names
        else DefectColumn(at, defect_named(table.headers[at]), UNRANKED)
        for at in places
    ]


def is_named(defect: Defect, name: str) -> bool:
    """By any of its spellings, or by the header of one of its ranks."""
    return bare(name) == bare(defect.name) or defect.key in (
        defect_named(name).key,
        defect_named(split_rank(name)[0]).key,
    )


def distinct_cells(table: Table, column: int, rows: NDArray[Any] | None = None) -> tuple[NDArray[Any], list[str]]:
    """A column's different cells as they are written, and each row's place among them."""
    rows = table.frame.index.to_numpy(dtype=np.int64) if rows is None else rows
    places, cells = factorize(table.read(column, rows, "raw"))
    return places, list(cells)

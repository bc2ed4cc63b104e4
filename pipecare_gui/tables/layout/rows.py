"""Telling records from the totals, notes and run-on lines that share a sheet with them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.common.vocabulary import cell_text, plain
from pipecare_gui.tables.formats.grid import Sheet, cells_where
from pipecare_gui.tables.layout.shapes import View, is_footnote
from pipecare_gui.tables.schema import ROLE_TYPES
from pipecare_gui.tables.values.columns import (
    BLANK,
    DITTO,
    GOOD,
    TOTAL,
    TypedColumn,
    is_fault,
    may_say_total,
    says_total,
)

# By role and column.
Typed = Mapping[tuple[str, int], TypedColumn]
# The roles whose cells a row of totals adds up.
ADDED_UP = ("length_m", "length_km", "breaks", "pipe_count", "defect_count", "cost")
_FREE_TEXT = ("what_broke", "status", "defect", "event", "rank", "remarks", "cause", "address", "use")
_MAX_IN_A_NOTE = 3
_IDS_SAMPLED = 2000


def other_rows(view: View, typed: Typed) -> NDArray[Any]:
    """For each of the view's rows, "" for a record, or else why it is not one."""
    own = {key: column for key, column in typed.items() if key[1] not in view.implied}

    def count(states: tuple[int, ...], types: tuple[str, ...] = (), but: tuple[str, ...] = ()) -> NDArray[Any]:
        wanted = (
            column
            for (role, _), column in own.items()
            if role not in but and ROLE_TYPES[role] in (types or ROLE_TYPES.values())
        )
        return sum((np.isin(column.states, states) for column in wanted), np.zeros(len(view.rows), dtype=int))

    known = (GOOD, DITTO)
    facts = count(known, ("date", "age", "grade"))
    values = count(known, tuple(set(ROLE_TYPES.values()) - {"id", "text"}))
    filled = len(own) - count((BLANK,))
    ids = [column for (role, _), column in own.items() if ROLE_TYPES[role] == "id"][-1:]
    fact_columns = sum(ROLE_TYPES[role] in ("date", "age", "grade") for role, _ in own)
    lacks_id = ids[0].states == BLANK if ids else facts < fact_columns
    odd = np.flatnonzero((facts == 0) | lacks_id | (count((TOTAL,)) > 0))
    why = np.full(len(view.rows), "", dtype=object)

    cells = view.sheet.cells[view.rows[odd]][:, [at for at in range(len(view.headers)) if at not in view.implied]]
    like_an_id = _like_the_others(ids[0], (filled > 1) & ((facts > 0) | (fact_columns == 0)), odd) if ids else odd < 0
    factless = facts[odd] == 0
    total = count((TOTAL,), but=_FREE_TEXT)[odd] > 0
    total |= cells_where(cells, says_total).any(axis=1) & ((factless & (fact_columns > 0)) | ~like_an_id)
    total |= cells_where(cells, may_say_total).any(axis=1) & ~like_an_id & (factless | (not ids))

    first = cells[np.arange(len(odd)), (cells != "").argmax(axis=1)][:, None]
    few = (view.filled[odd] <= _MAX_IN_A_NOTE) & (filled[odd] <= 1 + (len(own) > 4))
    faulty = cells_where(cells, is_fault).any(axis=1)
    note = (values[odd] == 0) & ~like_an_id & ~faulty & (few | cells_where(first, is_footnote)[:, 0])
    # A heading such as 令和3年度, which happens to stand in a column of years.
    years = [column.values[odd] % 10_000 == 0 for (role, _), column in own.items() if ROLE_TYPES[role] == "date"]
    note |= (view.filled[odd] == 1) & ~like_an_id & (len(own) > 2) & np.any(years, axis=0)
    names = {plain(part) for header in view.headers for part in header.parts}
    repeated = cells_where(cells, lambda cell: plain(cell) in names).sum(axis=1) > np.maximum(view.filled[odd] / 2, 1)

    why[odd[note]], why[odd[total]], why[odd[repeated & (values[odd] == 0)]] = "note_row", "total_row", "header_row"
    others = [column.states != BLANK for (role, _), column in own.items() if role not in ADDED_UP]
    only_sums = (filled > 0) & ~np.any(others, axis=0)
    _find_bare_totals(own, only_sums & (why == ""), why)
    why[_runs_on(view, own) & (why == "")] = "merged_row"
    return why


def _like_the_others(ids: TypedColumn, sure: NDArray[Any], wanted: NDArray[Any]) -> NDArray[Any]:
    """Whether each wanted row's id has the pattern of an id on a row that is surely a record."""

    def pattern(text: str) -> str:
        return re.sub(r"[^\x00-\x7f]+", "字", re.sub("[a-z]+", "a", re.sub(r"\d+", "9", plain(text))))

    known = ids.values[sure & (ids.states == GOOD)]
    known = known[:: len(known) // _IDS_SAMPLED + 1]
    patterns, longest = set(map(pattern, known)), max(map(len, known), default=0) + 3
    like = cells_where(
        ids.values[wanted, None],
        lambda text: (
            text and (pattern(text) in patterns and len(text) <= longest if patterns else not is_footnote(text))
        ),
    )
    return like[:, 0] | (ids.states[wanted] == DITTO)


def _find_bare_totals(typed: Typed, candidates: NDArray[Any], why: NDArray[Any]) -> None:
    """A row with no label is a total if it is the sum of all the rows above it, or of those since the last total."""
    columns = [np.nan_to_num(column.values) for (role, _), column in typed.items() if role in ADDED_UP]
    if not candidates.any():
        return
    records = (why == "") & ~candidates
    for values in columns:
        running = np.cumsum(np.where(records, values, 0.0))
        breaks = np.flatnonzero(candidates | (why == "total_row"))
        since = running[breaks] - np.r_[0.0, running[breaks][:-1]]
        sums = np.stack([running[breaks], since, np.full(len(breaks), running[-1])])
        fits = np.isclose(sums, values[breaks], rtol=0.002).any(axis=0) & (values[breaks] > 0)
        why[breaks[fits]] = "total_row"


def _runs_on(view: View, typed: Typed) -> NDArray[Any]:
    """Rows that add nothing to the row above, with which their id is merged."""
    runs_on = np.zeros(len(view.rows), dtype=bool)
    if view.merges is None or not typed:
        return runs_on
    typed = {key: column for key, column in typed.items() if key[0] != "remarks"}
    merges = view.merges[view.rows[:, None], [column for _, column in typed]]
    copied = (merges[1:] == merges[:-1]) & (merges[1:] >= 0)
    blank = np.stack([column.states[1:] == BLANK for column in typed.values()], axis=1)
    is_key = [ROLE_TYPES[role] == "id" or role == "length_m" for role, _ in typed]
    runs_on[1:] = (copied | blank).all(axis=1) & copied[:, is_key].any(axis=1)
    return runs_on


def shares_of_merged(view: View, rows: NDArray[Any], column: int, pipes: NDArray[Any], whole: bool) -> NDArray[Any]:
    """The part of a merged figure that belongs to each row, so that it is counted once.

    `pipes` names each row's pipe, which has the same share on all its rows. A `whole` number goes to the first.
    """
    shares = np.ones(len(rows))
    if view.merges is not None and (inside := view.merges[rows, column] >= 0).any():
        groups = pd.Series(pd.factorize(pipes[inside])[0]).groupby(view.merges[rows, column][inside])
        shares[inside] = (groups.cumcount() == 0) if whole else 1 / groups.transform("nunique")
    return shares


def first_filled(sheet: Sheet, row: int) -> int:
    return next((at for at, cell in enumerate(sheet.cells[row]) if cell_text(cell)), 0)

"""Placing each break: on its main by id, else among the mains that agree with its position or its description."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from pipecare_gui.analyses.breaks.candidates import GONE, UNLIKELY, find_candidates
from pipecare_gui.analyses.breaks.period import Calendar, Period
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.records import NEVER, PipeRecords, SharedBreaks
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.dates import surely_before

WAYS = ("by_id", "by_location", "by_description")
BY_ID, BY_LOCATION, BY_DESCRIPTION = range(3)
_DESCRIBING = ("route", "area", "address", "material", "diameter_mm", "installed", "x")


@dataclass(frozen=True)
class Placing:
    candidates: csr_array  # sets by mains
    first_break: Array  # by main, the year by which it must have been laid; NEVER if no break says
    ids_ignored: bool  # the book has ids, but none that the ledger has


def place_breaks(breaks: Stack, mains: Stack, calendar: Calendar, check: Check) -> Placing:
    """Sets aside the breaks that have no main to go on, and gives the others these columns.

    when      the year
    way       a place in WAYS
    pipe      its main, where that is certain; else -1
    set       else its row of the candidates
    on_route  its route is known
    """
    breaks["when"] = calendar.year(breaks["date"]).astype(np.int64)
    breaks["pipe"], breaks["set"], breaks["id"] = (np.full(len(breaks), -1) for _ in range(3))
    breaks["way"], breaks["on_route"] = np.full(len(breaks), BY_DESCRIPTION), np.ones(len(breaks), dtype=bool)
    ids, found = factorize(mains["key"])[0], match_places(id_keys(breaks["pipe_id"]), mains["key"])
    has_id = breaks["pipe_id"] != ""
    ignored = bool(
        has_id.any() and (found < 0).all() and (mains["numbered"].all() or any(map(breaks.has, _DESCRIBING)))
    )
    if not ignored:
        breaks["id"] = np.where(found >= 0, ids[found], -1)
        breaks.leave_out(has_id & (found < 0), "pipe_id", "unknown_pipe")
        _by_id(breaks, mains, ids, calendar)
    check()
    sets = _by_description(breaks, mains, ids, calendar, check)
    candidates = _matrix(sets, len(mains))
    return Placing(candidates, _first_breaks(breaks, mains, candidates, calendar), ignored)


def _by_id(breaks: Stack, mains: Stack, ids: Array, calendar: Calendar) -> None:
    """Where several mains of that id were in service, the break is left for its description to choose."""
    found = pd.DataFrame({"id": breaks["id"], "row": np.arange(len(breaks))})
    pairs = found.merge(pd.DataFrame({"id": ids, "pipe": np.arange(len(mains))}), on="id")
    row, pipe = pairs["row"].to_numpy(), pairs["pipe"].to_numpy()
    date, laid, removed = breaks["date"][row], mains["installed"][pipe], mains["removed"][pipe]
    too_early = (calendar.year(date) < calendar.year(laid)) | surely_before(date, laid)
    too_late = (calendar.year(date) > calendar.year(removed)) | (mains["replaced"][pipe] & surely_before(removed, date))

    def rows_with(marked: Array) -> Array:
        return np.bincount(row[marked], minlength=len(breaks))

    fits = ~(too_early | too_late)
    # In the year in which one main replaced another of its id, the older takes the break.
    leaving = fits & (calendar.year(date) == calendar.year(removed))
    fits &= leaving | (rows_with(leaving) == 0)[row]
    only = fits & (rows_with(fits) == 1)[row]
    breaks["pipe"][row[only]] = pipe[only]
    breaks["way"][breaks["id"] >= 0] = BY_ID
    breaks["too_early"], breaks["no_main"] = rows_with(~too_early) == 0, rows_with(fits) == 0
    breaks.leave_out((breaks["id"] >= 0) & breaks["too_early"], "date", "older_than_pipe")
    breaks.leave_out((breaks["id"] >= 0) & breaks["no_main"], "date", "after_removal")


def _by_description(
    breaks: Stack, mains: Stack, ids: Array, calendar: Calendar, check: Check
) -> list[tuple[Array, Array]]:
    rows = np.flatnonzero((breaks["pipe"] < 0) & (breaks["set"] < 0))
    if not len(rows):
        return []
    found = find_candidates(breaks, rows, mains, (ids, breaks["id"][rows]), calendar, check)
    breaks["set"][rows], breaks["on_route"][rows] = found.of_break, found.on_route
    # The ledger's own record of which mains have broken, if it is kept up, says where these are likely to have been.
    broke = (mains["last_break"] > 0) | (mains["break_count"] > 0)
    likely = np.where(broke | (broke.sum() < len(breaks) / 4), 1.0, UNLIKELY)
    breaks.leave_out((breaks["pipe"] < 0) & (breaks["set"] == GONE), "date", "older_than_pipe")
    return [(own, weights * likely[own]) for own, weights in found.sets]


def _matrix(sets: list[tuple[Array, Array]], mains: int) -> csr_array:
    if not sets:
        return csr_array((0, mains))
    columns, weights = map(np.concatenate, zip(*sets, strict=True))
    return csr_array((weights, columns, np.cumsum([0, *(len(own) for own, _ in sets)])), shape=(len(sets), mains))


def _first_breaks(breaks: Stack, mains: Stack, candidates: csr_array, calendar: Calendar) -> Array:
    """A shared break dates its candidates only where none of them is known to have been there."""
    first, certain = np.full(len(mains), NEVER), breaks["pipe"] >= 0
    np.minimum.at(first, breaks["pipe"][certain], breaks["when"][certain])
    laid, removed = calendar.year(mains["installed"]), calendar.year(mains["removed"])
    for year in np.unique(breaks["when"][~certain]) if np.isnan(laid).any() else ():
        sets = np.unique(breaks["set"][~certain & (breaks["when"] == year)])
        lacking = sets[candidates[sets] @ ((laid <= year) & ~(removed < year)) == 0]
        np.minimum.at(first, candidates[lacking].indices, year)
    return first


def pipe_records(breaks: Stack, placing: Placing, period: Period) -> PipeRecords:
    certain, shared = breaks["pipe"] >= 0, None
    if not certain.all():
        year, sets, on_route = (breaks[name][~certain] for name in ("when", "set", "on_route"))
        firsts, row = distinct(year, sets, on_route)
        count = np.bincount(row, breaks["times"][~certain])
        shared = SharedBreaks(year[firsts], count, sets[firsts], on_route[firsts], placing.candidates)
    pipe, year = (np.repeat(breaks[name][certain], breaks["times"][certain]) for name in ("pipe", "when"))
    return PipeRecords(period.years, period.coverage, pipe, year, shared)

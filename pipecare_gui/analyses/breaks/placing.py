"""Placing each break: on its main by id, else among the mains that agree with its position or its description."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from pipecare_gui.analyses.breaks.candidates import GONE, UNLIKELY, find_candidates
from pipecare_gui.analyses.breaks.period import Calendar, Period
from pipecare_gui.analyses.common.geometry import geometry_of
from pipecare_gui.analyses.common.positions import SET_ASIDE, Located
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.records import NEVER, PipeRecords, SharedBreaks
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.joins.ids import match_places
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.dates import surely_before

WAYS = ("by_id", "by_location", "by_description")
BY_ID, BY_LOCATION, BY_DESCRIPTION = range(3)
# With more of the length undrawn than this, a leak that is far from every line may still be on a main.
UNDRAWN_SHARE = 0.05


@dataclass(frozen=True)
class Placing:
    candidates: csr_array  # sets by mains
    first_break: Array  # by main, the year by which it must have been laid; NEVER if no break says
    located: Located | None  # where the breaks have positions and the mains have lines


def place_breaks(breaks: Stack, mains: Stack, calendar: Calendar, located: Located | None, check: Check) -> Placing:
    """Sets aside the breaks that have no main to go on, and gives the others these columns.

    `located` is for the breaks as they were read, and `breaks["leak"]` is each one's place there.

    when      the year
    way       a place in WAYS
    pipe      its main, where that is certain; else -1
    set       else its row of the candidates
    on_route  its route is known
    """
    breaks["when"] = calendar.year(breaks["date"]).astype(np.int64)
    breaks["pipe"], breaks["set"], breaks["id"] = (np.full(len(breaks), -1) for _ in range(3))
    breaks["way"], breaks["on_route"] = np.full(len(breaks), BY_DESCRIPTION), np.ones(len(breaks), dtype=bool)
    ids, found = factorize(mains["key"])[0], match_places(breaks["key"], mains["key"])
    breaks["id"] = np.where(found >= 0, ids[found], -1)
    breaks.leave_out((breaks["key"] != "") & (found < 0), "pipe_id", "unknown_pipe")
    _by_id(breaks, mains, ids, calendar)
    check()
    candidates = csr_array((0, len(mains))) if located is None else _by_location(breaks, mains, located, calendar)
    check()
    described = _by_description(breaks, mains, ids, calendar, candidates.shape[0], check)
    candidates = csr_array(vstack([candidates, _matrix(described, len(mains))]))
    return Placing(candidates, _first_breaks(breaks, mains, candidates, calendar), located)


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


def _by_location(breaks: Stack, mains: Stack, located: Located, calendar: Calendar) -> csr_array:
    """The candidates of the breaks that are near several mains, each break with a set of its own."""
    geometry = geometry_of(mains)
    undrawn = 0.0 if geometry is None else np.average(~geometry.present, weights=mains["length_m"])
    for cause in SET_ASIDE:
        if cause != "far_from_pipes" or undrawn < UNDRAWN_SHARE:
            breaks.leave_out(located.set_aside[breaks["leak"]] == cause, located.role, cause)
    row_of = np.full(len(located.xy), -1)
    row_of[breaks["leak"]] = np.where(breaks["id"] < 0, np.arange(len(breaks)), -1)
    row, main, chance = (
        each[row_of[located.leak] >= 0] for each in (row_of[located.leak], located.main, located.chance)
    )
    breaks["way"][row] = BY_LOCATION
    year = breaks["when"][row]
    fits = ~(calendar.year(mains["installed"][main]) > year) & ~(calendar.year(mains["removed"][main]) < year)
    row, main, chance = row[fits], main[fits], chance[fits]
    count = np.bincount(row, minlength=len(breaks))
    only = count[row] == 1
    breaks["pipe"][row[only]] = main[only]
    breaks["set"][count > 1] = np.arange(np.count_nonzero(count > 1))
    # A position says which line is near, however long that line is.
    entries = (chance / mains["length_m"][main])[~only], (breaks["set"][row[~only]], main[~only])
    breaks.leave_out((breaks["way"] == BY_LOCATION) & (count == 0), "date", "older_than_pipe")
    return csr_array(entries, shape=(np.count_nonzero(count > 1), len(mains)))


def _by_description(
    breaks: Stack, mains: Stack, ids: Array, calendar: Calendar, first_set: int, check: Check
) -> list[tuple[Array, Array]]:
    rows = np.flatnonzero((breaks["pipe"] < 0) & (breaks["set"] < 0))
    if not len(rows):
        return []
    found = find_candidates(breaks, rows, mains, (ids, breaks["id"][rows]), calendar, check)
    breaks["set"][rows] = np.where(found.of_break == GONE, GONE, first_set + found.of_break)
    breaks["on_route"][rows] = found.on_route
    if (mains["route"] != "").any():
        breaks.note(~breaks["on_route"] & (breaks["route"] != "") & (breaks["set"] != GONE), "route", "unknown_route")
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

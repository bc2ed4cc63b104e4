"""The breaks that a ledger records itself, in a column of last breaks or of break counts."""

import numpy as np
from scipy.sparse import csr_array

from pipecare_gui.analyses.breaks.candidates import UNLIKELY
from pipecare_gui.analyses.breaks.period import Period
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.records import NEVER, Network, PipeRecords, SharedBreaks
from pipecare_gui.tables.stack import Stack

# Counts with no dates are taken to cover this many years, unless the user says otherwise.
ASSUMED_YEARS = 10
_GOLDEN = (5**0.5 - 1) / 2


def has_counts(mains: Stack) -> bool:
    return bool((mains["break_count"] > 0).any())


def has_breaks(mains: Stack) -> bool:
    return has_counts(mains) or bool((mains["last_break"] > 0).any())


def last_break_years(mains: Stack, period: Period) -> Array:
    """By main, or NEVER. A last break that cannot have been on this pipe is listed and passed over."""
    calendar = period.calendar
    year = calendar.year(mains["last_break"])
    early, late = year < calendar.year(mains["installed"]), year > calendar.year(mains["removed"])
    mains.note(early, "last_break", "older_than_pipe")
    mains.note(late, "last_break", "after_removal")
    mains["break_count"][early | late] = np.nan
    return np.where(early | late | np.isnan(year), NEVER, year).astype(np.int64)


def from_last_breaks(last: Array, period: Period) -> tuple[PipeRecords, Array]:
    """The records, and the year from which each main is watched: it is known not to have broken since its last break.

    A main whose last break is later than the period may have broken at any time in it, so it is not watched at all.
    """
    inside = np.isin(last, period.years[period.coverage > 0])
    watched = np.where(inside | ((last > period.last) & (last < NEVER)), last, 0)
    return PipeRecords(period.years, period.coverage, np.flatnonzero(inside), last[inside]), watched


def from_counts(mains: Stack, last: Array, network: Network, period: Period) -> PipeRecords:
    """Breaks with no date are spread over the years in which their main was in service, up to its last break.

    They are spread in proportion to its age, so that they do not show ageing to have stopped.
    """
    first, end = np.maximum(network.installed, period.first), np.minimum(network.removed, last).clip(max=period.last)
    dated = (last >= first) & (last <= end)
    undated = (np.nan_to_num(mains["break_count"]).astype(np.int64) - (last < NEVER)).clip(0) * (first <= end)
    pipe = np.repeat(np.arange(len(last)), undated)
    young, old = ((each - network.installed)[pipe] for each in (first, end + 1))
    age = np.sqrt(young**2 + (0.5 + _GOLDEN * np.arange(len(pipe))) % 1 * (old**2 - young**2))
    year = network.installed[pipe] + age.astype(np.int64)
    return PipeRecords(period.years, period.coverage, np.r_[np.flatnonzero(dated), pipe], np.r_[last[dated], year])


def with_totals(mains: Stack, last: Array, period: Period, totals: Array) -> PipeRecords:
    """The last breaks, and the rest of each year's total shared, mostly among the mains that broke then or later."""
    records = from_last_breaks(last, period)[0]
    rest = totals - records.by_year
    years = period.years[rest > 0]
    if not len(years):
        return records
    likely = np.where(last < NEVER, last >= years[:, None], mains["break_count"] > 0)
    candidates = csr_array(np.where(likely, 1.0, UNLIKELY))
    shared = SharedBreaks(years, rest[rest > 0], np.arange(len(years)), np.zeros(len(years), dtype=bool), candidates)
    return PipeRecords(period.years, period.coverage, records.break_pipe, records.break_year, shared)

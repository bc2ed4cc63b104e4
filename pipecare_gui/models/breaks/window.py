"""Finding the years in which breaks were really being recorded."""

import numpy as np
from scipy.special import bdtr

from pipecare_gui.models.arrays import Array

# Years before the first recorded one, or after the last, hold at most this share of the usual yearly count.
STRAY_RATIO = 0.2
NEIGHBOUR_YEARS = 5
# A stretch with no break is taken as unrecorded when chance would leave it empty less often than this.
UNLIKELY_PART = 0.02
UNLIKELY_YEAR = 0.001
# Months and years vary more than a Poisson count does. This is the gamma shape allowed for that.
WEATHER_SHAPE = 10.0
# The seasonal pattern is pulled towards an even one by this many imagined breaks.
EVEN_SEASON_BREAKS = 24.0


def recorded_span(years: Array) -> tuple[int, int]:
    """The first and last year of steady recording, given the year of each break."""
    first = int(years.min())
    counts = np.bincount(years - first)
    start = _stray_years(counts)
    return first + start, first + len(counts) - 1 - _stray_years(counts[start:][::-1])


def usual(counts: Array) -> float:
    """The mean of some years' counts, in which a disaster counts as no more than a hard year."""
    return float(np.minimum(counts, 2 * np.median(counts) + 3).mean())


def _stray_years(counts: Array) -> int:
    """How many years at the front are far emptier than the years that follow them."""
    best, best_chance = 0, UNLIKELY_YEAR
    before = np.cumsum(counts)
    for split in np.flatnonzero(counts[1:]) + 1:
        after = counts[split : split + NEIGHBOUR_YEARS]
        strays = before[split - 1]
        # The near years must be sparse too, or a long empty stretch would hide real years at its end.
        near = counts[max(0, split - 2) : split]
        if max(strays / split, near.mean()) > STRAY_RATIO * usual(after) or strays > before[-1] / 4:
            continue
        chance = bdtr(strays, strays + after.sum(), split / (split + len(after)))
        if chance <= best_chance and counts[split] > STRAY_RATIO * usual(after) / 2:
            best, best_chance = int(split), chance
    return best


def month_shares(months: Array) -> Array:
    """The share of a year's breaks in each of its months, given the month (0 to 11) of each break in whole years."""
    return (np.bincount(months, minlength=12) + EVEN_SEASON_BREAKS / 12) / (len(months) + EVEN_SEASON_BREAKS)


def chance_of_none(expected: float) -> float:
    return float((1 + expected / WEATHER_SHAPE) ** -WEATHER_SHAPE)


def looks_cut(missing_share: float, breaks_a_year: float) -> bool:
    """Whether an empty start or end of a year is more than chance."""
    return chance_of_none(missing_share * breaks_a_year) < UNLIKELY_PART


def empty_years(counts: Array) -> Array:
    """Marks the years with no break at all that must have gone unrecorded, judging by the years around them."""
    empty = np.zeros(len(counts), dtype=bool)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], counts == 0, [0]])))
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        sides = counts[max(0, start - NEIGHBOUR_YEARS) : start], counts[stop : stop + NEIGHBOUR_YEARS]
        near = np.concatenate(sides)
        empty[start:stop] = len(near) > 0 and chance_of_none(usual(near) * (stop - start)) < UNLIKELY_YEAR / 10
    return empty


def looks_short(count: float, earlier: Array) -> bool:
    """Whether a last year, known only by its count, is too small to be whole."""
    if len(earlier) < 2:
        return False
    earlier = earlier[-NEIGHBOUR_YEARS:]
    chance = bdtr(count, int(count + earlier.sum()), 1 / (1 + len(earlier)))
    return bool(count < 0.4 * usual(earlier) and chance < UNLIKELY_YEAR)

"""The years of a disaster or a one-off leak survey, which are shown but kept out of the usual level."""

import re
from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.analyses.breaks.period import Period
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.outliers import outlying_years, usual_counts
from pipecare_gui.models.breaks.records import PipeRecords, Records
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain, words
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.dates import parse_date

# Words in a cause or a remark that put a break down to one event.
_EVENTS = (
    "地震", "震災", "災害", "豪雨", "台風", "水害", "土砂", "調査", "quake", "seismic", "flood", "landslide", "survey",
)  # fmt: skip
_WINTER = (12, 1, 2)


@dataclass(frozen=True)
class UnusualYear:
    year: int
    breaks: float
    usual: float  # in the years around it


def unusual_years(records: Records, period: Period, settings: BreaksSettings, book: Stack | None) -> list[UnusualYear]:
    """Those that the user lists, else those that are found. `book` has the breaks one by one, where there is one."""
    counts, size = _by_year(records, period)
    if (marked := _listed(settings, period)) is None:
        marked = outlying_years(counts, size, *_signs(book, period, counts))
    elif marked.any() and not size[~marked].any():
        raise UserError("error.all_years_unusual")
    usual = usual_counts(counts, size, marked)
    return [UnusualYear(int(period.years[at]), counts[at], usual[at]) for at in np.flatnonzero(marked & (size > 0))]


def _by_year(records: Records, period: Period) -> tuple[Array, Array]:
    """The breaks of each year, and how much was recorded in it."""
    if isinstance(records, PipeRecords):
        return records.by_year, period.coverage
    index, years = records.year - period.first, len(period.years)
    return np.bincount(index, records.breaks, years), np.bincount(index, records.by_row(records.cell_km), years)


def _listed(settings: BreaksSettings, period: Period) -> Array | None:
    typed = settings.unusual_years
    if typed == "detected":
        return None
    marked = np.zeros(len(period.years), dtype=bool)
    for word in () if isinstance(typed, str) else (part for each in typed for part in each.split()):
        if plain(word) not in words("unknown"):
            first, last = _span(word)
            marked |= (first <= period.years) & (period.years <= last)
    return marked


def _span(word: str) -> tuple[int, int]:
    """The first and last year of 2016, H28 or 2016-2017."""
    try:
        stamps = [parse_date(part) or 0 for part in re.split("[-~〜～]", word)]
    except ValueError:
        stamps = [0]
    if len(stamps) > 2 or not all(stamps) or any(each % 10_000 for each in stamps):
        raise UserError("error.unusual_years", value=word)
    return min(stamps) // 10_000, max(stamps) // 10_000


def _signs(book: Stack | None, period: Period, counts: Array) -> tuple[Array, Array]:
    """By year: the breaks that one event explains, by their stated cause or by falling in one month; and winter's."""
    if book is None:
        return np.zeros(len(counts)), np.zeros(len(counts))
    index, month = book["when"] - period.first, (book["date"] // 100 % 100).astype(np.int64)
    codes, texts = factorize(book["cause"] + " " + book["remarks"])
    named = np.array([any(word in plain(text) for word in _EVENTS) for text in texts], dtype=bool)[codes]
    by_month = np.bincount(13 * index + month, book["times"], 13 * len(counts)).reshape(-1, 13)
    busiest = np.delete(by_month, [0, *_WINTER], axis=1).max(axis=1)
    explained = np.maximum(np.bincount(index, book["times"] * named, len(counts)), busiest)
    return explained, by_month[:, _WINTER].sum(axis=1)

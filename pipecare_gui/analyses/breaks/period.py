"""The recording window: which months the records cover, and how years are counted."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks import window


@dataclass(frozen=True)
class Calendar:
    first_month: int  # 4 for the Japanese fiscal year

    def year(self, stamps: Array) -> Array:
        """Of yyyymmdd numbers. A year with no month is taken as it is written."""
        month = stamps // 100 % 100
        return stamps // 10_000 - ((month > 0) & (month < self.first_month))

    def month(self, stamps: Array) -> Array:
        """From 0 at the start of the year; -1 where not known."""
        month = stamps // 100 % 100
        return np.where(month > 0, (month - self.first_month) % 12, -1)

    def stamp(self, year: int, month: int) -> int:
        later, index = divmod(self.first_month - 1 + month, 12)
        return (year + later) * 10_000 + (index + 1) * 100

    def name(self, year: int) -> Text:
        return Text("common.year" if self.first_month == 1 else "common.fiscal_year", year=int(year))

    @property
    def is_fiscal(self) -> bool:
        return self.first_month != 1

    @property
    def axis(self) -> Text:
        return Text("column.year" if self.first_month == 1 else "column.fiscal_year")


@dataclass(frozen=True)
class Period:
    calendar: Calendar
    years: Array
    coverage: Array  # the share of each year's breaks that the records cover
    from_month: int = 0  # of the first year, as Calendar.month counts
    to_month: int = 11  # of the last year
    short_year: int | None = None  # a last year that was dropped, because its count is too small to be whole

    @classmethod
    def whole(cls, calendar: Calendar, years: Array) -> "Period":
        span = np.arange(years.min(), years.max() + 1)
        return cls(calendar, span, np.isin(span, years).astype(float))

    @property
    def first(self) -> int:
        return int(self.years[0])

    @property
    def last(self) -> int:
        return int(self.years[-1])

    @property
    def is_cut(self) -> bool:
        return (self.from_month, self.to_month) != (0, 11)

    def holds(self, stamps: Array) -> Array:
        year, month = self.calendar.year(stamps), self.calendar.month(stamps)
        early = (year == self.first) & (month >= 0) & (month < self.from_month)
        late = (year == self.last) & (month > self.to_month)
        return np.isin(year, self.years[self.coverage > 0]) & ~early & ~late

    def as_settings(self) -> dict[str, int | str]:
        calendar = self.calendar
        return {
            "records_from": calendar.stamp(self.first, self.from_month) if self.from_month else self.first * 10_000,
            "records_to": calendar.stamp(self.last, self.to_month) if self.to_month < 11 else self.last * 10_000,
            "year_start": "january" if calendar.first_month == 1 else "april",
        }


def choose_calendar(settings: BreaksSettings, headed_fiscal: bool) -> Calendar:
    return Calendar({"january": 1, "april": 4, None: 4 if headed_fiscal else 1}[settings.year_start])


def given_ends(settings: BreaksSettings, calendar: Calendar) -> tuple[tuple[int, int] | None, tuple[int, int] | None]:
    """The year and month (-1 for none) of each end that the user gave."""
    start, end = (
        (int(calendar.year(np.array(stamp))), int(calendar.month(np.array(stamp)))) if stamp else None
        for stamp in (settings.records_from, settings.records_to)
    )
    if start and end and start > (end[0], end[1] % 12):
        raise UserError("error.window_order")
    return start, end


def find_period(stamps: Array, settings: BreaksSettings, headed_fiscal: bool) -> Period | None:
    """From the date of every break. None if the user's ends leave nothing to go by."""
    period = _find(stamps, settings, choose_calendar(settings, headed_fiscal))
    automatic = not any(map(settings.given, ("year_start", "records_from", "records_to")))
    if period and automatic and not period.calendar.is_fiscal and _runs_april_to_march(stamps, period):
        return _find(stamps, settings, Calendar(4))
    return period


def _runs_april_to_march(stamps: Array, period: Period) -> bool:
    """Such records were kept by fiscal year. A village has too few breaks for either end alone to look cut."""
    year, month = period.calendar.year(stamps), period.calendar.month(stamps)
    first, last = month[year == period.first], month[year == period.last]
    ends_fit = period.from_month in (0, 3) and period.to_month in (2, 11)
    return ends_fit and bool((first >= 3).all() and ((last >= 0) & (last <= 2)).all())


def _find(stamps: Array, settings: BreaksSettings, calendar: Calendar) -> Period | None:
    start, end = given_ends(settings, calendar)
    year, month = calendar.year(stamps), calendar.month(stamps)
    inside = (year >= (start[0] if start else 0)) & (year <= (end[0] if end else 9999))
    if not inside.any() and not (start and end):
        return None
    first, last = window.recorded_span(year[inside]) if inside.any() else (0, 0)
    first, last = start[0] if start else first, end[0] if end else last
    years = np.arange(first, last + 1)
    counts = np.bincount(year[(year >= first) & (year <= last)] - first, minlength=len(years))

    short_year = None
    if not end and (month[year == last] < 0).all() and window.looks_short(counts[-1], counts[:-1]):
        short_year, last, years, counts = last, last - 1, years[:-1], counts[:-1]
    coverage = np.where(window.empty_years(counts), 0.0, 1.0)

    shares = window.month_shares(month[(year > first) & (year < last) & (month >= 0)])
    from_month, to_month = 0, 11
    for at, given in ((0, start), (-1, end)):
        months = month[year == years[at]]
        beyond = (year == years[at] + (-1 if at == 0 else 1)).sum()
        if given and given[1] >= 0:
            edge = given[1]
        # Steady records past a given year show that it is whole.
        elif len(months) == 0 or (months < 0).any() or (given and beyond > len(months) * window.STRAY_RATIO):
            continue
        else:
            edge = int(months.min() if at == 0 else months.max())
            missing = float(shares[:edge].sum() if at == 0 else shares[edge + 1 :].sum())
            near = counts[1:][: window.NEIGHBOUR_YEARS] if at == 0 else counts[:-1][-window.NEIGHBOUR_YEARS :]
            if not window.looks_cut(missing, window.usual(near) if len(near) else len(months) / (1 - missing)):
                continue
        from_month, to_month = (edge, to_month) if at == 0 else (from_month, edge)
    if from_month > to_month and first == last:
        return None
    coverage[0] -= shares[:from_month].sum() * (coverage[0] > 0)
    coverage[-1] -= shares[to_month + 1 :].sum() * (coverage[-1] > 0)
    return Period(calendar, years, coverage, from_month, to_month, short_year)

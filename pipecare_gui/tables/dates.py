"""Years and dates, held as the number yyyymmdd, with 00 for a month or day that is not known."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from pipecare_gui.tables.vocabulary import cell_text, plain

FIRST_YEAR, LAST_YEAR = 1800, 2100
# The year before each era's first, and how many years it had.
_ERAS = {"m明": (1867, 45), "t大": (1911, 15), "s昭": (1925, 64), "h平": (1988, 31), "r令": (2018, 82)}
# Forms printed before a change of era went on counting in the old one, as in 平成32年.
_ERA_OVERRUN = 10
_MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME = re.compile(r"(?:[t\s]+|(?<=日))\d{1,2}[:時]\d{2}.*$", re.IGNORECASE)
_WEEKDAY = re.compile(r"\([月火水木金土日]\)$")
_REST = r"(?:年度|年?(?:[./-]?(?<=\D)(\d{1,2})月?(?:[./-]?(?<=\D)(\d{1,2})日?)?)?)\.?"
_WESTERN = re.compile(rf"(?:fy|西暦)?(\d{{4}}){_REST}")
_ERA = re.compile(rf"([mtshr明大昭平令])[治正和成]?\.?(\d{{1,2}}|元){_REST}")
_YEAR_LAST = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4})")
_NAMED = re.compile(r"(\d{1,2})?[./-]?([a-z]{3})[a-z]*[./-]?(\d{1,2})?,?[./-]?(\d{4})")
_EXCEL_EPOCH = date(1899, 12, 30)


def _bare(cell: Any) -> str:
    return _WEEKDAY.sub("", plain(_TIME.sub("", cell_text(cell))))


def day_comes_first(cells: Iterable[Any]) -> tuple[bool, bool]:
    """For dates that end with the year: whether the column puts the day first, and whether that is only a guess."""
    pairs = [(int(found[1]), int(found[2])) for cell in cells if (found := _YEAR_LAST.fullmatch(_bare(cell)))]
    day_first, month_first = (sum(pair[place] > 12 for pair in pairs) for place in (0, 1))
    return day_first >= month_first, day_first == month_first and any(one != other for one, other in pairs)


def parse_date(cell: Any, day_first: bool = True) -> int | None:
    """None for a placeholder such as 0 or 9999. Raises ValueError for what is not a date."""
    text = _bare(cell)
    if re.fullmatch(r"0+|9{4,}|(9999|0000)\D.*|1899\D12\D3[01]|1900\D0?1\D0?0|00:00:00", text):
        return None
    if (isinstance(cell, float) or not _WESTERN.fullmatch(text)) and re.fullmatch(r"\d+(\.\d+)?", text):
        return _from_number(int(text.partition(".")[0]))
    if found := _WESTERN.fullmatch(text):
        return _stamp(int(found[1]), int(found[2] or 0), int(found[3] or 0))
    if found := _ERA.fullmatch(text):
        before, length = next(era for letters, era in _ERAS.items() if found[1] in letters)
        year = 1 if found[2] == "元" else int(found[2])
        if not 1 <= year <= length + _ERA_OVERRUN:
            raise ValueError(text)
        return _stamp(before + year, int(found[3] or 0), int(found[4] or 0))
    if found := _YEAR_LAST.fullmatch(text):
        day, month = (found[1], found[2]) if day_first else (found[2], found[1])
        return _stamp(int(found[3]), int(month), int(day))
    if found := _NAMED.fullmatch(text):
        return _stamp(int(found[4]), _MONTH_NAMES.index(found[2]) + 1, int(found[1] or found[3] or 0))
    raise ValueError(text)


def _from_number(number: int) -> int:
    if number >= 10_000_000:
        return _stamp(number // 10_000, number // 100 % 100, number % 100)
    if number >= 100_000:
        return _stamp(number // 100, number % 100, 0)
    if number >= 10_000:
        day = _EXCEL_EPOCH + timedelta(days=number)
        return _stamp(day.year, day.month, day.day)
    return _stamp(number, 0, 0)


def _stamp(year: int, month: int, day: int) -> int:
    if not (FIRST_YEAR <= year <= LAST_YEAR and month <= 12):
        raise ValueError(year, month)
    if day > (calendar.monthrange(year, month)[1] if month else 0):
        raise ValueError(day)
    return year * 10_000 + month * 100 + day

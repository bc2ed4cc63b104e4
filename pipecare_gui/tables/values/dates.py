"""Years and dates, held as the number yyyymmdd, with 00 for a month or day that is not known."""

import calendar
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.vocabulary import cell_text, plain

FIRST_YEAR, LAST_YEAR = 1800, 2100
# The year before each era's first, and how many years it had. The digit is the era's code in office systems.
_ERAS = {"m明1": (1867, 45), "t大2": (1911, 15), "s昭3": (1925, 64), "h平4": (1988, 31), "r令5": (2018, 82)}
ERA_LETTERS = {"showa": "s", "heisei": "h", "reiwa": "r"}
# Forms printed before a change of era went on counting in the old one, as in 平成32年.
_ERA_OVERRUN = 10
_MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME = re.compile(r"(?:[t\s]+|(?<=[日)）]))(?:午[前後])?\d{1,2}[:：時].*$", re.IGNORECASE)
_ASIDE = re.compile(
    r"\((?:[月火水木金土日](?:曜日?)?|推定|[mtshr明大昭平令]\D?[\d元]+(?:年度?)?|\d{4}(?:年度?)?|est\.?|estimated|\?)\)"
    r"|(?:頃|ごろ|[上中下初]旬|以前|以降|推定|布設|敷設|施工|竣工|\?)$"
    r"|^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,?|'|約|推定|(?:circa|ca?|approx|about|pre|before)[.-]?(?=\d))"
)
# The end of work that took several days.
_UNTIL = re.compile(r"(?<=[./月-])(\d{1,2}日?)[~〜](?:[\d./年月-]*\d日?)$")
_MONTH_AND_DAY = re.compile(r"(\d{1,2})(?:月(?:(\d{1,2})日?)?|[/.-](\d{1,2}))")
_GROUPED_YEAR = re.compile(r"1[,.][89]\d\d|2[,.]0\d\d")
_YEAR_AS_A_POWER = re.compile(r"[12]\.\d{3}0*e\+0?3")  # 1.98E+03 has lost its last digit
_KANJI_NUMBER = re.compile("[〇一二三四五六七八九十]+")
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九", "0123456789")
_SEPARATORS = str.maketrans("‐−–―ー・。", "-----..")
_REST = r"(?:年度|年?(?:[./-]?(?<=\D)(\d{1,2})月?(?:[./-]?(?<=\D)(\d{1,2})日?)?)?)\.?"
_WESTERN = re.compile(rf"(?:fy|西暦)?(\d{{4}}){_REST}")
_ERA_NAME = r"([mtshr明大昭平令])[治正和成]?[./-]?"
_ERA = re.compile(rf"{_ERA_NAME}(\d{{1,2}}|元){_REST}")
_ERA_PACKED = re.compile(r"([mtshr明大昭平令1-5])[治正和成]?(\d\d)(\d\d)(\d\d)")
_FISCAL_MONTH = re.compile(r"(.+年度)(\d{1,2})月(?:(\d{1,2})日)?")
_YEAR_LAST = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4})")
_MONTH_AND_YEAR = re.compile(r"(\d{1,2})[/-](\d{4})")
_NAMED = re.compile(r"(\d{1,2})?(?:st|nd|rd|th)?[./-]?([a-z]{3})[a-z]*[./-]?(\d{1,2})?,?[./-]?(\d{4})")
_NAMED_SHORT = re.compile(r"(\d{1,2})[./-]?([a-z]{3})[a-z]*[./-]?(\d\d)")
_SHORT = re.compile(r"(\d{1,2})(?:年度?|[./年-](\d{1,2})[./月-](\d{1,2})日?)?")
_PLACEHOLDER = re.compile(
    r"0+|9{4,}|(9999|0000)\D.*|1899\D12\D3[01]|1900\D0?1\D0?0|00:00:00|\D{0,2}00?(\D0+\D0+日?|年度?)"
)
_SINCE_EPOCH = re.compile(r"(?:/date\()?(-?\d{1,13}(?:\.\d+)?(?:e\+?\d\d)?)(?:\)/)?")
_PACKED_MINUTE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])[0-2]\d[0-5]\d")
_SPAN_OF_YEARS = re.compile(r"(\D{0,2}\d{1,4}(?:年度?)?)(?:[-~〜/]|から|to)(\D{0,2})(\d{1,4})(?:年度?)?")
_DECADE = re.compile(r"(\D{0,2}\d{0,3}0)(?:'?s|年代)(前半|後半)?")
_MAX_SPAN = 10
_EPOCHS = {False: date(1899, 12, 30), True: date(1904, 1, 1)}
YEAR_IN_TEXT = re.compile(
    r"(?:(?:令和|平成|昭和|[令平昭]|(?<![A-Z])[RHS])\.? ?(?:\d{1,2}|元)|(?:FY)?(?<![\dφ])(?:19|20)\d\d)"
    r"(?!\d|m\b|mm)(?: ?年度| ?年)?",
    re.IGNORECASE,
)


def _bare(cell: Any) -> str:
    text = plain(_TIME.sub("", cell_text(cell)))
    if not text.isascii():
        text = _KANJI_NUMBER.sub(_from_kanji, text).translate(_SEPARATORS)
    if _YEAR_AS_A_POWER.fullmatch(text):
        return f"{float(text):.0f}"
    # A year in a cell that is formatted with thousands separators.
    return text[0] + text[2:] if _GROUPED_YEAR.fullmatch(text) else _UNTIL.sub(r"\1", _ASIDE.sub("", text))


def _from_kanji(found: re.Match[str]) -> str:
    tens, ten, ones = found[0].translate(_KANJI_DIGITS).partition("十")
    return f"{tens or 1}{ones or 0}" if ten else tens


def years_in(text: str) -> list[str]:
    """The years that a title or a header names, each as it is first written."""
    found: dict[int, str] = {}
    for written in YEAR_IN_TEXT.findall(unicodedata.normalize("NFKC", text)):
        if stamp := date_or_none(written):
            found.setdefault(stamp, written)
    return list(found.values())


def date_or_none(cell: Any, **manner: Any) -> int | None:
    try:
        return parse_date(cell, **manner)
    except ValueError:
        return None


def month_and_day(cell: Any) -> tuple[int, int] | None:
    """Of a date with no year, such as 3月5日 or 3/5. The day is 0 if there is none."""
    found = _MONTH_AND_DAY.fullmatch(_bare(cell)) if isinstance(cell, str) else None
    return (int(found[1]), int(found[2] or found[3] or 0)) if found and 1 <= int(found[1]) <= 12 else None


def with_year(day: Any, year: Any, fiscal: bool) -> Any:
    """A month and day in a year that is written elsewhere. Excel's own guess at the year does not count."""
    found = (day.month, day.day) if isinstance(day, date) else month_and_day(day)
    if found is None or not (stamp := date_or_none(year)):
        return day
    return f"{stamp // 10_000 + (fiscal and found[0] < 4)}-{found[0]:02}-{found[1]:02}"


def day_comes_first(cells: Iterable[Any]) -> tuple[bool, bool]:
    """For dates that end with the year: whether the column puts the day first, and whether that is only a guess."""
    texts = (_bare(cell) for cell in cells if isinstance(cell, str))
    pairs = [(int(found[1]), int(found[2])) for text in texts if (found := _YEAR_LAST.fullmatch(text))]
    day_first, month_first = (sum(pair[place] > 12 for pair in pairs) for place in (0, 1))
    return day_first >= month_first, day_first == month_first and any(one != other for one, other in pairs)


def has_short_year(cell: Any) -> bool:
    """As in 55 or 24/11/23, which need a century or an era."""
    if isinstance(cell, float):
        return 0 < cell < 100
    return isinstance(cell, str) and bool(_SHORT.fullmatch(text := _bare(cell))) and not _PLACEHOLDER.fullmatch(text)


def find_epoch_unit(cells: Iterable[Any]) -> float:
    """0.001 for a column of milliseconds since 1970, as web maps export dates; 1 for seconds; else 0."""
    texts = [found[1] for cell in cells if (found := _SINCE_EPOCH.fullmatch(cell_text(cell).casefold()))]
    # 201203131200 is a date with its time.
    sizes = np.array([abs(float(text)) for text in texts if not _PACKED_MINUTE.fullmatch(text.ljust(12, "0"))])
    for unit, least, most in ((0.001, 1e10, 1e13), (1.0, 1e8, 4e9)):
        if 2 * ((sizes >= least) & (sizes < most)).sum() > len(texts):
            return unit
    return 0.0


def parse_date(
    cell: Any, day_first: bool = True, from_1904: bool = False, short_years: str = "", epoch_unit: float = 0.0
) -> int | None:
    """None for a placeholder such as 0 or 9999. Raises ValueError for what is not a date.

    `short_years` says how to read a year of two digits: an era's name, year_first, day_first or month_first.
    With an `epoch_unit`, in seconds, a number counts such units since 1970.
    """
    if isinstance(cell, date) and cell.year > 1900:
        return _stamp(cell.year, cell.month, cell.day)
    text = _bare(cell)
    if epoch_unit and (found := _SINCE_EPOCH.fullmatch(plain(cell_text(cell)))) and abs(float(found[1])) > LAST_YEAR:
        return _from_epoch(float(found[1]) * epoch_unit)
    if _PLACEHOLDER.fullmatch(text):
        return None
    if short_years and (found := _SHORT.fullmatch(text)):
        return _from_short(found, short_years)
    if re.fullmatch(r"[345]\d\d", text):
        # An office system's code for the era, and the year.
        text = "shr"[int(text[0]) - 3] + text[1:]
    if found := _ERA_PACKED.fullmatch(text):
        return _from_era(found)
    if (isinstance(cell, float) or not _WESTERN.fullmatch(text)) and re.fullmatch(r"\d{1,14}(\.\d+)?", text):
        return _from_number(int(text.partition(".")[0]), from_1904)
    if middle := _middle_year(text):
        return _stamp(middle, 0, 0)
    if found := _WESTERN.fullmatch(text):
        return _stamp(int(found[1]), int(found[2] or 0), int(found[3] or 0))
    if found := _ERA.fullmatch(text):
        return _from_era(found)
    if (found := _FISCAL_MONTH.fullmatch(text)) and (year := parse_date(found[1])):
        return _stamp(year // 10_000 + (0 < int(found[2]) < 4), int(found[2]), int(found[3] or 0))
    if found := _YEAR_LAST.fullmatch(text):
        day, month = (found[1], found[2]) if day_first else (found[2], found[1])
        return _stamp(int(found[3]), int(month), int(day))
    if found := _MONTH_AND_YEAR.fullmatch(text):
        return _stamp(int(found[2]), int(found[1]), 0)
    if found := _NAMED.fullmatch(text):
        return _stamp(int(found[4]), _MONTH_NAMES.index(found[2]) + 1, int(found[1] or found[3] or 0))
    if found := _NAMED_SHORT.fullmatch(text):
        return _stamp(_with_century(int(found[3])), _MONTH_NAMES.index(found[2]) + 1, int(found[1]))
    raise ValueError(text)


def _middle_year(text: str) -> int | None:
    """Of a few years or a decade: 1974-1976, 1974/75, S49〜51, 1970s, 昭和40年代. 2003-04 is a month."""
    if (found := _DECADE.fullmatch(text)) and (first := date_or_none(found[1])):
        return first // 10_000 + {"前半": 2, None: 5, "後半": 7}[found[2]]
    if not (found := _SPAN_OF_YEARS.fullmatch(text)) or not (first := date_or_none(found[1])) or first % 10_000:
        return None
    start, era, end = first // 10_000, found[2] or found[1].rstrip("0123456789年度"), found[3]
    if not found[2] and len(end) <= 2 and 1 <= int(end) <= 12 and not re.search("[~〜]|から|to", text):
        return None
    last = (date_or_none(end if len(end) == 4 else f"{era or start // 100}{end}") or 0) // 10_000
    return (start + last) // 2 if 0 <= last - start <= _MAX_SPAN else None


def _from_epoch(seconds: float) -> int:
    """Midnight in any zone east of Greenwich falls on the day before in UTC, so the nearest midnight is taken."""
    is_local_midnight = seconds % 1800 == 0 and seconds % 86_400 >= 10 * 3600
    try:
        day = date(1970, 1, 1) + timedelta(days=seconds // 86_400 + is_local_midnight)
    except OverflowError:
        raise ValueError(seconds) from None
    return _stamp(day.year, day.month, day.day)


def serial_of(day: date, from_1904: bool) -> float:
    """The number that Excel holds for a date."""
    return float(day.toordinal() - _EPOCHS[from_1904].toordinal())


def _from_era(found: re.Match[str]) -> int:
    before, length = next(era for letters, era in _ERAS.items() if found[1] in letters)
    year = 1 if found[2] == "元" else int(found[2])
    if not 1 <= year <= length + _ERA_OVERRUN:
        raise ValueError(found[0])
    return _stamp(before + year, int(found[3] or 0), int(found[4] or 0))


def _from_short(found: re.Match[str], manner: str) -> int | None:
    if manner in ERA_LETTERS:
        return parse_date(ERA_LETTERS[manner] + found[0])
    first, second, third = (int(part or 0) for part in found.groups())
    if manner == "year_first" or not found[2]:
        return _stamp(_with_century(first), second, third)
    return _stamp(_with_century(third), *((second, first) if manner == "day_first" else (first, second)))


def _with_century(year: int) -> int:
    """Records are of the past."""
    return year + (2000 if 2000 + year <= date.today().year else 1900)


def _from_number(number: int, from_1904: bool) -> int:
    if number >= 10**9:
        # With the time of day after it.
        number //= 10 ** (len(str(number)) - 8)
    if number >= 10_000_000:
        return _stamp(number // 10_000, number // 100 % 100, number % 100)
    if number >= 100_000:
        return _stamp(number // 100, number % 100, 0)
    if number >= 10_000:
        day = _EPOCHS[from_1904] + timedelta(days=number)
        return _stamp(day.year, day.month, day.day)
    return _stamp(number, 0, 0)


def _stamp(year: int, month: int, day: int) -> int:
    month, day = month % 99, day % 99
    if not (FIRST_YEAR <= year <= LAST_YEAR and month <= 12):
        raise ValueError(year, month)
    if day > (calendar.monthrange(year, month)[1] if month else 0):
        raise ValueError(day)
    return year * 10_000 + month * 100 + day


def surely_before(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.bool_]:
    """Of yyyymmdd numbers, as far as both have a month or a day. Years alone may be fiscal, so they never decide."""
    by_day = (first % 100 > 0) & (second % 100 > 0) & (first < second)
    return by_day | ((first % 10_000 > 0) & (second % 10_000 > 0) & (first // 100 < second // 100))

"""Japanese fiscal years (年度), which run from April to March, and their names by era."""

from datetime import date

# Each era with its letter and its first 年度, the latest first.
_ERAS = (("令和", "R", 2019), ("平成", "H", 1989), ("昭和", "S", 1926))


def fiscal_year(day: date) -> int:
    return day.year - (day.month < 4)


def next_fiscal_year() -> int:
    """The 年度 that a budget request made today is for."""
    return fiscal_year(date.today()) + 1


def era_name(year: int, short: bool = False) -> str:
    """令和9 for 2027, or R9 for an axis. A year before 昭和 stays a number."""
    for name, letter, first in _ERAS:
        if year >= first:
            count = year - first + 1
            return f"{letter}{count}" if short else f"{name}{count if count > 1 else '元'}"
    return str(year)

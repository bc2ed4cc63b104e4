"""One column of cells to typed values. Each distinct cell is read once."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import cell_text, header_unit, plain, words
from pipecare_gui.tables.formats.grid import UnsavedFormula
from pipecare_gui.tables.schema import TEXT_TYPES
from pipecare_gui.tables.values import dates, grades, numbers, units
from pipecare_gui.tables.values.ambiguities import Ambiguities, Ambiguity
from pipecare_gui.tables.values.coordinates import parse_coordinate
from pipecare_gui.tables.values.identifiers import is_rounded

_UNITS = {"metres": "m", "kilometres": "km", "millimetres": "mm"}
_MAX_NAMES = 1000
_NUMBER_READERS = {
    "count": numbers.parse_count,
    "age": numbers.parse_age,
    "weight": numbers.parse_weight,
    "quantity": numbers.parse_quantity,
    "coordinate": parse_coordinate,
}
_ERROR = re.compile(r"#[A-Z/0_]{3,12}[!?]?|#{3,}|Err:\d+")
_CODE_OR_FIGURE = re.compile(r"[A-Za-z_-]*\d[\w./:, -]*(?<! )", re.ASCII).fullmatch
_WITH_A_POINT = re.compile(r"(\d+)\.0+").fullmatch
_PROBE = 5000
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_TOTAL = re.compile(
    r"^[(【<\[※]?(?:(?:総?合|小|総|累|中)計(?!画)|計(?:$|[(:)】>\]])|平均$)|(?:合|小|総|累|中)計(?:\(.*\)|[)】>\]:])?$"
)
_LIKE_A_TOTAL = re.compile(r"(?<![設量力位時会圧度])計(?:\(.*\)|[)】>\]:])?$|^計\d|^(?:grand|sub-?)?totals?|totals?:?$")
# What a yes-mark reads as, in a column of marks or of dates and marks. A no-mark reads as 0.
YES = 1.0
# What a word such as 対象外 reads as, among the years fixed for works: the year 9999.
NEVER = 9999_00_00
GOOD, BLANK, UNREADABLE, TOTAL, DITTO = range(5)


@dataclass(frozen=True)
class Manner:
    """What the file and the user say about how a column is written."""

    decimal_comma: bool | None = False  # None where the file could have either
    from_1904: bool = False
    answers: Mapping[str, str] = field(default_factory=dict)
    imperial: bool = False  # the table's diameters are in inches


@dataclass(frozen=True)
class TypedColumn:
    values: NDArray[Any]  # text with "" or numbers with NaN where the state is not GOOD
    states: NDArray[Any]
    ambiguities: tuple[Ambiguity, ...] = ()

    def taken(self, topic: str) -> str:
        """The option in force for a topic, or "" if the matter never arose."""
        return next((each.taken for each in self.ambiguities if each.topic == topic), "")

    def of_records(self, records: NDArray[Any]) -> "TypedColumn":
        """Only the marked cells, with each ditto mark standing for the marked cell above it."""
        values, states = self.values[records], self.states[records]
        above = np.maximum.accumulate(np.where(states == DITTO, 0, np.arange(len(states))))
        states = states[above]
        return replace(self, values=values[above], states=np.where(states >= TOTAL, UNREADABLE, states))


def says_total(text: str) -> bool:
    key = plain(text)
    return key in words("total") or (("計" in key or "平均" in key) and bool(_TOTAL.search(key)))


def may_say_total(text: str) -> bool:
    """As in 東地区計, which could also be a name."""
    return says_total(text) or bool(_LIKE_A_TOTAL.search(plain(text)))


def is_fault(text: str) -> bool:
    """An Excel error, or a formula with no saved value."""
    return (text[:1] in ("#", "E") and bool(_ERROR.fullmatch(text))) or is_formula(text)


def is_formula(text: str) -> bool:
    return text.startswith("=") and len(text) > 1 and not _KEPT_AS_TEXT.fullmatch(text) and text[1] != "="


def read_column(cells: NDArray[Any], cell_type: str, header: str = "", manner: Manner | None = None) -> TypedColumn:
    manner = manner or Manner()
    # Finding the repeats among ids that seldom repeat would take longer than reading each one.
    is_unique = cell_type in ("id", "text") and len(set(cells[:_PROBE].tolist())) > 0.9 * _PROBE
    codes, distinct = (np.arange(len(cells)), cells) if is_unique else factorize(cells)
    counts, ambiguities = np.bincount(codes, minlength=len(distinct)), Ambiguities(manner.answers)
    distinct, states, is_code = _sort_out(distinct, cell_type)
    # Most of the cells of a long column of ids are plain codes, which are their own values.
    as_is = is_code & (states == GOOD) & (cell_type in ("id", "text", "raw"))
    wanted = (states == GOOD) & ~as_is
    if cell_type == "grade":
        read = _grades(distinct, counts, states, header, ambiguities)
        wanted = states == GOOD
    elif cell_type in _UNITS:
        read = _sizes(distinct[wanted], counts[wanted], _UNITS[cell_type], header, manner, ambiguities)
    else:
        read = _each(
            distinct[wanted], _parser(distinct[wanted], counts[wanted], cell_type, header, manner, ambiguities)
        )

    is_text = cell_type in (*TEXT_TYPES, "raw")
    values = np.full(len(distinct), "" if is_text else np.nan, dtype=object if is_text else float)
    found = (BLANK if each is None else UNREADABLE if each is ValueError else GOOD for each in read)
    states[wanted] = np.fromiter(found, np.int8, len(read))
    values[wanted & (states == GOOD)] = np.fromiter(read, object, len(read))[states[wanted] == GOOD]
    values[as_is] = distinct[as_is]
    if cell_type in ("id", "text") and any(map(_WITH_A_POINT, values[:: len(values) // 200 + 1])):
        # A column of whole numbers that has been through a program that keeps them as decimals.
        values[:] = [whole[1] if (whole := _WITH_A_POINT(each)) else each for each in values.tolist()]
    return TypedColumn(values[codes], states[codes], tuple(ambiguities.raised))


def _sort_out(distinct: NDArray[Any], cell_type: str) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
    """The cells without the wrapping of ="007", the state of those that need no parser, and which are plain codes."""
    cells, states = np.array(distinct, dtype=object), np.full(len(distinct), GOOD, dtype=np.int8)
    unknown, ditto = frozenset() if cell_type == "raw" else words("unknown"), words("ditto")
    if cell_type == "grade":
        unknown = (unknown - words("sound")) | words("no_grade") | words("renewed")
    is_code = np.array([type(cell) is str and _CODE_OR_FIGURE(cell) is not None for cell in cells.tolist()], dtype=bool)
    for index, cell in zip(np.flatnonzero(~is_code).tolist(), cells[~is_code].tolist(), strict=True):
        if not isinstance(cell, str):
            continue
        if found := _KEPT_AS_TEXT.fullmatch(cell):
            cells[index] = cell = found[1]
        text = cell_text(cell)
        if (key := plain(text)) in ditto:
            states[index] = DITTO
        elif key == "" or key in unknown:
            states[index] = BLANK
        elif cell_type == "raw" or (cell_type in TEXT_TYPES and text[0] == "=" and type(cell) is not UnsavedFormula):
            continue
        elif is_fault(text) or "\ufffd" in text:
            states[index] = UNREADABLE
        elif key in words("total") or (not key.isascii() and says_total(key)):
            states[index] = TOTAL
    if cell_type == "id":
        states[np.flatnonzero(~is_code)[_rounded(cells[~is_code])]] = UNREADABLE
    if cell_type == "text" and len(cells) < _MAX_NAMES:
        # Among names, 0 is how office systems say "not entered".
        figures = [at for at in np.flatnonzero(states == GOOD) if plain(cell_text(cells[at])).isdigit()]
        if len(figures) < (states == GOOD).sum() and all(plain(cell_text(cells[at])) == "0" for at in figures):
            states[figures] = BLANK
    return cells, states, is_code


def _rounded(ids: NDArray[Any]) -> NDArray[np.bool_]:
    """Marks the ids that Excel has rounded. Among long numbers, a round one here and there is like any other."""
    rounded = np.fromiter(map(is_rounded, ids.tolist()), bool, len(ids))
    if rounded.any():
        long = np.array([isinstance(cell, float) and 1e11 <= abs(cell) < 1e15 for cell in ids], dtype=bool)
        rounded &= ~long | (rounded[long].sum() > 0.9 * long.sum())
    return rounded


def _each(cells: NDArray[Any], parse: Callable[[Any], Any]) -> list[Any]:
    """ValueError itself stands for a cell that cannot be read."""

    def attempt(cell: Any) -> Any:
        try:
            return parse(cell)
        except ValueError:
            return ValueError

    return [attempt(cell) for cell in cells.tolist()]


def _parser(
    cells: NDArray[Any], counts: NDArray[Any], cell_type: str, header: str, manner: Manner, ambiguities: Ambiguities
) -> Callable[[Any], Any]:
    if cell_type in ("id", "text", "raw", "mark"):
        return {"raw": cell_text, "mark": _mark}.get(cell_type, _text)
    if cell_type == "date":
        return _date_parser(cells, counts, header, manner, ambiguities)
    if cell_type == "year_or_never":
        never = np.array([plain(cell_text(cell)) in words("never") for cell in cells], dtype=bool)
        as_year, struck = _date_parser(cells[~never], counts[~never], header, manner, ambiguities), set(cells[never])
        return lambda cell: NEVER if cell in struck else as_year(cell)
    if cell_type == "date_or_mark":
        unmarked = np.array([each is ValueError for each in _each(cells, _mark)], dtype=bool)
        as_date, marks = (
            _date_parser(cells[unmarked], counts[unmarked], header, manner, ambiguities),
            set(cells[~unmarked]),
        )
        return lambda cell: _mark(cell) if cell in marks else as_date(cell)
    return partial(_NUMBER_READERS[cell_type], decimal_comma=_decimal_comma(cells, manner, ambiguities))


def _date_parser(
    cells: NDArray[Any], counts: NDArray[Any], header: str, manner: Manner, ambiguities: Ambiguities
) -> Callable[[Any], int | None]:
    days = [cell for cell in cells if isinstance(cell, date)]
    if days and all(1880 <= dates.serial_of(day, manner.from_1904) <= dates.LAST_YEAR for day in days):
        # A year in a cell that is formatted as a date: 1985 shows as 7 June 1905.
        return lambda cell: dates.parse_date(dates.serial_of(cell, manner.from_1904) if cell in days else cell)
    if epoch_unit := dates.find_epoch_unit(cells[:: len(cells) // 200 + 1]):
        return partial(dates.parse_date, epoch_unit=epoch_unit)
    day_first, guessed = dates.day_comes_first(cells)
    if guessed and (stated := re.search(r"(dd?|日)[./-](mm?|月)|(mm?|月)[./-](dd?|日)[./-][y年]", plain(header))):
        day_first = bool(stated[1])
    elif guessed:
        example = next(cell_text(cell) for cell in cells if dates.day_comes_first([cell])[1])
        day_first = ambiguities.ask("day_order", "day_first", example) == "day_first"
    short = np.array([dates.has_short_year(cell) for cell in cells], dtype=bool)
    short_years = _short_years(cells[short], header, ambiguities) if 2 * counts[short].sum() > counts.sum() else ""
    return partial(dates.parse_date, day_first=day_first, from_1904=manner.from_1904, short_years=short_years)


def _short_years(cells: NDArray[Any], header: str, ambiguities: Ambiguities) -> str:
    eras = [era for era, name in (("showa", "昭和"), ("heisei", "平成"), ("reiwa", "令和")) if name in header]
    if len(eras) == 1:
        return eras[0]
    whole_dates = any(len(re.findall(r"\d+", cell_text(cell))) == 3 for cell in cells)
    orders = ("year_first", "day_first", "month_first") if whole_dates else ("year_first",)
    guess = "unread"
    if header.isascii() and whole_dates:
        # The wrong order fails on some date, or scatters the years over the days of a month.
        stamps = {order: [dates.date_or_none(cell, short_years=order) for cell in cells] for order in orders}
        possible = [order for order in orders if all(stamps[order])]
        spans = {order: np.ptp([(stamp or 0) // 10_000 for stamp in stamps[order]]) for order in possible}
        best = sorted(possible, key=lambda order: (spans[order], order))
        if best and (best[0] != "year_first" or len(best) == 1 or spans[best[0]] < spans[best[1]]):
            guess = best[0]
    taken = ambiguities.ask("short_years", guess, cell_text(cells[0]), ("unread", *dates.ERA_LETTERS, *orders))
    return "" if taken == "unread" else taken


def _decimal_comma(cells: NDArray[Any], manner: Manner, ambiguities: Ambiguities) -> bool:
    comma, unclear = numbers.comma_is_decimal(cells)
    if comma is not None:
        return comma
    if unclear and manner.decimal_comma is None:
        example = next(cell for cell in cells if numbers.comma_is_decimal([cell])[1])
        # Whichever mark is there is taken as the decimal one.
        return ambiguities.ask("decimal", "comma" if "," in example else "point", example) == "comma"
    return bool(manner.decimal_comma)


def _sizes(
    cells: NDArray[Any], counts: NDArray[Any], wanted: str, header: str, manner: Manner, ambiguities: Ambiguities
) -> list[Any]:
    stated = header_unit(header)
    parse = partial(numbers.parse_size, decimal_comma=_decimal_comma(cells, manner, ambiguities), wanted_unit=wanted)
    read = _each(cells, partial(parse, column_unit=stated or wanted))
    known = np.array([isinstance(each, float) for each in read], dtype=bool)
    if not known.any():
        return read
    sizes = np.repeat(np.array(read, dtype=object)[known].astype(float), counts[known])
    # A cell that names its own unit needs no guess.
    bare = known & np.array([numbers.is_bare(cell) for cell in cells], dtype=bool)
    if 2 * counts[bare].sum() < counts[known].sum():
        return read
    unit = units.find_unit(sizes, wanted, header, manner.imperial, ambiguities)
    if unit == units.DEGREES:
        return [ValueError if isinstance(each, float) else each for each in read]
    return read if unit == (stated or wanted) else _each(cells, partial(parse, column_unit=unit))


def _grades(
    cells: NDArray[Any], counts: NDArray[Any], states: NDArray[Any], header: str, ambiguities: Ambiguities
) -> list[Any]:
    """Marks the dashes as GOOD in `states` if they stand for no deterioration."""
    labels = np.full(len(cells), "", dtype=object)
    labels[states == GOOD] = _each(cells[states == GOOD], lambda cell: grades.grade_label(_text(cell)))
    families = {grades.family(label) for label in labels if isinstance(label, str) and label}
    dashes = np.array([plain(cell_text(cell)) in words("dash") for cell in cells], dtype=bool)
    if "roman" in families and not any(label in ("1", "2", "3", "4", "5") for label in labels):
        dashes |= labels == "0"
        states[labels == "0"], labels[labels == "0"] = BLANK, ""
    # Many surveys rank only the spans that have deteriorated.
    could_be_sound = dashes.any() and "sound" not in families and "緊急度" in plain(header) and "Ⅳ" not in labels
    if could_be_sound and ambiguities.ask("dash", "unknown", cell_text(cells[dashes][0])) == "sound":
        labels[dashes], states[dashes] = grades.SOUND, GOOD
    tally = Counter[str]()
    for label, count in zip(labels, counts, strict=True):
        if isinstance(label, str) and label:
            tally[label] += int(count)
    settled = grades.settle(tally, header)
    return [settled.get(label) or ValueError for label in labels[states == GOOD]]


def _mark(cell: Any) -> float:
    key = plain(cell_text(cell))
    if key not in words("yes") and key not in words("no") and key not in words("renewed"):
        raise ValueError(cell)
    return YES * (key not in words("no"))


def _text(cell: Any) -> str:
    return unicodedata.normalize("NFC", cell_text(cell))

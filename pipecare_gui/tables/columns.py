"""One column of cells to typed values. Each distinct cell is read once."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.tables import dates, numbers
from pipecare_gui.tables.schema import TEXT_TYPES
from pipecare_gui.tables.vocabulary import cell_text, header_unit, plain, words

_UNITS = {"metres": "m", "kilometres": "km", "millimetres": "mm"}
_NUMBER_READERS = {
    "count": numbers.parse_count,
    "age": numbers.parse_age,
    "weight": numbers.parse_weight,
    "quantity": numbers.parse_quantity,
}
_ROMAN = dict(zip(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"], "ⅠⅡⅢⅣⅤⅥⅦⅧⅨⅩ", strict=True))
# What a yes-mark reads as, in a column of marks or of dates and marks. A no-mark reads as 0.
YES = 1.0
GOOD, BLANK, UNREADABLE, TOTAL = range(4)


@dataclass(frozen=True)
class TypedColumn:
    values: NDArray[Any]  # text with "" or numbers with NaN where the state is not GOOD
    states: NDArray[Any]
    guess: str | None  # the key of a notice, where the column could be read in two ways


def read_column(cells: NDArray[Any], cell_type: str, header: str = "", delimiter: str = "") -> TypedColumn:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    keys = [None if isinstance(cell, float) else plain(cell_text(cell)) for cell in distinct]
    ditto = np.array([key in words("ditto") for key in keys], dtype=bool)[codes]
    codes = codes[np.maximum.accumulate(np.where(ditto, 0, np.arange(len(codes))))]

    parse, guess = _reader(distinct, cell_type, header, delimiter)
    is_text = cell_type in (*TEXT_TYPES, "raw")
    values = np.full(len(distinct), "" if is_text else np.nan, dtype=object if is_text else float)
    states = np.full(len(distinct), BLANK)
    unknown, total = (frozenset(), frozenset()) if cell_type == "raw" else (words("unknown"), words("total"))
    if cell_type == "grade":
        unknown -= {"なし", "無し", "none"}
    for index, (cell, key) in enumerate(zip(distinct, keys, strict=True)):
        if key in total:
            states[index] = TOTAL
        elif key != "" and key not in unknown:
            try:
                value = parse(cell)
            except ValueError:
                states[index] = UNREADABLE
            else:
                if value is not None:
                    values[index], states[index] = value, GOOD
    return TypedColumn(values[codes], states[codes], guess)


def _reader(cells: Any, cell_type: str, header: str, delimiter: str) -> tuple[Callable[[Any], Any], str | None]:
    if cell_type in ("id", "text"):
        return _text, None
    if cell_type in ("raw", "grade", "mark", "date_or_mark"):
        return {"raw": cell_text, "grade": _grade, "mark": _mark, "date_or_mark": _date_or_mark}[cell_type], None
    if cell_type == "date":
        day_first, guessed = dates.day_comes_first(cells)
        return partial(dates.parse_date, day_first=day_first), "notice.day_first" if guessed else None
    comma, guessed = numbers.comma_is_decimal(cells, usual=delimiter == ";")
    guess = "notice.decimal_comma" if guessed else None
    if cell_type in _UNITS:
        unit = _UNITS[cell_type]
        return partial(
            numbers.parse_size, decimal_comma=comma, column_unit=header_unit(header) or unit, wanted_unit=unit
        ), guess
    return partial(_NUMBER_READERS[cell_type], decimal_comma=comma), guess


def _grade(cell: Any) -> str:
    text = unicodedata.normalize("NFKC", _text(cell))
    return _ROMAN.get(plain(text), re.sub(r"^(\d+)\.0+$", r"\1", text))


def _mark(cell: Any) -> float:
    key = plain(cell_text(cell))
    if key not in words("yes") and key not in words("no"):
        raise ValueError(cell)
    return YES * (key in words("yes"))


def _date_or_mark(cell: Any) -> float | None:
    try:
        return _mark(cell)
    except ValueError:
        return dates.parse_date(cell)


def _text(cell: Any) -> str:
    text = cell_text(cell)
    if text in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!"):
        raise ValueError(text)
    return unicodedata.normalize("NFC", text)

"""What a column of ids is, by its values."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.vocabulary import cell_text, plain

_LAST_NUMBER = re.compile(r"(\d{1,15})(?:\.0+)?\D*$")
# Of the steps from one row to the next, the share that a running number takes in order. Rows get deleted or moved.
_IN_ORDER = 0.8
_ROUNDED = re.compile(r"\d(?:[.,]\d{1,10})?E\+\d\d", re.IGNORECASE)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = "|".join(_MONTHS)
_AS_A_DATE = re.compile(
    rf"(?:(?:19|20)\d\d[-/])(\d\d?)[-/](\d\d?)|(\d\d?)月(\d\d?)日|(\d\d?)-({_MONTH})|({_MONTH})-(\d\d)", re.IGNORECASE
)

_AS_SHOWN = r"\d\d?月|\d\d?-[A-Z][a-z]{2}$|[A-Z][a-z]{2}-\d\d$|\d{4}/\d\d?/"
_SHOWN, _ON_SOME_LINE = re.compile(_AS_SHOWN).match, re.compile(rf"\n(?:{_AS_SHOWN})", re.MULTILINE).search


def is_rounded(cell: Any) -> bool:
    """Whether Excel has cut the digits off a long id: 1.23463E+11, or more than the 15 that a number keeps."""
    if isinstance(cell, float):
        return abs(cell) >= 1e15 or (abs(cell) >= 1e11 and float(f"{cell:.5e}") == cell)
    return isinstance(cell, str) and "+" in cell and bool(_ROUNDED.fullmatch(cell.strip()))


def as_typed(text: str) -> str | None:
    """What was most likely typed, if the id is a date that Excel made of it: 3-12 for 3月12日, 12-Mar or 2024-03-12."""
    if not (found := _AS_A_DATE.fullmatch(text)):
        return None
    first, second = (part.lower() for part in found.groups() if part)
    first, second = (second, first) if second in _MONTHS else (first, second)
    return f"{_MONTHS.index(first) + 1 if first in _MONTHS else int(first)}-{int(second)}"


def made_into_dates(cells: NDArray[Any]) -> list[str]:
    """The ids that Excel has turned into dates. As text, 2019-3-12 is an id like any other."""
    listed = cells.tolist()
    with suppress(TypeError):
        # A column of text is cleared in one search.
        if not _ON_SOME_LINE("\n".join(["", *listed])):
            return []
    found = [cell for cell in listed if not isinstance(cell, float) and (type(cell) is not str or _SHOWN(cell))]
    return [text for cell in found if as_typed(text := cell_text(cell))]


def counts_up(cells: Iterable[Any]) -> bool:
    """Whether a column numbers its rows, upwards or downwards. It may have gaps, and may start again each year."""
    found = [_LAST_NUMBER.search(plain(cell_text(cell))) for cell in cells if cell != ""]
    numbers = np.array([int(each[1]) for each in found if each], dtype=np.int64)
    if len(numbers) < max(2, _IN_ORDER * len(found)):
        return False
    return any(
        ((steps == 1) | ((steps > 1) & (steps <= 3)) | (later == 1)).mean() >= _IN_ORDER and (steps == 1).mean() >= 0.5
        for steps, later in ((np.diff(numbers), numbers[1:]), (-np.diff(numbers), numbers[:-1]))
    )

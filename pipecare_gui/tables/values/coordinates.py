"""A coordinate as people type it: a signed number, or degrees, minutes and seconds."""

import re
from typing import Any

from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.values.numbers import parse_quantity

_SEXAGESIMAL = re.compile(
    r"(北緯|東経|[nsew-])?(\d{1,3})[°度:](\d{1,2}(?:\.\d+)?)[′'’分:]?(?:(\d{1,2}(?:\.\d+)?)(?:′′|''|[\"”秒])?)?([nsew])?"
)
# As Excel shows a negative number, and as west and south are written.
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)°?[-−sw]")
_PREFIX = re.compile(r"^(?:北緯|東経|[ne]|[xy]=?)")


def parse_coordinate(cell: Any, decimal_comma: bool) -> float:
    if not isinstance(cell, str):
        return parse_quantity(cell, decimal_comma)
    if found := _SEXAGESIMAL.fullmatch(plain(cell)):
        degrees = int(found[2]) + float(found[3]) / 60 + float(found[4] or 0) / 3600
        return -degrees if {found[1], found[5]} & {"-", "s", "w"} else degrees
    if found := _NEGATIVE.fullmatch(plain(cell)):
        return -parse_quantity(found[1] or found[2], decimal_comma)
    return parse_quantity(_PREFIX.sub("", plain(cell)), decimal_comma)

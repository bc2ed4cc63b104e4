"""Numbers as people type them: with units, separators and full-width digits."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from pipecare_gui.tables.common.vocabulary import UNIT_NAMES, cell_text, meanings, plain, words

METRES = {
    "mm": 0.001, "cm": 0.01, "m": 1.0, "km": 1000.0, "in": 0.0254, "inch": 0.0254, "inches": 0.0254, '"': 0.0254,
    "ft": 0.3048, "'": 0.3048, "lf": 0.3048, "yd": 0.9144, "yds": 0.9144, "yards": 0.9144,
    "feet": 0.3048, "mi": 1609.344, "miles": 1609.344,
}  # fmt: skip
# Larger than any real network or count. Past it, a value is an id or a date in the wrong column.
LARGEST = 1e8
_NUMBER = re.compile(r"(?:約|内径|呼び?径?)?(?:[φø⌀ф∅]|dn|d=?|l=)?([+-]?[\d.,'’]*\d\.?(?:e[+-]?\d+)?)(\D*)")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
_RANGE = re.compile(r"(\d{1,3})年?(?:[-~〜–]|以上|to)(\d{1,3})(?:年|years?)?(未満|以下)?")
BORES = (13, 20, 25, 30, 40, 50, 65, 75, 80, 100, 125, 150, *range(200, 501, 50), *range(600, 1201, 100))
_BORE_INSIDE = re.compile(
    rf"(?:[φΦø⌀ф]|DN)\s*(\d{{2,4}})(?:\s*mm)?|(?<![\d.])(\d{{2,4}})\s*(?:mm|A\b|[φΦ](?!\s*\d))"
    rf"|(?:(?<=[A-Z)管])|^)(?<!\bPE)[\s-]?({'|'.join(map(str, BORES))})(?![\d.A-Za-z番号年])"
)
_TWO_SIZES = re.compile(r"(φ?[\d.]+m{0,2})([+×x])(φ?[\d.]+m{0,2})")
_A_MARK = re.compile("[,.，．]")
_SWAP = str.maketrans(",.", ".,")


def _digits(cell: Any) -> str:
    found = _NUMBER.fullmatch(plain(cell)) if isinstance(cell, str) else None
    return found[1] if found else ""


def comma_is_decimal(cells: Iterable[Any]) -> tuple[bool | None, bool]:
    """Whether cells write 1,5 for 1.5, or None if they do not say; and whether any, like 1,234, reads both ways."""
    comma = point = unclear = 0
    for cell in cells:
        if isinstance(cell, str) and _A_MARK.search(cell):
            digits = _digits(cell)
            as_point, as_comma = _is_valid(digits), _is_valid(digits.translate(_SWAP))
            comma += as_comma and not as_point
            point += as_point and not as_comma
            unclear += as_point and as_comma
    return (None if comma == point else comma > point), unclear > 0


def _is_valid(digits: str) -> bool:
    return bool(digits) and (bool(_GROUPED.fullmatch(digits)) if "," in digits else digits.count(".") <= 1)


def parse_number(cell: Any, decimal_comma: bool = False) -> tuple[float, str]:
    """The number, which is never negative, and the unit after it. Raises ValueError for anything else."""
    if isinstance(cell, float):
        value, unit = cell, ""
    else:
        found = _NUMBER.fullmatch(plain(cell_text(cell)))
        if not found:
            raise ValueError(cell)
        digits = re.sub("['’]", "", found[1].translate(_SWAP) if decimal_comma else found[1])
        if not _is_valid(digits):
            raise ValueError(cell)
        value, unit = float(digits.replace(",", "")), found[2]
    if not (math.isfinite(value) and 0 <= value < LARGEST):
        raise ValueError(cell)
    return value, unit


def split_bore(text: str) -> tuple[str, str]:
    """The diameter in a text such as "VP φ75", "DIP150" or "100mm CI", or ""; and the rest of the text."""
    text = unicodedata.normalize("NFKC", text)
    if not (found := _BORE_INSIDE.search(text)):
        return "", text
    rest = f"{text[: found.start()]} {text[found.end() :]}".replace("( )", "").strip(" ・/,-_×")
    return next(filter(None, found.groups())), rest


def is_bare(cell: Any) -> bool:
    """Whether a number has no unit after it."""
    return not isinstance(cell, str) or cell.rstrip()[-1:].isdigit()


def parse_size(cell: Any, decimal_comma: bool, column_unit: str, wanted_unit: str) -> float | None:
    """A length or a diameter. 0 is how ledgers say "not entered"."""
    if isinstance(cell, str) and (found := _TWO_SIZES.fullmatch(plain(cell))):
        # A length in two stretches, or a reducer, which goes by its first diameter.
        first, second = (parse_size(found[at], decimal_comma, column_unit, wanted_unit) or 0.0 for at in (1, 3))
        if (found[2] == "+") != (wanted_unit == "mm"):
            return (round(first + second, 9) if found[2] == "+" else first) or None
    value, unit = parse_number(cell, decimal_comma)
    # 100A is the nominal bore of steel pipe, in mm.
    unit = "mm" if unit in ("a", "φ") and wanted_unit == "mm" else UNIT_NAMES.get(unit, unit) or column_unit
    if unit not in METRES:
        raise ValueError(cell)
    # Rounded, so that 0.0189 km is the very number that 18.9 m is.
    size = value if unit == wanted_unit else float(f"{value * METRES[unit] / METRES[wanted_unit]:.13g}")
    return size if size > 1e-9 else None


def parse_quantity(cell: Any, decimal_comma: bool) -> float:
    """A signed number. A unit before or after it is for the caller to read."""
    if isinstance(cell, float) and math.isfinite(cell):
        return cell
    found = re.fullmatch(r"(?:gl|[¥$€£])?([-−▲△]?)([\d.,]*\d(?:e[+-]?\d+)?)(?:[^\d.,].*)?", plain(cell_text(cell)))
    digits = found[2].translate(_SWAP) if found and decimal_comma else found[2] if found else ""
    if not found or not _is_valid(digits) or not math.isfinite(value := float(digits.replace(",", ""))):
        raise ValueError(cell)
    return -value if found[1] else value


def parse_count(cell: Any, decimal_comma: bool) -> float:
    """有 and ○ count as one."""
    if isinstance(cell, str) and (key := plain(cell)) in words("some") | words("none"):
        return float(key in words("some"))
    value, unit = parse_number(cell, decimal_comma)
    if unit not in ("", "件", "回", "本", "個", "箇所", "か所", "ヶ所", "カ所") or not value.is_integer():
        raise ValueError(cell)
    return value


def parse_age(cell: Any, decimal_comma: bool) -> float:
    """Years. A class such as 10-19 stands for its middle."""
    if found := _RANGE.fullmatch(plain(cell_text(cell))):
        value, unit = (int(found[1]) + int(found[2]) - (found[3] == "未満")) / 2, ""
    else:
        value, unit = parse_number(cell, decimal_comma)
    if unit not in ("", "年", "年間", "y", "yr", "yrs", "year", "years") or value > 300:
        raise ValueError(cell)
    return value


def parse_weight(cell: Any, decimal_comma: bool) -> float | None:
    """A consequence: a number, or a word such as 高. Zero and below mean "not assessed"."""
    text = plain(cell_text(cell))
    if text in meanings("consequence"):
        return float(meanings("consequence")[text])
    if re.fullmatch(r"-\d+(\.0*)?", text):
        return None
    return parse_number(cell, decimal_comma)[0] or None

"""Reads a table of unit prices that was copied from a spreadsheet."""

import re
import unicodedata
from bisect import bisect_left

from pipecare_gui.analyses.common.plans.price_settings import COST_KEYS, DIAMETERS
from pipecare_gui.core.errors import UserError

_NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
_UNITS = {"百万円": 1e6, "万円": 1e4, "千円": 1e3}
_PER_METRE = re.compile(r"(?<![\d,.])1 ?m(?!m)")
_LARGEST_MM = 5000


def read_prices(copied: str) -> dict[str, str]:
    """The text of the price settings, by key, from cells that pair a diameter in mm with a price for a metre.

    The pairs may run down or across, under headers and beside words. 千円 or 万円, in a price or in a header, scales
    it. Where two diameters share a setting, the larger gives its price. Raises UserError for anything else.
    """
    rows = [line.split("\t") for line in unicodedata.normalize("NFKC", copied).splitlines() if line.strip()]
    if _runs_across(rows):
        rows = [list(pair) for pair in zip(*rows, strict=True)]
    prices: dict[float, float] = {}
    scale = 1.0
    for row in rows:
        figures = _figures(row)
        if not figures:
            scale = _scale(" ".join(row), scale)
            continue
        if len(figures) != 2 or not _is_diameter(figures[0]) or not _is_price(figures[1]):
            raise UserError("request_tab.paste_refused", row=" ".join(row).strip()[:60])
        # A band such as 50~75 is priced at its upper end, and "over 800" just past it.
        diameter = _numbers(figures[0])[-1] + bool(re.search(r"超\W*$|^\s*(over|>)", figures[0], re.IGNORECASE))
        price = _numbers(figures[1])[0] * _scale(" ".join(row), scale)
        if prices.setdefault(diameter, price) != price:
            raise UserError("request_tab.paste_twice", diameter=diameter)
    if not prices:
        raise UserError("request_tab.paste_hint")
    return {COST_KEYS[bisect_left(DIAMETERS, diameter)]: f"{price:.12g}" for diameter, price in sorted(prices.items())}


def _runs_across(rows: list[list[str]]) -> bool:
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        return False
    return len(_figures(rows[0])) > 2 and all(map(_is_diameter, _figures(rows[0])))


def _is_diameter(cell: str) -> bool:
    return _numbers(cell)[-1] in range(10, _LARGEST_MM + 1)


def _is_price(cell: str) -> bool:
    return len(_numbers(cell)) == 1 and _numbers(cell)[0] > 0 and not re.search("[-−▲△]", cell)


def _figures(row: list[str]) -> list[str]:
    """The cells that hold a number. That of a header such as "price for 1 m" does not count."""
    return [cell for cell in (_PER_METRE.sub("", each) for each in row) if _NUMBER.search(cell)]


def _numbers(cell: str) -> list[float]:
    return [float(each.replace(",", "")) for each in _NUMBER.findall(cell)]


def _scale(words: str, otherwise: float) -> float:
    return next((size for unit, size in _UNITS.items() if unit in words), otherwise)

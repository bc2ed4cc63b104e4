"""A sheet that holds several tables, one under another or side by side, as a sheet for each."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.formats.grid import Sheet, count_filled
from pipecare_gui.tables.layout.headers import (
    MAX_HEADER_ROWS,
    Header,
    find_header,
    headers_of,
    holds_values,
    ranks,
    roles_named,
)
from pipecare_gui.tables.schema import KINDS
from pipecare_gui.tables.values.dates import YEAR_IN_TEXT

MAX_PARTS = 50
_MAX_CANDIDATES = 3000
_TITLE_CELLS = 2


def cut(sheet: Sheet, top: int, left: int, bottom: int, right: int) -> Sheet:
    """`bottom` and `right` are the first row and column beyond it."""
    merged = sheet.merged - [top, left, top, left]
    size = [bottom - top, right - left]
    merged = np.minimum(merged[((merged[:, :2] >= 0) & (merged[:, :2] < size)).all(axis=1)], np.array(size * 2) - 1)
    return replace(
        sheet,
        cells=sheet.cells[top:bottom, left:right],
        merged=merged,
        corner=(sheet.corner[0] + top, sheet.corner[1] + left),
        notices=() if top or left else sheet.notices,
        cut_off=sheet.cut_off and bottom == len(sheet.cells),
    )


def parts_of(sheet: Sheet) -> list[Sheet]:
    if sheet.layer is not None:
        return [sheet]
    parts = [part for band in _one_under_another(sheet) for part in _side_by_side(band)]
    return parts if 1 < len(parts) <= MAX_PARTS else [sheet]


def _one_under_another(sheet: Sheet) -> list[Sheet]:
    filled, (height, width) = sheet.filled, sheet.cells.shape
    full = filled > _TITLE_CELLS if filled.max() > 2 * _TITLE_CELLS else filled > 1
    starts = full & ~np.r_[False, full[:-1]]
    # Files that were joined end to end have no gap before each row of headers.
    row, _ = find_header(sheet, {})
    names = {cell for cell in sheet.cells[row] if isinstance(cell, str) and cell}
    for column in np.flatnonzero(sheet.cells[row] != "")[:1]:
        starts |= np.fromiter(map(names.__contains__, sheet.cells[:, column]), bool, height)

    tops, present, last = [0], None, -MAX_HEADER_ROWS
    for start in np.flatnonzero(starts)[:_MAX_CANDIDATES].tolist():
        if start - last < MAX_HEADER_ROWS and not any(holds_values(sheet, each) for each in range(last, start)):
            continue
        if holds_values(sheet, start) or not _names_two_roles(headers := headers_of(sheet, start)):
            continue
        if any(_has_digit(each) and not ranks(each.parts) for each in headers[:1]):
            continue
        keys = [plain(header) for header in headers]
        if present is not None and keys != present and any(holds_values(sheet, row) for row in range(last, start)):
            top = start
            while top - 1 > last and 0 < filled[top - 1] <= _TITLE_CELLS and not holds_values(sheet, top - 1):
                top -= 1
            tops.append(top)
        present, last = keys, start
    return [cut(sheet, top, 0, bottom, width) for top, bottom in pairwise([*tops, height])] if tops[1:] else [sheet]


def _names_two_roles(headers: Sequence[Header]) -> bool:
    """The first cell is looked at last. In a row of records it is an id, which is new each time and so slow to rank."""
    rest = (each for each in headers[1:] if each)
    return (
        any(ranks(each.parts) or YEAR_IN_TEXT.fullmatch(each.parts[-1]) for each in rest) and roles_named(headers) > 1
    )


def _has_digit(text: str) -> bool:
    return any(letter.isdigit() for letter in text)


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    """Split at an empty column only where each side is a whole table, since a table may have an empty column too."""
    row, depth = find_header(sheet, {})
    headers = headers_of(sheet, row, depth)
    unnamed = [at for at, header in enumerate(headers) if not header][:MAX_PARTS]
    gaps = np.array(unnamed, dtype=int)[count_filled(sheet.cells[row:, unnamed])[1] == 0].tolist()
    lefts = [0]
    for gap in gaps:
        sides = [
            {role for each in side for role in ranks(each.parts)} for side in (headers[lefts[-1] : gap], headers[gap:])
        ]
        keyed = all(side & {"pipe_id", "well_id"} for side in sides)
        if keyed and all(any(not kind.missing(side) for kind in KINDS.values()) for side in sides):
            lefts.append(gap + 1)
    if len(lefts) == 1:
        return [sheet]
    return [cut(sheet, 0, left, len(sheet.cells), right) for left, right in pairwise([*lefts, len(headers)])]

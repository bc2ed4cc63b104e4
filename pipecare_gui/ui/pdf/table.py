"""A Grid on paper."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Column, Grid
from pipecare_gui.report.ranges import with_ranges_joined
from pipecare_gui.report.totals import total_row
from pipecare_gui.ui.pdf.blocks import LEFT, PALE, WIDTH, Block
from pipecare_gui.ui.pdf.pen import NAVY, Align, Pen

_MARGIN = 5.0  # on each side of a cell
# A column of long texts makes do with this width, and takes up to three lines.
_WRAPPED_WIDTH = 130.0
_RULE = "#d9dee4"


def first_rows(pen: Pen, grid: Grid, count: int) -> Block:
    """With as many of the columns, from the left, as fit."""
    size, grid = 8.0, replace(grid, columns=with_ranges_joined(grid.columns))
    texts, has_total = _texts(pen, grid, count)
    widths: list[float] = []
    for column, cells in zip(grid.columns, texts, strict=True):
        wanted, room = _wanted(pen, column, cells, size), WIDTH - sum(widths)
        if room < (wanted if column.format is not None else min(wanted, _WRAPPED_WIDTH)):
            break
        widths.append(min(wanted, room))
    columns = grid.columns[: len(widths)]
    if has_total and not any(column.summed for column in columns):
        texts, has_total = [cells[:-1] for cells in texts], False
    return _table(pen, columns, texts, widths, size, has_total)


def whole_table(pen: Pen, grid: Grid) -> Block:
    """Every row and column, in letters as large as will fit."""
    texts, has_total = _texts(pen, grid, len(grid))
    for size in (9.5, 9.0, 8.5, 8.0):
        widths = [_wanted(pen, column, cells, size) for column, cells in zip(grid.columns, texts, strict=True)]
        if sum(widths) <= WIDTH:
            break
    return _table(pen, grid.columns, texts, widths, size, has_total)


def _texts(pen: Pen, grid: Grid, count: int) -> tuple[list[list[str]], bool]:
    """By column, and whether the last row is the total."""
    texts = [[column.shown(row, pen.language) for row in range(min(count, len(grid)))] for column in grid.columns]
    total = total_row(grid)
    for cells, column in zip(texts, total, strict=False):
        names_part = count < len(grid) and isinstance(column.values[0], Text)
        cells.append(
            (replace(column, values=[Text("brief.total_of_all")]) if names_part else column).shown(0, pen.language)
        )
    return texts, bool(total)


def _wanted(pen: Pen, column: Column, cells: Sequence[str], size: float) -> float:
    lines = (line for words in (column.label, *cells) for line in pen.lines(words))
    return max(pen.width(line, size, bold=column.summed) for line in lines) + 2 * _MARGIN + 2


def _table(
    pen: Pen, columns: Sequence[Column], texts: list[list[str]], wanted: list[float], size: float, has_total: bool
) -> Block:
    widths = [width * WIDTH / sum(wanted) for width in wanted]
    sides, rooms = list(accumulate(widths, initial=LEFT)), [width - 2 * _MARGIN for width in widths]
    body = [
        ["\n".join(pen.shortened(line, size, 2.7 * room) for line in cell.split("\n")[:3]) for cell in cells]
        for cells, room in zip(texts, rooms, strict=False)
    ]
    rows = [[column.label for column in columns], *zip(*body, strict=True)]
    heights = (max(pen.height(cell, size, room) for cell, room in zip(row, rooms, strict=True)) + 3 for row in rows)
    edges = list(accumulate(heights, initial=0.0))

    def draw(top: float) -> None:
        fill = pen.painter.fillRect
        for at, row in enumerate(rows):
            band, is_total = (
                QRectF(LEFT, top + edges[at], WIDTH, edges[at + 1] - edges[at]),
                has_total and row is rows[-1],
            )
            if at == 0 or is_total:
                fill(band, QColor(PALE if is_total else NAVY))
            fill(QRectF(LEFT, band.bottom(), WIDTH, 0.4), QColor(_RULE))
            for column, cell, side, room in zip(columns, row, sides, rooms, strict=False):
                box = QRectF(side + _MARGIN, band.top(), room, band.height())
                if at == 0:
                    pen.write(cell, box, size, Align.AlignCenter, "#ffffff")
                else:
                    align = (Align.AlignLeft if column.format is None else Align.AlignRight) | Align.AlignVCenter
                    pen.write(cell, box, size, align, bold=is_total and column.summed)
        for side in sides:
            fill(QRectF(side - 0.2, top, 0.4, edges[-1]), QColor(_RULE))

    return Block(edges[-1] + 5, draw)

"""The parts that a brief is made of, and how they fall on pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from pipecare_gui.core.text import Words
from pipecare_gui.report.model import Chart, Grid
from pipecare_gui.ui.brief.chart import ChartPainter
from pipecare_gui.ui.brief.pen import GREY, INK, NAVY, Align, Pen

# Of A4, in points.
LEFT, TOP, WIDTH, HEIGHT = 48.0, 44.0, 499.0, 748.0
TABLE_SIZE, ROW = 7.5, 12.5


@dataclass(frozen=True)
class Block:
    height: float
    draw: Callable[[float], None]  # given its top
    keep_with_next: bool = False
    new_page: bool = False


@dataclass(frozen=True)
class Look:
    size: float
    colour: str = INK
    bold: bool = False
    fill: str = ""
    bullet: bool = False
    above: float = 0.0
    is_heading: bool = False


TITLE = Look(18, NAVY, bold=True, is_heading=True)
HEADING = Look(12, NAVY, bold=True, above=9, is_heading=True)
SUBHEADING = Look(9, NAVY, bold=True, above=3, is_heading=True)
ANSWER = Look(10, fill="#e8f2f9")
WARNING = Look(8.5, fill="#fff4d6")
POINT = Look(8.5, bullet=True)
NOTE = Look(7.5, GREY)


def paragraph(pen: Pen, words: Words, look: Look, new_page: bool = False) -> Block:
    indent, padding = (5.0, 2.0) if look.fill else (9.0 * look.bullet, 0.0)
    height = pen.height(words, look.size, WIDTH - 2 * indent, look.bold) + 2 * padding

    def draw(top: float) -> None:
        box = QRectF(LEFT, top + look.above, WIDTH, height)
        if look.fill:
            pen.painter.fillRect(box, QColor(look.fill))
        if look.bullet:
            pen.write("•", box, look.size)
        if look is HEADING:
            pen.painter.fillRect(QRectF(LEFT, box.bottom(), WIDTH, 0.8), QColor(NAVY))
        pen.write(words, box.adjusted(indent, padding, -indent, 0), look.size, colour=look.colour, bold=look.bold)

    return Block(look.above + height + (5 if look is HEADING else 2), draw, look.is_heading, new_page)


def picture(pen: Pen, chart: Chart, height: float) -> Block:
    def draw(top: float) -> None:
        ChartPainter(pen, chart, QRectF(LEFT, top + 5, WIDTH, height - 8)).draw()

    return Block(height, draw)


def first_rows(pen: Pen, grid: Grid, count: int) -> Block:
    """With as many of the columns, from the left, as fit."""
    rows, columns, left = range(min(count, len(grid))), [], LEFT
    for column in grid.columns:
        cells = [column.shown(row, pen.language) for row in rows]
        label = pen.lines(column.label)
        wanted = max(pen.width(each, TABLE_SIZE) for each in (*label, *cells)) + 9
        room = LEFT + WIDTH - left
        if room < (wanted if column.format is not None else min(wanted, 130)):
            break
        columns.append((column, cells, left, min(wanted, room)))
        left += min(wanted, room)
    head = ROW * max(len(pen.lines(column.label)) for column, *_ in columns)

    # A long text takes up to three lines.
    texts = [[pen.shortened(cell, TABLE_SIZE, 2.7 * (width - 8)) for cell in cells] for _, cells, _, width in columns]
    heights = [
        max(pen.height(own[row], TABLE_SIZE, width - 8) + 2 for own, (*_, width) in zip(texts, columns, strict=True))
        for row in rows
    ]
    edges = list(accumulate(heights, initial=head))

    def draw(top: float) -> None:
        pen.painter.fillRect(QRectF(LEFT, top, left - LEFT, head), QColor(NAVY))
        for (column, _, x, width), cells in zip(columns, texts, strict=True):
            align = (Align.AlignLeft if column.format is None else Align.AlignRight) | Align.AlignVCenter
            pen.write(column.label, QRectF(x + 4, top, width - 8, head), TABLE_SIZE, align, "#ffffff")
            for row, cell in enumerate(cells):
                pen.write(cell, QRectF(x + 4, top + edges[row], width - 8, heights[row]), TABLE_SIZE, align)
        for edge in edges[1:]:
            pen.painter.fillRect(QRectF(LEFT, top + edge, left - LEFT, 0.4), QColor("#d9dee4"))

    return Block(edges[-1] + 5, draw)


def paginate(blocks: Sequence[Block]) -> list[list[Block]]:
    pages: list[list[Block]] = [[]]
    used = 0.0
    for at, block in enumerate(blocks):
        end = at
        while blocks[end].keep_with_next and end + 1 < len(blocks):
            end += 1
        if used and (block.new_page or used + sum(each.height for each in blocks[at : end + 1]) > HEIGHT):
            pages.append([])
            used = 0.0
        pages[-1].append(block)
        used += block.height
    return pages

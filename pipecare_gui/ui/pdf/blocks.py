"""The parts that a brief is made of, and how they fall on pages."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from pipecare_gui.core.text import Words
from pipecare_gui.report.headlines import note_words, value_words
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import Chart, KeyFigure
from pipecare_gui.ui.pdf.chart import ChartPainter
from pipecare_gui.ui.pdf.map.painter import draw_map
from pipecare_gui.ui.pdf.pen import GREY, INK, NAVY, Pen

# Of A4, in points.
LEFT, TOP, WIDTH, HEIGHT = 48.0, 44.0, 499.0, 748.0
CHART_HEIGHT = 200.0  # 7 cm, with its title and legend
MAP_HEIGHT = 320.0
PALE = "#e8f2f9"


@dataclass(frozen=True)
class Block:
    height: float
    draw: Callable[[float], None]  # given its top
    keep_with_next: bool = False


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
ANSWER = Look(9.5)
WARNING = Look(8.5, fill="#fff4d6")
POINT = Look(8.5, bullet=True)
NOTE = Look(7.5, GREY)


def paragraph(pen: Pen, words: Words, look: Look) -> Block:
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

    return Block(look.above + height + (5 if look is HEADING else 2), draw, look.is_heading)


def signature(pen: Pen, day: Words, blanks: Sequence[Words]) -> Block:
    """The date, and lines to be filled in by hand."""
    size, first = 9.0, 135.0
    width = (WIDTH - first) / len(blanks)

    def draw(top: float) -> None:
        pen.write(day, QRectF(LEFT, top + 10, first, 14), size)
        for at, label in enumerate(blanks):
            box = QRectF(LEFT + first + at * width + 10, top + 10, width - 10, 14)
            pen.write(label, box, size)
            pen.painter.fillRect(QRectF(box.left(), box.bottom(), box.width(), 0.5), QColor(GREY))

    return Block(31, draw)


def picture(pen: Pen, chart: Chart, height: float, beside: Map | None = None) -> Block:
    """A chart across the page, or with a map beside it."""
    width = WIDTH if beside is None else 0.54 * WIDTH

    def draw(top: float) -> None:
        ChartPainter(pen, chart, QRectF(LEFT, top + 5, width, height - 8)).draw()
        if beside is not None:
            draw_map(pen, beside, QRectF(LEFT + width + 8, top + 5, WIDTH - width - 8, height - 8), round_jobs=True)

    return Block(height, draw)


def whole_map(pen: Pen, map: Map) -> Block:
    return Block(MAP_HEIGHT, lambda top: draw_map(pen, map, QRectF(LEFT, top + 5, WIDTH, MAP_HEIGHT - 10)))


def key_figures(pen: Pen, figures: Sequence[KeyFigure]) -> Block:
    """A row of panels, each with a label, a value with its unit, and its range."""
    small, large, gap = 7.0, 13.0, 4.0
    width = (WIDTH + gap) / len(figures) - gap
    room = width - 10
    above = max(pen.height(each.label, small, room) for each in figures)
    below = max(pen.height(note_words(each), small, room) for each in figures)
    height = above + 19 + below + 6

    def draw(top: float) -> None:
        for at, each in enumerate(figures):
            panel = QRectF(LEFT + at * (width + gap), top, width, height)
            pen.painter.fillRect(panel, QColor(PALE))
            pen.write(each.label, panel.adjusted(5, 3, -5, 0), small, colour=GREY)
            pen.write(value_words(each), panel.adjusted(5, 2 + above, -5, 0), large, bold=True)
            if math.isfinite(each.value):
                after = 7 + pen.width(value_words(each), large, bold=True)
                pen.write(each.unit, panel.adjusted(after, 8 + above, 99, 0), 8)
            pen.write(note_words(each), panel.adjusted(5, 22 + above, -5, 0), small, colour=GREY)

    return Block(height + 3, draw, keep_with_next=True)


def paginate(blocks: Sequence[Block]) -> list[list[Block]]:
    """Blocks that are kept together part only where they are more than a page."""
    pages: list[list[Block]] = [[]]
    used = 0.0
    for at, block in enumerate(blocks):
        needed, end = block.height, at
        if at == 0 or not blocks[at - 1].keep_with_next:
            while blocks[end].keep_with_next and end + 1 < len(blocks):
                end += 1
            heights = [each.height for each in blocks[at : end + 1]]
            needed = sum(heights if sum(heights) <= HEIGHT else heights[:2])
        if used and used + needed > HEIGHT:
            pages.append([])
            used = 0.0
        pages[-1].append(block)
        used += block.height
    return pages

"""The budget request on paper: one page for each account, and an annex where its work is too long a list."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, product
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.headlines import note_words, value_words
from pipecare_gui.report.model import KeyFigure
from pipecare_gui.report.request import AccountRequest, Request, sentences, with_unit
from pipecare_gui.ui.pdf.blocks import HEIGHT, LEFT, NOTE, WIDTH, Block, Look, paragraph
from pipecare_gui.ui.pdf.chart import ChartPainter
from pipecare_gui.ui.pdf.map.painter import Layers, draw_map
from pipecare_gui.ui.pdf.pen import GREY, NAVY, Align, Pen
from pipecare_gui.ui.pdf.request_table import RULE, lines_table
from pipecare_gui.ui.pdf.writer import write_pdf

# Lengths and type sizes are in points.
_BODY, _HEADING_HEIGHT, _GUTTER = 9.0, 27.0, 16.0
_MOST_FIGURES = 300.0  # the height of the map, with the chart and the present state beside it
_PAGE_LINES, _ANNEX_LINES = 24, 64  # more could never fit
_AMBER = "#fff3d9"


class _Spacing(NamedTuple):
    row_padding: float
    effect_size: float
    least_figures: float


# A page is set tighter before it gives up a line of its work.
_SPACINGS = (_Spacing(6.0, 9.5, 250.0), _Spacing(3.5, 9.5, 235.0), _Spacing(2.0, 8.5, 215.0))


def write_request_pdf(request: Request, path: Path, language: str, progress: Progress = silent) -> None:
    def lay_out(pen: Pen) -> list[list[Block]]:
        return [page for account in request.accounts for page in _pages(pen, request, account)]

    write_pdf(path, request.title, language, lay_out, request.source_paths, progress, footer=False)


def _pages(pen: Pen, request: Request, account: AccountRequest) -> Iterator[list[Block]]:
    items = sum(len(work.items) for work in account.works)
    fewest = min(items, len(account.works))
    for most, spacing in product(range(min(items, _PAGE_LINES), fewest - 1, -1), _SPACINGS):
        page = _page(pen, request, account, most, most < items, spacing)
        if _height(page) <= HEIGHT:
            break
    yield page
    if most < items:
        yield _annex(pen, account, items)


def _height(page: Sequence[Block]) -> float:
    return sum(block.height for block in page)


def _page(
    pen: Pen, request: Request, account: AccountRequest, most: int, has_annex: bool, spacing: _Spacing
) -> list[Block]:
    numbers = count(1)
    head = [_title(pen, account.title, request.byline), _amount(pen, account, spacing.effect_size)]
    if account.page_caution:
        head.append(_caution(pen, account.page_caution))
    if account.works:
        head.append(_heading(pen, next(numbers), Text("request.works")))
        head.append(lines_table(pen, account, account.lines(most), 8.5, spacing.row_padding))
    if has_annex:
        head.append(paragraph(pen, Text("request.see_annex"), NOTE))
    figures = _Figures(pen, account, numbers)
    foot = []
    if account.basis:
        foot += [_heading(pen, next(numbers), Text("request.basis"))]
        foot += [paragraph(pen, sentences(account.basis), Look(8.5))]
    if request.from_sample:
        foot.append(paragraph(pen, Text("request.sample"), replace(NOTE, above=6)))
    return [*head, figures.block(HEIGHT - _height(head + foot), spacing.least_figures), *foot]


def _annex(pen: Pen, account: AccountRequest, items: int) -> list[Block]:
    title = _title(pen, Text("request.annex", year=account.year_name, account=account.name), "")
    for most in range(min(items, _ANNEX_LINES), 0, -1):
        table = lines_table(pen, account, account.lines(most), *((8.5, 3.5) if items < 36 else (7.0, 1.0)))
        page = [title, table, *[paragraph(pen, Text("request.see_workbook"), NOTE)] * (most < items)]
        if _height(page) <= HEIGHT:
            break
    return page


def _title(pen: Pen, title: Words, byline: Words) -> Block:
    def draw(top: float) -> None:
        pen.write(pen.shortened(byline, 8.5, WIDTH), QRectF(LEFT, top - 6, WIDTH, 14), 8.5, Align.AlignRight)
        pen.write(title, QRectF(LEFT, top + 10, WIDTH, 28), 16, Align.AlignVCenter, bold=True)
        pen.painter.fillRect(QRectF(LEFT, top + 42, WIDTH, 1.4), QColor(NAVY))

    return Block(50, draw)


def _amount(pen: Pen, account: AccountRequest, size: float) -> Block:
    """The amount in large type, and beside it what that does."""
    figure, effect = account.amount_figure, Text("request.lines", parts=account.effects)
    digits = pen.width(value_words(figure), 23, bold=True) + 3
    side = max(digits + min(pen.width(figure.unit, _BODY), 90), pen.width(figure.label, 8)) + 18
    height = max(44.0, pen.height(effect, size, WIDTH - side))

    def draw(top: float) -> None:
        middle, foot = top + height / 2, Align.AlignBottom
        pen.write(figure.label, QRectF(LEFT, middle - 22, side, 12), 8, colour=GREY)
        pen.write(value_words(figure), QRectF(LEFT, middle - 12, side, 36), 23, foot, bold=True)
        pen.write(pen.shortened(figure.unit, _BODY, 90), QRectF(LEFT + digits, middle - 12, 100, 32), _BODY, foot)
        pen.write(effect, QRectF(LEFT + side, top, WIDTH - side, height), size, Align.AlignVCenter)
        pen.painter.fillRect(QRectF(LEFT, top + height + 6, WIDTH, 0.5), QColor(RULE))

    return Block(height + 8, draw)


def _caution(pen: Pen, words: Words) -> Block:
    height = pen.height(words, 8.5, WIDTH - 18) + 10

    def draw(top: float) -> None:
        box = QRectF(LEFT, top + 6, WIDTH, height)
        pen.painter.setPen(Qt.PenStyle.NoPen)
        pen.painter.setBrush(QColor(_AMBER))
        pen.painter.drawRoundedRect(box, 3, 3)
        pen.write(words, box.adjusted(9, 0, -9, 0), 8.5, Align.AlignVCenter)

    return Block(height + 6, draw)


def _write_heading(pen: Pen, number: int, title: Words, box: QRectF) -> QRectF:
    """Writes the heading at the top of the box, and returns the rest of the box."""
    words = pen.shortened(Text("request.numbered", number=number, title=title), 10.5, box.width())
    pen.write(words, box.translated(0, 9), 10, bold=True)
    return box.adjusted(0, _HEADING_HEIGHT, 0, 0)


def _heading(pen: Pen, number: int, title: Words) -> Block:
    def draw(top: float) -> None:
        _write_heading(pen, number, title, QRectF(LEFT, top, WIDTH, _HEADING_HEIGHT))

    return Block(_HEADING_HEIGHT, draw)


class _Figures:
    """The map on the left, with the outlook and the present state on its right. With no map, those two share a row."""

    def __init__(self, pen: Pen, account: AccountRequest, numbers: Iterator[int]) -> None:
        self.pen, self.map, self.outlook, self.state = pen, account.map, account.outlook, account.state
        self.year = account.year
        self.numbers = [next(numbers) if each else 0 for each in (self.map, self.outlook, self.state)]
        self.row = 25.0 if any(map(note_words, self.state)) else 18.0
        self.state_height = _HEADING_HEIGHT + self.row * len(self.state) if self.state else 0.0

    def block(self, room: float, least: float) -> Block:
        if self.map:
            height = min(max(room, least, self.state_height + 0.5 * least), _MOST_FIGURES)
        else:
            height = max(min(max(room, 150), 200) if self.outlook else 0, self.state_height)
        return Block(height, lambda top: self._draw(QRectF(LEFT, top, WIDTH, height)))

    def _draw(self, box: QRectF) -> None:
        pen, (map_number, outlook_number, state_number) = self.pen, self.numbers
        chart = state = box
        if self.map:
            left, right = _halves(box, 0.5) if self.outlook or self.state else (box, box)
            under = _write_heading(pen, map_number, Text("request.map"), left)
            draw_map(pen, self.map, under, Layers(year=self.year), round_jobs=True)
            chart = right.adjusted(0, 0, 0, -self.state_height)
            state = right.adjusted(0, chart.height() if self.outlook else 0, 0, 0)
        elif self.outlook and self.state:
            chart, state = _halves(box, 0.6)
        if self.outlook:
            under = _write_heading(pen, outlook_number, self.outlook.title, chart)
            # The heading stands where the chart would have its title.
            ChartPainter(pen, replace(self.outlook, title="", x_label=""), under.adjusted(0, -16, 0, 8)).draw()
        if self.state:
            self._draw_state(_write_heading(pen, state_number, Text("request.state"), state))

    def _draw_state(self, box: QRectF) -> None:
        for at, figure in enumerate(self.state):
            self._draw_figure(figure, QRectF(box.left(), box.top() + at * self.row, box.width(), self.row))

    def _draw_figure(self, figure: KeyFigure, row: QRectF) -> None:
        pen, inner = self.pen, row.adjusted(5, 0, -5, 0)
        value = with_unit(figure)
        first = inner.adjusted(0, 0, 0, -9 if note_words(figure) else 0)
        label = pen.shortened(figure.label, 8.5, inner.width() - pen.width(value, 8.5) - 6)
        pen.write(label, first, 8.5, Align.AlignVCenter)
        pen.write(value, first, 8.5, Align.AlignVCenter | Align.AlignRight)
        pen.write(pen.shortened(note_words(figure), 6.5, inner.width()), inner, 6.5, Align.AlignBottom, GREY)
        pen.painter.fillRect(QRectF(row.left(), row.bottom() + 0.5, row.width(), 0.5), QColor(RULE))


def _halves(box: QRectF, share: float) -> tuple[QRectF, QRectF]:
    width = (box.width() - _GUTTER) * share
    return box.adjusted(0, 0, width - box.width(), 0), box.adjusted(width + _GUTTER, 0, 0, 0)

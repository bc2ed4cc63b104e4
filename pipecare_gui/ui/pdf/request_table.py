"""The table of a budget request on paper."""

from collections.abc import Sequence
from itertools import accumulate

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from pipecare_gui.report.request import AccountRequest
from pipecare_gui.report.request_lines import Line, columns_of
from pipecare_gui.ui.pdf.blocks import LEFT, WIDTH, Block
from pipecare_gui.ui.pdf.pen import GREY, INK, Align, Pen

RULE = "#d9dee4"
_MARGIN = 5.0  # on each side of a cell, in points


def lines_table(pen: Pen, account: AccountRequest, lines: Sequence[Line], size: float, padding: float) -> Block:
    """Figures keep their width, and the words share the rest, on two lines if they need them."""
    columns = columns_of(lines, account.unit.name, account.decimals)
    cells = [[column.shown(row, pen.language) for row in range(len(lines))] for column in columns]
    wanted = [
        max(pen.width(each, size, bold=True) for each in (column.label, *own)) + 2 * _MARGIN + 1
        for column, own in zip(columns, cells, strict=True)
    ]
    words = [at for at, column in enumerate(columns) if column.format is None]
    room = WIDTH - sum(width for at, width in enumerate(wanted) if at not in words)
    shares = {at: min(wanted[at], 0.8 * room) for at in words}
    widths = [room * shares[at] / sum(shares.values()) if at in words else width for at, width in enumerate(wanted)]
    rooms, sides = [width - 2 * _MARGIN for width in widths], list(accumulate(widths, initial=LEFT))
    body = [[pen.shortened(cell, size, 1.8 * room) for cell in own] for own, room in zip(cells, rooms, strict=True)]
    rows = [[column.label for column in columns], *zip(*body, strict=True)]
    is_bold = [False, *(line.kind != "item" for line in lines)]
    heights = (
        max(pen.height(cell, size, room, bold) for cell, room in zip(row, rooms, strict=True)) + padding
        for row, bold in zip(rows, is_bold, strict=True)
    )
    edges = list(accumulate(heights, initial=0.0))

    def draw(top: float) -> None:
        for at, row in enumerate(rows):
            for column, cell, side, room in zip(columns, row, sides, rooms, strict=False):
                box = QRectF(side + _MARGIN, top + edges[at], room, edges[at + 1] - edges[at])
                align = (Align.AlignLeft if column.format is None else Align.AlignRight) | Align.AlignVCenter
                pen.write(cell, box, size, align, INK if at else GREY, is_bold[at])
            if at < len(rows) - 1:
                rule = QColor(GREY if at == len(rows) - 2 else RULE)
                pen.painter.fillRect(QRectF(LEFT, top + edges[at + 1], WIDTH, 0.5), rule)

    return Block(edges[-1] + 2, draw)

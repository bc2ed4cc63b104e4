"""A chart's legend, wrapped to the width that there is."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from pipecare_gui.core.text import Words, render
from pipecare_gui.report.model import COLOURS, DASHES, Series

INK = "#333333"
_KEY, _GAP = 34.0, 14.0


def line_pen(series: Series) -> Any:
    width = 0.8 if series.style == "thin" else 2.2
    return pg.mkPen(f"#{COLOURS[series.colour]}", width=width, dash=DASHES[series.style] or None)


class Legend(pg.GraphicsWidget):
    def __init__(self, language: str) -> None:
        super().__init__()
        self._language = language
        self._entries: list[tuple[Series, str]] = []
        self._places: list[QRectF] = []
        self.setFixedHeight(0)

    def wrap(self, entries: Sequence[tuple[Series, Words]], width: float) -> None:
        self._entries = [(series, render(name, self._language)) for series, name in entries]
        metrics = QFontMetricsF(self.font())
        line, x, y = metrics.height(), 0.0, 2.0
        self._places = []
        for _, name in self._entries:
            wanted = min(_KEY + metrics.horizontalAdvance(name) + _GAP, width)
            if x + wanted > width:
                x, y = 0.0, y + line
            self._places.append(QRectF(x, y, wanted, line))
            x += wanted
        self.setFixedHeight(y + line + 2 if entries else 0)
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.font())
        for (series, name), place in zip(self._entries, self._places, strict=False):
            colour, key = QColor(f"#{COLOURS[series.colour]}"), QRectF(place.x(), place.y(), _KEY - 6, place.height())
            if series.style == "bar":
                painter.fillRect(key.adjusted(14, 4, 0, -4), colour)
            elif series.is_line:
                painter.setPen(line_pen(series))
                painter.drawLine(QLineF(key.left(), key.center().y(), key.right(), key.center().y()))
            else:
                painter.setPen(pg.mkPen(colour, width=1.5))
                painter.setBrush(QColor("white") if series.style == "hollow" else colour)
                painter.drawEllipse(key.center(), 3.5, 3.5)
            painter.setPen(QColor(INK))
            painter.drawText(place.adjusted(_KEY, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)

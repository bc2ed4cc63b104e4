"""A Chart on paper."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from pipecare_gui.core.text import Words
from pipecare_gui.report.axes import (
    END_LABELS_SHARE,
    bar_places,
    end_labels,
    in_drawing_order,
    label_colour,
    legend_entries,
    round_ticks,
    tick_label,
    x_axis,
    x_tick_label,
)
from pipecare_gui.report.model import COLOURS, DASHES, Chart, Series
from pipecare_gui.ui.pdf.pen import GREY, INK, Align, Pen

SIZE = 7.5
_LINE = 11.0
_KEY = 24.0


def _stroke(colour: str, width: float, dashes: list[float] | None = None) -> QPen:
    pen = QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap)
    if dashes:
        pen.setDashPattern(dashes)
    return pen


class ChartPainter:
    def __init__(self, pen: Pen, chart: Chart, box: QRectF) -> None:
        self.pen, self.painter, self.chart, self.box = pen, pen.painter, chart.with_dial_line(), box
        self.x_range, self.x_ticks = x_axis(chart, 8 if box.width() > 300 else 5)
        self.y_top = chart.y_top()
        ticks = round_ticks(0.0, self.y_top, False, 8 if box.height() > 180 else 6)
        self.y_ticks = ticks[ticks <= self.y_top]
        self.ends = end_labels(self.chart, self.y_top, 0.9 * _LINE / (box.height() - 7 * _LINE))
        right = max((pen.width(each.name, SIZE) + 7 for each, _ in self.ends), default=0.0)
        if right > END_LABELS_SHARE * box.width():
            self.ends, right = [], 0.0
        self.keys = list(self._keys())
        left = max(pen.width(tick_label(each), SIZE) for each in self.y_ticks) + 6
        rows = 1 + (self.keys[-1][3] if self.keys else -1)
        below = _LINE * (rows + (3.2 if chart.categories else 2.2)) + 2
        self.plot = box.adjusted(left, 2.8 * _LINE, -max(right, 12), -below)

    def _keys(self) -> Iterator[tuple[Series, str, float, int]]:
        """Each legend entry with its words, its distance from the left and its row."""
        x, row = 0.0, 0
        for series, name in legend_entries(self.chart, self.ends):
            words = self.pen.shortened(name, SIZE, self.box.width() / 2)
            width = _KEY + self.pen.width(words, SIZE) + 12
            if x + width > self.box.width():
                x, row = 0.0, row + 1
            yield series, words, x, row
            x += width

    def _at(self, x: float, y: float) -> QPointF:
        (first, last), plot, top = self.x_range, self.plot, self.y_top
        height = min(y / top, 20.0) * plot.height()
        return QPointF(plot.left() + (x - first) / (last - first) * plot.width(), plot.bottom() - height)

    def draw(self) -> None:
        self._axes()
        self.painter.save()
        self.painter.setClipRect(self.plot.adjusted(-3, -1, 3, 3))
        for series in in_drawing_order(self.chart):
            self._series(series)
        self.painter.restore()
        for series, height in self.ends:
            place = QRectF(self.plot.right() + 5, self._at(0, height * self.y_top).y() - _LINE / 2, 500, _LINE)
            self.pen.write(series.name, place, SIZE, Align.AlignVCenter, label_colour(series))
        first_row = self.box.bottom() - _LINE * (1 + (self.keys[-1][3] if self.keys else 0))
        for series, words, x, row in self.keys:
            place = QRectF(self.box.left() + x, first_row + row * _LINE, _KEY - 4, _LINE)
            if series.style == "bar":
                self.painter.fillRect(place.adjusted(6, 2.5, 0, -2.5), QColor(f"#{COLOURS[series.colour]}"))
            else:
                ends = [place.center() + QPointF(shift, 0) for shift in (-10, 10)]
                self._mark(series, ends if series.is_line else [place.center()])
            self.pen.write(words, QRectF(place.right() + 3, place.top(), 500, _LINE), SIZE, Align.AlignVCenter)

    def _axes(self) -> None:
        chart, plot, box, write = self.chart, self.plot, self.box, self.pen.write
        write(self.pen.shortened(chart.title, 9.5, box.width()), box, 9, bold=True)
        write(self.pen.shortened(chart.y_label, SIZE, box.width()), box.translated(0, 1.3 * _LINE), SIZE, colour=GREY)
        for y in self.y_ticks:
            level = self._at(0, y).y()
            self.painter.setPen(_stroke("#dfe3e8" if y else "#888888", 0.5))
            self.painter.drawLine(QLineF(plot.left(), level, plot.right(), level))
            place = QRectF(plot.left() - 103, level - _LINE / 2, 100, _LINE)
            write(tick_label(y), place, SIZE, Align.AlignRight | Align.AlignVCenter)
        names: list[tuple[float, Words]] = [(x, x_tick_label(chart, x, self.pen.language)) for x in self.x_ticks]
        room = 60.0
        if chart.categories:
            room = plot.width() / len(chart.categories) - 2
            names = [(at, self.pen.shortened(each, SIZE, 1.7 * room)) for at, each in enumerate(chart.categories)]
        for x, name in names:
            foot = self._at(x, 0)
            self.painter.setPen(_stroke("#888888", 0.5))
            self.painter.drawLine(foot, foot + QPointF(0, 2))
            write(name, QRectF(foot.x() - room / 2, foot.y() + 2, room, _LINE), SIZE, Align.AlignHCenter)
        under = plot.bottom() + _LINE * (2.1 if chart.categories else 1.1)
        write(chart.x_label, QRectF(plot.left(), under, plot.width(), _LINE), SIZE, Align.AlignHCenter, GREY)

    def _series(self, series: Series) -> None:
        colour, known = QColor(f"#{COLOURS[series.colour]}"), np.isfinite(series.y)
        xs = series.x.astype(float)
        if series.style == "bar":
            xs, width = bar_places(self.chart, series)
            for x, y in zip(xs[known], series.y[known], strict=True):
                self.painter.fillRect(QRectF(self._at(x - width / 2, y), self._at(x + width / 2, 0)), colour)
        if series.low is not None and series.high is not None:
            both = ~np.isnan(series.low + series.high)
            low, high = (list(map(self._at, xs[both], edge[both])) for edge in (series.low, series.high))
            if series.is_line:
                colour.setAlpha(45)
                self.painter.setPen(Qt.PenStyle.NoPen)
                self.painter.setBrush(colour)
                self.painter.drawPolygon(QPolygonF(low + high[::-1]))
            else:
                self.painter.setPen(_stroke(INK if series.style == "bar" else colour.name(), 0.6))
                self.painter.drawLines(list(map(QLineF, low, high)))
        if series.style != "bar":
            for run in np.split(np.arange(len(xs)), np.flatnonzero(~known)):
                self._mark(series, [self._at(xs[at], series.y[at]) for at in run if known[at]])

    def _mark(self, series: Series, points: list[QPointF]) -> None:
        colour, painter = f"#{COLOURS[series.colour]}", self.painter
        if series.is_line:
            painter.setPen(_stroke(colour, 0.5 if series.style == "thin" else 1.4, DASHES[series.style]))
            painter.drawPolyline(QPolygonF(points))
            return
        painter.setPen(_stroke(colour, 0.8))
        painter.setBrush(QColor("white" if series.style == "hollow" else colour))
        for point in points:
            painter.drawEllipse(point, 1.8, 1.8)


def chart_picture(chart: Chart, language: str) -> QImage:
    """At a fixed size, so that a small window still gives a picture fit for a document."""
    image = QImage(1500, 840, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(3.5, 3.5)
        ChartPainter(Pen(painter, language), chart, QRectF(8, 6, 414, 228)).draw()
    return image

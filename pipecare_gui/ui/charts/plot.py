"""One Chart, drawn."""

import html
from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF
from PySide6.QtWidgets import QGraphicsSimpleTextItem, QToolTip, QWidget

from pipecare_gui.core.text import Text, figure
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
from pipecare_gui.report.model import COLOURS, Chart, Series
from pipecare_gui.ui.charts.legend import INK, Legend, line_pen
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import tip

_HOVER_PIXELS, _BELOW_THE_AXIS = 40, 44


class _Axis(pg.AxisItem):
    def __init__(self, side: str, title: str) -> None:
        super().__init__(side, pen="#999999", textPen=INK, maxTickLength=4)
        self._title = title
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=False)
        self.setLabel(html.escape(title), color=INK)
        self.showLabel(bool(title))

    def boundingRect(self) -> QRectF:
        """With grid lines, pyqtgraph leaves no room for the labels at the ends, and drops them."""
        return QRectF(super().boundingRect()).adjusted(0, -10, 0, 10)

    def fit_title(self, room: float) -> None:
        """A title that is longer than the axis takes a second line."""
        words, metrics = self._title, QFontMetricsF(self.label.font())
        if metrics.horizontalAdvance(words) > room:
            middle, gaps = len(words) // 2, [at for at, letter in enumerate(words) if letter in " （"]
            cut = min(gaps, key=lambda at: abs(at - middle), default=middle)
            words = f"{words[:cut]}\n{words[cut:].lstrip()}"
        if (text := html.escape(words).replace("\n", "<br>")) != self.labelText:
            self.setLabel(text, color=INK)


class Plot(pg.PlotWidget):
    def __init__(self, chart: Chart, workspace: Workspace, parent: QWidget) -> None:
        """It is empty until `draw` has been worked through."""
        say = workspace.say
        # Years speak for themselves, and the chart needs the height.
        across = "" if chart.x_is_year or chart.x_is_fiscal else say(chart.x_label)
        axes = {"bottom": _Axis("bottom", across), "left": _Axis("left", say(chart.y_label))}
        super().__init__(parent, background="white", axisItems=axes, enableMenu=False)
        self.chart, self.workspace = chart, workspace
        self.setAccessibleName(say(chart.title))
        self.setMinimumHeight(130)
        self.setAntialiasing(True)
        item = self.getPlotItem()
        item.hideButtons()
        item.setMouseEnabled(False, False)
        item.showGrid(False, True, 0.2)
        self.legend = Legend(workspace.language)
        self.end_labels: list[QGraphicsSimpleTextItem] = []
        item.layout.addItem(self.legend, 4, 0, 1, 2)
        item.geometryChanged.connect(self._fit)
        (left, right), _ = x_axis(chart)
        # A little room, so that a point at the edge is drawn whole.
        room, top = 0.012 * (right - left), chart.y_top()
        item.setRange(xRange=(left - room, right + room), yRange=(-0.02 * top, top), padding=0)
        item.getViewBox().sigResized.connect(self._place_labels)
        self.scene().sigMouseMoved.connect(self._hover)

    def draw(self) -> Iterator[None]:
        for series in in_drawing_order(self.chart):
            self._draw(series)
            yield

    def _fit(self) -> None:
        """Chooses the ticks, and between end labels and the legend, for the room that there is."""
        item, chart, say, metrics = self.getPlotItem(), self.chart, self.workspace.say, self.fontMetrics()
        width, height = item.geometry().width(), item.geometry().height()
        ends = end_labels(chart, chart.y_top(), metrics.height() / max(height - 2 * _BELOW_THE_AXIS, 1))
        right = max((metrics.horizontalAdvance(say(each.name)) + 8 for each, _ in ends), default=0)
        if right > END_LABELS_SHARE * width:
            ends, right = [], 0
        item.layout.setContentsMargins(0, 10, max(right, 16), 0)
        self.legend.wrap(legend_entries(chart, ends), max(width - 24, 100))
        self._label_ends(ends)
        tall = height - self.legend.maximumHeight() - _BELOW_THE_AXIS
        item.getAxis("left").fit_title(tall)
        levels = round_ticks(0.0, chart.y_top(), False, int(np.clip(tall // 28, 3, 8)))
        ticks = [(y, tick_label(y)) for y in levels if y <= chart.y_top()]
        item.getAxis("left").setTicks([ticks])
        title_height = item.getAxis("left").label.boundingRect().height()
        item.getAxis("left").setWidth(max(metrics.horizontalAdvance(words) for _, words in ticks) + title_height + 8)
        if chart.categories:
            # A name with too little room is cut short, and is whole on hover.
            room = int((width - 90) / len(chart.categories)) - 4
            names = (metrics.elidedText(say(each), Qt.TextElideMode.ElideRight, room) for each in chart.categories)
            item.getAxis("bottom").setTicks([list(enumerate(names))])
        else:
            _, places = x_axis(chart, int(np.clip((width - right) // 70, 3, 10)))
            item.getAxis("bottom").setTicks([[(x, x_tick_label(chart, x, self.workspace.language)) for x in places]])

    def _label_ends(self, ends: list[tuple[Series, float]]) -> None:
        while len(self.end_labels) < len(ends):
            self.end_labels.append(QGraphicsSimpleTextItem(self.getPlotItem()))
        for each in self.end_labels:
            each.setText("")
        for each, (series, height) in zip(self.end_labels, ends, strict=False):
            each.setText(self.workspace.say(series.name))
            each.setBrush(QColor(label_colour(series)))
            each.setData(0, height * self.chart.y_top())
        self._place_labels()

    def _place_labels(self) -> None:
        frame, top = self.getPlotItem().getViewBox().geometry(), self.chart.y_top()
        for each in self.end_labels:
            middle = frame.top() + frame.height() * (top - each.data(0)) / (1.02 * top)
            each.setPos(frame.right() + 2, middle - each.boundingRect().height() / 2)

    def _draw(self, series: Series) -> None:
        colour = QColor(f"#{COLOURS[series.colour]}")
        # Qt is slow to draw a dashed line that runs far off the page.
        ceiling = 20 * self.chart.y_top()
        y = np.minimum(series.y, ceiling)
        x = series.x
        if series.style == "bar":
            x, width = bar_places(self.chart, series)
            self.addItem(pg.BarGraphItem(x=x, height=np.nan_to_num(y), width=width, brush=colour, pen=pg.mkPen(None)))
        if series.low is not None and series.high is not None:
            low, high = np.minimum(series.low, ceiling), np.minimum(series.high, ceiling)
            if series.is_line:
                tint = QColor(colour)
                tint.setAlpha(45)
                self.addItem(
                    pg.FillBetweenItem(pg.PlotCurveItem(series.x, low), pg.PlotCurveItem(series.x, high), brush=tint)
                )
            else:
                pen = pg.mkPen(INK if series.style == "bar" else colour)
                self.addItem(pg.ErrorBarItem(x=x, y=y, top=high - y, bottom=y - low, pen=pen))
        if series.is_line:
            self.addItem(pg.PlotCurveItem(series.x, y, pen=line_pen(series), antialias=True, connect="finite"))
        elif series.style != "bar":
            fill = "white" if series.style == "hollow" else colour
            edge = pg.mkPen(colour, width=1.5)
            known = np.isfinite(y)
            self.addItem(pg.ScatterPlotItem(series.x[known], y[known], size=7, brush=fill, pen=edge, antialias=True))

    def reading_at(self, position: QPointF) -> str:
        """The values of the point nearest a place in the scene."""
        view = self.getPlotItem().getViewBox()
        here, (x_pixel, y_pixel) = view.mapSceneToView(position), view.viewPixelSize()
        distances = [
            np.nan_to_num(np.hypot((each.x - here.x()) / x_pixel, (each.y - here.y()) / y_pixel), nan=np.inf)
            for each in self.chart.series
        ]
        nearest = int(np.argmin([each.min(initial=np.inf) for each in distances]))
        series, at = self.chart.series[nearest], int(distances[nearest].argmin())
        if distances[nearest][at] > _HOVER_PIXELS:
            return ""
        value: Text | str = figure(series.y[at])
        if series.low is not None and series.high is not None:
            value = Text("chart.ranged", value=series.y[at], low=series.low[at], high=series.high[at])
        x: Text | str = f"{series.x[at]:.0f}" if self.chart.x_is_year else figure(series.x[at])
        if self.chart.x_is_fiscal:
            x = Text("common.fiscal_year", year=round(series.x[at]))
        if self.chart.categories:
            x = self.chart.categories[int(series.x[at])]
        return self.workspace.word(
            "chart.hover", name=series.name, x_label=self.chart.x_label, x=x, y_label=self.chart.y_label, y=value
        )

    def _hover(self, position: QPointF) -> None:
        reading = self.reading_at(position)
        QToolTip.showText(self.mapToGlobal(self.mapFromScene(position)), tip(reading) if reading else "", self)

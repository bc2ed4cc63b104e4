"""One Chart, drawn."""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QToolTip

from pipecare_gui.core.text import Text, figure
from pipecare_gui.report.model import COLOURS, Chart, Series
from pipecare_gui.ui.widgets import tip
from pipecare_gui.ui.workspace import Workspace

_PENS = {
    "line": Qt.PenStyle.SolidLine,
    "dash": Qt.PenStyle.DashLine,
    "dot": Qt.PenStyle.DotLine,
    "dashdot": Qt.PenStyle.DashDotLine,
    "thin": Qt.PenStyle.SolidLine,
}
INK = "#333333"
_HOVER_PIXELS = 40
# With more, the legend has no room to mention the ranges.
_FEW_SERIES = 4


class _Axis(pg.AxisItem):
    def __init__(self, side: str, title: str, years: bool = False) -> None:
        super().__init__(side, pen="#999999", textPen=INK, maxTickLength=4)
        self.years = years
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1 if side == "bottom" else 0)
        self.setTickDensity(1.0 if side == "bottom" else 1.8)
        self.setLabel(html.escape(title), color=INK)

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.years:
            return [f"{value:.0f}" if value == round(value) else "" for value in values]
        return [f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}" for value in values]


class _Key(pg.ItemSample):
    def mouseClickEvent(self, event: Any) -> None:
        """A click would hide the line but leave its band."""
        event.ignore()


class Plot(pg.PlotWidget):
    def __init__(self, chart: Chart, workspace: Workspace) -> None:
        say = workspace.say
        axes = {
            "bottom": _Axis("bottom", say(chart.x_label), chart.x_is_year),
            "left": _Axis("left", say(chart.y_label)),
        }
        super().__init__(background="white", axisItems=axes, enableMenu=False)
        self.chart, self.workspace = chart, workspace
        self.setAccessibleName(say(chart.title))
        self.setMinimumHeight(170)
        self.setAntialiasing(True)
        item = self.getPlotItem()
        item.hideButtons()
        item.setMouseEnabled(False, False)
        item.showGrid(True, True, 0.12)
        item.layout.setContentsMargins(4, 6, 16, 0)
        self.legend = pg.LegendItem(colCount=3, labelTextColor=INK, frame=False, sampleType=_Key, horSpacing=8)
        self.legend.layout.setContentsMargins(0, 0, 0, 0)
        drawn = [(self._draw(series), series) for series in chart.series]
        shown = chart.legend()
        for key, series in drawn:
            if any(series is each for each in shown):
                ranged = series.low is not None and len(shown) <= _FEW_SERIES
                self.legend.addItem(
                    key, html.escape(say(Text("chart.with_range", name=series.name) if ranged else series.name))
                )
        item.layout.addItem(self.legend, 4, 1)
        self.legend.setFixedHeight(22 * ((len(shown) + 2) // 3))
        if chart.categories:
            longest = max(4, 100 // len(chart.categories))
            names = [textwrap.shorten(say(each), 200)[:longest] for each in chart.categories]
            axes["bottom"].setTicks([list(enumerate(names))])
        xs = np.concatenate([series.x for series in chart.series])
        item.setRange(
            xRange=(xs.min() - 0.5, xs.max() + 0.5), yRange=(-0.02 * chart.y_top(), chart.y_top()), padding=0.01
        )
        self.scene().sigMouseMoved.connect(self._hover)

    def _draw(self, series: Series) -> Any:
        colour = QColor(f"#{COLOURS[series.colour]}")
        # Qt is slow to draw a dashed line that runs far off the page.
        ceiling = 20 * self.chart.y_top()
        y = np.minimum(series.y, ceiling)
        is_line = series.style in _PENS and len(series.x) > 1
        x = series.x
        if series.style == "bar":
            bars = [id(each) for each in self.chart.series if each.style == "bar"]
            width = 0.8 / len(bars)
            x = x - 0.4 + width * (bars.index(id(series)) + 0.5)
            key = pg.BarGraphItem(x=x, height=y, width=width, brush=colour, pen=pg.mkPen(None))
            self.addItem(key)
        if series.low is not None and series.high is not None:
            low, high = np.minimum(series.low, ceiling), np.minimum(series.high, ceiling)
            if is_line:
                tint = QColor(colour)
                tint.setAlpha(45)
                self.addItem(
                    pg.FillBetweenItem(pg.PlotCurveItem(series.x, low), pg.PlotCurveItem(series.x, high), brush=tint)
                )
            else:
                pen = pg.mkPen(INK if series.style == "bar" else colour)
                self.addItem(pg.ErrorBarItem(x=x, y=y, top=high - y, bottom=y - low, pen=pen))
        if series.style == "bar":
            return key
        if is_line:
            pen = pg.mkPen(colour, width=0.8 if series.style == "thin" else 2.2, style=_PENS[series.style])
            return self.plot(series.x, y, pen=pen, antialias=True, connect="finite")
        symbol = "t1" if series.style == "hollow" else "o"
        return self.plot(
            series.x, y, pen=None, symbol=symbol, symbolSize=7, symbolBrush=colour, symbolPen=colour, antialias=True
        )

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
        if self.chart.categories:
            x = self.chart.categories[int(series.x[at])]
        return self.workspace.word(
            "chart.hover", name=series.name, x_label=self.chart.x_label, x=x, y_label=self.chart.y_label, y=value
        )

    def _hover(self, position: QPointF) -> None:
        reading = self.reading_at(position)
        QToolTip.showText(self.mapToGlobal(self.mapFromScene(position)), tip(reading) if reading else "", self)

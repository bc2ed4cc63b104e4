"""A Chart on the screen."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QGuiApplication
from PySide6.QtWidgets import QToolTip, QWidget

from pipecare_gui.core.text import Text, figure
from pipecare_gui.report.model import COLOURS, Chart, Series
from pipecare_gui.ui.widgets import DropDown, Slot, box, button, label, tip
from pipecare_gui.ui.workspace import Workspace

_PENS = {
    "line": Qt.PenStyle.SolidLine,
    "dash": Qt.PenStyle.DashLine,
    "dot": Qt.PenStyle.DotLine,
    "dashdot": Qt.PenStyle.DashDotLine,
}
_INK = "#333333"
_HOVER_PIXELS = 40


class _Axis(pg.AxisItem):
    def __init__(self, side: str, title: str, years: bool = False) -> None:
        super().__init__(side, pen="#999999", textPen=_INK, maxTickLength=4)
        self.years = years
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1 if side == "bottom" else 0)
        self.setTickDensity(1.0 if side == "bottom" else 1.8)
        self.setLabel(html.escape(title), color=_INK)

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.years:
            return [f"{value:.0f}" if value == round(value) else "" for value in values]
        return [f"{value:,.6g}" for value in values]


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
        self.legend = pg.LegendItem(colCount=3, labelTextColor=_INK, frame=False, sampleType=_Key, horSpacing=8)
        self.legend.layout.setContentsMargins(0, 0, 0, 0)
        for series in chart.series:
            name = series.name if series.low is None else Text("chart.with_range", name=series.name)
            self.legend.addItem(self._draw(series), html.escape(say(name)))
        item.layout.addItem(self.legend, 4, 1)
        self.legend.setFixedHeight(22 * ((len(chart.series) + 2) // 3))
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
        if series.low is not None and series.high is not None:
            low, high = np.minimum(series.low, ceiling), np.minimum(series.high, ceiling)
            if is_line:
                tint = QColor(colour)
                tint.setAlpha(45)
                self.addItem(
                    pg.FillBetweenItem(pg.PlotCurveItem(series.x, low), pg.PlotCurveItem(series.x, high), brush=tint)
                )
            else:
                self.addItem(pg.ErrorBarItem(x=series.x, y=y, top=high - y, bottom=y - low, pen=pg.mkPen(colour)))
        if is_line:
            return self.plot(series.x, y, pen=pg.mkPen(colour, width=2.2, style=_PENS[series.style]), antialias=True)
        symbol = "t1" if series.style == "hollow" else "o"
        return self.plot(
            series.x, y, pen=None, symbol=symbol, symbolSize=7, symbolBrush=colour, symbolPen=colour, antialias=True
        )

    def reading_at(self, position: QPointF) -> str:
        """The values of the point nearest a place in the scene."""
        view = self.getPlotItem().getViewBox()
        here, (x_pixel, y_pixel) = view.mapSceneToView(position), view.viewPixelSize()
        distances = [
            np.hypot((each.x - here.x()) / x_pixel, (each.y - here.y()) / y_pixel) for each in self.chart.series
        ]
        nearest = int(np.argmin([each.min() for each in distances]))
        series, at = self.chart.series[nearest], int(distances[nearest].argmin())
        if distances[nearest][at] > _HOVER_PIXELS:
            return ""
        value: Text | str = figure(series.y[at])
        if series.low is not None and series.high is not None:
            value = Text("chart.ranged", value=series.y[at], low=series.low[at], high=series.high[at])
        x = f"{series.x[at]:.0f}" if self.chart.x_is_year else figure(series.x[at])
        return self.workspace.word(
            "chart.hover", name=series.name, x_label=self.chart.x_label, x=x, y_label=self.chart.y_label, y=value
        )

    def _hover(self, position: QPointF) -> None:
        reading = self.reading_at(position)
        QToolTip.showText(self.mapToGlobal(self.mapFromScene(position)), tip(reading) if reading else "", self)


class ChartView(QWidget):
    """One chart, or a choice of several."""

    def __init__(self, charts: Sequence[Chart], workspace: Workspace) -> None:
        super().__init__()
        self.charts, self.workspace = charts, workspace
        self._slot, self._note = Slot(), label(look="note")
        self.choice = DropDown("chart_choice", workspace.word("window.chart_choice"))
        self.choice.addItems([workspace.say(chart.title) for chart in charts])
        self.choice.currentIndexChanged.connect(self._show)
        heading = self.choice if len(charts) > 1 else label(workspace.say(charts[0].title), "heading")
        top = box(
            "row", heading, button(workspace.word("window.copy_picture"), "copy_picture", self._copy), grow=heading
        )
        layout = box("column", top, self._slot, self._note, margin=4, grow=self._slot)
        layout.setSpacing(2)
        self.setLayout(layout)
        self._show(0)

    def _show(self, index: int) -> None:
        chart = self.charts[index]
        self._slot.fill(Plot(chart, self.workspace))
        self._note.setText(self.workspace.say(chart.note))
        self._note.setVisible(bool(chart.note))

    def _copy(self) -> None:
        """Drawn afresh at a fixed size, so that a small window still gives a picture fit for a document."""
        chart = self.charts[self.choice.currentIndex()]
        plot = Plot(chart, self.workspace)
        plot.setTitle(html.escape(self.workspace.say(chart.title)), color=_INK, size="12pt")
        plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        plot.resize(900, 500)
        plot.show()
        QGuiApplication.clipboard().setImage(plot.grab().toImage())
        plot.deleteLater()
        self.workspace.announced.emit(Text("window.copied"))

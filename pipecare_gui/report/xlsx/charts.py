"""Native Excel charts, with their numbers on a sheet of their own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from openpyxl import Workbook
from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart
from openpyxl.chart import Series as ExcelSeries
from openpyxl.chart.data_source import AxDataSource, NumData, NumDataSource, NumRef, NumVal, StrData, StrRef, StrVal
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RichTextProperties

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.model import COLOURS, Chart, Series, round_scale
from pipecare_gui.report.xlsx.sheet import SheetWriter, clean

WIDTH_CM, HEIGHT_CM = 17.5, 7.4
_DASHES = {"line": "solid", "thin": "solid", "dash": "dash", "dot": "sysDot", "dashdot": "dashDot"}
_POINT = 12_700
_X, _Y, _LOW, _HIGH, _DOWN, _UP = range(2, 8)


class ChartBook:
    """Makes charts, and then writes the sheet that they refer to."""

    def __init__(self, book: Workbook, language: str, check: Callable[[], None]) -> None:
        self.language, self.check = language, check
        self.data = SheetWriter(book, Text("sheet.chart_data"), language, [22, 16, 16, 12, 12, 12, 12])
        self._rows: list[list[Any]] = []

    def draw(self, chart: Chart) -> Any:
        self.check()
        series = [each for each in chart.with_dial_line().series if len(each.x)]
        # Excel draws bars, and names under the axis, only against categories.
        bars = [each for each in series if each.style == "bar"]
        names: list[str] = []
        if bars or chart.categories:
            places = np.arange(len(chart.categories)) if chart.categories else bars[0].x
            names = [self._text(each) for each in chart.categories] or [f"{x:g}" for x in places]
            series = [_at(places, each) for each in sorted(series, key=lambda each: each.style != "bar")]
            lines = LineChart()
            drawn = BarChart(gapWidth=40) if bars else lines
        else:
            drawn = lines = ScatterChart(scatterStyle="lineMarker")
            xs = np.concatenate([each.x for each in series] or [np.zeros(1)])
            _scale(drawn.x_axis, float(xs.min()), float(xs.max()), whole=chart.x_is_year or np.ptp(xs) > 4)
        self._frame(drawn, chart, by_category=bool(names))

        in_legend: list[bool] = []
        range_named = False
        for each in series:
            first = self._place(chart, each, names)
            made = self._series(each, first, _Y, each.y, names)
            (drawn if each.style == "bar" else lines).series.append(made)
            in_legend.append(each.in_legend)
            if each.low is None or each.high is None:
                continue
            if not each.is_line:
                made.errBars = self._whiskers(each, first, each.y - each.low, each.high - each.y)
                continue
            for column, values in ((_LOW, each.low), (_HIGH, each.high)):
                edge = self._series(replace(each, name=Text("chart.range")), first, column, values, names)
                edge.graphicalProperties.line = LineProperties(
                    w=_POINT * 3 // 4, solidFill=COLOURS[each.colour], prstDash="sysDash"
                )
                lines.series.append(edge)
            in_legend += [each.in_legend and not range_named, False]
            range_named |= each.in_legend
        if lines is not drawn and lines.series:
            drawn += lines
        drawn.legend.legendEntry = [LegendEntry(idx=at, delete=True) for at, kept in enumerate(in_legend) if not kept]
        return drawn

    def _frame(self, drawn: Any, chart: Chart, by_category: bool) -> None:
        drawn.width, drawn.height, drawn.roundedCorners = WIDTH_CM, HEIGHT_CM, False
        drawn.varyColors = False
        drawn.legend.position = "b"
        drawn.legend.txPr = _font(900)
        for owner, words, size in (
            (drawn, chart.title, 1100),
            (drawn.x_axis, chart.x_label, 900),
            (drawn.y_axis, chart.y_label, 900),
        ):
            owner.title = self._text(words)
            owner.title.overlay = False
            for paragraph in owner.title.tx.rich.p:
                paragraph.pPr = ParagraphProperties(defRPr=CharacterProperties(sz=size, b=owner is drawn))
        for axis in (drawn.x_axis, drawn.y_axis):
            large = axis is drawn.y_axis and chart.y_top() >= 1000
            axis.delete, axis.txPr, axis.number_format = False, _font(900), "#,##0" if large else "General"
            axis.numFmt.sourceLinked = False
            if axis is drawn.y_axis or not by_category:
                axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E6EA"))
        drawn.x_axis.axPos = "b"
        _scale(drawn.y_axis, 0.0, chart.y_top(), whole=False)

    def _text(self, words: Words) -> str:
        return clean(render(words, self.language))

    def _place(self, chart: Chart, series: Series, names: Sequence[str]) -> int:
        """The first row of the series's numbers."""
        cell = self.data.cell
        columns: dict[str, NDArray[Any]] = {}
        if series.low is not None and series.high is not None:
            columns = {"low": series.low, "high": series.high}
            columns |= {"below": series.y - series.low, "above": series.high - series.y}
        labels = (series.name, chart.x_label, chart.y_label, *(Text(f"column.{key}") for key in columns))
        self._rows += [[cell(self._text(chart.title), "title")], [cell(self._text(each), "header") for each in labels]]
        first = len(self._rows) + 1
        ends = [each.tolist() for each in columns.values()]
        for x, *ys in zip(names or series.x.round(4).tolist(), series.y.tolist(), *ends, strict=True):
            numbers = (cell(y if math.isfinite(y) else None, "number", "#,##0.000") for y in ys)
            self._rows.append([None, cell(x, "number"), *numbers])
        self._rows.append([])
        return first

    def _series(self, series: Series, first: int, column: int, values: NDArray[Any], names: Sequence[str]) -> Any:
        xs, ys = (Reference(self.data.sheet, at, first, at, first + len(series.x) - 1) for at in (_X, column))
        drawn = ExcelSeries(ys, None if names else xs, title=self._text(series.name))
        # Stored values let previews and Protected View draw the chart without calculating.
        if names:
            stored = StrData(ptCount=len(names), pt=[StrVal(idx=at, v=name) for at, name in enumerate(names)])
            drawn.cat, drawn.val.numRef.numCache = AxDataSource(strRef=StrRef(str(xs), stored)), _cache(values)
        else:
            drawn.xVal.numRef.numCache, drawn.yVal.numRef.numCache = _cache(series.x), _cache(values)
        colour, drawn.smooth = COLOURS[series.colour], False
        if series.style == "bar":
            drawn.graphicalProperties, drawn.invertIfNegative = GraphicalProperties(solidFill=colour), False
        elif series.style in _DASHES:
            drawn.marker.symbol = "none" if len(series.x) > 1 else "dash"
            drawn.graphicalProperties.line = LineProperties(
                w=_POINT // 2 if series.style == "thin" else 2 * _POINT,
                solidFill=colour,
                prstDash=_DASHES[series.style],
            )
        else:
            # LibreOffice draws no outline on a marker, so a hollow one would be invisible.
            drawn.marker.symbol, drawn.marker.size = "triangle" if series.style == "hollow" else "circle", 6
            drawn.marker.graphicalProperties = GraphicalProperties(
                solidFill=colour, ln=LineProperties(solidFill=colour)
            )
            drawn.graphicalProperties.line = LineProperties(noFill=True)
        return drawn

    def _whiskers(self, series: Series, first: int, down: NDArray[Any], up: NDArray[Any]) -> ErrorBars:
        minus, plus = (
            NumDataSource(
                NumRef(str(Reference(self.data.sheet, at, first, at, first + len(values) - 1)), _cache(values))
            )
            for at, values in ((_DOWN, down), (_UP, up))
        )
        line = GraphicalProperties(ln=LineProperties(w=_POINT * 3 // 4, solidFill=COLOURS["grey"]))
        direction = None if series.style == "bar" else "y"
        return ErrorBars(direction, "both", "cust", noEndCap=True, minus=minus, plus=plus, spPr=line)

    def finish(self) -> None:
        for at, row in enumerate(self._rows):
            if at % 500 == 0:
                self.check()
            self.data.append(row)


def _at(places: NDArray[Any], series: Series) -> Series:
    """A line is read off at the places. Points and bars keep to their own."""

    def moved(values: NDArray[Any]) -> NDArray[Any]:
        if series.style in _DASHES:
            return np.interp(places, series.x, values, left=np.nan, right=np.nan)
        known = dict(zip(series.x.tolist(), values.tolist(), strict=True))
        return np.array([known.get(place, np.nan) for place in places.tolist()])

    low, high = (None if each is None else moved(each) for each in (series.low, series.high))
    return replace(series, x=places, y=moved(series.y), low=low, high=high)


def _font(size: int) -> RichText:
    letters = CharacterProperties(sz=size)
    return RichText(RichTextProperties(), p=[Paragraph(pPr=ParagraphProperties(defRPr=letters), endParaRPr=letters)])


def _cache(values: NDArray[Any]) -> NumData:
    points = [NumVal(idx=at, v=f"{value:.6g}") for at, value in enumerate(values.tolist()) if math.isfinite(value)]
    return NumData(ptCount=len(values), pt=points)


def _scale(axis: Any, low: float, high: float, whole: bool) -> None:
    axis.scaling.min, axis.scaling.max, axis.majorUnit = round_scale(low, high, whole)

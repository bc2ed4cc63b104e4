"""Native Excel charts, with their numbers on a sheet of their own."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from openpyxl import Workbook
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart import Series as ExcelSeries
from openpyxl.chart.data_source import NumData, NumVal
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RichTextProperties

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.model import COLOURS, Chart, Series
from pipecare_gui.report.xlsx.sheet import SheetWriter, clean

WIDTH_CM, HEIGHT_CM = 17.5, 7.4
_DASHES = {"line": "solid", "dash": "dash", "dot": "sysDot", "dashdot": "dashDot"}
_POINT = 12_700


class ChartBook:
    """Makes charts, and then writes the sheet that they refer to."""

    def __init__(self, book: Workbook, language: str) -> None:
        self.language = language
        self.data = SheetWriter(book, Text("sheet.chart_data"), language, [16] * 5)
        self._rows: list[list[Any]] = []
        self._first_rows: dict[int, int] = {}

    def draw(self, chart: Chart) -> ScatterChart:
        drawn = ScatterChart(scatterStyle="lineMarker")
        drawn.width, drawn.height, drawn.roundedCorners = WIDTH_CM, HEIGHT_CM, False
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
            axis.delete, axis.txPr, axis.number_format = False, _font(900), "General"
            axis.numFmt.sourceLinked = False
            axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E6EA"))
        drawn.x_axis.axPos = "b"
        _scale(drawn.y_axis, 0.0, chart.y_top(), whole=False)
        xs = [float(x) for series in chart.series for x in series.x]
        _scale(drawn.x_axis, min(xs), max(xs), whole=True)

        hidden = []
        for series in chart.series:
            first = self._place(chart, series)
            drawn.series.append(self._series(series, first, 3, series.y, series.name))
            if series.low is not None and series.high is not None and series.style in _DASHES:
                for column, values in ((4, series.low), (5, series.high)):
                    edge = self._series(series, first, column, values, Text("chart.range"))
                    edge.graphicalProperties.line = LineProperties(
                        w=_POINT * 3 // 4, solidFill=COLOURS[series.colour], prstDash="sysDash"
                    )
                    drawn.series.append(edge)
                hidden.append(LegendEntry(idx=len(drawn.series) - 1, delete=True))
        drawn.legend.legendEntry = hidden
        return drawn

    def _text(self, words: Words) -> str:
        return clean(render(words, self.language))

    def _place(self, chart: Chart, series: Series) -> int:
        """The first row of the series's numbers."""
        if id(series) not in self._first_rows:
            cell = self.data.cell
            labels = (series.name, chart.x_label, chart.y_label, Text("column.low"), Text("column.high"))
            self._rows += [
                [cell(self._text(chart.title), "title")],
                [cell(self._text(each), "header") for each in labels],
            ]
            self._first_rows[id(series)] = len(self._rows) + 1
            ends = [each.tolist() for each in (series.low, series.high) if each is not None]
            for x, *ys in zip_longest(series.x.tolist(), series.y.tolist(), *ends):
                self._rows.append([None, cell(round(x, 2), "number"), *(cell(y, "number", "0.000") for y in ys)])
            self._rows.append([])
        return self._first_rows[id(series)]

    def _series(self, series: Series, first: int, column: int, values: Any, name: Words) -> Any:
        xs, ys = (Reference(self.data.sheet, at, first, at, first + len(series.x) - 1) for at in (2, column))
        drawn = ExcelSeries(ys, xs, title=self._text(name))
        # Stored values let previews and Protected View draw the chart without calculating.
        drawn.xVal.numRef.numCache, drawn.yVal.numRef.numCache = _cache(series.x), _cache(values)
        colour, drawn.smooth = COLOURS[series.colour], False
        if series.style in _DASHES:
            drawn.marker.symbol = "none" if len(series.x) > 1 else "dash"
            drawn.graphicalProperties.line = LineProperties(
                w=2 * _POINT, solidFill=colour, prstDash=_DASHES[series.style]
            )
        else:
            drawn.marker.symbol, drawn.marker.size = "circle" if series.style == "points" else "triangle", 6
            drawn.marker.graphicalProperties = GraphicalProperties(
                solidFill=colour, ln=LineProperties(solidFill=colour)
            )
            drawn.graphicalProperties.line = LineProperties(noFill=True)
        return drawn

    def finish(self) -> None:
        for row in self._rows:
            self.data.append(row)


def _font(size: int) -> RichText:
    letters = CharacterProperties(sz=size)
    return RichText(RichTextProperties(), p=[Paragraph(pPr=ParagraphProperties(defRPr=letters), endParaRPr=letters)])


def _cache(values: Sequence[float] | Any) -> NumData:
    return NumData(ptCount=len(values), pt=[NumVal(idx=at, v=f"{value:.6g}") for at, value in enumerate(values)])


def _scale(axis: Any, low: float, high: float, whole: bool) -> None:
    """Round ends and steps."""
    rough = max((high - low) / 8, 1.0 if whole else 1e-12)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    axis.scaling.min = math.floor(low / step) * step
    axis.scaling.max = max(math.ceil(high / step) * step, axis.scaling.min + step)
    axis.majorUnit = step

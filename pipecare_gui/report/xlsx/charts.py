"""Native Excel charts, with their numbers on a hidden sheet of their own."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from openpyxl import Workbook
from openpyxl.chart import LineChart
from openpyxl.utils import quote_sheetname
from openpyxl.xml.functions import Element

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.axes import x_tick_label
from pipecare_gui.report.model import DASHES, Chart, Series
from pipecare_gui.report.xlsx.chart_xml import Placed, chart_xml, numbers_of
from pipecare_gui.report.xlsx.rows import cell_xml, row_xml
from pipecare_gui.report.xlsx.sheet import SheetWriter

_LETTERS = "ABCDEFG"


class _Frame(LineChart):
    """Keeps a chart's place in the workbook, until its own XML is put there."""

    def _write(self) -> Element:
        return Element("chartSpace")


class ChartBook:
    """Makes charts, and the rows of the sheet that they refer to."""

    def __init__(self, book: Workbook, language: str, check: Callable[[], None]) -> None:
        self.language, self.check = language, check
        self.data = SheetWriter(book, Text("sheet.chart_data"), language, [30, 24, 24, 14, 14, 14, 14])
        # Excel draws from a hidden sheet, and leaves it out when the whole workbook is printed.
        self.data.sheet.sheet_state = "hidden"
        self._title, self._header, self._x, self._y = (
            self.data.style_id(*each) for each in (("name",), ("header",), ("number",), ("number", "#,##0.000"))
        )
        self._drawn: list[tuple[_Frame, str]] = []
        self._batches: list[list[str]] = []
        self._row = 1

    def draw(self, chart: Chart) -> Any:
        self.check()
        series = [each for each in chart.with_dial_line().series if len(each.x)]
        # Excel draws bars, and names under the axis, only against categories.
        bars = [each for each in series if each.style == "bar"]
        names: list[str] = []
        if bars or chart.categories or chart.x_is_fiscal:
            places = bars[0].x if bars else np.unique(np.concatenate([each.x for each in series]).round())
            places = np.arange(len(chart.categories)) if chart.categories else places
            names = list(map(self._text, chart.categories)) or [
                x_tick_label(chart, x, self.language) for x in places.tolist()
            ]
            series = [_at(places, each) for each in sorted(series, key=lambda each: each.style != "bar")]
        placed = [self._place(chart, each, names) for each in series]
        self._drawn.append((_Frame(), chart_xml(chart, placed, names, self.language)))
        return self._drawn[-1][0]

    def parts(self) -> dict[str, str]:
        """The XML of each chart by its path, which it has once the workbook is saved."""
        return {frame.path: xml for frame, xml in self._drawn}

    def batches(self) -> Iterator[list[str]]:
        return iter(self._batches)

    def _text(self, words: Words) -> str:
        return render(words, self.language)

    def _place(self, chart: Chart, series: Series, names: Sequence[str]) -> Placed:
        numbers, top = numbers_of(series), self._row
        ends = (Text(f"column.{key}") for key in numbers if key != "y")
        labels = [self._text(each) for each in (series.name, chart.x_label, chart.y_label, *ends)]
        heads = (cell_xml(f"{at}{top + 1}", self._header, each) for at, each in zip(_LETTERS, labels, strict=False))
        rows = [
            row_xml(top, [cell_xml(f"A{top}", self._title, self._text(chart.title))]),
            row_xml(top + 1, heads, self.data.header_height(labels)),
        ]
        values = zip(names or series.x.round(4).tolist(), *(each.tolist() for each in numbers.values()), strict=True)
        for row, (x, *ys) in enumerate(values, top + 2):
            known = ((at, y) for at, y in zip(_LETTERS[2:], ys, strict=False) if math.isfinite(y))
            cells = (cell_xml(f"{at}{row}", self._y, y) for at, y in known)
            rows.append(row_xml(row, [cell_xml(f"B{row}", self._x, x), *cells]))
        self._batches.append(rows)
        self._row += len(rows) + 1
        sheet, first, last = quote_sheetname(self.data.sheet.title), top + 2, top + len(rows) - 1
        columns = zip(("x", *numbers), _LETTERS[1:], strict=False)
        return Placed(series, {key: f"{sheet}!${at}${first}:${at}${last}" for key, at in columns})


def _at(places: NDArray[Any], series: Series) -> Series:
    """A line is read off at the places. Points and bars keep to their own."""

    def moved(values: NDArray[Any]) -> NDArray[Any]:
        if series.style in DASHES:
            return np.interp(places, series.x, values, left=np.nan, right=np.nan)
        known = dict(zip(series.x.tolist(), values.tolist(), strict=True))
        return np.array([known.get(place, np.nan) for place in places.tolist()])

    low, high = (None if each is None else moved(each) for each in (series.low, series.high))
    return replace(series, x=places, y=moved(series.y), low=low, high=high)

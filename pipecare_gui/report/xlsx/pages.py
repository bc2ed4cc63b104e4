"""Sheets that are read as pages, with breaks that cut no chart in two and leave no heading behind."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.worksheet.pagebreak import Break

from pipecare_gui.core.text import Words
from pipecare_gui.report.model import Chart
from pipecare_gui.report.xlsx.charts import ChartBook
from pipecare_gui.report.xlsx.sheet import LINE_POINTS, SheetWriter

PAGE_WIDTH = 94
PAGE_POINTS = 730
CHART_POINTS = 216
_GAP = 6 * 12_700  # above a chart
_HEADINGS = ("title", "heading")


class Pages:
    """A row that is kept with the next waits for it, so the last row must not be one."""

    def __init__(self, out: SheetWriter, columns: int | None = None, breaks: bool = True) -> None:
        """Without `breaks`, the sheet is fitted to the page's width, whatever the fonts and however it is edited."""
        self.out, self.columns, self._breaks = out, columns or len(out.widths), breaks
        if breaks:
            out.print_to_scale(self.columns)
        self._used = 0.0
        self._waiting: list[tuple[float, Callable[[], object]]] = []

    def paragraph(self, words: Words, style: str, keep: bool = False) -> None:
        height = self.out.paragraph_height(words, style, self.columns)
        self._add(height, partial(self.out.paragraph, words, style, self.columns), keep or style in _HEADINGS)

    def header(self, labels: Sequence[Words]) -> None:
        self._add(self.out.header_height(labels), partial(self.out.header, labels), keep=True)

    def row(self, cells: Sequence[Any]) -> None:
        values = [cell.value if at < self.columns and cell.data_type != "f" else None for at, cell in enumerate(cells)]
        height = self.out.height_for(values) or LINE_POINTS + 3
        self._add(height, partial(self.out.append, cells, height))

    def gap(self) -> None:
        self._add(8, partial(self.out.append, height=8), keep=True)

    def chart(self, chart: Chart, charts: ChartBook) -> None:
        def write() -> None:
            self.out.append([self.out.cell(None, "text")], CHART_POINTS)
            corners = AnchorMarker(0, 0, self.out.row - 1, _GAP), AnchorMarker(self.columns, 0, self.out.row, 0)
            self.out.sheet.add_chart(charts.draw(chart), TwoCellAnchor("oneCell", *corners))

        self._add(CHART_POINTS, write, keep=bool(chart.note))
        if chart.note:
            self.paragraph(chart.note, "note")

    def new_page(self) -> None:
        if self._used and self._breaks:
            self.out.sheet.row_breaks.append(Break(id=self.out.row))
        self._used = 0.0

    def _add(self, height: float, write: Callable[[], object], keep: bool = False) -> None:
        self._waiting.append((height, write))
        if keep:
            return
        together = sum(height for height, _ in self._waiting)
        if self._used + together > PAGE_POINTS:
            self.new_page()
        for _, write in self._waiting:
            write()
        self._used += together
        self._waiting.clear()

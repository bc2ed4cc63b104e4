"""A Report as a workbook."""

import io
from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from pipecare_gui import __version__
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.model import TOPICS, Chart, Column, Grid, Report, title_of
from pipecare_gui.report.xlsx.charts import HEIGHT_CM, ChartBook
from pipecare_gui.report.xlsx.rows import Rows, with_rows
from pipecare_gui.report.xlsx.sheet import SheetWriter, new_book

PAGE_WIDTH = 94
PAGE_POINTS = 730
CHART_POINTS = HEIGHT_CM / 2.54 * 72 + 6
_LONGEST_SHEET_NAME = 31
_GAP = 6 * 12_700  # above a chart


def write_workbook(reports: Sequence[Report], path: Path, language: str, progress: Progress = silent) -> None:
    """One summary for all the reports, then each one's tables and charts."""
    book = new_book()
    book.properties.creator, book.properties.title = f"PipeCare {__version__}", render(title_of(reports), language)
    rows, done = 1 + sum(len(grid) for report in reports for grid in (*report.grids, report.left_out)), 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        progress(done / rows, Text("step.writing"))

    def name(report: Report, title: Words) -> str:
        """Among several reports it has the analysis's name in front, or that name's last word where room is short."""
        whole, analysis = render(title, language), render(Text(f"short_name.{report.analysis}"), language)
        for front in (analysis, analysis.split()[-1].capitalize()) if len(reports) > 1 else ():
            whole = render(Text("sheet.of_analysis", name=front, title=title), language)
            if len(whole) <= _LONGEST_SHEET_NAME:
                break
        return whole[:_LONGEST_SHEET_NAME].strip()

    tables = []
    try:
        charts = ChartBook(book, language, lambda: advance(0))
        summary = _Pages(book, Text("sheet.summary"), charts, language)
        for report in reports:
            _summary(summary, report)
        for report in reports:
            for at, grid in enumerate((*report.grids, report.left_out)):
                tables.append(_grid(SheetWriter(book, name(report, grid.title), language, _widths(grid)), grid))
                if at == 0 and (others := [chart for chart in report.charts[1:] if chart.in_workbook]):
                    _Pages(book, name(report, Text("sheet.charts")), charts, language).charts(others)
        _settings(book, reports, language)
        charts.finish()
        book.move_sheet(charts.data.sheet.title, len(book.sheetnames) - 1)
        content = io.BytesIO()
        book.save(content)
    except BaseException:
        # Each sheet streams to a temporary file that holds the user's data.
        for sheet in book.worksheets:
            if not sheet.closed:
                sheet.close()
                sheet._writer.cleanup()
        raise
    save_file(
        path, with_rows(content, tables, advance), [source for report in reports for source in report.source_paths]
    )


class _Pages:
    """A sheet of sentences and charts, with page breaks that cut no chart in two."""

    def __init__(self, book: Workbook, title: Words, charts: ChartBook, language: str) -> None:
        # Two columns, since LibreOffice clips a single wide one where it should shrink it.
        self.out, self.book, self.used = SheetWriter(book, title, language, [PAGE_WIDTH / 2] * 2), charts, 0.0

    def paragraph(self, words: Text | str, style: str, keep_with: float = 0.0) -> None:
        self._take(self.out.paragraph(words, style), keep_with)

    def gap(self) -> None:
        self.out.append(height=8)
        self.used += 8

    def _take(self, height: float, keep_with: float) -> None:
        """Accounts for the row just written."""
        if self.used + height + keep_with > PAGE_POINTS:
            # Plain text is left to break where the page really ends.
            if keep_with:
                self.out.sheet.row_breaks.append(Break(id=self.out.row - 1))
            self.used = 0.0
        self.used += height

    def charts(self, charts: Sequence[Chart]) -> None:
        for chart in charts:
            self.out.append([self.out.cell(None, "text")], CHART_POINTS)
            self._take(CHART_POINTS, keep_with=32 if chart.note else 1)
            corners = AnchorMarker(0, 0, self.out.row - 1, _GAP), AnchorMarker(2, 0, self.out.row, 0)
            self.out.sheet.add_chart(self.book.draw(chart), TwoCellAnchor("oneCell", *corners))
            if chart.note:
                self.paragraph(chart.note, "note")


def _summary(pages: _Pages, report: Report) -> None:
    pages.paragraph(report.title, "title", keep_with=PAGE_POINTS if pages.used else 0)
    pages.paragraph(Text("sheet.made_from", version=report.version, sources=list(report.sources)), "note")
    for topic in TOPICS:
        if findings := [each for each in report.about(topic) if not each.subject]:
            pages.gap()
            pages.paragraph(Text(f"topic.{topic}"), "heading")
            for finding in findings:
                if finding.level == "warning":
                    pages.paragraph(Text("common.warning", text=finding.text), "warning")
                else:
                    pages.paragraph(finding.text, "answer" if topic == "answer" else "text")
        if topic == "answer":
            pages.charts(report.charts[:1])


def _number_format(column: Column) -> str:
    if isinstance(column.format, int):
        return f"#,##0.{'0' * column.format}".rstrip(".")
    return {None: "@", "year": "0", "percent": "0.0%"}[column.format]


def _widths(grid: Grid) -> list[int]:
    return [column.width for column in grid.columns]


def _grid(out: SheetWriter, grid: Grid) -> Rows:
    header_row = 3
    for first in grid.new_pages:
        out.sheet.row_breaks.append(Break(id=header_row + first))
    out.sheet.freeze_panes = f"A{header_row + 1}"
    out.sheet.print_title_rows = f"{header_row}:{header_row}"
    out.sheet.auto_filter.ref = f"A{header_row}:{get_column_letter(len(grid.columns))}{header_row + max(len(grid), 1)}"
    out.paragraph(grid.title, "title")
    out.paragraph(grid.note, "note")
    out.header([column.label for column in grid.columns])
    styles = [("label" if column.format is None else "number", _number_format(column)) for column in grid.columns]
    return Rows(out, grid, [out.cell(None, *style).style_id for style in styles])


def _settings(book: Workbook, reports: Sequence[Report], language: str) -> None:
    out = SheetWriter(book, Text("sheet.settings"), language, [36, 32, 13, 21])
    out.paragraph(Text("sheet.settings"), "title")
    out.paragraph(Text("sheet.version", version=list(dict.fromkeys(each.version for each in reports))))
    for report in reports:
        out.append()
        out.paragraph(report.title, "heading")
        for source in report.sources:
            out.paragraph(source, "note")
        out.header([Text(f"column.{key}") for key in ("setting", "value", "origin", "key")])
        for used in report.settings:
            row = (used.label, used.value, Text("sheet.given" if used.given else "sheet.automatic"), used.key)
            out.append([out.cell(render(words, language), "label", "@") for words in row])

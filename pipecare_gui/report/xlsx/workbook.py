"""Reports as a workbook."""

import io
from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook

from pipecare_gui import __version__
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Report, title_of
from pipecare_gui.report.xlsx import contents
from pipecare_gui.report.xlsx.charts import ChartBook
from pipecare_gui.report.xlsx.pages import PAGE_WIDTH, Pages
from pipecare_gui.report.xlsx.rows import filled
from pipecare_gui.report.xlsx.sheet import SheetWriter, new_book
from pipecare_gui.report.xlsx.summary import write_summary
from pipecare_gui.report.xlsx.table import TableSheet


def write_workbook(reports: Sequence[Report], path: Path, language: str, progress: Progress = silent) -> None:
    """One summary for all the reports and a list of contents, then their tables and charts."""
    book, step = new_book(), Text("step.writing")
    book.properties.creator, book.properties.title = f"PipeCare {__version__}", render(title_of(reports), language)

    def check() -> None:
        progress(0.0, step)

    entries, tables = contents.entries_of(reports, language, check), []
    try:
        charts = ChartBook(book, language, check)
        write_summary(book, reports, charts, language)
        contents.write_contents(Pages(SheetWriter(book, Text("contents.title"), language, contents.WIDTHS)), entries)
        for entry in entries:
            check()
            if entry.grid is not None:
                tables.append(TableSheet(book, entry.name, entry.grid, language))
                continue
            pages = Pages(SheetWriter(book, entry.name, language, [PAGE_WIDTH / 2] * 2))
            for chart in entry.charts:
                pages.chart(chart, charts)
        _settings(book, reports, language)
        book.move_sheet(charts.data.sheet.title, len(book.sheetnames) - 1)
        check()
        content = io.BytesIO()
        book.save(content)
    except BaseException:
        # Each sheet streams to a temporary file that holds the user's data.
        for sheet in book.worksheets:
            if not sheet.closed:
                sheet.close()
                sheet._writer.cleanup()
        raise

    total, done = 1 + sum(len(table.grid) for table in tables) + sum(map(len, charts.batches())), 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        progress(min(done / total, 1.0), step)

    rows = {table.out.sheet.path: table.batches() for table in tables} | {charts.data.sheet.path: charts.batches()}
    sources = [source for report in reports for source in report.source_paths]
    save_file(path, filled(content, rows, charts.parts(), advance), sources)


def _settings(book: Workbook, reports: Sequence[Report], language: str) -> None:
    out = SheetWriter(book, Text("sheet.settings"), language, [44, 37, 13, 24], upright=True)
    # The names for the command line are folded away, behind Excel's + button.
    out.sheet.column_dimensions["D"].hidden, out.sheet.column_dimensions["D"].outlineLevel = True, 1
    pages = Pages(out, columns=3)
    pages.paragraph(Text("sheet.settings"), "title")
    pages.paragraph(Text("sheet.version", version=list(dict.fromkeys(each.version for each in reports))), "text")
    for report in reports:
        pages.gap()
        pages.paragraph(report.title, "heading")
        for source in report.sources:
            pages.paragraph(source, "note", keep=source is report.sources[-1])
        pages.header([Text(f"column.{key}") for key in ("setting", "value", "origin", "key")])
        for used in report.settings:
            row = (used.label, used.value, Text("sheet.given" if used.given else "sheet.automatic"), used.key)
            pages.row([out.cell(render(words, language), "label", "@") for words in row])

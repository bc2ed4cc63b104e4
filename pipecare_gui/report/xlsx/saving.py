"""Saving a workbook, whatever its sheets are."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path

from openpyxl import Workbook

from pipecare_gui import __version__
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.xlsx.charts import ChartBook
from pipecare_gui.report.xlsx.rows import filled
from pipecare_gui.report.xlsx.sheet import new_book
from pipecare_gui.report.xlsx.table import TableSheet


def save_workbook(
    path: Path,
    title: Words,
    language: str,
    fill: Callable[[Workbook, ChartBook], Sequence[TableSheet]],
    sources: Sequence[Path],
    progress: Progress = silent,
) -> None:
    """Saves the sheets that `fill` adds, never over one of the `sources`.

    `fill` returns its TableSheets, whose rows are written last. It may call `charts.check` to let the user cancel.
    """
    book, step = new_book(), Text("step.writing")
    book.properties.creator, book.properties.title = f"PipeCare {__version__}", render(title, language)
    try:
        charts = ChartBook(book, language, lambda: progress(0.0, step))
        tables = fill(book, charts)
        book.move_sheet(charts.data.sheet.title, len(book.sheetnames) - 1)
        charts.check()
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
    save_file(path, filled(content, rows, charts.parts(), advance), sources)

"""A Grid on a sheet of its own, with filters and a total, laid out so that it prints at 8 pt or more."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Column, Grid
from pipecare_gui.report.totals import total_row
from pipecare_gui.report.xlsx.rows import cell_xml, row_xml
from pipecare_gui.report.xlsx.sheet import SheetWriter

BATCH = 500
HEADER_ROW = 3
# In column widths, across a landscape page: at full size, and shrunk to 80%, which makes 10 pt into 8.
FULL_PAGE, SHRUNK_PAGE = 134, 168
# Columns may give up this share of their width to stay on one page.
_SQUEEZE = 0.08
_WRAPPED = 18


def cell_style(column: Column, is_total: bool = False) -> tuple[str, str]:
    style = ("total_" if is_total else "") + ("label" if column.format is None else "number")
    if isinstance(column.format, int):
        return style, f"#,##0.{'0' * column.format}".rstrip(".")
    return style, {None: "@", "year": "0", "percent": "0.0%"}[column.format]


def least_width(column: Column) -> int:
    """In less, Excel shows #### for its largest number or its total."""
    if column.format is None:
        return 0
    sizes = np.abs(np.asarray(column.values, dtype=float))
    sizes = sizes[np.isfinite(sizes)]
    return len(replace(column, values=[sizes.sum() if column.summed else sizes.max(initial=0)]).shown(0, "en")) + 3


def _widths(grid: Grid) -> list[float]:
    least = [least_width(column) for column in grid.columns]
    wanted = [max(float(column.width), floor) for column, floor in zip(grid.columns, least, strict=True)]
    # Wide text wraps, if that keeps a short table on one page.
    spare = [max(column.width - _WRAPPED, 0) * (column.format is None) for column in grid.columns]
    if not grid.per_pipe and 0 < (over := sum(wanted) - SHRUNK_PAGE + 1) <= sum(spare):
        return [round(width - over * own / sum(spare), 2) for width, own in zip(wanted, spare, strict=True)]
    factor = (SHRUNK_PAGE - 1) / sum(wanted)
    if not 1 - _SQUEEZE <= factor < 1:
        return wanted
    return [max(round(width * factor, 2), floor) for width, floor in zip(wanted, least, strict=True)]


def _within(widths: Sequence[float], room: float) -> int:
    return max(1, sum(edge <= room for edge in accumulate(widths)))


class TableSheet:
    def __init__(self, book: Workbook, name: str, grid: Grid, language: str) -> None:
        self.grid, self.total, widths = grid, total_row(grid), _widths(grid)
        self.out = out = SheetWriter(book, name, language, widths)
        sheet, note, on_page = out.sheet, grid.note, _within(widths, SHRUNK_PAGE)
        if on_page < len(widths):
            # A row for each pipe is many pages already, and has its main columns on the left.
            if grid.per_pipe and not any(column.summed for column in grid.columns[on_page:]):
                last = get_column_letter(on_page)
                sheet.print_area = f"A1:{last}{HEADER_ROW + len(grid) + 2 * bool(self.total)}"
                printed = Text("sheet.printed_columns", last=last)
                note = Text("sheet.two_notes", first=note, second=printed) if note else printed
            else:
                on_page, sheet.print_title_cols = _within(widths, FULL_PAGE), "A:A"
                sheet.page_setup.fitToWidth = math.ceil(sum(widths[1:]) / max(FULL_PAGE - widths[0], FULL_PAGE / 2))
        if len(grid.new_pages):
            out.print_to_scale(on_page)
        for first in grid.new_pages:
            sheet.row_breaks.append(Break(id=HEADER_ROW + first))
        sheet.freeze_panes = f"A{HEADER_ROW + 1}"
        sheet.print_title_rows = f"{HEADER_ROW}:{HEADER_ROW}"
        sheet.auto_filter.ref = f"A{HEADER_ROW}:{get_column_letter(len(widths))}{HEADER_ROW + max(len(grid), 1)}"
        out.paragraph(grid.title, "title", on_page)
        out.paragraph(note, "caption", on_page)
        out.header([column.label for column in grid.columns])
        self._letters = [get_column_letter(at) for at in range(1, len(widths) + 1)]
        # Styles are numbered before the workbook is saved, and the rows are written after.
        self._styles = [out.style_id(*cell_style(column)) for column in grid.columns]
        self._total_styles = [out.style_id(*cell_style(column, is_total=True)) for column in self.total]

    def batches(self) -> Iterator[list[str]]:
        out, columns = self.out, list(zip(self._letters, self._styles, strict=True))
        for first in range(0, len(self.grid), BATCH):
            part = slice(first, first + BATCH)
            values = zip(*(column.cells(out.language, part) for column in self.grid.columns), strict=True)
            batch = []
            for number, row in enumerate(values, HEADER_ROW + first + 1):
                cells = (cell_xml(f"{at}{number}", style, each) for (at, style), each in zip(columns, row, strict=True))
                batch.append(row_xml(number, cells, out.height_for(row)))
            yield batch
        if self.total:
            yield self._total_rows()

    def _total_rows(self) -> list[str]:
        """An empty row keeps the total out of what Excel sorts and filters. SUBTOTAL adds the rows that are shown."""
        last, cells = HEADER_ROW + len(self.grid), []
        for at, style, column in zip(self._letters, self._total_styles, self.total, strict=True):
            formula = f"SUBTOTAL(109,{at}{HEADER_ROW + 1}:{at}{last})" if column.summed else ""
            cells.append(cell_xml(f"{at}{last + 2}", style, column.cells(self.out.language)[0], formula))
        return [row_xml(last + 1, [], 4), row_xml(last + 2, cells)]

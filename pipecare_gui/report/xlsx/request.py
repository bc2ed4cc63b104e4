"""The budget request as a workbook that staff can edit: two sheets for each account, and one of prices."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.headlines import note_words
from pipecare_gui.report.model import Column
from pipecare_gui.report.request import AccountRequest, Request, sentences, with_unit
from pipecare_gui.report.request_lines import Line, columns_of
from pipecare_gui.report.xlsx.charts import ChartBook
from pipecare_gui.report.xlsx.pages import PAGE_WIDTH, Pages
from pipecare_gui.report.xlsx.saving import save_workbook
from pipecare_gui.report.xlsx.sheet import SheetWriter
from pipecare_gui.report.xlsx.table import TableSheet, cell_style

_YEARS = 5


def write_request_workbook(request: Request, path: Path, language: str, progress: Progress = silent) -> None:
    def fill(book: Workbook, charts: ChartBook) -> list[TableSheet]:
        tables = []
        for account in request.accounts:
            _request_sheet(book, request, account, charts)
            if grid := account.coming_work:
                name = render(Text("request.sheet_coming", account=account.name), language)
                tables.append(TableSheet(book, name, grid, language))
        _prices_sheet(book, request, language)
        return tables

    save_workbook(path, request.title, language, fill, request.source_paths, progress)


def _request_sheet(book: Workbook, request: Request, account: AccountRequest, charts: ChartBook) -> None:
    lines = account.lines()
    columns = columns_of(lines, account.unit.name, account.decimals)
    widths = [each.width * PAGE_WIDTH / sum(column.width for column in columns) for each in columns]
    out = SheetWriter(book, Text("request.sheet_request", account=account.name), charts.language, widths)
    pages = Pages(out, breaks=False)
    pages.paragraph(account.title, "title")
    pages.paragraph(request.byline, "note")
    for effect in account.effects:
        pages.paragraph(effect, "text")
    if account.page_caution:
        pages.paragraph(account.page_caution, "warning")
    # Before the first line come the amount, a gap, the heading and the header.
    first_row = out.row + 5
    _write_amount(pages, account, columns, total_row=first_row + len(lines) - 1)
    _heading(pages, Text("request.works"))
    pages.header([column.label for column in columns])
    _write_lines(pages, lines, columns, first_row)
    if account.outlook:
        pages.gap()
        pages.chart(account.outlook, charts)
    if account.state:
        _heading(pages, Text("request.state"))
        for figure in account.state:
            pages.paragraph(_entry(figure.label, with_unit(figure), note_words(figure)), "text")
    if account.basis:
        _heading(pages, Text("request.basis"))
        pages.paragraph(sentences(account.basis), "text")
    if request.from_sample:
        pages.paragraph(Text("request.sample"), "note")
    out.sheet.print_area = f"A1:{get_column_letter(len(columns))}{out.row}"


def _entry(label: Words, value: Words, note: Words = "") -> Text:
    return Text("request.entry", label=label, value=value, note=note)


def _heading(pages: Pages, title: Words) -> None:
    pages.gap()
    pages.paragraph(title, "heading")


def _write_amount(pages: Pages, account: AccountRequest, columns: Sequence[Column], total_row: int) -> None:
    out, label = pages.out, render(Text("request.amount_in", unit=account.unit.name), pages.out.language)
    cells = [out.cell(label if each.key == "name" else None, "total_label") for each in columns[:-1]]
    total = f"{get_column_letter(len(columns))}{total_row}"
    pages.row([*cells, out.formula(total, account.amount, *cell_style(columns[-1], is_total=True))])


def _write_lines(pages: Pages, lines: Sequence[Line], columns: Sequence[Column], first_row: int) -> None:
    """Subtotals and the total are formulas, so that the amount follows a line that is edited or deleted."""
    out, values = pages.out, [column.cells(pages.out.language) for column in columns]
    for at, line in enumerate(lines):
        if line.kind == "work":
            first, last = at + 1, next(end for end in range(at + 1, len(lines)) if lines[end].kind != "item") - 1
        else:
            first, last = 0, at - 1
        cells: list[Any] = []
        for place, (column, own) in enumerate(zip(columns, values, strict=True), 1):
            style, letter = cell_style(column, is_total=line.kind != "item"), get_column_letter(place)
            if line.kind != "item" and column.summed and own[at] is not None and last >= first:
                # SUBTOTAL passes over the other subtotals in its range.
                formula = f"SUBTOTAL(9,{letter}{first_row + first}:{letter}{first_row + last})"
                cells.append(out.formula(formula, own[at], *style))
            else:
                cells.append(out.cell(own[at], *style))
        pages.row(cells)


def _prices_sheet(book: Workbook, request: Request, language: str) -> None:
    out = SheetWriter(book, Text("request.sheet_prices"), language, [34, *[12] * _YEARS])
    pages = Pages(out, breaks=False)
    pages.paragraph(Text("request.sheet_prices"), "title")
    for account in request.accounts:
        _heading(pages, account.name)
        years = [Text("common.fiscal_year", year=account.year + later) for later in range(_YEARS)]
        pages.header([Text("request.by_year", unit=account.unit.name), *years])
        number = cell_style(Column("", "", (), account.decimals))
        for title, costs in account.costs_by_year(_YEARS):
            cells = [out.cell(costs[at] if at < len(costs) else None, *number) for at in range(_YEARS)]
            pages.row([out.cell(render(title, language), "label", "@"), *cells])
        pages.gap()
        for plan, spending in zip(account.plans, account.spending, strict=True):
            pages.paragraph(spending.title, "name", keep=True)
            if spending.budget is not None:
                pages.paragraph(_entry(Text("request.budget"), account.unit.say(spending.budget)), "text")
            for used in plan.settings:
                pages.paragraph(_entry(used.label, used.value, Text("request.entered") if used.given else ""), "text")
            for source in plan.sources:
                pages.paragraph(source, "note")
        for caution in account.cautions:
            pages.paragraph(caution.official, "warning")
    pages.paragraph(Text("sheet.version", version=[request.accounts[0].plans[0].version]), "note")

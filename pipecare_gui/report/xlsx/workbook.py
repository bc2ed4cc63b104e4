"""Reports as a workbook."""

from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook

from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Report, title_of
from pipecare_gui.report.xlsx import contents
from pipecare_gui.report.xlsx.charts import ChartBook
from pipecare_gui.report.xlsx.pages import PAGE_WIDTH, Pages
from pipecare_gui.report.xlsx.saving import save_workbook
from pipecare_gui.report.xlsx.sheet import SheetWriter
from pipecare_gui.report.xlsx.summary import write_summary
from pipecare_gui.report.xlsx.table import TableSheet


def write_workbook(reports: Sequence[Report], path: Path, language: str, progress: Progress = silent) -> None:
    """One summary for all the reports and a list of contents, then their tables and charts."""

    def fill(book: Workbook, charts: ChartBook) -> list[TableSheet]:
        entries, tables = contents.entries_of(reports, language, charts.check), []
        write_summary(book, reports, charts, language)
        contents.write_contents(Pages(SheetWriter(book, Text("contents.title"), language, contents.WIDTHS)), entries)
        for entry in entries:
            charts.check()
            if entry.grid is not None:
                tables.append(TableSheet(book, entry.name, entry.grid, language))
                continue
            pages = Pages(SheetWriter(book, entry.name, language, [PAGE_WIDTH / 2] * 2))
            for chart in entry.charts:
                pages.chart(chart, charts)
        _settings(book, reports, language)
        return tables

    sources = [source for report in reports for source in report.source_paths]
    save_workbook(path, title_of(reports), language, fill, sources, progress)


def _settings(book: Workbook, reports: Sequence[Report], language: str) -> None:
    out = SheetWriter(book, Text("sheet.settings"), language, [44, 37, 13, 24], upright=True)
    # The names for the command line are folded away, behind Excel's + button.
    out.fold_column("D")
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

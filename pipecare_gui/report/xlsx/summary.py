"""The first sheet: the money, and then each report in sentences."""

from collections.abc import Sequence
from itertools import zip_longest

from openpyxl import Workbook

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.budget import Budget, budget_summary
from pipecare_gui.report.headlines import note_words, value_words
from pipecare_gui.report.model import TOPICS, Report, any_from_sample, title_of
from pipecare_gui.report.totals import total_row
from pipecare_gui.report.xlsx.charts import ChartBook
from pipecare_gui.report.xlsx.pages import PAGE_WIDTH, Pages
from pipecare_gui.report.xlsx.sheet import SheetWriter
from pipecare_gui.report.xlsx.table import cell_style, least_width


def write_summary(book: Workbook, reports: Sequence[Report], charts: ChartBook, language: str) -> None:
    budgets = budget_summary(reports)
    # Two columns at least, since LibreOffice clips a single wide one where it should shrink it.
    tables = ([max(each.width, least_width(each)) for each in budget.grid.columns] for budget in budgets)
    widths = [float(max(column)) for column in zip_longest(*tables, fillvalue=0)] or [PAGE_WIDTH / 2] * 2
    pages = Pages(SheetWriter(book, Text("sheet.summary"), language, widths, upright=True))
    pages.paragraph(title_of(reports), "title")
    if any_from_sample(reports):
        pages.paragraph(Text("common.sample"), "warning", keep=True)
    for budget in budgets:
        pages.gap()
        _budget(pages, budget)
    said: set[str] = set()
    for at, report in enumerate(reports):
        if at:
            pages.new_page()
        else:
            pages.gap()
        if len(reports) > 1:
            pages.paragraph(report.title, "title")
        _report(pages, report, charts, said)


def _budget(pages: Pages, budget: Budget) -> None:
    out, grid = pages.out, budget.grid
    pages.paragraph(grid.title, "heading")
    pages.header([column.label for column in grid.columns])
    for columns, is_total in ((grid.columns, False), (total_row(grid), True)):
        for row in zip(*(column.cells(out.language) for column in columns), strict=True):
            pages.row(
                [out.cell(each, *cell_style(column, is_total)) for each, column in zip(row, columns, strict=True)]
            )
    for note in budget.notes:
        pages.paragraph(note, "note")


def _report(pages: Pages, report: Report, charts: ChartBook, said: set[str]) -> None:
    """`said` has the remarks so far. A plan repeats those of its forecast, and they are given once."""
    for figure in report.headlines:
        words = Text("sheet.key_figure", label=figure.label, value=value_words(figure), unit=figure.unit)
        note = note_words(figure)
        pages.paragraph(Text("sheet.key_figure_noted", figure=words, note=note) if note else words, "answer")
    for topic in TOPICS:
        own = {
            render(each.text, "en"): each for each in report.about(topic) if not each.subject and each.code != "sample"
        }
        findings = [each for words, each in own.items() if words not in said or each.level == "warning"]
        said.update(own if topic != "answer" else ())
        if findings:
            pages.gap()
            pages.paragraph(Text(f"topic.{topic}"), "heading")
            for finding in findings:
                if finding.level == "warning":
                    pages.paragraph(Text("common.warning", text=finding.advised), "warning")
                else:
                    pages.paragraph(finding.advised, "text")
        if topic == "answer" and report.charts:
            pages.chart(report.charts[0], charts)
    pages.paragraph(Text("sheet.made_from", version=report.version, sources=list(report.sources)), "note")

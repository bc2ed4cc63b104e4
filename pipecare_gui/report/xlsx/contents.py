"""Which sheets a workbook has, their order and their names, and the sheet that lists them."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, groupby

from openpyxl.utils import quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.model import Chart, Grid, Place, Report, plans_first
from pipecare_gui.report.xlsx.pages import Pages
from pipecare_gui.report.xlsx.table import BATCH

WIDTHS = (42, 42, 10)
_PLACES: tuple[Place, ...] = ("risk", "model", "detail")
_LONGEST_NAME = 31


@dataclass
class Entry:
    """A sheet with a table, or with charts."""

    name: str
    place: Place
    reports: list[Report]  # several, where they have the same table
    grid: Grid | None = None
    charts: Sequence[Chart] = ()


def entries_of(reports: Sequence[Report], language: str, check: Callable[[], None]) -> list[Entry]:
    """What is acted on comes first, and the plans lead it."""
    entries: list[Entry] = []

    def name(report: Report, title: Words) -> str:
        taken = {entry.name.lower() for entry in entries}
        names = _names(report if len(reports) > 1 else None, title, language)
        return next(each for each in names if len(each) <= _LONGEST_NAME and each.lower() not in taken)

    for report in reports:
        for grid in (*report.grids, *([report.left_out] if len(report.left_out) else [])):
            if twin := next((each for each in entries if each.grid and _same(each.grid, grid, language, check)), None):
                twin.reports.append(report)
            else:
                entries.append(Entry(name(report, grid.title), _place(report, grid), [report], grid))
        if charts := [chart for chart in report.charts[1:] if chart.in_workbook]:
            entries.append(Entry(name(report, Text("sheet.charts")), "model", [report], charts=charts))
    ranks = {each.analysis: rank for rank, each in enumerate(plans_first(reports)) if each.is_plan}

    def order(entry: Entry) -> tuple[int, int]:
        leads = entry.place == "risk" and entry.reports[0].analysis in ranks
        return _PLACES.index(entry.place), ranks[entry.reports[0].analysis] if leads else len(ranks)

    return sorted(entries, key=order)


def _place(report: Report, grid: Grid) -> Place:
    """A place is a tab of the window, where a plan has a page of its own and a ranking's test stands beside it."""
    if grid.is_evidence:
        return "detail"
    return "risk" if report.is_plan and grid.place == "model" else grid.place


def _names(report: Report | None, title: Words, language: str) -> Iterator[str]:
    """The best first: with the analysis's name in front, with that name's last word, and alone. Words stay whole."""
    if report:
        analysis = render(Text(f"short_name.{report.analysis}"), language)
        for front in (analysis, analysis.split()[-1].capitalize()):
            yield render(Text("sheet.of_analysis", name=front, title=title), language)
    yield (alone := render(title, language))
    short = textwrap.wrap(alone, _LONGEST_NAME - 5)[0]
    yield short
    yield from (f"{short} ({number})" for number in count(2))


def _same(one: Grid, other: Grid, language: str, check: Callable[[], None]) -> bool:
    if (one.key, len(one), len(one.columns)) != (other.key, len(other), len(other.columns)):
        return False
    pairs = list(zip(one.columns, other.columns, strict=True))
    heads = [(one.title, other.title), *((mine.label, theirs.label) for mine, theirs in pairs)]
    if any(render(mine, language) != render(theirs, language) for mine, theirs in heads):
        return False
    for first in range(0, len(one), BATCH):
        check()
        part = slice(first, first + BATCH)
        if any(mine.cells(language, part) != theirs.cells(language, part) for mine, theirs in pairs):
            return False
    return True


def write_contents(pages: Pages, entries: Sequence[Entry]) -> None:
    out = pages.out

    def row(entry: Entry) -> None:
        link = out.cell(entry.name, "link", "@")
        link.hyperlink = Hyperlink(ref="", location=f"{quote_sheetname(entry.name)}!A1")
        about = render(Text("contents.names", names=[report.title for report in entry.reports]), out.language)
        size = None if entry.grid is None else len(entry.grid)
        pages.row([link, out.cell(about, "label", "@"), out.cell(size, "number", "#,##0")])

    summary, settings = (render(Text(f"sheet.{key}"), out.language) for key in ("summary", "settings"))
    pages.paragraph(Text("contents.title"), "title")
    pages.paragraph(Text("contents.note"), "note")
    pages.header([Text(f"contents.{key}") for key in ("sheet", "about", "rows")])
    row(Entry(summary, "risk", []))
    for place, listed in groupby([*entries, Entry(settings, "detail", [])], key=lambda entry: entry.place):
        pages.gap()
        pages.paragraph(Text(f"contents.{place}"), "heading")
        for entry in listed:
            row(entry)

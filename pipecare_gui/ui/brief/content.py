"""What goes into a brief of two to four pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Chart, Finding, Report, Topic, title_of
from pipecare_gui.ui.brief import blocks
from pipecare_gui.ui.brief.blocks import Block, paginate, paragraph
from pipecare_gui.ui.brief.pen import Pen

MOST_PAGES = 4
ALL = 1000


@dataclass(frozen=True)
class Detail:
    """How much of each report is shown."""

    charts: int
    chart_height: float
    rows: int  # of its main table
    answers: int
    notes: int  # on trust, and again on the data
    warnings: int = ALL


# The first that fits is used. Warnings are the last to go.
DETAILS = (
    Detail(3, 190, 10, ALL, ALL),
    Detail(2, 175, 10, ALL, ALL),
    Detail(1, 175, 5, ALL, ALL),
    Detail(1, 160, 0, 4, 4),
    Detail(1, 150, 0, 3, 2),
    Detail(1, 140, 0, 3, 1),
    Detail(1, 135, 0, 2, 1),
    Detail(1, 130, 0, 2, 0),
    Detail(1, 125, 0, 1, 0),
    Detail(1, 125, 0, 1, 0, warnings=2),
    Detail(0, 0, 0, 1, 0, warnings=2),
    Detail(0, 0, 0, 1, 0, warnings=0),
)


def pages_of(pen: Pen, reports: Sequence[Report]) -> list[list[Block]]:
    for detail in DETAILS:
        pages = paginate(list(_blocks(pen, reports, detail, break_before_basis=False)))
        if len(pages) <= MOST_PAGES:
            break
    return pages if len(pages) > 1 else paginate(list(_blocks(pen, reports, detail, break_before_basis=True)))


def _blocks(pen: Pen, reports: Sequence[Report], detail: Detail, break_before_basis: bool) -> Iterator[Block]:
    yield paragraph(pen, title_of(reports), blocks.TITLE)
    yield paragraph(pen, Text("brief.lead"), blocks.NOTE)
    if any(each.code == "sample" for report in reports for each in report.findings):
        yield paragraph(pen, Text("common.sample"), blocks.WARNING)
    for report in reports:
        yield paragraph(pen, report.title if len(reports) > 1 else Text("topic.answer"), blocks.HEADING)
        yield from _sentences(pen, report, "answer", detail.answers, detail.warnings)
        for chart in _main_charts(report)[: detail.charts]:
            yield blocks.picture(pen, chart, detail.chart_height)
            if chart.note and detail.notes == ALL:
                yield paragraph(pen, chart.note, blocks.NOTE)
        grids = sorted((each for each in report.grids if len(each)), key=lambda each: each.place != "risk")
        if detail.rows and grids:
            shown = Text("brief.first_rows", title=grids[0].title, count=detail.rows, rows=len(grids[0]))
            yield paragraph(pen, shown if len(grids[0]) > detail.rows else grids[0].title, blocks.SUBHEADING)
            yield blocks.first_rows(pen, grids[0], detail.rows)
        if trust := list(_sentences(pen, report, "trust", detail.notes, detail.warnings)):
            yield paragraph(pen, Text("topic.trust"), blocks.SUBHEADING if len(reports) > 1 else blocks.HEADING)
            yield from trust

    yield paragraph(pen, Text("topic.data"), blocks.HEADING, new_page=break_before_basis)
    said = set(pen.lines(Text("common.sample")))
    for report in reports:
        own = list(_sentences(pen, report, "data", detail.notes, detail.warnings, said))
        chosen = [Text("brief.setting", label=each.label, value=each.value) for each in report.settings if each.given]
        if chosen:
            own.append(paragraph(pen, Text("brief.settings", settings=chosen), blocks.POINT))
        if own and len(reports) > 1:
            yield paragraph(pen, report.title, blocks.SUBHEADING)
        yield from own
    sources = list(dict.fromkeys(pen.lines(source)[0] for report in reports for source in report.sources))
    versions = list(dict.fromkeys(report.version for report in reports))
    listed = sources if len(sources) <= 12 else [*sources[:12], "…"]
    yield paragraph(pen, Text("sheet.made_from", version=versions, sources=listed or ["-"]), blocks.NOTE)


def _main_charts(report: Report) -> list[Chart]:
    """The first two, and then the first of the Risk tab if there is one."""
    charts = [each for each in report.charts if each.in_workbook]
    return charts[:2] + sorted(charts[2:], key=lambda each: each.place != "risk")


def _sentences(
    pen: Pen, report: Report, topic: Topic, notes: int, warnings: int, said: set[str] | None = None
) -> Iterator[Block]:
    """`said` holds the sentences of earlier reports, which need not come again."""
    said = set() if said is None else said
    own: dict[str, Finding] = {"".join(pen.lines(each.text)): each for each in report.about(topic) if not each.subject}
    fresh = [each for words, each in own.items() if words not in said]
    said.update(own)
    cautions = [each for each in fresh if each.level == "warning"]
    others = [each for each in fresh if each.level != "warning"]
    for each in cautions[:warnings]:
        yield paragraph(pen, Text("common.warning", text=each.text), blocks.WARNING)
    if len(cautions) > warnings:
        yield paragraph(pen, Text("brief.more_warnings", count=len(cautions) - warnings), blocks.WARNING)
    for each in others[:notes]:
        yield paragraph(pen, each.text, blocks.ANSWER if topic == "answer" else blocks.POINT)

"""What goes into a brief: two to four pages, cut to fit. The full report is the same, with nothing cut."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate
from typing import Any

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.budget import budget_summary, work_items
from pipecare_gui.report.model import Chart, Finding, Grid, Report, Topic, any_from_sample, plans_first, title_of
from pipecare_gui.ui.pdf import blocks
from pipecare_gui.ui.pdf.blocks import Block, paginate, paragraph
from pipecare_gui.ui.pdf.pen import Pen
from pipecare_gui.ui.pdf.table import first_rows, whole_table

MAX_PAGES = 4
TABLE_ROWS = 10
ALL = 1000


@dataclass(frozen=True)
class Detail:
    """How much of each report is shown."""

    charts: int = 1
    data: int = ALL  # notes on the data
    tables: bool = True
    items: int = 2 * TABLE_ROWS  # of a plan's work in its first year
    large_maps: bool = True  # else a map stands beside the first chart
    trust: int = ALL
    chart_height: float = blocks.CHART_HEIGHT
    answers: int = ALL
    charted: int = ALL  # reports that keep their chart
    warnings: int = ALL


# What is given up to fit, in order. The last steps are for a caution about each of dozens of groups.
_CUTS: tuple[dict[str, Any], ...] = (
    {"charts": 2}, {"charts": 1}, {"data": 4}, {"data": 2}, {"trust": 3}, {"large_maps": False}, {"tables": False},
    {"items": 5}, {"answers": 3}, {"data": 1, "trust": 1}, {"answers": 2}, {"chart_height": 160.0},
    *({"charted": count} for count in (5, 4, 3)), {"answers": 1}, {"items": 3}, {"data": 0}, {"charted": 2},
    {"trust": 0}, {"charted": 1}, {"charted": 0}, *({"warnings": count} for count in (8, 4, 2, 1)), {"items": 0},
)  # fmt: skip
_DETAILS = tuple(accumulate(_CUTS, lambda detail, cut: replace(detail, **cut), initial=Detail(charts=3)))


def pages_of(pen: Pen, reports: Sequence[Report], in_full: bool, check: Callable[[], None]) -> list[list[Block]]:
    opening = list(_opening(pen, reports))
    # A plan's chart is the last to go, since the budget rests on it.
    by_need = [each.analysis for each in plans_first(reports)]
    mapped = _mapped(reports)
    for detail in _DETAILS[:1] if in_full else _DETAILS:
        speaker = _Speaker(pen, reports, detail)
        body: list[Block] = []
        for report in reports:
            check()
            charts = _main_charts(report)[: detail.charts] if report.analysis in by_need[: detail.charted] else []
            body += _section(pen, report, speaker, charts, report.analysis in mapped, alone=len(reports) == 1)
        basis = list(_basis(pen, reports, speaker))
        pages = paginate([*opening, *body, *basis])
        if len(pages) <= MAX_PAGES:
            break
    return pages if len(pages) > 1 else [[*opening, *body], basis]


class _Speaker:
    """Gives the reports' sentences. A plan repeats those of its forecast, and they are given once."""

    def __init__(self, pen: Pen, reports: Sequence[Report], detail: Detail) -> None:
        self.pen, self.detail = pen, detail
        findings = (each for report in reports for each in report.findings)
        self._said = {self._words(each) for each in findings if each.place == "detail" or each.code == "sample"}

    def _words(self, finding: Finding) -> str:
        return render(finding.text, self.pen.language)

    def sentences(self, report: Report, topic: Topic) -> Iterator[Block]:
        pen, detail = self.pen, self.detail
        own = {self._words(each): each for each in report.about(topic) if not each.subject}
        fresh = [each for words, each in own.items() if words not in self._said]
        cautions = [each for each in fresh if each.level == "warning"]
        others = [each for each in fresh if each.level != "warning"]
        most = {"answer": detail.answers, "trust": detail.trust, "data": detail.data}[topic]
        shown = [each for at, each in enumerate(others) if at < most or each.essential]
        # Two plans may have the same answer, and each must give it.
        self._said.update(map(self._words, cautions if topic == "answer" else fresh))
        for each in cautions[: detail.warnings]:
            yield paragraph(pen, Text("common.warning", text=each.official or each.text), blocks.WARNING)
        if len(cautions) > detail.warnings:
            yield paragraph(pen, Text("brief.more_warnings", count=len(cautions) - detail.warnings), blocks.WARNING)
        for each in shown:
            yield paragraph(pen, each.text, blocks.ANSWER if topic == "answer" else blocks.POINT)


def _opening(pen: Pen, reports: Sequence[Report]) -> Iterator[Block]:
    yield paragraph(pen, title_of(reports), blocks.TITLE)
    today = date.today()
    day = Text("brief.made_on", year=today.year, month=today.month, day=today.day)
    yield blocks.signature(pen, day, [Text("brief.utility"), Text("brief.author")])
    if any_from_sample(reports):
        yield paragraph(pen, Text("common.sample"), blocks.WARNING)
    yield paragraph(pen, Text("brief.how_to_read"), blocks.NOTE)
    for budget in budget_summary(reports):
        yield paragraph(pen, budget.grid.title, blocks.HEADING)
        yield whole_table(pen, budget.grid)
        for note in budget.notes:
            yield paragraph(pen, note, blocks.POINT)


def _section(
    pen: Pen, report: Report, speaker: _Speaker, charts: Sequence[Chart], has_map: bool, alone: bool
) -> Iterator[Block]:
    yield paragraph(pen, Text("topic.answer") if alone else report.title, blocks.HEADING)
    if report.headlines:
        yield blocks.key_figures(pen, report.headlines)
    answers = list(speaker.sentences(report, "answer"))
    yield from (replace(each, keep_with_next=each is not answers[-1]) for each in answers)
    map = report.map if has_map else None
    if map is not None and speaker.detail.large_maps:
        yield blocks.whole_map(pen, map)
    for chart in charts:
        beside = map if chart is charts[0] and not speaker.detail.large_maps else None
        yield replace(blocks.picture(pen, chart, speaker.detail.chart_height, beside), keep_with_next=bool(chart.note))
        if chart.note:
            yield paragraph(pen, chart.note, blocks.NOTE)
    grids = _main_grids(report) if speaker.detail.tables else []
    lists_work = any(each.in_request for each in grids)
    if report.spending and report.spending.items and speaker.detail.items and not lists_work:
        yield from _table(pen, work_items(report.spending), speaker.detail.items)
    for grid in grids:
        yield from _table(pen, grid, TABLE_ROWS)
    if trust := list(speaker.sentences(report, "trust")):
        yield paragraph(pen, Text("topic.trust"), blocks.HEADING if alone else blocks.SUBHEADING)
        yield from trust


def _table(pen: Pen, grid: Grid, count: int) -> Iterator[Block]:
    shown = Text("brief.first_rows", title=grid.title, count=count, rows=len(grid))
    yield paragraph(pen, shown if len(grid) > count else grid.title, blocks.SUBHEADING)
    yield first_rows(pen, grid, count)


def _basis(pen: Pen, reports: Sequence[Report], speaker: _Speaker) -> Iterator[Block]:
    yield paragraph(pen, Text("topic.data"), blocks.HEADING)
    for report in reports:
        own = list(speaker.sentences(report, "data"))
        if own and len(reports) > 1:
            yield paragraph(pen, report.title, blocks.SUBHEADING)
        yield from own
    # A plan has the settings of its forecast, and all have the town's. Each is given once.
    given = {(each.key, render(each.value, "en")): each for report in reports for each in report.settings if each.given}
    if chosen := [Text("brief.setting", label=each.label, value=each.value) for each in given.values()]:
        yield paragraph(pen, Text("brief.settings", settings=chosen), blocks.NOTE)
    sources = list(dict.fromkeys(pen.lines(source)[0] for report in reports for source in report.sources))
    versions = list(dict.fromkeys(report.version for report in reports))
    listed = sources if len(sources) <= 12 else [*sources[:12], "…"]
    yield paragraph(pen, Text("sheet.made_from", version=versions, sources=listed or ["-"]), blocks.NOTE)


def _mapped(reports: Sequence[Report]) -> list[str]:
    """The analyses whose maps are shown: the plans', which have the jobs, or else the first."""
    with_map = [each for each in plans_first(reports) if each.map]
    return [each.analysis for each in [each for each in with_map if each.is_plan][:2] or with_map[:1]]


def _main_charts(report: Report) -> list[Chart]:
    """The first two, and then the first of the Risk tab if there is one."""
    charts = [each for each in report.charts if each.in_workbook]
    return charts[:2] + sorted(charts[2:], key=lambda each: each.place != "risk")


def _main_grids(report: Report) -> list[Grid]:
    """The first table, of the Risk tab if it has any. Then any that asks for a place."""
    grids = sorted((each for each in report.grids if len(each)), key=lambda each: each.place != "risk")
    return grids[:1] + [each for each in grids[1:] if each.in_brief]

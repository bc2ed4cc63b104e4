"""A Report on the screen."""

from collections.abc import Iterable, Sequence

from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import TOPICS, Chart, Finding, Report
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.widgets import box, label, notice_page, page, scrolling
from pipecare_gui.ui.workspace import Workspace

# Any more would push the cautions out of sight.
FIRST_ANSWERS = 3


def sentences(findings: Iterable[Finding], workspace: Workspace) -> list[QWidget]:
    return [
        label(workspace.say(Text("common.warning", text=each.text)), "warning")
        if each.level == "warning"
        else label(workspace.say(each.text), "answer" if each.topic == "answer" else "")
        for each in findings
    ]


def chart_view(charts: Sequence[Chart], report: Report, workspace: Workspace) -> QWidget:
    # pyqtgraph is slow to import, and the first screen does without it.
    from pipecare_gui.ui.chart_view import ChartView

    return ChartView(charts, workspace, report.analysis)


def side_by_side(left: QWidget, right: QWidget, left_share: int) -> QSplitter:
    splitter = QSplitter(childrenCollapsible=False)
    splitter.addWidget(left)
    splitter.addWidget(right)
    splitter.setSizes([100 * left_share, 100 * (100 - left_share)])
    return splitter


def findings_view(findings: Sequence[Finding], workspace: Workspace) -> QWidget:
    text = box("column", margin=6)
    answers, trust, data = ([each for each in findings if each.topic == topic] for topic in TOPICS)
    sections = {"answer": answers[:FIRST_ANSWERS], "trust": trust, "more": answers[FIRST_ANSWERS:], "data": data}
    for topic, own in sections.items():
        if own:
            for widget in (label(workspace.word(f"topic.{topic}"), "heading"), *sentences(own, workspace)):
                text.addWidget(widget)
    text.addStretch(1)
    view = scrolling(page(text))
    view.setMinimumWidth(220)
    return view


def model_view(report: Report, workspace: Workspace) -> QWidget:
    """The sentences, beside the charts and the tables that are not for the Risk tab."""
    details = QTabWidget()
    if charts := [chart for chart in report.charts if chart.place != "risk"]:
        details.addTab(page(box("column", chart_view(charts, report, workspace))), workspace.word("sheet.charts"))
    for grid in (*report.grids, report.left_out):
        if grid.place != "risk":
            details.addTab(GridView(grid, workspace), workspace.say(grid.title))
    findings = [each for topic in TOPICS for each in report.about(topic)]
    return side_by_side(findings_view(findings, workspace), details, 40)


def risk_view(report: Report, workspace: Workspace) -> QWidget:
    """A page for each table. One that charts stand beside is evidence; the others have the answer above them."""
    grids = [grid for grid in report.grids if grid.place == "risk"]
    if not grids:
        return notice_page(workspace.word(f"risk_title.{report.analysis}"), workspace.word("risk.needs_ledger"))
    here = [each for topic in TOPICS for each in report.about(topic) if each.place == "risk"]
    pages = QTabWidget()
    for grid in grids:
        own = [each for each in here if each.beside == grid.key or (not each.beside and grid is grids[0])]
        view: QWidget = GridView(grid, workspace)
        if charts := [chart for chart in report.charts if chart.place == "risk" and chart.beside == grid.key]:
            view = side_by_side(chart_view(charts, report, workspace), view, 55)
        pages.addTab(
            page(box("column", *sentences(own, workspace), view, margin=6, grow=view)), workspace.say(grid.title)
        )
    return pages

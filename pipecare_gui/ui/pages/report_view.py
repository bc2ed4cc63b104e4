"""A Report on the screen."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QWidget

from pipecare_gui.report.model import TOPICS, Chart, Grid, Report
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.pages.findings_view import sentence, show_findings
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import DropDown, Slot, add_shown, box, notice_page, page

if TYPE_CHECKING:
    from pipecare_gui.ui.charts.chart_view import ChartView

# More tables than this, and the later ones share a tab.
_MAX_TABLES = 3

MakeGrid = Callable[[Grid, Workspace], QWidget]


def chart_view(charts: Sequence[Chart], report: Report, workspace: Workspace) -> "ChartView":
    # pyqtgraph is slow to import, and the first screen does without it.
    from pipecare_gui.ui.charts.chart_view import ChartView

    return ChartView(charts, workspace, report.analysis)


def side_by_side(left: QWidget, right: QWidget, left_share: int) -> QSplitter:
    splitter = QSplitter(childrenCollapsible=False)
    splitter.addWidget(left)
    splitter.addWidget(right)
    splitter.setSizes([100 * left_share, 100 * (100 - left_share)])
    return splitter


def model_view(report: Report, workspace: Workspace, make_grid: MakeGrid = GridView) -> QWidget:
    """The sentences, beside the charts and the tables that are not for the Risk tab."""
    details = QTabWidget()
    if charts := [chart for chart in report.charts if chart.place != "risk"]:
        details.addTab(page(box("column", chart_view(charts, report, workspace))), workspace.word("sheet.charts"))
    grids = [grid for place in ("model", "detail") for grid in (*report.grids, report.left_out) if grid.place == place]
    tables = [(Later.of(workspace.stages, partial(make_grid, grid, workspace)), grid) for grid in grids]
    apart = len(tables) if len(tables) <= _MAX_TABLES + 1 else _MAX_TABLES
    for table, grid in tables[:apart]:
        details.addTab(table, workspace.say(grid.title))
    if tables[apart:]:
        details.addTab(_choice_of(tables[apart:], workspace), workspace.word("window.more_tables"))
    findings = [each for topic in TOPICS for each in report.about(topic)]
    words = Later(workspace.stages, partial(show_findings, findings, workspace))
    words.setMinimumWidth(220)
    return side_by_side(words, details, 40)


def _choice_of(tables: Sequence[tuple[QWidget, Grid]], workspace: Workspace) -> QWidget:
    choice, stack = DropDown("table_choice", workspace.word("window.more_tables")), QStackedWidget()
    for table, grid in tables:
        choice.addItem(workspace.say(grid.title))
        stack.addWidget(table)
    choice.currentIndexChanged.connect(stack.setCurrentIndex)
    return page(box("column", box("row", choice, margin=4), stack, grow=stack))


def risk_view(report: Report, workspace: Workspace) -> QWidget:
    """A page for each table. One that charts stand beside is evidence; the others have the answer above them."""
    grids = [grid for grid in report.grids if grid.place == "risk"]
    if not grids:
        return notice_page(workspace.say(report.title), workspace.word("risk.needs_ledger"))
    here = [each for topic in TOPICS for each in report.about(topic) if each.place == "risk"]

    def build(grid: Grid, slot: Slot) -> Iterator[None]:
        own = [each for each in here if each.beside == grid.key or (not each.beside and grid is grids[0])]
        view: QWidget = Later.of(workspace.stages, partial(GridView, grid, workspace))
        if charts := [chart for chart in report.charts if chart.place == "risk" and chart.beside == grid.key]:
            left = chart_view(charts, report, workspace)
            view = side_by_side(left, page(box("column", left.trial, view, grow=view)), 55)
        column = box("column", margin=6)
        slot.fill(page(column))
        for each in own:
            yield
            add_shown(column, sentence(each, workspace))
        yield
        add_shown(column, view, 1)

    pages = QTabWidget()
    for grid in grids:
        pages.addTab(Later(workspace.stages, partial(build, grid)), workspace.say(grid.title))
    return pages

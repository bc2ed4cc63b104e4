"""The body of a page: a card of charts, a card of tables, and the answer in a sentence."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSplitter, QWidget

from pipecare_gui.report.headlines import main_answer
from pipecare_gui.report.model import Chart, Report
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.pages.findings_view import explain
from pipecare_gui.ui.pages.table_card import MakeGrid, TableCard
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import GAP, Slot, box, label, notice_page, page, toggle

if TYPE_CHECKING:
    from pipecare_gui.ui.charts.chart_view import ChartView


def chart_view(
    charts: Sequence[Chart], report: Report, workspace: Workspace, trial: QLabel | None = None
) -> "ChartView":
    # pyqtgraph is slow to import, and the first screen does without it.
    from pipecare_gui.ui.charts.chart_view import ChartView

    return ChartView(charts, workspace, report.analysis, trial)


def _side_by_side(*cards: QWidget) -> QSplitter:
    splitter = QSplitter(childrenCollapsible=False, handleWidth=GAP)
    for each in cards:
        splitter.addWidget(each)
    splitter.setSizes([4600, 5400][: len(cards)])
    return splitter


def model_view(report: Report, workspace: Workspace, make_grid: MakeGrid = GridView) -> QWidget:
    """The charts and the tables that are not for the Risk tab. The explanation unfolds in the tables' place."""
    charts = [chart for chart in report.charts if chart.place != "risk"]
    grids = [grid for place in ("model", "detail") for grid in report.grids if grid.place == place]
    grids += [report.left_out] if len(report.left_out) else []
    words = Later(workspace.stages, partial(explain, report, workspace))
    left = chart_view(charts, report, workspace) if charts else None
    tables = TableCard(grids, report, workspace, make_grid, can_widen=left is not None) if grids else None
    right = page(box("column", *filter(None, (tables, words))))
    cards = _side_by_side(*filter(None, (left, right)))
    if tables is None:
        return cards

    def arrange() -> None:
        words.setVisible(unfold.isChecked())
        tables.setVisible(not unfold.isChecked())
        if left is not None:
            left.setVisible(unfold.isChecked() or not tables.widen.isChecked())

    word = workspace.word
    unfold = toggle(word("window.explain"), word("window.back_to_table"), "explain")
    unfold.toggled.connect(arrange)
    tables.widen.toggled.connect(arrange)
    words.hide()
    answer = label(workspace.say(main_answer(report)))
    foot = box("row", answer, unfold, grow=answer)
    foot.setAlignment(unfold, Qt.AlignmentFlag.AlignTop)
    return page(box("column", cards, foot, grow=cards))


def risk_view(report: Report, workspace: Workspace) -> QWidget:
    """The lists, each with the charts that stand beside it and the sentences that belong to it."""
    grids = [grid for grid in report.grids if grid.place == "risk"]
    if not grids:
        return notice_page(workspace.say(report.title), workspace.word("risk.needs_ledger"))
    tables, charts, sentences = TableCard(grids, report, workspace), Slot(), label()

    def follow() -> None:
        grid = tables.grid
        here = (each for each in report.findings if each.place == "risk" and each.level != "warning")
        own = [each for each in here if each.beside == grid.key or (not each.beside and grid is grids[0])]
        sentences.setText(workspace.word("window.sentences", parts=[each.advised for each in own]))
        sentences.setVisible(bool(own))
        beside = [chart for chart in report.charts if chart.place == "risk" and chart.beside == grid.key]
        charts.setVisible(bool(beside))
        trial.hide()
        charts.fill(chart_view(beside, report, workspace, trial) if beside else QWidget())

    tables.put_above(trial := label(look="warning"))
    cards = _side_by_side(tables, charts)
    whole = page(box("column", cards, sentences, grow=cards))
    tables.choice.currentIndexChanged.connect(follow)
    follow()
    return whole

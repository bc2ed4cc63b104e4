"""A choice of tables, with the one chosen."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QBoxLayout, QStackedWidget, QWidget

from pipecare_gui.report.model import Grid, Report
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.parts.money_box import UnitBox
from pipecare_gui.ui.runtime.stages import Later
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Card, TitleChoice, box, link, toggle

MakeGrid = Callable[[Grid, Workspace], GridView]
_SEARCH_FROM_ROWS = 50


class TableCard(Card):
    def __init__(
        self,
        grids: Sequence[Grid],
        report: Report,
        workspace: Workspace,
        make_grid: MakeGrid = GridView,
        can_widen: bool = False,
    ) -> None:
        super().__init__()
        self._grids, self._report, self._workspace, self._make_grid = grids, report, workspace, make_grid
        self._views: dict[int, GridView] = {}
        word = workspace.word
        self.choice, self._stack = TitleChoice("table_choice", word("window.table_choice")), QStackedWidget()
        self.choice.offer([workspace.say(grid.title) for grid in grids])
        for at in range(len(grids)):
            self._stack.addWidget(Later.of(workspace.stages, partial(self._make, at)))
        self._search = UnitBox("search", word("window.search"))
        self._search.setPlaceholderText(word("window.search"))
        self._search.setClearButtonEnabled(True)
        self._search.setMaximumWidth(170)
        self._search.textChanged.connect(self._find)
        self.widen = toggle(word("window.widen"), word("window.narrow"), "widen")
        self._to_map = link(word("map.show_row"), "to_map", partial(self._locate, show=True))
        self.hold(box("row", self.choice, None, self._to_map, self._search, self.widen), self._stack, grow=self._stack)
        self.widen.setVisible(can_widen)
        self.choice.currentIndexChanged.connect(self._show)
        self._show(0)

    @property
    def grid(self) -> Grid:
        return self._grids[self.choice.currentIndex()]

    def put_above(self, widget: QWidget) -> None:
        """Between the title and the table."""
        if isinstance(layout := self.layout(), QBoxLayout):
            layout.insertWidget(1, widget)

    def _make(self, at: int) -> GridView:
        self._views[at] = view = self._make_grid(self._grids[at], self._workspace)
        view.view.selectionModel().selectionChanged.connect(lambda: self._locate(show=False))
        view.view.activated.connect(lambda: self._locate(show=True))
        if self._search.text():
            view.model.search(self._search.text())
        return view

    def _show(self, at: int) -> None:
        self._search.clear()
        self._stack.setCurrentIndex(at)
        self._to_map.setVisible(self._workspace.can_locate(self._report, self.grid))
        self._search.setVisible(len(self.grid) >= _SEARCH_FROM_ROWS)

    def _locate(self, show: bool) -> None:
        """With no row selected, the link finds the first."""
        if view := self._views.get(self._stack.currentIndex()):
            rows = view.selected_rows or (view.model.rows[:1].tolist() if show else [])
            self._workspace.locate(self._report, self.grid, rows, show)

    def _find(self, text: str) -> None:
        if view := self._views.get(self._stack.currentIndex()):
            view.model.search(text)

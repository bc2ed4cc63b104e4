"""A Grid on the screen: sortable, searchable, and drawn only where it is seen."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView, QWidget
from shiboken6 import isValid

from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Column, Grid
from pipecare_gui.report.ranges import with_ranges_joined
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import box, label, tip

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
_IN_WORKER_FROM_ROWS = 5000
_RUN = 16_000
_SHOWN, _TIP, _ALIGNED = Role.DisplayRole, Role.ToolTipRole, Role.TextAlignmentRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class GridModel(QAbstractTableModel):
    def __init__(self, grid: Grid, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.grid, self.language, self._worker = grid, workspace.language, workspace.worker
        self.columns = with_ranges_joined(grid.columns)
        self.rows = np.arange(len(grid))
        self._parts = {"order": self.rows, "found": np.ones(len(grid), dtype=bool)}

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = _SHOWN) -> Any:
        column = self.columns[index.column()]
        if role == _ALIGNED and column.format is not None:
            return _RIGHT
        if role == _SHOWN:
            return column.shown(self.rows[index.row()], self.language)
        if role == _TIP and column.format is None:
            text = column.shown(self.rows[index.row()], self.language)
            return tip(text) if text else None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _SHOWN) -> Any:
        if role == _SHOWN and orientation == Qt.Orientation.Horizontal:
            return render(self.columns[section].label, self.language)
        if role == _ALIGNED and orientation == Qt.Orientation.Horizontal:
            return _LEFT if self.columns[section].format is None else _RIGHT
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0:
            rising = order == Qt.SortOrder.AscendingOrder
            self._arrange("order", lambda _: _sorted(self.columns[column], self.language, rising))

    def search(self, text: str) -> None:
        self._arrange("found", lambda progress: _matching(self.grid, self.language, text, progress))

    def _arrange(self, part: str, work: Callable[[Progress], NDArray[Any]]) -> None:
        def done(values: NDArray[Any]) -> None:
            if isValid(self):
                self.beginResetModel()
                self._parts[part] = values
                order = self._parts["order"]
                self.rows = order[self._parts["found"][order]]
                self.endResetModel()

        if len(self.grid) < _IN_WORKER_FROM_ROWS:
            done(work(silent))
        else:
            self._worker.submit(f"{part} {id(self)}", work, done)


def _sorted(column: Column, language: str, rising: bool) -> NDArray[Any]:
    keys = np.asarray(column.values) if column.format is not None else _ranks(column.cells(language))
    return np.argsort(keys if rising else -keys, kind="stable")


def _ranks(cells: list[str]) -> NDArray[Any]:
    """Sorted in runs that are then merged, since one sort of them all would hold up the window."""
    codes, distinct = factorize(np.fromiter(cells, object, len(cells)))
    texts = distinct.tolist()
    runs = [sorted(texts[start : start + _RUN]) for start in range(0, len(texts), _RUN)]
    places = {text: place for place, text in enumerate(heapq.merge(*runs))}
    return np.array([places[text] for text in texts], dtype=np.int64)[codes]


def _matching(grid: Grid, language: str, text: str, progress: Progress) -> NDArray[Any]:
    wanted = plain(text)
    found = np.full(len(grid), not wanted)
    for at, column in enumerate(grid.columns if wanted else ()):
        progress(at / len(grid.columns), Text("window.search"))
        if column.format is None:
            cells = column.cells(language)
            matches = {cell for cell in set(cells) if wanted in plain(cell)}
            found |= np.fromiter((cell in matches for cell in cells), bool, len(cells))
    return found


def table_view() -> QTableView:
    view = QTableView()
    view.setWordWrap(False)
    view.setAlternatingRowColors(True)
    # So that Tab leaves the table.
    view.setTabKeyNavigation(False)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
    view.horizontalHeader().setHighlightSections(False)
    return view


class GridView(QWidget):
    def __init__(self, grid: Grid, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName(f"grid_{grid.key}")
        self.view = view = table_view()
        view.setObjectName("grid")
        view.setAlternatingRowColors(False)
        view.setShowGrid(False)
        self.model = GridModel(grid, workspace, self)
        # Hidden first, or it would measure its sections.
        view.verticalHeader().hide()
        view.setModel(self.model)
        # With the view's own selection, the header would visit every row after Ctrl+A.
        view.horizontalHeader().setSelectionModel(QItemSelectionModel(self.model, self))
        view.setAccessibleName(workspace.say(grid.title))
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self._measured = False
        view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        view.setSortingEnabled(True)
        QShortcut(QKeySequence.StandardKey.Copy, view, self._copy, context=Qt.ShortcutContext.WidgetShortcut)

        self.setLayout(
            box("column", view, *([label(workspace.say(grid.note), "note")] if grid.note else []), grow=view)
        )

    @property
    def selected_rows(self) -> list[int]:
        """Places in the Grid, in the order shown."""
        # By ranges, since Ctrl+A on a large list would otherwise visit every row.
        chosen = self.view.selectionModel().selection()
        spans = sorted((each.top(), each.bottom() + 1) for each in map(chosen.at, range(chosen.size())))
        return [row for top, end in spans for row in self.model.rows[top:end].tolist()]

    def showEvent(self, event: QShowEvent) -> None:
        """The columns are measured only now, since most tables of a result are never looked at."""
        if self._measured:
            return
        self._measured = True
        view, grid, language, metrics = self.view, self.model.grid, self.model.language, self.view.fontMetrics()
        widths = []
        for column in self.model.columns:
            lines = render(column.label, language).split("\n")
            cells = [column.shown(row, language) for row in range(min(len(grid), 40))]
            widest = max(
                [*(metrics.horizontalAdvance(line) + 6 for line in lines), *map(metrics.horizontalAdvance, cells)]
            )
            widths.append(min(widest + 18, 640))
        # A narrow table spreads out, though not so far that the eye loses the row.
        spare = np.clip((self.width() - 16 - sum(widths)) // len(widths), 0, 48)
        for at, width in enumerate(widths):
            view.setColumnWidth(at, width + int(spare))
        view.horizontalHeader().setStretchLastSection(grid.columns[-1].format is None)

    def _copy(self) -> None:
        columns, language = self.model.grid.columns, self.model.language
        lines = ["\t".join(column.shown(row, language) for column in columns) for row in self.selected_rows]
        QGuiApplication.clipboard().setText("\n".join(lines))

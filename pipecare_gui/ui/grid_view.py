"""A Grid on the screen: sortable, searchable, and drawn only where it is seen."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QTableView, QWidget
from shiboken6 import isValid

from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Column, Grid
from pipecare_gui.tables.vocabulary import plain
from pipecare_gui.ui.widgets import box, label, tip
from pipecare_gui.ui.workspace import Workspace

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
_SEARCH_FROM_ROWS = 50
_IN_WORKER_FROM_ROWS = 5000


class GridModel(QAbstractTableModel):
    def __init__(self, grid: Grid, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.grid, self.language, self._worker = grid, workspace.language, workspace.worker
        self.rows = np.arange(len(grid))
        self._parts = {"order": self.rows, "found": np.ones(len(grid), dtype=bool)}

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        column = self.grid.columns[index.column()]
        if role == Role.TextAlignmentRole and column.format is not None:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.DisplayRole:
            return column.shown(self.rows[index.row()], self.language)
        if role == Role.ToolTipRole and column.format is None:
            text = column.shown(self.rows[index.row()], self.language)
            return tip(text) if text else None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return render(self.grid.columns[section].label, self.language)
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0:
            rising = order == Qt.SortOrder.AscendingOrder
            self._arrange("order", lambda _: _sorted(self.grid.columns[column], self.language, rising))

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
    keys = np.asarray(column.values if column.format is not None else column.cells(language))
    if column.format is None:
        keys = np.unique(keys, return_inverse=True)[1]
    return np.argsort(keys if rising else -keys, kind="stable")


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
        self.model = GridModel(grid, workspace, self)
        view.setModel(self.model)
        # With the view's own selection, the header would visit every row after Ctrl+A.
        view.horizontalHeader().setSelectionModel(QItemSelectionModel(self.model, self))
        view.setAccessibleName(workspace.say(grid.title))
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.verticalHeader().hide()
        self._measured = False
        view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        view.setSortingEnabled(True)
        QShortcut(QKeySequence.StandardKey.Copy, view, self._copy, context=Qt.ShortcutContext.WidgetShortcut)

        note = label(workspace.say(grid.note), "note")
        top = box("row", note, grow=note)
        if len(grid) >= _SEARCH_FROM_ROWS:
            search = QLineEdit(placeholderText=workspace.word("window.search"), clearButtonEnabled=True)
            search.setObjectName("search")
            search.setAccessibleName(workspace.word("window.search"))
            search.textChanged.connect(self.model.search)
            top.addWidget(search)
        self.setLayout(box("column", top, view, margin=4, grow=view))

    def showEvent(self, event: QShowEvent) -> None:
        """The columns are measured only now, since most tables of a result are never looked at."""
        if self._measured:
            return
        self._measured = True
        view, grid, language, metrics = self.view, self.model.grid, self.model.language, self.view.fontMetrics()
        for at, column in enumerate(grid.columns):
            lines = render(column.label, language).split("\n")
            cells = [column.shown(row, language) for row in range(min(len(grid), 40))]
            widest = max(
                [*(metrics.horizontalAdvance(line) + 12 for line in lines), *map(metrics.horizontalAdvance, cells)]
            )
            view.setColumnWidth(at, min(widest + 14, 640))

    def _copy(self) -> None:
        rows = sorted(index.row() for index in self.view.selectionModel().selectedRows())
        columns, language = self.model.grid.columns, self.model.language
        lines = ["\t".join(column.shown(self.model.rows[row], language) for column in columns) for row in rows]
        QGuiApplication.clipboard().setText("\n".join(lines))

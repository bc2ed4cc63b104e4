"""A sheet's cells, with the role of each column above it in a drop-down."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QStringListModel, Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from pipecare_gui.core.text import Text
from pipecare_gui.tables.problem import Problem
from pipecare_gui.tables.schema import role_label
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.vocabulary import cell_text
from pipecare_gui.ui.grid_view import ROOT, Index, Role, table_view
from pipecare_gui.ui.widgets import DropDown, box, label, tip
from pipecare_gui.ui.workspace import Workspace

COLUMN_WIDTH = 150
MOST_COLUMNS = 150
_PROBLEM, _CORRECTED = QColor("#ffe3b3"), QColor("#d7ecfa")
_UNUSED, _IN_USE = QColor("#767676"), QColor("#0b5d91")

# Called with the row and column in the user's file, and the new text.
Correct = Callable[[tuple[int, int], str], None]


def used_first(table: Table) -> list[int]:
    """In a wide export, the few columns that matter would otherwise be out of sight."""
    kind, roles = table.layout.kind, table.layout.roles
    used = [column for role in (kind.roles if kind else ()) for column in roles.get(role, ())]
    named = [at for at, header in enumerate(table.headers) if header]
    return list(dict.fromkeys([*used, *named, *range(len(table.headers))]))[:MOST_COLUMNS]


class _Cells(QAbstractTableModel):
    def __init__(
        self, table: Table, problems: Sequence[Problem], columns: Sequence[int], workspace: Workspace, correct: Correct
    ) -> None:
        super().__init__()
        self.table, self.problems, self.columns = table, problems, columns
        self.workspace, self.correct = workspace, correct
        self.first = table.layout.header_row + 1
        self._used = {column for columns in table.layout.roles.values() for column in columns}
        self._is_record = np.zeros(len(table.sheet.cells), dtype=bool)
        self._is_record[table.record_rows] = True
        self._struck = QFont()
        self._struck.setStrikeOut(True)

    def cell(self, index: Index) -> tuple[int, int]:
        return self.first + index.row(), self.columns[index.column()]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.sheet.cells) - self.first

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return (
            flags | Qt.ItemFlag.ItemIsEditable
            if index.isValid() and self.table.can_correct(*self.cell(index))
            else flags
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        table, (row, column) = self.table, self.cell(index)
        if role in (Role.DisplayRole, Role.EditRole):
            return cell_text(table.sheet.cells[row, column])
        if role == Role.ForegroundRole:
            return None if column in self._used and self._is_record[row] else _UNUSED
        if role == Role.FontRole:
            return self._struck if table.sheet.place(row, column)[0] in table.edits.left_out else None
        if role not in (Role.BackgroundRole, Role.ToolTipRole):
            return None
        start, end = (find(self.problems, row, key=lambda each: each.row) for find in (bisect_left, bisect_right))
        if problem := next((each for each in self.problems[start:end] if each.column == column), None):
            words = Text("common.paragraphs", parts=[problem.cause, problem.remedy])
            return _PROBLEM if role == Role.BackgroundRole else tip(self.workspace.say(words))
        if (place := table.sheet.place(row, column)) in table.edits.cells and table.can_correct(row, column):
            was = self.workspace.word("data_tab.was", value=table.as_read(*place))
            return _CORRECTED if role == Role.BackgroundRole else tip(was)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.EditRole and value != self.data(index):
            self.correct(self.table.sheet.place(*self.cell(index)), str(value))
        return False

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.table.sheet.place(self.first + section, 0)[0] + 1)
        text = f"{self.table.letters(self.columns[section])}: {self.table.headers[self.columns[section]]}"
        return text if role == Role.DisplayRole else tip(text)


class Preview(QWidget):
    def __init__(
        self,
        table: Table,
        problems: Sequence[Problem],
        columns: Sequence[int],
        workspace: Workspace,
        choose: Callable[[int, str | None], None],
        correct: Correct,
    ) -> None:
        """`problems` are in order of row."""
        super().__init__()
        self.view = view = table_view()
        self.cells = _Cells(table, problems, columns, workspace, correct)
        self.cells.setParent(self)
        view.setModel(self.cells)
        view.setObjectName("cells")
        view.setAccessibleName(table.sheet.title)
        view.setFrameShape(QFrame.Shape.NoFrame)
        view.setEditTriggers(view.EditTrigger.DoubleClicked | view.EditTrigger.EditKeyPressed)
        view.setCornerButtonEnabled(False)
        header = view.horizontalHeader()
        header.setDefaultSectionSize(COLUMN_WIDTH)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setTextElideMode(Qt.TextElideMode.ElideRight)
        # A header that is asked whether its whole column is selected goes through every row.
        header.setSectionsClickable(False)
        view.verticalHeader().setHighlightSections(False)
        margin = view.fontMetrics().horizontalAdvance("0000000") + 8
        view.verticalHeader().setFixedWidth(margin)

        self._roles = [None, *(table.layout.kind.roles if table.layout.kind else ())]
        names = [workspace.say(role_label(role) if role else Text("data.no_role")) for role in self._roles]
        self._names = QStringListModel(names, self)
        self.choices = [self._choice(table, column, workspace, choose) for column in columns]
        # The stretch and the margin leave room to scroll as far as the table does beside its own scroll bar.
        row = box("row", *self.choices, None)
        row.setSpacing(0)
        row.setContentsMargins(0, 0, 40, 0)
        strip = QWidget()
        strip.setLayout(row)
        above = QScrollArea(widgetResizable=True)
        above.setFrameShape(QFrame.Shape.NoFrame)
        above.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        above.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        above.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        above.setWidget(strip)
        above.setFixedHeight(view.fontMetrics().height() + 14)
        view.horizontalScrollBar().valueChanged.connect(above.horizontalScrollBar().setValue)
        above.horizontalScrollBar().valueChanged.connect(view.horizontalScrollBar().setValue)
        header.sectionResized.connect(lambda at, _, width: self.choices[at].setFixedWidth(width))

        caption = label(workspace.word("data.role_caption"), "note", wrap=False)
        caption.setFixedWidth(margin)
        top = box("row", caption, above)
        top.setSpacing(0)
        layout = box("column", top, view, grow=view)
        layout.setSpacing(0)
        self.setLayout(layout)

    def _choice(
        self, table: Table, column: int, workspace: Workspace, choose: Callable[[int, str | None], None]
    ) -> DropDown:
        role = next((role for role, own in table.layout.roles.items() if column in own), None)
        choice = DropDown(f"role_{column}", workspace.word("data.role_of", header=table.headers[column]))
        choice.setFixedWidth(COLUMN_WIDTH)
        choice.setModel(self._names)
        choice.setCurrentIndex(self._roles.index(role))
        choice.setEnabled(table.layout.kind is not None)
        if role:
            font, palette = choice.font(), choice.palette()
            font.setBold(True)
            palette.setColor(QPalette.ColorRole.ButtonText, _IN_USE)
            choice.setFont(font)
            choice.setPalette(palette)
        choice.activated.connect(lambda at: choose(column, self._roles[at]))
        return choice

    def go_to(self, row: int, column: int) -> None:
        if column in self.cells.columns:
            index = self.cells.index(row - self.cells.first, self.cells.columns.index(column))
            self.view.setCurrentIndex(index)
            self.view.scrollTo(index, self.view.ScrollHint.PositionAtCenter)

    def can_edit(self) -> bool:
        return bool(self.cells.flags(self.view.currentIndex()) & Qt.ItemFlag.ItemIsEditable)

    def edit_current(self) -> None:
        if self.can_edit():
            self.view.edit(self.view.currentIndex())

    def selected_rows(self) -> frozenset[int]:
        """As the user's file numbers them, from 0."""
        current = self.view.currentIndex()
        chosen = self.view.selectionModel().selection()
        spans = [(chosen.at(each).top(), chosen.at(each).bottom()) for each in range(chosen.count())]
        if not any(top <= current.row() <= bottom for top, bottom in spans):
            spans = [(current.row(), current.row())] * current.isValid()
        rows = np.concatenate([np.arange(0), *(np.arange(top, bottom + 1) for top, bottom in spans)])
        return frozenset(self.cells.table.sheet.true_rows(self.cells.first + rows).tolist())

    def position(self) -> tuple[int, ...]:
        view, current = self.view, self.view.currentIndex()
        return current.row(), current.column(), view.horizontalScrollBar().value(), view.verticalScrollBar().value()

    def restore(self, position: tuple[int, ...]) -> None:
        row, column, *scrolled = position
        self.view.setCurrentIndex(self.cells.index(row, column))
        for bar, value in zip((self.view.horizontalScrollBar(), self.view.verticalScrollBar()), scrolled, strict=True):
            # The bar does not know its length until the view has been laid out.
            bar.setMaximum(max(value, bar.maximum()))
            bar.setValue(value)

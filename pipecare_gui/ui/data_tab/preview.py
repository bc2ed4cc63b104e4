"""A sheet's cells, with the role of each column above it in a drop-down."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QSize, QStringListModel, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QFrame, QHeaderView, QLayout, QScrollArea, QWidget

from pipecare_gui.core.text import Text
from pipecare_gui.tables.common.vocabulary import cell_text
from pipecare_gui.tables.problem import Problem
from pipecare_gui.tables.schema import ROLE_TYPES, role_label
from pipecare_gui.tables.table import Table
from pipecare_gui.ui.grid_view import ROOT, Index, Role, table_view
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.style import MUTED, RULE
from pipecare_gui.ui.widgets import DropDown, box, label, tip

COLUMN_WIDTH = 136
MAX_COLUMNS = 300
_CHOICES_AT_ONCE = 10
_PROBLEM, _CORRECTED = QColor("#ffe3b3"), QColor("#d7ecfa")
_UNUSED, _IN_USE = QColor("#767676"), QColor("#0b5d91")
# As plain numbers, which are quicker to compare. Qt asks for many roles of every cell that it draws.
_SHOWN, _EDITED, _TIP = int(Role.DisplayRole), int(Role.EditRole), int(Role.ToolTipRole)
_INK, _PAPER, _FONT = int(Role.ForegroundRole), int(Role.BackgroundRole), int(Role.FontRole)
_ROLES_ANSWERED = frozenset([_SHOWN, _EDITED, _TIP, _INK, _PAPER, _FONT])

_STYLE = f"""
QTableView {{ gridline-color: {RULE}; }}
QHeaderView, QTableCornerButton::section {{ background: white; border: 0; }}
QHeaderView::section {{ color: {MUTED}; background: white; padding-left: 4px; border: 0; }}
QHeaderView::section {{ border-bottom: 1px solid {RULE}; }}
"""

# Called with the row and column in the user's file, and the new text.
Correct = Callable[[tuple[int, int], str], None]


def used_first(table: Table) -> list[int]:
    """In a wide export, the few columns that matter would otherwise be out of sight."""
    kind, roles = table.layout.kind, table.layout.roles
    own = sorted(kind.roles if kind else (), key=lambda role: ROLE_TYPES[role] != "id")
    used = [column for role in own for column in roles.get(role, ())]
    named = [at for at, header in enumerate(table.headers) if header]
    return list(dict.fromkeys([*used, *named, *range(len(table.headers))]))[:MAX_COLUMNS]


class _Cells(QAbstractTableModel):
    table: Table

    def __init__(self, workspace: Workspace, correct: Correct, parent: QWidget) -> None:
        super().__init__(parent)
        self.workspace, self.correct = workspace, correct
        self.columns: Sequence[int] = ()
        self.problems: Sequence[Problem] = ()
        self.first = self.height = 0
        self._struck = QFont()
        self._struck.setStrikeOut(True)

    def fill(self, table: Table | None, problems: Sequence[Problem], columns: Sequence[int]) -> None:
        self.beginResetModel()
        self.problems, self.columns, self.height = problems, columns, 0
        vars(self).pop("table", None)
        if table is not None:
            self.table, self.first = table, table.layout.header_row + 1
            self.height = len(table.sheet.cells) - self.first
            self._used = {column for columns in table.layout.roles.values() for column in columns}
            self._is_record = np.zeros(len(table.sheet.cells), dtype=bool)
            self._is_record[table.record_rows] = True
        self.endResetModel()

    def cell(self, index: Index) -> tuple[int, int]:
        return self.first + index.row(), self.columns[index.column()]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.height

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return (
            flags | Qt.ItemFlag.ItemIsEditable
            if index.isValid() and self.table.can_correct(*self.cell(index))
            else flags
        )

    def data(self, index: Index, role: int = _SHOWN) -> Any:
        if role not in _ROLES_ANSWERED:
            return None
        table, (row, column) = self.table, self.cell(index)
        if role in (_SHOWN, _EDITED):
            return cell_text(table.sheet.cells[row, column])
        if role == _INK:
            return None if column in self._used and self._is_record[row] else _UNUSED
        if role == _FONT:
            return self._struck if table.sheet.place(row, column)[0] in table.edits.left_out else None
        start, end = (find(self.problems, row, key=lambda each: each.row) for find in (bisect_left, bisect_right))
        if problem := next((each for each in self.problems[start:end] if each.column == column), None):
            words = Text("common.paragraphs", parts=[problem.cause, problem.remedy])
            return _PROBLEM if role == _PAPER else tip(self.workspace.say(words))
        if (place := table.sheet.place(row, column)) in table.edits.cells and table.can_correct(row, column):
            was = self.workspace.word("data_tab.was", value=table.as_read(*place))
            return _CORRECTED if role == _PAPER else tip(was)
        return None

    def setData(self, index: Index, value: Any, role: int = _EDITED) -> bool:
        if role == _EDITED and value != self.data(index):
            self.correct(self.table.sheet.place(*self.cell(index)), str(value))
        return False

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _SHOWN) -> Any:
        if role not in (_SHOWN, _TIP) or not self.columns:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.table.sheet.place(self.first + section, 0)[0] + 1)
        text = f"{self.table.letters(self.columns[section])}: {self.table.headers[self.columns[section]]}"
        return text if role == _SHOWN else tip(text)


class _Header(QHeaderView):
    def sizeHint(self) -> QSize:
        """Qt's own would measure two hundred sections."""
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance("0000000") + 8, metrics.height() + 6)


class Preview(QWidget):
    """Its parts are kept from one table to the next, since making them would hold up the window."""

    def __init__(self, workspace: Workspace, choose: Callable[[int, str | None], None], correct: Correct) -> None:
        super().__init__()
        self.workspace, self._choose = workspace, choose
        self.view = view = table_view()
        self.cells = _Cells(workspace, correct, self)
        header, numbers = _Header(Qt.Orientation.Horizontal, view), _Header(Qt.Orientation.Vertical, view)
        view.setHorizontalHeader(header)
        view.setVerticalHeader(numbers)
        view.setModel(self.cells)
        view.setObjectName("cells")
        view.setStyleSheet(_STYLE)
        view.setAlternatingRowColors(False)
        view.setFrameShape(QFrame.Shape.NoFrame)
        view.setEditTriggers(view.EditTrigger.DoubleClicked | view.EditTrigger.EditKeyPressed)
        view.setCornerButtonEnabled(False)
        header.setDefaultSectionSize(COLUMN_WIDTH)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setTextElideMode(Qt.TextElideMode.ElideRight)
        # A header that shares the view's selection goes through every row, to see if its whole column is selected.
        header.setSelectionModel(QItemSelectionModel(self.cells, self))
        numbers.setDefaultSectionSize(view.fontMetrics().height() + 6)
        numbers.setSectionsClickable(True)

        self._roles: list[str | None] = []
        self._names = QStringListModel(self)
        self.choices: list[DropDown] = []
        self._ready = 0
        self._more = QTimer(self, singleShot=True)
        self._more.timeout.connect(self._fill_choices)
        # The stretch and the margin leave room to scroll as far as the table does beside its own scroll bar.
        self._strip = box("row", None)
        self._strip.setSpacing(0)
        self._strip.setContentsMargins(0, 0, 40, 0)
        self._strip.setSizeConstraint(QLayout.SizeConstraint.SetMinimumSize)
        strip = QWidget()
        strip.setLayout(self._strip)
        above = QScrollArea(widgetResizable=True)
        above.setFrameShape(QFrame.Shape.NoFrame)
        above.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        above.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        above.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        above.setWidget(strip)
        above.setFixedHeight(view.fontMetrics().height() + 14)
        view.horizontalScrollBar().valueChanged.connect(above.horizontalScrollBar().setValue)
        above.horizontalScrollBar().valueChanged.connect(view.horizontalScrollBar().setValue)
        header.sectionResized.connect(self._resize_choice)

        caption = label(workspace.word("data.role_caption"), "note", wrap=False)
        caption.setFixedWidth(numbers.sizeHint().width())
        top = box("row", caption, above)
        top.setSpacing(0)
        layout = box("column", top, view, grow=view)
        layout.setSpacing(0)
        self.setLayout(layout)

    def fill(self, table: Table, problems: Sequence[Problem], same: bool) -> None:
        """`problems` are in order of row. The `same` table, read again, keeps its columns and its place in view."""
        view, current = self.view, self.view.currentIndex()
        row, column = current.row(), current.column()
        bars = {bar: bar.value() if same else 0 for bar in (view.horizontalScrollBar(), view.verticalScrollBar())}
        self.cells.fill(table, problems, self.cells.columns if same else used_first(table))
        view.setAccessibleName(table.sheet.title)
        if same:
            view.setCurrentIndex(self.cells.index(row, column))
        for bar, value in bars.items():
            bar.setValue(value)
        if (roles := [None, *(table.layout.kind.roles if table.layout.kind else ())]) != self._roles:
            self._roles, say = roles, self.workspace.say
            self._names.setStringList([say(role_label(role) if role else Text("data.no_role")) for role in roles])
        for choice in self.choices[len(self.cells.columns) :]:
            choice.hide()
        self._ready = 0
        self._fill_choices()

    def clear(self) -> None:
        self.cells.fill(None, (), ())

    def _fill_choices(self) -> None:
        """A few at a time. Those that are there already cost little."""
        columns, most = self.cells.columns, len(self.choices) + _CHOICES_AT_ONCE
        for at in range(self._ready, min(len(columns), most)):
            if at == len(self.choices):
                self.choices.append(self._new_choice(at))
            self._fill_choice(self.choices[at], at, columns[at])
        self._ready = min(len(columns), most)
        # At once, or the drop-downs would be drawn squeezed, over the wrong columns.
        self._strip.activate()
        if self._ready < len(columns):
            self._more.start(0)

    def _new_choice(self, at: int) -> DropDown:
        choice = DropDown("", "")
        choice.setModel(self._names)
        choice.activated.connect(lambda index: self._choose(self.cells.columns[at], self._roles[index]))
        self._strip.insertWidget(at, choice)
        if at:
            QWidget.setTabOrder(self.choices[-1], choice)
        return choice

    def _fill_choice(self, choice: DropDown, at: int, column: int) -> None:
        table = self.cells.table
        role = next((role for role, own in table.layout.roles.items() if column in own), None)
        choice.setObjectName(f"role_{column}")
        choice.setAccessibleName(self.workspace.word("data.role_of", header=table.headers[column]))
        choice.setFixedWidth(self.view.columnWidth(at))
        choice.setCurrentIndex(self._roles.index(role))
        choice.setEnabled(table.layout.kind is not None)
        if choice.font().bold() != bool(role):
            font, palette = choice.font(), self.palette()
            font.setBold(bool(role))
            if role:
                palette.setColor(QPalette.ColorRole.ButtonText, _IN_USE)
            choice.setFont(font)
            choice.setPalette(palette)
        choice.show()

    def _resize_choice(self, at: int, _: int, width: int) -> None:
        if at < len(self.choices):
            self.choices[at].setFixedWidth(width)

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
        if not current.isValid():
            return frozenset()
        chosen = self.view.selectionModel().selection()
        spans = [(chosen.at(each).top(), chosen.at(each).bottom()) for each in range(chosen.count())]
        if not any(top <= current.row() <= bottom for top, bottom in spans):
            spans = [(current.row(), current.row())]
        rows = np.concatenate([np.arange(top, bottom + 1) for top, bottom in spans])
        return frozenset(self.cells.table.sheet.true_rows(self.cells.first + rows).tolist())

"""A sheet's cells, with the role of each column above it in a drop-down."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from pipecare_gui.core.text import Text
from pipecare_gui.tables.schema import role_label
from pipecare_gui.tables.table import Problem, Table, column_letters
from pipecare_gui.tables.vocabulary import cell_text
from pipecare_gui.ui.grid_view import ROOT, Index, Role, table_view
from pipecare_gui.ui.widgets import DropDown, box, label, tip
from pipecare_gui.ui.workspace import Workspace

COLUMN_WIDTH = 150
MOST_COLUMNS = 300
_PROBLEM, _UNUSED = QColor("#ffe3b3"), QColor("#858585")


def used_first(table: Table) -> list[int]:
    """In a wide export, the few columns that matter would otherwise be out of sight."""
    kind, roles = table.layout.kind, table.layout.roles
    used = [column for role in (kind.roles if kind else ()) for column in roles.get(role, ())]
    return list(dict.fromkeys([*used, *range(len(table.headers))]))[:MOST_COLUMNS]


class _Cells(QAbstractTableModel):
    def __init__(self, table: Table, columns: Sequence[int], workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.table, self.columns, self.workspace = table, columns, workspace
        self.first = table.layout.header_row + 1
        self._problems = {(problem.row, problem.column): problem for problem in table.problems}
        self._used = {column for columns in table.layout.roles.values() for column in columns}

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.sheet.cells) - self.first

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell = self.first + index.row(), self.columns[index.column()]
        if role == Role.DisplayRole:
            return cell_text(self.table.sheet.cells[cell])
        if role == Role.ForegroundRole and cell[1] not in self._used:
            return _UNUSED
        if problem := self._problems.get(cell):
            if role == Role.BackgroundRole:
                return _PROBLEM
            if role == Role.ToolTipRole:
                return tip(self.workspace.say(Text("common.paragraphs", parts=[problem.cause, problem.remedy])))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.first + section + 1)
        text = f"{column_letters(self.columns[section])}: {self.table.headers[self.columns[section]]}"
        return text if role == Role.DisplayRole else tip(text)


class Preview(QWidget):
    def __init__(
        self, table: Table, columns: Sequence[int], workspace: Workspace, choose: Callable[[int, str | None], None]
    ) -> None:
        super().__init__()
        self.view = view = table_view()
        self.cells = _Cells(table, columns, workspace, self)
        view.setModel(self.cells)
        view.setAccessibleName(table.sheet.title)
        view.setFrameShape(QFrame.Shape.NoFrame)
        header = view.horizontalHeader()
        header.setDefaultSectionSize(COLUMN_WIDTH)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setTextElideMode(Qt.TextElideMode.ElideRight)
        margin = view.fontMetrics().horizontalAdvance("0000000") + 8
        view.verticalHeader().setFixedWidth(margin)

        roles = {column: role for role, own in table.layout.roles.items() for column in own}
        self.choices = [self._choice(table, column, roles.get(column), workspace, choose) for column in columns]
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

    @staticmethod
    def _choice(
        table: Table, column: int, role: str | None, workspace: Workspace, choose: Callable[[int, str | None], None]
    ) -> DropDown:
        choice = DropDown(f"role_{column}", workspace.word("data.role_of", header=table.headers[column]))
        choice.setFixedWidth(COLUMN_WIDTH)
        choice.addItem(workspace.word("data.no_role"), None)
        for each in table.layout.kind.roles if table.layout.kind else ():
            choice.addItem(workspace.say(role_label(each)), each)
        choice.setCurrentIndex(max(choice.findData(role), 0))
        choice.setEnabled(table.layout.kind is not None)
        if role:
            choice.setStyleSheet("QComboBox { font-weight: bold; color: #0b5d91; }")
        choice.activated.connect(lambda at: choose(column, choice.itemData(at)))
        return choice

    def go_to(self, problem: Problem) -> None:
        if problem.column in self.cells.columns:
            index = self.cells.index(problem.row - self.cells.first, self.cells.columns.index(problem.column))
            self.view.setCurrentIndex(index)
            self.view.scrollTo(index, self.view.ScrollHint.PositionAtCenter)

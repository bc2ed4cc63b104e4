"""Beside the map: the search, the list of what it found or of the jobs, and the facts of what is selected."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit, QListWidget, QWidget
from shiboken6 import isValid

from pipecare_gui.core.text import Words
from pipecare_gui.report.maps import Job, Map
from pipecare_gui.ui.map.search import SearchIndex
from pipecare_gui.ui.map.selection import Row, Selection
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Slot, box, label, page, scrolling

_WIDTH, _LABEL_WIDTH, _ROWS_IN_VIEW = 330, 105, 6
_IN_WORKER_FROM_PIPES = 5000


class MapPanel(QWidget):
    chosen = Signal(object)  # a Selection

    def __init__(self, map: Map, workspace: Workspace) -> None:
        super().__init__()
        self._map, self._workspace, word = map, workspace, workspace.word
        self._index: SearchIndex | None = None
        self._jobs: list[tuple[Words, Selection]] = []
        self._listed: list[tuple[Words, Selection]] = []
        self.search = QLineEdit(placeholderText=word("map.search"), clearButtonEnabled=True)
        self.search.setObjectName("map_search")
        self.search.setAccessibleName(word("map.search"))
        self.search.setProperty("look", "field")
        self.search.textChanged.connect(self._find)
        self.search.returnPressed.connect(self._next)
        self._heading, self._list, self._facts = label(look="note"), QListWidget(), Slot()
        self._list.setObjectName("map_list")
        self._list.setAccessibleName(word("map.list"))
        self._list.setFrameShape(QFrame.Shape.NoFrame)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.itemSelectionChanged.connect(self._choose)
        facts = scrolling(self._facts)
        facts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(box("column", self.search, self._heading, self._list, facts, grow=facts))
        self.setFixedWidth(_WIDTH)
        self.show_facts([])

    def offer_jobs(self, jobs: Sequence[Job]) -> None:
        self._jobs = [(each.name, each) for each in map(Selection.of_job, jobs)]
        self._find()

    def let_go(self) -> None:
        """Something else was selected."""
        self._list.setCurrentRow(-1)

    def _find(self) -> None:
        text, workspace = self.search.text().strip(), self._workspace
        if text and self._index is None:
            make, lane = partial(SearchIndex, self._map, workspace.language), f"map search {id(self)}"
            if len(self._map.pipe_ids) < _IN_WORKER_FROM_PIPES:
                self._index = make()
            else:
                if not workspace.worker.has(lane):
                    workspace.worker.submit(lane, make, self._indexed)
                return
        self._listed = self._index.find(text) if text and self._index else self._jobs
        self._list.clear()
        self._list.addItems([workspace.say(line).replace("\n", " ") for line, _ in self._listed])
        self._list.setFixedHeight(max(self._list.sizeHintForRow(0), 0) * min(len(self._listed), _ROWS_IN_VIEW) + 4)
        self._list.setVisible(bool(self._listed))
        self._heading.setText(
            workspace.word("map.jobs" if not text else "map.list" if self._listed else "map.not_found")
        )
        self._heading.setVisible(bool(text or self._listed))

    def _indexed(self, index: SearchIndex) -> None:
        if isValid(self):
            self._index = index
            self._find()

    def _next(self) -> None:
        if self._listed:
            at = (self._list.currentRow() + 1) % len(self._listed)
            self._list.setCurrentRow(-1)
            self._list.setCurrentRow(at)

    def _choose(self) -> None:
        for index in self._list.selectedIndexes():
            if index.row() < len(self._listed):
                self.chosen.emit(self._listed[index.row()][1])

    def show_facts(self, parts: Sequence[tuple[str, Sequence[Row]]], otherwise: str = "map.hint") -> None:
        column = box("column", *([] if parts else [label(self._workspace.word(otherwise), "note")]))
        for heading, rows in parts:
            table = QGridLayout()
            table.setVerticalSpacing(3)
            table.setColumnStretch(1, 1)
            for at, (name, value) in enumerate(rows):
                left, right = label(name, "note"), label(value)
                left.setFixedWidth(_LABEL_WIDTH)
                right.setMinimumWidth(1)
                for place, each in enumerate((left, right)):
                    each.setAlignment(Qt.AlignmentFlag.AlignTop)
                    table.addWidget(each, at, place)
            title = label(heading, "heading")
            title.setMinimumWidth(1)
            column.addSpacing(4)
            column.addWidget(title)
            column.addLayout(table)
        column.addStretch(1)
        self._facts.fill(page(column))

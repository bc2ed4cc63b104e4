"""The questions that reading has for the user, and the other things to check."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QWidget

from pipecare_gui.analyses.common.problems import advised
from pipecare_gui.core.text import Text
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.layout.recognise import Layout
from pipecare_gui.tables.storage import layouts
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.values.ambiguities import Ambiguity, is_question
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import DropDown, Slot, box, fold_label, label, link, page, scrolling

# Unfolded lines scroll beyond this many pixels, so that the cells stay in view.
_TALLEST = 130
_MAX_LINES = 30


def change_layout(workspace: Workspace, source: Sheet, change: Callable[[Table], Layout]) -> None:
    """Reads a table again under the user's choice, which is remembered."""

    def edit(dataset: Dataset) -> Dataset:
        changed = dataset.with_layout(source, change)
        for before, after in zip(dataset.tables, changed.tables, strict=True):
            if after.source is source:
                layouts.remember(before, after)
        return changed

    workspace.edit(edit)


def question_row(workspace: Workspace, table: Table, column: int, ambiguity: Ambiguity) -> QBoxLayout:
    """The question, and its answers in a drop-down."""
    say, source, topic = workspace.say, table.source, ambiguity.topic
    question = ambiguity.question(table.headers[column])
    if ambiguity.is_open:
        question = Text("data_tab.until_answered", question=question, taken=ambiguity.option(ambiguity.taken))
        if len(workspace.dataset.tables) > 1:
            question = Text("remark.of", table=table.sheet.name or table.sheet.title, remark=question)
    asked = label(say(question), "" if ambiguity.is_open else "note")
    answer = DropDown(f"answer_{topic}_{column}", say(question))
    answer.setMinimumContentsLength(18)
    answer.setPlaceholderText(workspace.word("data_tab.choose"))
    for option in ambiguity.options:
        answer.addItem(say(ambiguity.option(option)), option)
    answer.setCurrentIndex(-1 if ambiguity.is_open else answer.findData(ambiguity.taken))

    def answered(at: int) -> None:
        option = answer.itemData(at)
        change_layout(workspace, source, lambda each: each.layout.with_answer(column, topic, option))

    answer.activated.connect(answered)
    return box("row", asked, answer, grow=asked)


class QuestionStrip(QFrame):
    """Shows the first thing that needs the user, and folds the others. It is hidden while there is none."""

    def __init__(self, workspace: Workspace, show_table: Callable[[Sheet], None]) -> None:
        super().__init__()
        self.setObjectName("caution")
        self.workspace, self._show_table = workspace, show_table
        self._lines: list[Callable[[], QBoxLayout]] = []
        self._first, self._others = Slot(), Slot()
        self._more = link("", "more_cautions", self._show_others)
        self._more.setCheckable(True)
        top = box("row", self._first, self._more, grow=self._first)
        top.setSpacing(16)
        layout = box("column", top, self._others)
        layout.setContentsMargins(12, 5, 12, 5)
        self.setLayout(layout)

    def fill(self, tables: Sequence[Table]) -> None:
        self._lines = list(self._all_lines(tables))[:_MAX_LINES]
        had_focus = self.isAncestorOf(self.window().focusWidget() or self.window())
        self._first.fill(first := page(self._lines[0]()) if self._lines else QWidget())
        self._show_others()
        self.setVisible(bool(self._lines))
        if had_focus and (answer := first.findChild(DropDown)):
            answer.setFocus()

    def _all_lines(self, tables: Sequence[Table]) -> Iterator[Callable[[], QBoxLayout]]:
        """What stops a table from being used, then the questions, then the notices."""
        for table in tables:
            if table.missing:
                lacks = Text("data.choose_missing", roles=table.missing_labels())
                yield partial(self._notice, table, Text("remark.of", table=table.sheet.title, remark=lacks))
        asked = set()
        for table in tables:
            for column, each in table.ambiguities:
                # One answer serves all the tables that have the same headers.
                if each.is_open and (key := (tuple(table.headers), column, each.topic)) not in asked:
                    asked.add(key)
                    yield partial(question_row, self.workspace, table, column, each)
        for table in tables:
            yield from (partial(self._notice, table, advised(each)) for each in table.notices if not is_question(each))

    def _notice(self, table: Table, text: Text) -> QBoxLayout:
        words = label(self.workspace.say(text))
        line = box("row", words, grow=words)
        if len(self.workspace.dataset.tables) > 1:
            show = link(self.workspace.word("data_tab.show_table"), "remedy", partial(self._show_table, table.source))
            line.addWidget(show, 0, Qt.AlignmentFlag.AlignTop)
        return line

    def _show_others(self) -> None:
        others, is_open = self._lines[1:], self._more.isChecked()
        self._more.setText(fold_label(self.workspace.word("data_tab.other_questions", count=len(others)), is_open))
        self._more.setVisible(bool(others))
        self._others.setVisible(is_open and bool(others))
        lines = page(box("column", *(line() for line in others if is_open), None))
        self._others.fill(scrolling(lines))
        height = lines.heightForWidth(self.width() - 24) if lines.hasHeightForWidth() else 0
        self._others.setFixedHeight(min(height, _TALLEST))

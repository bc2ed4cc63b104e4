"""Which questions the open data can answer, and what the others lack."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QSizePolicy

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.text import Text
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import box, button, label, tip


class Questions(QFrame):
    def __init__(self, workspace: Workspace, run: Callable[[Analysis], None], run_all: Callable[[], None]) -> None:
        super().__init__()
        self.workspace, word = workspace, workspace.word
        self._row = box("row", margin=4)
        self._row.setSpacing(14)
        self._all = self._add(button(word("data.run_all"), "run_all", run_all, primary=True))
        self._parts = []
        for analysis in ANALYSES.values():
            if analysis.tab != "risk":
                text = word("data.go_on", name=analysis.short_name)
                self._parts.append((analysis, *self._add(button(text, f"go_{analysis.name}", partial(run, analysis)))))
        self.setLayout(self._row)
        workspace.data_changed.connect(self._refresh)
        self._refresh()

    def _add(self, go: QPushButton) -> tuple[QPushButton, QLabel]:
        why = label(look="note")
        why.setAlignment(Qt.AlignmentFlag.AlignTop)
        why.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._row.addLayout(box("column", go, why, grow=why), 1)
        return go, why

    def _refresh(self) -> None:
        """The whole reason is spelled out only where the user must act on it. Else it would crowd the cells."""
        workspace, say = self.workspace, self.workspace.say
        any_ready = any(map(workspace.can_answer, ANALYSES.values()))
        self._all[0].setEnabled(any_ready)
        self._all[1].setText(workspace.word("data.run_all_note"))
        kinds = {table.layout.kind.name for table in workspace.dataset.tables if table.layout.kind} - {"pipes"}
        for at, (analysis, go, why) in enumerate(self._parts, 1):
            ready, reason = workspace.readiness(analysis)
            lacks_a_part = not ready and bool(kinds & set(analysis.tables))
            go.setEnabled(ready)
            why.setText(
                say(reason if lacks_a_part else Text("data.can_run" if ready else f"data.needs_{analysis.name}"))
            )
            self._row.setStretch(at, 2 if lacks_a_part else 1)
            for widget in (go, why):
                widget.setToolTip(tip(say(Text("common.paragraphs", parts=[analysis.question, reason]))))

"""Which questions the open data can answer, and what the others lack."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy

from pipecare_gui.analyses.analysis import Analysis
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.ui.widgets import box, button, label, tip
from pipecare_gui.ui.workspace import Workspace


class Questions(QFrame):
    def __init__(self, workspace: Workspace, run: Callable[[Analysis], None]) -> None:
        super().__init__()
        self.workspace = workspace
        self._parts, row = [], box("row", margin=4)
        row.setSpacing(14)
        for analysis in ANALYSES.values():
            if analysis.tab != "risk":
                text = workspace.word("data.go_on", name=analysis.short_name)
                go, why = button(text, f"go_{analysis.name}", partial(run, analysis), primary=True), label(look="note")
                go.setToolTip(tip(workspace.say(analysis.question)))
                why.setAlignment(Qt.AlignmentFlag.AlignTop)
                why.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
                row.addLayout(box("column", go, why, grow=why), 1)
                self._parts.append((analysis, go, why))
        self.setLayout(row)
        workspace.data_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        for analysis, go, why in self._parts:
            ready, reason = self.workspace.readiness(analysis)
            go.setEnabled(ready)
            why.setText(self.workspace.say(reason))

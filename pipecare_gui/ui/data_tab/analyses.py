"""What the open data can be used for, and what stands in the way of the rest."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.intake.rehearsal import Rehearsal
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Card, label, link, tip


class AnalysesCard(Card):
    """An analysis is listed only if the data can answer it, or have a table that is meant for it."""

    def __init__(self, workspace: Workspace, run: Callable[[Analysis], None]) -> None:
        super().__init__()
        self.workspace, word = workspace, workspace.word
        self._parts = []
        for each in ANALYSES.values():
            if each.tab != "risk":
                go = link(word("data_tab.go_on", name=each.short_name), f"go_{each.name}", partial(run, each))
                self._parts.append((each, go, label(look="note")))
        self._nothing = label(word("data_tab.nothing_yet"), "note")
        widgets: list[QWidget] = [widget for _, go, why in self._parts for widget in (go, why)]
        self.hold(label(word("data_tab.can_do"), "heading"), *widgets, self._nothing)

    def fill(self, rehearsal: Rehearsal) -> bool:
        """Returns whether anything can be run."""
        workspace, say = self.workspace, self.workspace.say
        kinds = {table.layout.kind.name for table in rehearsal.dataset.tables if table.layout.kind} - {"pipes"}
        states = {each.name: (workspace.readiness(each), rehearsal.refusal(each)) for each, *_ in self._parts}
        runnable = {name for name, ((ready, _), refusal) in states.items() if ready and refusal is None}
        # A survey of grades alone is not at fault for having no defects.
        served = {kind for name in runnable for kind in ANALYSES[name].tables}
        for analysis, go, why in self._parts:
            (ready, reason), refusal = states[analysis.name]
            wanted = ready or bool((kinds - served) & set(analysis.tables))
            served |= set(analysis.tables) if wanted else set()
            go.setVisible(wanted)
            go.setEnabled(analysis.name in runnable)
            go.setToolTip(tip(f"{say(analysis.question)}\n{say(reason)}"))
            why.setText(say(refusal if ready and refusal else reason))
            why.setVisible(wanted and analysis.name not in runnable)
        self._nothing.setVisible(all(go.isHidden() for _, go, _ in self._parts))
        return bool(runnable)

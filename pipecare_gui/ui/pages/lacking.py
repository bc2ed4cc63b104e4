"""What a tab shows when the open data can answer none of its questions."""

from collections.abc import Callable, Sequence

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.text import Text
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import Slot, button, notice_page


class LackingPage(Slot):
    def __init__(self, analyses: Sequence[Analysis], workspace: Workspace, to_data: Callable[[], None]) -> None:
        super().__init__()
        self._forecasts = [each for each in analyses if not each.builds_on]
        self._workspace, self._to_data = workspace, to_data
        workspace.data_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        workspace, word = self._workspace, self._workspace.word
        needs = [
            Text("models.lacks", name=each.short_name, why=workspace.readiness(each)[1]) for each in self._forecasts
        ]
        back = button(word("models.to_data"), "to_data", self._to_data)
        self.fill(notice_page(word("models.needs_more"), word("common.paragraphs", parts=needs), back))

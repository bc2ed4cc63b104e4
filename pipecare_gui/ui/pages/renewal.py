"""The renewal page, with a slider that tries another budget, and a list of jobs that can be fixed or struck out."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QBoxLayout, QSlider, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.renewal.choices import Choice, choices_text, parse_choices
from pipecare_gui.core.errors import UserError
from pipecare_gui.report.model import Grid, Report
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.pages.base import QuestionPage
from pipecare_gui.ui.pages.renewal_jobs import JobsView
from pipecare_gui.ui.pages.report_view import model_view
from pipecare_gui.ui.state.workspace import Workspace

# The hand has come to rest when it has not moved for this long.
_REST_MS = 60
_FEWEST_STEPS = 60
_SLIDER_WIDTH = 200


def budget_step(largest: float) -> float:
    """A round amount, of which the slider has 60 to 150."""
    steps = (digit * 10.0**power for power in range(15, -10, -1) for digit in (5, 2, 1))
    return next((step for step in steps if largest / step >= _FEWEST_STEPS), 1.0)


class RenewalPage(QuestionPage):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        # Made first, since the page is refreshed as it is built.
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self._step, self._is_sliding = 1.0, False
        self._followed: Report | None = None
        super().__init__(analysis, commands, go_back)
        self.slider.setObjectName("budget_slider")
        self.slider.setAccessibleName(self.workspace.word("renewal.slider"))
        self.slider.setToolTip(self.slider.accessibleName())
        self.slider.setFixedWidth(_SLIDER_WIDTH)
        layout = self.controls.layout()
        assert isinstance(layout, QBoxLayout)
        layout.insertWidget(0, self.slider)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._try_budget)
        self.slider.valueChanged.connect(self._moved)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        if self.slider.parent() is None:
            return
        report = self.workspace.report(self.analysis)
        self.slider.setVisible(report is not None)
        self.slider.setEnabled(self.run.isEnabled())
        is_busy = self._rest.isActive() or self.workspace.is_running(self.analysis)
        if self._is_sliding and is_busy:
            # The warning would flash, and push the chart about, at every step.
            self.stale.hide()
        elif report is not None and report is not self._followed and not self.slider.isSliderDown():
            self._follow(report)

    def filled(self, report: Report) -> QWidget:
        def make_grid(grid: Grid, workspace: Workspace) -> GridView:
            return JobsView(grid, report, workspace, self._choose) if grid.key == "jobs" else GridView(grid, workspace)

        return model_view(report, self.workspace, make_grid)

    def _choose(self, changes: Mapping[str, Choice | None]) -> None:
        try:
            before = parse_choices(self.workspace.typed[self.analysis.name].get("fixed_jobs"))
        except UserError:
            # The run says what is wrong with the text, which is left as it is.
            self.show_setting("fixed_jobs")
            self.workspace.run(self.analysis)
            return
        after = {pipe_id: choice for pipe_id, choice in {**before, **changes}.items() if choice is not None}
        self._is_sliding = True
        # The list is about to be replaced, and the keyboard would otherwise land in the budget's box.
        self.run.setFocus()
        self.workspace.run_with(self.analysis, "fixed_jobs", choices_text(after))

    def _follow(self, report: Report) -> None:
        self._followed, self._is_sliding = report, False
        budget = report.figures["budget"]
        largest = max(report.figures["largest_budget"], budget)
        self._step = budget_step(largest)
        self.slider.blockSignals(True)
        self.slider.setRange(0, round(largest / self._step))
        self.slider.setValue(round(budget / self._step))
        self.slider.blockSignals(False)

    def _moved(self, place: int) -> None:
        """The budget's box follows at once, and the plan when the hand has come to rest."""
        budget = place * self._step
        self._is_sliding = True
        self._rest.start()
        self.workspace.set(self.analysis, "budget", f"{budget:,.0f}" if self._step >= 1 else f"{budget:.12g}")
        self.workspace.setting_replaced.emit()

    def _try_budget(self) -> None:
        self._is_sliding = True
        self.workspace.run(self.analysis)

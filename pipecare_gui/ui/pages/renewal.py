"""The renewal page, with a slider that tries another budget."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QBoxLayout, QLineEdit, QSlider, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.text import Text
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.report.model import Report
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.pages.base import QuestionPage
from pipecare_gui.ui.widgets import box, label

# The hand has come to rest when it has not moved for this long.
_REST_MS = 60
_FEWEST_STEPS = 60


def budget_step(largest: float) -> float:
    """A round amount, of which the slider has 60 to 150."""
    steps = (digit * 10.0**power for power in range(15, -10, -1) for digit in (5, 2, 1))
    return next((step for step in steps if largest / step >= _FEWEST_STEPS), 1.0)


class RenewalPage(QuestionPage):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        # Made first, since the page is refreshed as it is built.
        self.slider, self.amount, self._row = QSlider(Qt.Orientation.Horizontal), label("", "heading", False), QWidget()
        self._step, self._is_sliding = 1.0, False
        self._followed: Report | None = None
        super().__init__(analysis, commands, go_back)
        caption = self.workspace.word("renewal.slider")
        self.slider.setObjectName("budget_slider")
        self.slider.setAccessibleName(caption)
        self.amount.setMinimumWidth(self.amount.fontMetrics().horizontalAdvance("0") * 28)
        for field in self.findChildren(QLineEdit, "setting_budget"):
            field.setFixedWidth(170)
        self._row.setLayout(box("row", label(caption, wrap=False), self.slider, self.amount, grow=self.slider))
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.insertWidget(layout.indexOf(self.stale), self._row)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._try_budget)
        self.slider.valueChanged.connect(self._moved)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        if self._row.parent() is None:
            return
        report = self.workspace.report(self.analysis)
        self._row.setVisible(report is not None)
        self.slider.setEnabled(self.run.isEnabled())
        is_busy = self._rest.isActive() or self.workspace.is_running(self.analysis)
        if self._is_sliding and is_busy:
            # The warning would flash, and push the chart about, at every step.
            self.stale.hide()
        elif report is not None and report is not self._followed and not self.slider.isSliderDown():
            self._follow(report)

    def _follow(self, report: Report) -> None:
        self._followed, self._is_sliding = report, False
        budget = report.figures["budget"]
        largest = max(report.figures["largest_budget"], budget)
        self._step = budget_step(largest)
        self.slider.blockSignals(True)
        self.slider.setRange(0, round(largest / self._step))
        self.slider.setValue(round(budget / self._step))
        self.slider.blockSignals(False)
        self._say(budget)

    def _say(self, budget: float) -> None:
        report = self._followed
        money = AmountUnit.of(report.spending.currency if report and report.spending else "")
        self.amount.setText(self.workspace.say(Text("renewal.a_year", amount=money.say(budget))))

    def _moved(self, place: int) -> None:
        self._is_sliding = True
        self._say(place * self._step)
        self._rest.start()

    def _try_budget(self) -> None:
        budget = self.slider.value() * self._step
        self._is_sliding = True
        self.workspace.run_with(self.analysis, "budget", f"{budget:,.0f}" if self._step >= 1 else f"{budget:.12g}")

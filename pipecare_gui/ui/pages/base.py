"""The page on which a question is run, and its page on the Risk tab."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.report.model import Report
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.pages.report_view import model_view, risk_view
from pipecare_gui.ui.pages.settings_form import SettingsForm
from pipecare_gui.ui.widgets import Slot, box, button, label, link, notice_page, tip


def _choosers(view: QWidget) -> list[QTabWidget | QComboBox]:
    lists = [each for name in ("chart_choice", "table_choice") for each in view.findChildren(QComboBox, name)]
    return [*view.findChildren(QTabWidget), *lists]


class ResultPage(QWidget):
    """Shows an analysis's Report, or what to do to get one, and says when it is out of date."""

    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.analysis, self.commands, self.workspace, self.go_back = analysis, commands, commands.workspace, go_back
        self.body, self.stale = Slot(), label(self.workspace.word("window.out_of_date"), "warning")
        self.drawn: object = self
        self.workspace.stages.finished.connect(self._thaw)

    def listen(self) -> None:
        self.workspace.on_any_change(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        self.stale.setVisible(self.workspace.is_out_of_date(self.analysis))
        report = self.workspace.report(self.analysis)
        state = report or self.workspace.dataset
        # A page that is out of sight is drawn when it is next shown.
        if state is not self.drawn and self.isVisible():
            self.drawn = state
            self.draw()

    def draw(self) -> None:
        # The old picture stays until the new one is whole, so that the page does not flicker as a slider moves.
        self.body.setUpdatesEnabled(self.body.content is None)
        self.workspace.stages.add(self, self._drawing())

    def _drawing(self) -> Iterator[None]:
        """The table or the chart that was in view stays in view."""
        report = self.workspace.report(self.analysis)
        view = self.filled(report) if report else self.empty()
        for before, now in zip(_choosers(self.body), _choosers(view), strict=False):
            if type(before) is type(now) and before.count() == now.count():
                now.setCurrentIndex(before.currentIndex())
        yield
        self.body.fill(view)

    def _thaw(self) -> None:
        if not self.body.updatesEnabled():
            self.body.setUpdatesEnabled(True)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def filled(self, report: Report) -> QWidget:
        raise NotImplementedError

    def empty(self) -> QWidget:
        raise NotImplementedError


class QuestionPage(ResultPage):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        super().__init__(analysis, commands, go_back)
        word = self.workspace.word
        self.form = SettingsForm(analysis, commands)
        self.run = button(word("models.run"), f"run_{analysis.name}", lambda: self.workspace.run(analysis), True)
        self.save_curves = link(word("models.save_curves"), "save_curves", lambda: commands.save_curves(analysis))
        self.save_curves.setToolTip(tip(word("models.curves_tip")))
        self._onward: list[tuple[QWidget, Callable[[], bool]]] = []
        self.fold = button(word("models.settings"), "settings", lambda: None)
        self.fold.setCheckable(True)
        self.fold.toggled.connect(self.form.setVisible)
        self.form.hide()
        question = label(self.workspace.say(analysis.question), "title")
        controls = box("row", self.run, self.fold, self.form.shown, None, self.save_curves)
        controls.setSpacing(10)
        self._top = box("row", question, grow=question)
        body = box("row", self.form, self.body, grow=self.body)
        self.setLayout(box("column", self._top, controls, self.stale, body, margin=8, grow=body))
        self.listen()

    def lead_on(self, text: str, name: str, go: Callable[[], None], offered: Callable[[], bool]) -> None:
        """Offers a next step once there is a result."""
        self._top.addWidget(step := button(text, name, go))
        self._onward.append((step, offered))
        step.hide()

    def refresh(self) -> None:
        super().refresh()
        workspace, report = self.workspace, self.workspace.report(self.analysis)
        ready = workspace.can_answer(self.analysis) or not self.analysis.needs_files
        self.run.setEnabled(ready and not workspace.is_reading)
        self.save_curves.setVisible(report is not None and report.curves_file is not None)
        for step, offered in self._onward:
            step.setVisible(report is not None and offered())

    def empty(self) -> QWidget:
        workspace, word = self.workspace, self.workspace.word
        ready, why = workspace.readiness(self.analysis)
        if ready:
            return notice_page(word("models.ready"), workspace.say(why))
        return notice_page(
            word("models.cannot_answer" if workspace.dataset.tables else "models.not_ready"),
            workspace.say(why),
            button(word("models.to_data"), "to_data", self.go_back),
        )

    def filled(self, report: Report) -> QWidget:
        return model_view(report, self.workspace)


class RiskPage(ResultPage):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        super().__init__(analysis, commands, go_back)
        self.setLayout(box("column", self.stale, self.body, margin=6, grow=self.body))
        self.listen()

    def empty(self) -> QWidget:
        word = self.workspace.word
        back = button(word("risk.to_models"), "to_models", self.go_back)
        return notice_page(self.workspace.say(self.analysis.question), word("risk.empty"), back)

    def filled(self, report: Report) -> QWidget:
        return risk_view(report, self.workspace)

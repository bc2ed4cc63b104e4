"""The page on which a question is run, and its page on the Risk tab."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QComboBox, QPushButton, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import TOPICS, Finding, Report
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.pages.report_view import model_view, risk_view
from pipecare_gui.ui.pages.settings_form import SettingsForm
from pipecare_gui.ui.parts.cautions import CautionStrip
from pipecare_gui.ui.parts.key_figures import KeyFigureRow
from pipecare_gui.ui.widgets import GAP, Slot, box, button, label, notice_page, page, sheet


def _carry_over(before: QWidget, now: QWidget) -> None:
    """The table, the chart and the panels that were in view stay in view."""
    for old in before.findChildren(QComboBox):
        if new := now.findChild(QComboBox, old.objectName()):
            at = new.findText(old.currentText())
            new.setCurrentIndex(at if at >= 0 else old.currentIndex() if old.count() == new.count() else 0)
    for toggle in before.findChildren(QPushButton):
        if toggle.isChecked() and (twin := now.findChild(QPushButton, toggle.objectName())):
            twin.setChecked(True)


class ResultPage(QWidget):
    """Shows an analysis's Report, or what to do to get one, and says when it is out of date."""

    def __init__(self, analysis: Analysis, commands: Commands, put_right: Callable[[str], object]) -> None:
        """`put_right` leads to the setting of that key."""
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.analysis, self.commands, self.workspace = analysis, commands, commands.workspace
        language = self.workspace.language
        self.body, self.stale = Slot(), label(self.workspace.word("window.out_of_date"), "warning")
        remedies = {each.key: Text("window.remedy", label=each.label) for each in analysis.settings}
        self.figures, self.cautions = KeyFigureRow(language), CautionStrip(language, remedies, put_right)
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
        report = self.workspace.report(self.analysis)
        self.figures.show_figures(report.headlines if report else ())
        self.workspace.stages.add(self, self._drawing())

    def _drawing(self) -> Iterator[None]:
        report = self.workspace.report(self.analysis)
        view = self.filled(report) if report else self.empty()
        _carry_over(self.body, view)
        yield
        self.cautions.show_findings(self.warnings(report) if report else ())
        self.body.fill(view)

    def _thaw(self) -> None:
        if not self.body.updatesEnabled():
            self.body.setUpdatesEnabled(True)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def warnings(self, report: Report) -> list[Finding]:
        """The cautions, the weightiest first: those on the whole answer before those on one group or well."""
        found = (each for topic in TOPICS for each in report.about(topic) if each.level == "warning")
        return sorted(found, key=lambda each: bool(each.subject))

    def filled(self, report: Report) -> QWidget:
        raise NotImplementedError

    def empty(self) -> QWidget:
        raise NotImplementedError


class QuestionPage(ResultPage):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        super().__init__(analysis, commands, self.show_setting)
        self.go_back, word = go_back, self.workspace.word
        self.form = SettingsForm(analysis, commands)
        self.run = button(word("models.run"), f"run_{analysis.name}", lambda: self.workspace.run(analysis), True)
        self.fold = button(word("models.settings"), "settings", lambda: None)
        self.fold.setCheckable(True)
        self.fold.toggled.connect(self.form.setVisible)
        self.form.hide()
        question = label(self.workspace.say(analysis.question), "title")
        question.setMinimumWidth(220)
        self.controls = page(box("row", self.form.shown, self.fold, self.run))
        answer = box("column", self.figures, self.cautions, self.body, grow=self.body)
        answer.setSpacing(GAP)
        below = box("row", answer, self.form, grow=answer)
        self.setLayout(sheet(box("row", question, self.controls, grow=question), self.stale, below, grow=below))
        self.listen()

    def show_setting(self, key: str) -> None:
        """Puts the cursor in a setting's field, unfolding the form if it is there."""
        if any(each.key == key and each.section != "shown" for each in self.analysis.settings):
            self.fold.setChecked(True)
        self.form.focus_on(key)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in any field runs."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and not self.body.isAncestorOf(QApplication.focusWidget() or self):
            self.run.click()
        else:
            super().keyPressEvent(event)

    def refresh(self) -> None:
        super().refresh()
        workspace = self.workspace
        ready = workspace.can_answer(self.analysis) or not self.analysis.needs_files
        self.run.setEnabled(ready and not workspace.is_reading)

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
    """The lists of a forecast. Its settings are on its QuestionPage, to which `to_question` leads with a key."""

    def __init__(self, analysis: Analysis, commands: Commands, to_question: Callable[[str], object]) -> None:
        super().__init__(analysis, commands, to_question)
        self.setLayout(sheet(self.stale, self.figures, self.cautions, self.body, grow=self.body))
        self.listen()

    def empty(self) -> QWidget:
        workspace, word = self.workspace, self.workspace.word
        question = workspace.say(self.analysis.question)
        if not workspace.can_answer(self.analysis):
            return notice_page(question, workspace.say(workspace.readiness(self.analysis)[1]))
        run = button(word("models.run"), "run_here", lambda: workspace.run(self.analysis), primary=True)
        return notice_page(question, word("models.ready"), run)

    def filled(self, report: Report) -> QWidget:
        return risk_view(report, self.workspace)

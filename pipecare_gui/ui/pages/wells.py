"""The Wells tab: a form, and a plan that follows it as the user types."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QBoxLayout, QHeaderView, QWidget

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text, Words
from pipecare_gui.project.model import Result
from pipecare_gui.report.model import Finding, Grid, Report
from pipecare_gui.ui.actions.commands import Commands
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.pages.base import QuestionPage
from pipecare_gui.ui.pages.report_view import model_view
from pipecare_gui.ui.state.workspace import Workspace
from pipecare_gui.ui.widgets import DropDown, box, button, label, notice_page

PAUSE_MS = 250
# Measuring more rows than this would hold up the window.
_ROWS_MEASURED = 150


class WellsPage(QuestionPage):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        word = commands.workspace.word
        # The base class refreshes as it is built, so these come first.
        self.wells, self.refusal = DropDown("well_choice", word("wells_page.choice")), label(look="warning")
        self._choosing = QWidget()
        self._choosing.setLayout(box("row", label(word("wells_page.choice"), wrap=False), self.wells))
        self._typed = commands.workspace.project.in_force(analysis)
        self._refused: Text | None = None
        self._following = False
        super().__init__(analysis, commands, go_back)
        self.wells.setMinimumContentsLength(14)
        self.wells.activated.connect(lambda: self.draw())
        self.form.shown.addSpacing(12)
        self.form.shown.addWidget(self._choosing)
        if isinstance(layout := self.layout(), QBoxLayout):
            layout.insertWidget(layout.indexOf(self.stale), self.refusal)
        for setting, field in self.form.fields.items():
            if setting.section == "shown":
                field.setFixedWidth(84)
        self.fold.setText(word("wells_page.costs"))
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._follow)
        self.workspace.settings_changed.connect(self._typing)
        self.workspace.data_changed.connect(self._data_changed)
        self.workspace.result_changed.connect(self._forget_refusal)
        # The cost boxes are built when they are first in view.
        self.workspace.stages.finished.connect(self._mark_boxes)
        self.refresh()

    def warnings(self, report: Report) -> list[Finding]:
        return super().warnings(narrowed(report, self.wells.currentData() or ""))

    def _has_well(self) -> bool:
        """The command line takes no well for a new one. Here that would be a plan for a well that nobody has."""
        return self.workspace.can_answer(self.analysis) or "health" in self.workspace.project.in_force(self.analysis)

    def _mark_boxes(self) -> None:
        """A cost that is blank says where its figure comes from."""
        workspace = self.workspace
        result = workspace.results.get(self.analysis.name)
        used = result.report.settings if result and result.dataset is workspace.dataset else ()
        origins = {each.key: each.value for each in used if isinstance(each.value, Text)}
        for setting, edit in self.form.fields.items():
            if setting == WellsSettings.health:
                edit.setPlaceholderText(workspace.word("wells_page.health_hint"))
            elif setting.is_money and (origin := origins.get(setting.key)):
                edit.setPlaceholderText(workspace.say(origin))

    def _typing(self) -> None:
        typed = self.workspace.project.in_force(self.analysis)
        if typed != self._typed:
            self._typed, self._following = typed, True
            self._pause.start()
            self._forget_refusal()

    def _data_changed(self) -> None:
        """Another town brings its own settings, and that is not typing."""
        self._typed = self.workspace.project.in_force(self.analysis)
        self._forget_refusal()

    def _forget_refusal(self) -> None:
        self._refused = None
        self.refresh()

    def _follow(self) -> None:
        """As Run does; but a half-typed figure is no reason for a dialog, so a refusal is shown on the page."""
        workspace, analysis = self.workspace, self.analysis
        if workspace.is_reading:
            self._pause.start()
            return
        if not self._has_well():
            self._following = False
            self._refused = Text("wells_page.needs_health") if workspace.report(analysis) else None
            self.refresh()
            return
        project = workspace.project

        def work(progress: Progress) -> Result | Text:
            try:
                return project.run(analysis, progress)
            except UserError as error:
                return error.text

        def done(outcome: Result | Text) -> None:
            if isinstance(outcome, Result):
                workspace.results[analysis.name] = outcome
                workspace.result_changed.emit()
            else:
                self._refused = outcome
                workspace.settings_changed.emit()

        workspace.worker.submit(f"run {analysis.name}", work, done)
        self._following = False

    def refresh(self) -> None:
        super().refresh()
        workspace = self.workspace
        self.run.setEnabled(self._has_well() and not workspace.is_reading)
        self._mark_boxes()
        # A banner that came and went with each key would make the whole page jump.
        if self._following or self._refused or workspace.is_running(self.analysis):
            self.stale.hide()
        self.refusal.setText(workspace.say(self._refused or ""))
        if self.refusal.parent():
            self.refusal.setVisible(self._refused is not None)
            self._choosing.setVisible(workspace.report(self.analysis) is not None and self.wells.count() > 1)
        wanted = not workspace.can_answer(self.analysis) or "health" in workspace.project.in_force(self.analysis)
        for part in (self.form.captions[WellsSettings.health], self.form.fields[WellsSettings.health]):
            if part.parent():
                part.setVisible(wanted or part.hasFocus())

    def empty(self) -> QWidget:
        if self.workspace.can_answer(self.analysis):
            return super().empty()
        word = self.workspace.word
        back = button(word("models.to_data"), "to_data", self.go_back)
        sample = button(word("data.try_sample"), "wells_sample", self.commands.open_sample)
        # The sample would take the place of whatever is open.
        buttons = [back] if self.workspace.dataset.tables else [back, sample]
        return notice_page(word("wells_page.start"), word("wells_page.start_how"), *buttons)

    def filled(self, report: Report) -> QWidget:
        """The same well stays in view."""
        chosen, word = self.wells.currentData(), self.workspace.word
        self.wells.clear()
        self.wells.addItem(word("wells_say.all_wells"), "")
        for rank, well in enumerate(dict.fromkeys(chart.subject for chart in report.charts if chart.subject), 1):
            self.wells.addItem(word("wells_page.item", rank=rank, well=well), well)
        self.wells.setCurrentIndex(max(self.wells.findData(chosen), 0))
        self._choosing.setVisible(self.wells.count() > 1)
        return model_view(narrowed(report, self.wells.currentData()), self.workspace, _table)


def narrowed(report: Report, well: Words) -> Report:
    """What is about one well, with the warnings that bear on all; or for none, what is about them all."""
    by_well = {each.code for each in report.findings if each.subject}
    findings = [
        each
        for each in report.findings
        if each.subject == well or (not each.subject and each.topic != "answer" and each.code not in by_well)
    ]
    charts = [chart for chart in report.charts if chart.subject == well]
    if not well:
        histories = {chart.subject: chart for chart in reversed(report.charts) if chart.subject and chart.in_workbook}
        charts += reversed(histories.values())
    grids = [_rows_of(grid, well) if well and grid.by_subject else grid for grid in report.grids]
    return replace(report, findings=findings, charts=[replace(chart, subject="") for chart in charts], grids=grids)


def _rows_of(grid: Grid, well: Words) -> Grid:
    rows = [at for at, name in enumerate(grid.columns[0].values) if name == well]
    columns = [
        replace(each, values=[each.values[at] for at in rows] if each.format is None else np.asarray(each.values)[rows])
        for each in grid.columns[1:]
    ]
    return replace(grid, columns=columns, new_pages=())


def _table(grid: Grid, workspace: Workspace) -> GridView:
    view = GridView(grid, workspace)
    if grid.is_form:
        _wrap_sentences(view)
    return view


def _wrap_sentences(card: GridView) -> None:
    """The column to write in is for paper only."""
    view, columns = card.view, card.model.grid.columns
    view.setWordWrap(True)
    view.setSortingEnabled(False)
    view.hideColumn(len(columns) - 1)
    widest = max(range(len(columns)), key=lambda at: columns[at].width)
    view.horizontalHeader().setSectionResizeMode(widest, QHeaderView.ResizeMode.Stretch)
    if len(card.model.grid) <= _ROWS_MEASURED:
        view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    else:
        view.verticalHeader().setDefaultSectionSize(2 * view.fontMetrics().height() + 6)

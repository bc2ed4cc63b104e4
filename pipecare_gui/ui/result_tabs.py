"""The two tabs that show a Report: Models, where it is run, and Risk."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from pipecare_gui.analyses.catalogue import Analysis
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import TOPICS, Finding, Report
from pipecare_gui.ui.commands import Commands
from pipecare_gui.ui.grid_view import GridView
from pipecare_gui.ui.settings_form import SettingsForm
from pipecare_gui.ui.widgets import Slot, box, button, label, notice_page, page, scrolling
from pipecare_gui.ui.workspace import Workspace


def _sentences(findings: Iterable[Finding], workspace: Workspace) -> list[QWidget]:
    return [
        label(workspace.say(Text("common.warning", text=each.text)), "warning")
        if each.level == "warning"
        else label(workspace.say(each.text), "answer" if each.topic == "answer" else "")
        for each in findings
    ]


class _ResultTab(QWidget):
    """Shows an analysis's Report, or what to do to get one, and says when it is out of date."""

    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.analysis, self.commands, self.workspace, self.go_back = analysis, commands, commands.workspace, go_back
        self.body, self.stale = Slot(), label(self.workspace.word("window.out_of_date"), "warning")
        self._drawn: object = self

    def listen(self) -> None:
        workspace = self.workspace
        for signal in (
            workspace.data_changed,
            workspace.settings_changed,
            workspace.result_changed,
            workspace.worker.busy_changed,
        ):
            signal.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        self.stale.setVisible(self.workspace.is_out_of_date(self.analysis))
        report = self.workspace.report(self.analysis)
        state = report or self.workspace.dataset
        if state is not self._drawn:
            self._drawn = state
            self.body.fill(self.filled(report) if report else self.empty())

    def filled(self, report: Report) -> QWidget:
        raise NotImplementedError

    def empty(self) -> QWidget:
        raise NotImplementedError


class ModelsTab(_ResultTab):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        super().__init__(analysis, commands, go_back)
        word = self.workspace.word
        self.form = SettingsForm(analysis, commands)
        self.run = button(
            word("models.run"), f"run_{analysis.name}", lambda: self.workspace.run(analysis), primary=True
        )
        self.save_curves = button(word("models.save_curves"), "save_curves", lambda: commands.save_curves(analysis))
        fold = button(word("models.settings"), "settings", lambda: self.form.setVisible(fold.isChecked()))
        fold.setCheckable(True)
        self.form.hide()
        controls = box("row", self.run, fold, self.form.shown, None, self.save_curves)
        controls.setSpacing(10)
        body = box("row", self.form, self.body, grow=self.body)
        question = label(self.workspace.say(analysis.question), "title")
        self.setLayout(box("column", question, controls, self.stale, body, margin=8, grow=body))
        self.listen()

    def refresh(self) -> None:
        super().refresh()
        workspace, report = self.workspace, self.workspace.report(self.analysis)
        self.run.setEnabled(self.analysis.readiness(workspace.dataset)[0] and not workspace.is_reading)
        self.save_curves.setEnabled(report is not None and report.curves_file is not None)

    def empty(self) -> QWidget:
        workspace, word = self.workspace, self.workspace.word
        ready, why = self.analysis.readiness(workspace.dataset)
        if ready:
            return notice_page(word("models.ready"), workspace.say(why))
        return notice_page(
            word("models.not_ready"), workspace.say(why), button(word("models.to_data"), "to_data", self.go_back)
        )

    def filled(self, report: Report) -> QWidget:
        # pyqtgraph is slow to import, and the first screen does without it.
        from pipecare_gui.ui.chart_view import ChartView

        workspace, text = self.workspace, box("column", margin=6)
        for topic in TOPICS:
            if findings := report.about(topic):
                for widget in (label(workspace.word(f"topic.{topic}"), "heading"), *_sentences(findings, workspace)):
                    text.addWidget(widget)
        text.addStretch(1)

        first, *others = [chart for chart in report.charts if chart.place == "model"]
        views = [ChartView(charts, workspace) for charts in ([first], others) if charts]
        charts = box("column")
        for view, share in zip(views, (4, 5), strict=False):
            charts.addWidget(view, share)
        details = QTabWidget()
        details.addTab(scrolling(page(charts)), workspace.word("sheet.charts"))
        for grid in (*report.grids, report.left_out):
            if grid.place != "risk":
                details.addTab(GridView(grid, workspace), workspace.say(grid.title))
        splitter = QSplitter(childrenCollapsible=False)
        sentences = scrolling(page(text))
        sentences.setMinimumWidth(220)
        splitter.addWidget(sentences)
        splitter.addWidget(details)
        splitter.setSizes([4200, 5800])
        return splitter


class RiskTab(_ResultTab):
    def __init__(self, analysis: Analysis, commands: Commands, go_back: Callable[[], None]) -> None:
        super().__init__(analysis, commands, go_back)
        self.setLayout(box("column", self.stale, self.body, margin=8, grow=self.body))
        self.listen()

    def empty(self) -> QWidget:
        word = self.workspace.word
        return notice_page(
            word("risk.empty_title"), word("risk.empty"), button(word("risk.to_models"), "to_models", self.go_back)
        )

    def filled(self, report: Report) -> QWidget:
        from pipecare_gui.ui.chart_view import ChartView

        workspace = self.workspace
        grids = [grid for grid in report.grids if grid.place == "risk"]
        if not grids:
            return notice_page(workspace.word("risk.empty_title"), workspace.word("basis.no_ledger"))
        here = [each for topic in TOPICS for each in report.about(topic) if each.place == "risk"]
        # The ranked list has the answer above it. The evidence for it has the chart.
        ranked, *evidence = grids
        trust = [each for each in here if each.topic == "trust" and each.level == "info" and evidence]
        pages = QTabWidget()
        view = GridView(ranked, workspace)
        above = _sentences([each for each in here if each not in trust], workspace)
        pages.addTab(page(box("column", *above, view, margin=6, grow=view)), workspace.say(ranked.title))
        for grid in evidence:
            both = QSplitter(childrenCollapsible=False)
            both.addWidget(ChartView([chart for chart in report.charts if chart.place == "risk"], workspace))
            both.addWidget(GridView(grid, workspace))
            both.setSizes([5000, 5000])
            pages.addTab(
                page(box("column", *_sentences(trust, workspace), both, margin=6, grow=both)), workspace.say(grid.title)
            )
        return pages

"""Keeping the budget request in step with the data and the settings, and saving it."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QObject, QTimer, Signal

from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.project.model import Project, Result
from pipecare_gui.project.request import is_due, request_analyses, request_of
from pipecare_gui.report.request import Request
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.ui.actions.dialogs import Dialogs

# The plans are worked out again once typing has paused for this long.
PAUSE_MS = 250
State = Literal["ready", "working", "stopped"]


class RequestActions(QObject):
    """Runs each plan that the request needs, once for each state of the data and its settings."""

    changed = Signal()
    wanted = Signal()  # the user asked to save a request that is not ready, so its tab should say why

    def __init__(self, dialogs: Dialogs) -> None:
        super().__init__(dialogs.window)
        self.dialogs, self.workspace = dialogs, dialogs.workspace
        self._tried: dict[str, tuple[Dataset, Mapping[str, str]]] = {}
        self._refusals: dict[str, Text] = {}
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._run_untried)
        self.workspace.on_any_change(self._note_runs)
        self.workspace.worker.failed.connect(self._note_refusal)

    @property
    def analyses(self) -> list[Analysis]:
        return request_analyses(self.workspace.project, self.workspace.can_answer)

    @property
    def refusals(self) -> list[tuple[Analysis, Text]]:
        """The plans that cannot be made from the present data and settings, each with the reason."""
        refused = (each for each in self._due() if each.name in self._refusals and self._was_tried(each))
        return [(each, self._refusals[each.name]) for each in refused]

    @property
    def state(self) -> State:
        """A plan that never had a result may be refused and left out. One that had must be put right first."""
        workspace, due = self.workspace, self._due()
        if workspace.is_reading or any(workspace.is_running(each) or not self._was_tried(each) for each in due):
            return "working"
        left_out = [each for each, _ in self.refusals if each.name not in workspace.results]
        return "ready" if len(left_out) == len(due) else "stopped"

    def request(self) -> Request | None:
        """The request from the last results. It is up to date only while the state is "ready"."""
        return request_of(self.workspace.project, self.analyses)

    def follow(self) -> None:
        """Runs the plans that are missing or out of date, after a pause."""
        if not all(map(self._was_tried, self._due())):
            self._pause.start()

    def try_again(self) -> None:
        self._tried.clear()
        self._run_untried()

    def save(self, ending: str) -> None:
        request = self.request()
        if self.state != "ready" or request is None:
            self.wanted.emit()
            return
        try:
            request.require_work()
        except UserError as error:
            self.dialogs.tell(error.text)
            return
        if path := self.dialogs.ask_where(request.title, ending):
            self.save_to(request, path)

    def save_to(self, request: Request, path: Path) -> None:
        """As a PDF or a workbook, by the ending."""
        self.workspace.save(path, partial(_write, request, path, self.workspace.language))

    def _due(self) -> list[Analysis]:
        project = self.workspace.project
        return [each for each in self.analyses if is_due(project, each)]

    def _was_tried(self, analysis: Analysis) -> bool:
        return self._tried.get(analysis.name) == (self.workspace.dataset, self.workspace.project.in_force(analysis))

    def _note_runs(self) -> None:
        """A run that was started elsewhere counts as a try, so that Cancel stops it for good."""
        workspace, due = self.workspace, self._due()
        self._tried = {each.name: self._tried[each.name] for each in due if each.name in self._tried}
        for analysis in due:
            if workspace.is_running(analysis) and analysis.name not in self._tried:
                self._mark_tried(analysis)
        self.changed.emit()

    def _mark_tried(self, analysis: Analysis) -> None:
        self._tried[analysis.name] = self.workspace.dataset, self.workspace.project.in_force(analysis)
        self._refusals.pop(analysis.name, None)

    def _note_refusal(self, message: Text) -> None:
        """A run that was started elsewhere gave its reason to a dialog, and the request needs that reason too."""
        for analysis in self._due():
            if self._was_tried(analysis) and not self.workspace.is_running(analysis):
                self._refusals.setdefault(analysis.name, message)

    def _run_untried(self) -> None:
        workspace = self.workspace
        if workspace.is_reading:
            return
        for analysis in self._due():
            if not self._was_tried(analysis):
                self._mark_tried(analysis)
                work = partial(_run, workspace.project, analysis)
                workspace.worker.submit(f"run {analysis.name}", work, partial(self._done, analysis))
        self._pause.stop()

    def _done(self, analysis: Analysis, outcome: Result | Text) -> None:
        if isinstance(outcome, Result):
            self.workspace.results[analysis.name] = outcome
            self.workspace.result_changed.emit()
        else:
            self._refusals[analysis.name] = outcome
            self.changed.emit()


def _run(project: Project, analysis: Analysis, progress: Progress) -> Result | Text:
    """A half-typed figure is no reason for a dialog, so a refusal is returned for the page to show."""
    try:
        return project.run(analysis, progress)
    except UserError as error:
        return error.text


def _write(request: Request, path: Path, language: str, progress: Progress) -> None:
    if path.suffix.lower() == ".pdf":
        from pipecare_gui.ui.pdf.request import write_request_pdf

        write_request_pdf(request, path, language, progress)
    else:
        from pipecare_gui.report.xlsx.request import write_request_workbook

        write_request_workbook(request, path, language, progress)

"""What the menus, the toolbar and the buttons do."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from pipecare_gui import __version__
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text
from pipecare_gui.project.file import is_project
from pipecare_gui.report.model import Report, title_of
from pipecare_gui.ui.actions.data_files import DataFiles
from pipecare_gui.ui.actions.dialogs import Dialogs
from pipecare_gui.ui.actions.project_files import ProjectFiles
from pipecare_gui.ui.actions.request import RequestActions
from pipecare_gui.ui.state.workspace import Workspace


class Commands(Dialogs):
    """The writers are imported in the worker, when first wanted, so that the window appears sooner."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window, workspace)
        self.projects = ProjectFiles(self)
        self.request = RequestActions(self)

    def open_files(self) -> None:
        self.open(self.ask_files(Text("data.open_files"), "window.any_files"))

    def open(self, paths: Sequence[Path]) -> None:
        projects = list(filter(is_project, paths))
        if len(projects) > 1:
            self.tell(Text("project.only_one", files=[path.name for path in projects]))
        elif projects:
            self.projects.open(projects[0], [path for path in paths if not is_project(path)])
        elif paths:
            DataFiles(self.projects).open(paths)

    def open_sample(self) -> None:
        self.projects.once_saved(self.workspace.open_sample)

    def choose_curves(self) -> Path | None:
        return next(iter(self.ask_files(Text("models.load_curves"), "window.json_files")), None)

    def save_template(self) -> None:
        language, sources = self.workspace.language, self.workspace.dataset.paths

        def write(_: Progress) -> None:
            from pipecare_gui.analyses.intake.templates import write_templates

            write_templates(path, language, sources)

        if chosen := self.ask_where(Text("template.title"), "xlsx"):
            path = chosen
            self.workspace.save(path, write)

    def save_curves(self, analysis: Analysis) -> None:
        report = self.workspace.report(analysis)
        if self.workspace.is_out_of_date(analysis):
            self.tell(Text("window.out_of_date"))
        elif (
            report and (content := report.curves_file) and (path := self.ask_where(Text("window.curves_name"), "json"))
        ):
            self.workspace.save(path, lambda _: save_file(path, content, report.source_paths))

    def save_diagnostics(self) -> None:
        def write(_: Progress) -> None:
            from pipecare_gui.core.diagnostics import diagnostic_report

            save_file(path, diagnostic_report().encode("utf-8"), sources)

        sources = self.workspace.dataset.paths
        if chosen := self.ask_where(Text("window.diagnostics_name"), "txt"):
            path = chosen
            self.workspace.save(path, write)

    def about(self) -> None:
        self.inform(Text("window.about_text", version=__version__))

    def export(self, ending: str, in_full: bool = False) -> None:
        reports = self.current_reports()
        if reports and (path := self.ask_where(title_of(reports), ending)):
            self.export_to(reports, path, in_full)

    def current_reports(self) -> list[Report]:
        """All that was run; none, with a message, if any of it is out of date."""
        project = self.workspace.project
        if stale := [analysis.short_name for analysis in ANALYSES.values() if project.is_out_of_date(analysis)]:
            self.ask(
                Text("window.run_again", names=stale),
                {
                    "window.run_them": self._run_stale,
                    "window.drop_them": self._drop_stale,
                    "project.back": lambda: None,
                },
            )
        elif not project.results:
            self.tell(Text("window.nothing_to_export"))
        return [] if stale else project.current_reports()

    def _run_stale(self) -> None:
        for analysis in filter(self.workspace.is_out_of_date, ANALYSES.values()):
            self.workspace.run(analysis)

    def _drop_stale(self) -> None:
        for analysis in filter(self.workspace.is_out_of_date, ANALYSES.values()):
            del self.workspace.results[analysis.name]
        self.workspace.result_changed.emit()

    def export_to(self, reports: Sequence[Report], path: Path, in_full: bool = False) -> None:
        """As a brief or a workbook, by the ending."""
        language = self.workspace.language

        def write(progress: Progress) -> None:
            if path.suffix.lower() == ".pdf":
                from pipecare_gui.ui.pdf.writer import write_brief

                write_brief(reports, path, language, progress, in_full=in_full)
            else:
                from pipecare_gui.report.xlsx.workbook import write_workbook

                write_workbook(reports, path, language, progress)

        self.workspace.save(path, write)

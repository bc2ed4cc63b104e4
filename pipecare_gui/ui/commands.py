"""What the toolbar and the buttons do, with the dialogs that they need."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from pipecare_gui.analyses.analysis import Analysis
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.saving import save_file
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report, title_of
from pipecare_gui.ui.workspace import Workspace

Buttons = QMessageBox.StandardButton


class Commands:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self.window, self.workspace = window, workspace
        self._folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))

    def tell(self, message: Text, buttons: Buttons = Buttons.Ok) -> QMessageBox:
        """It does not wait for the answer, so it is safe to call from anywhere."""
        icon = QMessageBox.Icon.Warning if buttons == Buttons.Ok else QMessageBox.Icon.Question
        dialog = QMessageBox(icon, "PipeCare", "", buttons, self.window)
        dialog.setTextFormat(Qt.TextFormat.PlainText)
        dialog.setText(self.workspace.say(message))
        dialog.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
        return dialog

    def open_files(self) -> None:
        word = self.workspace.word
        names, _ = QFileDialog.getOpenFileNames(
            self.window, word("data.open_files"), str(self._folder), word("window.table_files")
        )
        if names:
            self._folder = Path(names[0]).parent
            self.workspace.open([Path(name) for name in names])

    def open_sample(self) -> None:
        def proceed() -> None:
            self.workspace.open_sample()

        if self.workspace.has_own_files:
            self.tell(Text("window.replace_with_sample"), Buttons.Ok | Buttons.Cancel).accepted.connect(proceed)
        else:
            proceed()

    def choose_curves(self) -> Path | None:
        word = self.workspace.word
        name, _ = QFileDialog.getOpenFileName(
            self.window, word("models.load_curves"), str(self._folder), word("window.json_files")
        )
        return Path(name) if name else None

    def save_template(self) -> None:
        language, sources = self.workspace.language, self.workspace.dataset.paths

        def write(_: Progress) -> None:
            from pipecare_gui.analyses.templates import write_templates

            write_templates(path, language, sources)

        if chosen := self._ask_where(Text("template.title"), "xlsx"):
            path = chosen
            self.workspace.save(path, write)

    def save_curves(self, analysis: Analysis) -> None:
        report = self._current_report(analysis)
        if report and (content := report.curves_file) and (path := self._ask_where(Text("window.curves_name"), "json")):
            self.workspace.save(path, lambda _: save_file(path, content, report.source_paths))

    def export(self) -> None:
        reports = self.current_reports()
        if reports and (path := self._ask_where(title_of(reports), "xlsx")):
            self.export_to(reports, path)

    def current_reports(self) -> list[Report]:
        """All that was run; none, with a message, if any of it is out of date."""
        workspace = self.workspace
        run = [analysis for analysis in ANALYSES.values() if analysis.name in workspace.results]
        if stale := [analysis.short_name for analysis in run if workspace.is_out_of_date(analysis)]:
            self.tell(Text("window.run_again", names=stale))
        elif not run:
            self.tell(Text("window.nothing_to_export"))
        return [] if stale else [workspace.results[analysis.name].report for analysis in run]

    def export_to(self, reports: Sequence[Report], path: Path) -> None:
        language = self.workspace.language

        def write(progress: Progress) -> None:
            from pipecare_gui.report.xlsx.workbook import write_workbook

            write_workbook(reports, path, language, progress)

        self.workspace.save(path, write)

    def _current_report(self, analysis: Analysis) -> Report | None:
        report = self.workspace.report(analysis)
        if report is None or self.workspace.is_out_of_date(analysis):
            self.tell(Text("window.out_of_date" if report else "window.nothing_to_export"))
            return None
        return report

    def _ask_where(self, name: Text, ending: str) -> Path | None:
        say = self.workspace.say
        suggestion = str(self._folder / f"{say(name)}.{ending}")
        chosen, _ = QFileDialog.getSaveFileName(self.window, say(name), suggestion, say(Text(f"window.{ending}_files")))
        if not chosen:
            return None
        path = Path(chosen)
        if path.suffix.lower() != f".{ending}":
            path = path.with_name(f"{path.name}.{ending}")
            # The dialog asked about replacing another name, not this one.
            if path.exists():
                self.tell(Text("error.exists", file=str(path)))
                return None
        self._folder = path.parent
        return path

"""Opening, saving and updating the project, so that no work is lost on the way."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.project.file import SUFFIX, Opened, read_project, write_project
from pipecare_gui.project.model import Project
from pipecare_gui.project.update import add_records, with_later_typing
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.ui.actions.dialogs import Dialogs
from pipecare_gui.ui.state.preferences import remember_project
from pipecare_gui.ui.state.recovery import RecoveryCopy
from pipecare_gui.ui.state.workspace import readiness_of

# How long after the last change the recovery copy is written.
PAUSE_MS = 1500


def nothing() -> None:
    pass


def _read(path: Path, progress: Progress) -> Opened:
    opened = read_project(path, progress)
    readiness_of(opened.project.dataset)
    return opened


class ProjectFiles(QObject):
    changed = Signal()  # its name, or whether it is saved

    def __init__(self, dialogs: Dialogs) -> None:
        super().__init__(dialogs.window)
        self.dialogs, self.workspace = dialogs, dialogs.workspace
        self.path: Path | None = None
        self.copy = RecoveryCopy.new()
        self._saved = self._copied = self.workspace.project
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._write_copy)
        self.workspace.town_replaced.connect(self._forget)
        self.workspace.on_any_change(self._touched)

    @property
    def unsaved(self) -> bool:
        """Trying the sample is no work to lose."""
        workspace = self.workspace
        own = workspace.is_own or self.path or (not workspace.dataset.tables and workspace.results)
        return bool(own) and workspace.project != self._saved

    def _touched(self) -> None:
        self._pause.start()
        self.changed.emit()

    def _forget(self) -> None:
        """Another town is not saved over this one."""
        self.path = None
        self._touched()

    def _mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path = project, path
        remember_project(path)
        if not self.unsaved:
            self._clear_copy()
        self._touched()

    def once_saved(self, then: Callable[[], object]) -> None:
        """Does `then` at once, or after the user has saved their work or chosen to lose it."""
        if not self.unsaved:
            then()
            return
        # The user may change something more while it is being saved.
        keep = partial(self.save, partial(self.once_saved, then))
        self.dialogs.ask(Text("project.unsaved"), {"project.keep": keep, "project.drop": then, "project.back": nothing})

    def _replace(self, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> None:
        """Puts another project in the place of this one. What is typed while it is being read is asked about too."""

        def begin() -> None:
            before = self.workspace.project

            def ended(outcome: Any) -> None:
                done(outcome) if self.workspace.project == before else self.once_saved(partial(done, outcome))

            self.workspace.replace_all(work, ended)

        self.once_saved(begin)

    def new(self, read: Callable[[Progress], tuple[Dataset, list[Text]]] = lambda _: (Dataset(), [])) -> None:
        """`read` gives its first files, and the reasons for any that it could not read."""

        def work(progress: Progress) -> tuple[Dataset, list[Text]]:
            dataset, refusals = read(progress)
            readiness_of(dataset)
            return dataset, refusals

        def done(outcome: tuple[Dataset, list[Text]]) -> None:
            dataset, refusals = outcome
            if dataset.tables or not refusals:
                self.workspace.adopt(Project.new(dataset))
                self._forget()
                self.workspace.files_opened.emit()
            if refusals:
                self.dialogs.tell(Text("common.paragraphs", parts=refusals))

        self._replace(work, done)

    def open(self, path: Path, more: Sequence[Path] = ()) -> None:
        """`more` are records to add to it."""

        def done(opened: Opened) -> None:
            self.workspace.adopt(opened.project)
            self._mark_saved(self.workspace.project, path)
            self.workspace.files_opened.emit()
            if more:
                self.add(more)

        self._replace(partial(_read, path), done)

    def save(self, then: Callable[[], object] = nothing, rename: bool = False) -> None:
        project = self.workspace.project
        if not (project.dataset.tables or project.results or self.workspace.is_own):
            self.dialogs.tell(Text("project.nothing_to_save"))
            return
        name = self.path.stem if self.path else Text("project.name")
        if not (path := self.path if self.path and not rename else self.dialogs.ask_where(name, SUFFIX[1:])):
            return

        def saved() -> None:
            # Another project may have been opened while this one waited its turn.
            if set(project.dataset.paths) <= set(self.workspace.dataset.paths):
                self._mark_saved(project, path)
            then()

        self.workspace.save(path, partial(write_project, project, path), saved)

    def add_year(self) -> None:
        if not self.workspace.has_own_files or self.workspace.is_reading:
            self.dialogs.tell(Text("project.nothing_to_update"))
        elif paths := self.dialogs.ask_files(Text("window.add_year"), "window.table_files"):
            self.add(paths)

    def add(self, paths: Sequence[Path]) -> None:
        before = self.workspace.project

        def done(outcome: tuple[Project, list[Text]]) -> None:
            project, notes = outcome
            self.workspace.adopt(with_later_typing(project, before, self.workspace.project))
            self.workspace.announced.emit(Text("project.updated"))
            changes = [
                Text("project.changed", name=Text(f"short_name.{name}"), text=finding.text)
                for name, result in project.results.items()
                for finding in result.report.findings
                if finding.code == "changes" and result.dataset is project.dataset
            ]
            if notes:
                self.dialogs.tell(Text("common.paragraphs", parts=[*notes, *changes]))
            elif changes:
                self.dialogs.inform(Text("common.paragraphs", parts=changes))

        self.workspace.replace_all(partial(add_records, before, paths), done)

    def _clear_copy(self) -> None:
        self.copy.clear()
        self._copied = self._saved

    def _write_copy(self) -> None:
        project = self.workspace.project

        def done(_: None) -> None:
            self._copied = project

        if not self.unsaved:
            self._clear_copy()
        elif project != self._copied and not self.workspace.worker.busy:
            write = partial(write_project, project, self.copy.path, origin=self.path)
            self.workspace.worker.submit("recovery", write, done, quiet=True)

    def offer_recovery(self) -> None:
        if (left := RecoveryCopy.left_by_a_crash()) is None:
            return

        def done(opened: Opened) -> None:
            # It becomes this window's copy, so that a second crash loses nothing either.
            self.copy.discard()
            self.copy, self.path = left, opened.origin
            self.workspace.adopt(opened.project)
            self._copied = self.workspace.project

        def restore() -> None:
            self._replace(partial(_read, left.path), done)

        time = f"{datetime.fromtimestamp(left.path.stat().st_mtime):%Y-%m-%d %H:%M}"
        answers = {"project.restore": restore, "project.discard": left.discard, "project.later": left.release}
        self.dialogs.ask(Text("project.recover", time=time), answers)

    def shut_down(self) -> None:
        self._pause.stop()
        self.copy.discard()

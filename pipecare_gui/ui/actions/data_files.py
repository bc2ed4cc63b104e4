"""Opening and closing the files of records, with a question wherever work could be lost or counted twice."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pipecare_gui.core.progress import Progress
from pipecare_gui.core.samples import is_sample_file
from pipecare_gui.core.text import Text
from pipecare_gui.project.replacing import Overlap, find_overlap, replaced, typed_into
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.formats.grid import Source
from pipecare_gui.ui.actions.project_files import ProjectFiles, nothing
from pipecare_gui.ui.state.workspace import with_files


class DataFiles:
    def __init__(self, projects: ProjectFiles) -> None:
        self.projects, self.dialogs, self.workspace = projects, projects.dialogs, projects.workspace

    def open(self, paths: Sequence[Path], ask: bool = True) -> None:
        """Unless `ask` is off, a file of a kind that is open already may replace it, join it, or begin a project."""
        workspace, own = self.workspace, [path for path in paths if not is_sample_file(path)]
        if workspace.is_own and not own:
            self.projects.once_saved(partial(workspace.open, paths))
        elif not workspace.is_own or workspace.is_reading:
            workspace.open(own or paths)
        elif not workspace.dataset.tables:
            answers = {"project.same_town": partial(workspace.open, own), "project.new_town": partial(self._begin, own)}
            self.dialogs.ask(Text("project.still_held"), {**answers, "project.back": nothing})
        elif ask:
            self._compare(own)
        else:
            workspace.open(own)

    def add(self) -> None:
        """Has the user choose more files, which join the open ones."""
        if paths := self.dialogs.ask_files(Text("data.open_files"), "window.table_files"):
            self.open(paths, ask=False)

    def _begin(self, paths: Sequence[Path]) -> None:
        self.projects.new(partial(with_files, paths, Dataset()))

    def _compare(self, paths: Sequence[Path]) -> None:
        """The files are read first, to see whether there is anything to ask."""
        before = self.workspace.dataset

        def work(progress: Progress) -> tuple[Dataset, list[Text], Overlap | None]:
            after, refusals = with_files(paths, before, progress)
            return after, refusals, find_overlap(before, after)

        def done(outcome: tuple[Dataset, list[Text], Overlap | None]) -> None:
            def take(replacing: bool, dataset: Dataset, progress: Progress) -> tuple[Dataset, list[Text]]:
                after, refusals, overlap = outcome
                if dataset is not before:
                    after, refusals = with_files(paths, dataset, progress)
                    overlap = find_overlap(dataset, after)
                return replaced(after, overlap) if replacing and overlap else after, refusals

            add, replace = (partial(self.workspace.take_in, partial(take, each)) for each in (False, True))
            if (overlap := outcome[2]) is None:
                add()
                return
            answers = [("project.replace", replace), ("project.add", add)][:: 1 if overlap.is_copy else -1]
            question = Text(
                "project.is_copy" if overlap.is_copy else "project.same_kind",
                new=[table.sheet.title for table in overlap.pairs],
                old=[table.sheet.title for table in overlap.old],
            )
            begin = partial(self._begin, paths)
            self.dialogs.ask(question, {**dict(answers), "project.new_town": begin, "project.back": nothing})

        self.workspace.worker.submit(f"compare {paths}", work, done)

    def close(self, source: Source) -> None:
        """The settings and the results stay, for the file that takes its place."""
        dataset = self.workspace.dataset
        sheets = [table.source for table in dataset.tables if table.source.source is source]
        close = partial(self.workspace.edit, lambda dataset: dataset.without_source(source))
        count = typed_into(dataset, sheets)
        if sheets and self.workspace.is_own and (count or source.pasted):
            key = "project.close_pasted" if source.pasted else "project.close_corrected"
            question = Text(key, file=sheets[0].path_label, count=count)
            self.dialogs.ask(question, {"project.close": close, "project.back": nothing})
        else:
            close()

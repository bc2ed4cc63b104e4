"""What the user has open. The tabs hold no state of their own, so they can be rebuilt in another language."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.town import TOWN, TOWN_KEYS
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.samples import is_sample, is_sample_file
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.project.model import Baseline, Project, Result
from pipecare_gui.report.model import Grid, Report
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.storage.layouts import open_file
from pipecare_gui.ui.runtime.stages import Stages
from pipecare_gui.ui.runtime.worker import Worker

# Makes the next dataset from the present one, and lists what it could not do.
Change = Callable[[Dataset, Progress], tuple[Dataset, list[Text]]]

# The keys of the columns that say where a row is, the most exact first.
PLACE_KEYS = ("pipe_id", "route", "area")

_readiness: WeakKeyDictionary[Dataset, dict[str, tuple[bool, Text]]] = WeakKeyDictionary()


def readiness_of(dataset: Dataset) -> dict[str, tuple[bool, Text]]:
    """It can take a look at every row, so a job that makes a Dataset asks first, and the window finds it known."""
    if dataset not in _readiness:
        _readiness[dataset] = {name: analysis.readiness(dataset) for name, analysis in ANALYSES.items()}
    return _readiness[dataset]


class Located(NamedTuple):
    """Rows of a list, for the map to find."""

    analysis: str
    grid: Grid
    rows: Sequence[int]


class Workspace(QObject):
    data_changed = Signal()
    files_opened = Signal()
    town_replaced = Signal()
    settings_changed = Signal()
    setting_replaced = Signal()  # from outside its form
    result_changed = Signal()
    located_changed = Signal()
    map_wanted = Signal()
    refused = Signal(object)  # a Text for a dialog
    announced = Signal(object)  # a Text for the status bar

    def __init__(self, language: str) -> None:
        super().__init__()
        self.language = language
        self.dataset = Dataset()
        self.typed = _editable(Project.new())
        self.results: dict[str, Result] = {}
        self.baselines: dict[str, Baseline] = {}
        self.located: Located | None = None  # until the map has found it
        self.worker = Worker()
        self.worker.failed.connect(self._failed)
        self.stages = Stages(self)
        # Whether the work is the user's own, rather than a trial of the sample. Closing their files leaves it so.
        self.is_own = False
        self._changes: list[Change] = []
        self._is_replacing = False

    def on_any_change(self, slot: Callable[[], None]) -> None:
        for signal in (self.data_changed, self.settings_changed, self.result_changed, self.worker.jobs_changed):
            signal.connect(slot)

    def say(self, words: Words) -> str:
        return render(words, self.language)

    def word(self, key: str, **params: object) -> str:
        return self.say(Text(key, **params))

    @property
    def has_own_files(self) -> bool:
        return _has_own_files(self.dataset)

    @property
    def is_at_rest(self) -> bool:
        """Nothing that the user asked for is still being worked out or drawn."""
        return not self.worker.busy and not self.stages.busy

    @property
    def is_reading(self) -> bool:
        return self.worker.has("data")

    @property
    def project(self) -> Project:
        typed = {name: dict(own) for name, own in self.typed.items() if own}
        return Project(self.dataset, typed, dict(self.results), dict(self.baselines))

    def adopt(self, project: Project) -> None:
        self.dataset, self.results, self.baselines = project.dataset, dict(project.results), dict(project.baselines)
        self.typed, self.located = _editable(project), None
        self.is_own = self.has_own_files or (not project.dataset.tables and _holds_work(project))
        self.data_changed.emit()
        self.result_changed.emit()

    def replace_all(self, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> None:
        """For work that ends in another Project. It takes the place of all reading and running.

        A change to the data that is asked for meanwhile waits, and is made to the outcome.
        """

        def replaced(outcome: Any) -> None:
            waiting, self._changes, self._is_replacing = self._changes, [], False
            done(outcome)
            for change in waiting:
                self._change(change)

        self._changes.clear()
        self._is_replacing = True
        self._submit_data(work, replaced)

    def _submit_data(self, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> None:
        for name in ANALYSES:
            self.worker.cancel(f"run {name}")
        self.worker.submit("data", work, done)

    def open(self, paths: Sequence[Path]) -> None:
        self.take_in(partial(with_files, paths))

    def take_in(self, change: Change) -> None:
        """Makes a change that brings new files."""
        self._change(change)
        self.files_opened.emit()

    def open_sample(self) -> None:
        """The whole town, in the present language only."""
        self.edit(lambda _: Dataset())
        self.open(list(dict.fromkeys(analysis.sample(self.language) for analysis in ANALYSES.values())))

    def edit(self, edit: Callable[[Dataset], Dataset]) -> None:
        self._change(lambda dataset, _: (edit(dataset), []))

    def _change(self, change: Change) -> None:
        """The job that this replaces has not landed, so its changes are made again first."""
        self._changes.append(change)
        if not self._is_replacing:
            self._make_changes()

    def _make_changes(self) -> None:
        changes, start = list(self._changes), self.dataset

        def work(progress: Progress) -> tuple[Dataset, list[Text]]:
            dataset, refusals = start, []
            for each in changes:
                dataset, more = each(dataset, progress)
                refusals += more
            readiness_of(dataset)
            return dataset, refusals

        self._submit_data(work, self._changed)

    def _changed(self, outcome: tuple[Dataset, list[Text]]) -> None:
        self._changes.clear()
        dataset, refusals = outcome
        if self._is_another_town(dataset):
            # Another town altogether: the last one's results and recording window do not carry over.
            self.adopt(Project.new(dataset))
            self.town_replaced.emit()
        else:
            self.dataset = dataset
            self.is_own |= self.has_own_files
            self.data_changed.emit()
        if refusals:
            self.refused.emit(Text("common.paragraphs", parts=refusals))

    def _is_another_town(self, dataset: Dataset) -> bool:
        if not self.is_own:
            return bool(self.dataset.tables) and not set(dataset.paths) & set(self.dataset.paths)
        return not _has_own_files(dataset) if dataset.tables else not _holds_work(self.project)

    def _failed(self, message: Text) -> None:
        if self._is_replacing and self._changes and not self.is_reading:
            self._is_replacing = False
            self._make_changes()
        elif not self.is_reading:
            self._drop_changes()
        self.refused.emit(message)

    def _drop_changes(self) -> None:
        self._is_replacing = False
        if self._changes:
            self._changes.clear()
            self.data_changed.emit()

    def cancel(self) -> None:
        self.worker.cancel()
        self._drop_changes()
        self.announced.emit(Text("window.cancelled"))

    def set(self, analysis: Analysis, key: str, text: str) -> None:
        if key in TOWN_KEYS:
            self.typed = _editable(self.project.with_town(key, text))
        elif text.strip():
            self.typed[analysis.name][key] = text
        else:
            self.typed[analysis.name].pop(key, None)
        self.settings_changed.emit()

    def set_town(self, key: str, text: str) -> None:
        self.typed = _editable(self.project.with_town(key, text))
        self.settings_changed.emit()
        self.setting_replaced.emit()

    def run(self, analysis: Analysis) -> None:
        def done(result: Result) -> None:
            self.results[analysis.name] = result
            self.result_changed.emit()
            self.announced.emit(Text("window.finished"))

        self.worker.submit(f"run {analysis.name}", partial(self.project.run, analysis), done)

    def run_with(self, analysis: Analysis, key: str, text: str) -> None:
        self.set(analysis, key, text)
        self.setting_replaced.emit()
        self.run(analysis)

    def readiness(self, analysis: Analysis) -> tuple[bool, Text]:
        return readiness_of(self.dataset)[analysis.name]

    def can_answer(self, analysis: Analysis) -> bool:
        return bool(self.dataset.tables) and self.readiness(analysis)[0]

    def is_running(self, analysis: Analysis) -> bool:
        return self.worker.has(f"run {analysis.name}")

    def report(self, analysis: Analysis) -> Report | None:
        return self.results[analysis.name].report if analysis.name in self.results else None

    def is_out_of_date(self, analysis: Analysis) -> bool:
        return self.project.is_out_of_date(analysis)

    def can_locate(self, report: Report, grid: Grid) -> bool:
        """Whether the rows of a list are things on the map: pipes, routes or jobs."""
        if report.map is None or not len(grid):
            return False
        texts = [each for each in grid.columns if each.format is None]
        jobs = {self.say(job.name) for job in report.map.jobs}
        return any(each.key in PLACE_KEYS or each.shown(0, self.language) in jobs for each in texts)

    def locate(self, report: Report, grid: Grid, rows: Sequence[int], show: bool = False) -> None:
        """Has the map find these rows of a list: when it is next in view, or at once with `show`."""
        if rows and self.can_locate(report, grid):
            self.located = Located(report.analysis, grid, rows)
            self.located_changed.emit()
            if show:
                self.map_wanted.emit()

    def save(self, path: Path, write: Callable[[Progress], None], then: Callable[[], object] = lambda: None) -> None:
        def done(_: None) -> None:
            self.announced.emit(Text("window.saved", file=str(path)))
            then()

        self.worker.submit(f"save {path}", write, done)


def _editable(project: Project) -> dict[str, dict[str, str]]:
    return {name: dict(project.typed.get(name, {})) for name in (TOWN, *ANALYSES)}


def _has_own_files(dataset: Dataset) -> bool:
    return not all(is_sample(source.content) for source in {table.sheet.source for table in dataset.tables})


def _holds_work(project: Project) -> bool:
    return bool(project.results) or project.typed not in ({}, Project.new().typed)


def with_files(paths: Sequence[Path], dataset: Dataset, progress: Progress) -> tuple[Dataset, list[Text]]:
    """With those that can be read, and the reasons for the rest. Made-up and real records replace each other."""
    refusals = []
    for path in paths:
        start = dataset if _has_own_files(dataset) != is_sample_file(path) else Dataset()
        try:
            dataset = open_file(start, path, progress)
        except UserError as error:
            refusals.append(error.text)
    return dataset, refusals

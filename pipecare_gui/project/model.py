"""The data, the settings and the results, as they stand at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.analyses.framework.town import TOWN
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.years import next_fiscal_year
from pipecare_gui.project.changes import with_changes
from pipecare_gui.report.model import KeyFigure, Report
from pipecare_gui.tables.dataset import Dataset

Typed = Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Result:
    report: Report
    dataset: Dataset
    typed: Typed


@dataclass(frozen=True)
class Baseline:
    """An analysis's key figures before the last records were added."""

    typed: Typed
    figures: tuple[KeyFigure, ...]


@dataclass(frozen=True)
class Project:
    """Two are equal when they hold the very same data and results, and equal settings."""

    dataset: Dataset = field(default_factory=Dataset)
    typed: Mapping[str, Typed] = field(default_factory=dict)  # by analysis, and for the TOWN
    results: Mapping[str, Result] = field(default_factory=dict)
    baselines: Mapping[str, Baseline] = field(default_factory=dict)

    @classmethod
    def new(cls, dataset: Dataset | None = None) -> "Project":
        """A project as the window begins one: it plans from the next 年度."""
        return cls(dataset or Dataset(), {TOWN: {"start": str(next_fiscal_year())}})

    def typed_for(self, analysis: Analysis) -> dict[str, str]:
        """What the form of an analysis shows as typed: the town's settings, and its own."""
        town = self.typed.get(TOWN, {})
        shared = {each.key: town[each.key] for each in analysis.settings if each.key in town}
        return {**shared, **self.typed.get(analysis.name, {})}

    def in_force(self, analysis: Analysis) -> dict[str, str]:
        """The text of every setting that a run would be given."""
        return {**analysis.inherited(self.typed), **self.typed_for(analysis)}

    def with_town(self, key: str, text: str) -> "Project":
        """The project with one value of a town-wide setting in place of any that its analyses had."""
        typed = {name: {each: own[each] for each in own if each != key} for name, own in self.typed.items()}
        if text.strip():
            typed[TOWN] = {**typed.get(TOWN, {}), key: text}
        return replace(self, typed={name: own for name, own in typed.items() if own})

    def is_out_of_date(self, analysis: Analysis) -> bool:
        result = self.results.get(analysis.name)
        return result is not None and (result.dataset is not self.dataset or result.typed != self.in_force(analysis))

    def current_reports(self) -> list[Report]:
        run = (analysis for analysis in ANALYSES.values() if analysis.name in self.results)
        return [self.results[analysis.name].report for analysis in run if not self.is_out_of_date(analysis)]

    def run(self, analysis: Analysis, progress: Progress = silent) -> Result:
        typed = self.in_force(analysis)
        report, baseline = analysis.run(self.dataset, typed, progress), self.baselines.get(analysis.name)
        # Under other settings, a difference would not be the new records' doing.
        if baseline and baseline.typed == typed:
            report = with_changes(report, baseline.figures)
        return Result(report, self.dataset, typed)

    def with_settings(self, analysis: Analysis, typed: Typed) -> "Project":
        return replace(self, typed={**self.typed, analysis.name: {**self.typed.get(analysis.name, {}), **typed}})

    def with_result(self, result: Result) -> "Project":
        return replace(self, results={**self.results, result.report.analysis: result})

"""The data, the settings and the results, as they stand at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.progress import Progress, silent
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
    typed: Mapping[str, Typed] = field(default_factory=dict)  # by analysis
    results: Mapping[str, Result] = field(default_factory=dict)
    baselines: Mapping[str, Baseline] = field(default_factory=dict)

    def in_force(self, analysis: Analysis) -> dict[str, str]:
        return {**analysis.inherited(self.typed), **self.typed.get(analysis.name, {})}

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

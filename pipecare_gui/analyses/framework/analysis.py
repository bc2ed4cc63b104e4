"""What an analysis declares of itself. It is all that the window and the commands know of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pipecare_gui.analyses.framework.settings import Setting, Settings
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.samples import SAMPLES, is_sample
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding, Report

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table


@dataclass(frozen=True)
class Template:
    """A sheet of the blank workbook."""

    title: Text
    note: Text
    columns: Sequence[str | Text]  # a role, or a header of another sort


@dataclass(frozen=True)
class Analysis:
    name: str
    settings_class: type[Settings]
    # Whether the data can answer the question, and a sentence on what they give or lack.
    readiness: Callable[[Dataset], tuple[bool, Text]]
    tables: tuple[str, ...]  # the kinds that it can use
    column_tables: Callable[[Dataset], Sequence[Table]]  # those whose columns a setting may name
    sample_name: str
    position: int = 100  # among the analyses, wherever they are listed
    templates: Sequence[Template] = ()
    tab: Literal["models", "risk", "wells"] = "models"  # where it is run
    has_risk_page: bool = True  # whether its Report has parts for the Risk tab
    needs_files: bool = True
    in_request: bool = False  # the budget request shows its spending, or its description of the pipes
    # The window passes on what was typed for these analyses, to each setting here that has their scope.
    builds_on: tuple[str, ...] = ()
    # It has that analysis's code and guide page, and the window offers it only where the data call for it.
    variant_of: str = ""

    @property
    def settings(self) -> Sequence[Setting[Any]]:
        return self.settings_class.declared

    @property
    def package(self) -> str:
        return self.variant_of or self.name

    @property
    def question(self) -> Text:
        return Text(f"question.{self.name}")

    @property
    def short_name(self) -> Text:
        return Text(f"short_name.{self.name}")

    def sample(self, language: str) -> Path:
        return SAMPLES / f"sample-{self.sample_name}-{language}.xlsx"

    def inherited(self, typed: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
        """The settings that this analysis takes from the others, given what was typed for every analysis."""
        return {
            setting.key: typed[setting.scope][setting.key]
            for setting in self.settings
            if setting.scope in self.builds_on and setting.key in typed.get(setting.scope, ())
        }

    def follows(self, dataset: Dataset, typed: Mapping[str, str]) -> tuple[str, ...]:
        """Those of `builds_on` that a run would use."""
        return self.builds_on

    def idle(self, dataset: Dataset, typed: Mapping[str, str]) -> set[str]:
        """The keys of the settings that would play no part in a run. The form leaves them out."""
        return set()

    def run(self, dataset: Dataset, typed: Mapping[str, str], progress: Progress = silent) -> Report:
        """Answers the question. `typed` has the text of each setting, as `--set` takes it."""
        settings = self.settings_class(typed)
        for setting in self.settings:
            if setting.role and settings[setting.key]:
                dataset = dataset.naming(setting.role, settings[setting.key])
        dataset.require_a_table_in_each_file()
        progress(0.0, Text("step.preparing"))
        # Imported late: numba and scipy would otherwise delay the window's first appearance.
        report: Report = import_module(f"pipecare_gui.analyses.{self.package}.run").run(dataset, settings, progress)
        report = replace(report, analysis=self.name)
        if any(is_sample(table.sheet.source.content) for table in dataset.tables):
            report = replace(report, findings=[*report.findings, Finding("sample", "data", Text("common.sample"))])
        return report

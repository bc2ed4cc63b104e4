"""The questions that PipeCare answers. The window and the commands learn of an analysis only from here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from pipecare_gui.analyses.breaks import declaration as breaks
from pipecare_gui.analyses.settings import Setting, Settings
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset

# Names that the command line reserves for analyses that this version does not have.
RESERVED = ("grades", "defects", "wells", "programme", "renewal")


@dataclass(frozen=True)
class Analysis:
    name: str
    settings: Sequence[Setting]
    # Whether the data can answer the question, and a sentence on what they give or lack.
    readiness: Callable[[Dataset], tuple[bool, Text]]
    tables: tuple[str, ...]  # the kinds that it can use
    grouped_tables: tuple[str, ...]  # the kinds whose columns `by` may name

    @property
    def question(self) -> Text:
        return Text(f"question.{self.name}")

    def sample(self, language: str) -> Path:
        return RESOURCES / "samples" / f"sample-{self.name}-{language}.xlsx"

    def run(self, dataset: Dataset, typed: Mapping[str, str], progress: Progress = silent) -> Report:
        settings = Settings(self.settings, typed)
        dataset.require_a_table_in_each_file()
        progress(0.0, Text("step.preparing"))
        # Imported late: numba and scipy would otherwise delay the window's first appearance.
        report: Report = import_module(f"pipecare_gui.analyses.{self.name}.run").run(dataset, settings, progress)
        return report


ANALYSES = {
    analysis.name: analysis
    for analysis in [Analysis("breaks", breaks.SETTINGS, breaks.readiness, breaks.TABLES, breaks.GROUPED_TABLES)]
}


def find_analysis(name: str) -> Analysis:
    if name not in ANALYSES:
        raise UserError(
            "error.not_yet" if name in RESERVED else "error.unknown_analysis", name=name, names=list(ANALYSES)
        )
    return ANALYSES[name]

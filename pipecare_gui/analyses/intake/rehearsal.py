"""Each forecast's reading of the rows, without its fit, so that the Data tab says what a run will do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.common.problems import account_of
from pipecare_gui.analyses.framework.analysis import Analysis
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.joins.review import Review, summed_up
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table

# A table that has no other to join is checked by reading alone, past this many rows.
MAX_LONE_ROWS = 100_000


@dataclass(frozen=True)
class Rehearsal:
    dataset: Dataset
    reviews: Mapping[Table, Review]  # as the first analysis that uses each table finds it
    refusals: Mapping[str, Text] = field(default_factory=dict)  # by analysis

    @classmethod
    def pending(cls, dataset: Dataset) -> "Rehearsal":
        """What reading alone has found."""
        return cls(dataset, dataset.reviews)

    def refusal(self, analysis: Analysis) -> Text | None:
        """Why a run would be refused although the right kinds of table are there."""
        names = (analysis.name, *analysis.follows(self.dataset, {}))
        return next((self.refusals[name] for name in names if name in self.refusals), None)

    def readiness(self, analysis: Analysis) -> tuple[bool, Text]:
        ready, why = analysis.readiness(self.dataset)
        return (False, refusal) if ready and (refusal := self.refusal(analysis)) else (ready, why)


def rehearse(
    dataset: Dataset, typed: Mapping[str, Mapping[str, str]] | None = None, progress: Progress = silent
) -> Rehearsal:
    """`typed` has the settings of each analysis, by its name."""
    used = [table for table in dataset.tables if table.kind and table.rows]
    if len(used) == 1 and used[0].rows > MAX_LONE_ROWS:
        return Rehearsal.pending(dataset)
    reviews: dict[Table, Review] = {}
    refusals = {}
    for analysis in ANALYSES.values():
        if not analysis.readiness(dataset)[0]:
            continue
        try:
            dataset.require_a_table_in_each_file()
            tables, problems = account_of(_stacks(analysis, dataset, (typed or {}).get(analysis.name, {}), progress))
        except UserError as error:
            refusals[analysis.name] = error.text
            continue
        for table in tables:
            if table in dataset.reviews and table not in reviews:
                own = [each for each in problems if each.sheet is table.sheet]
                reviews[table] = summed_up(table, own, dataset.reviews[table].joined)
    return Rehearsal(dataset, {**dataset.reviews, **reviews}, refusals)


def _stacks(analysis: Analysis, dataset: Dataset, typed: Mapping[str, str], progress: Progress) -> list[Stack]:
    """An analysis that reads rows of its own has `inputs.prepare`, which returns them as `stacks`."""
    module = f"pipecare_gui.analyses.{analysis.package}.inputs"
    if analysis.builds_on or find_spec(module) is None:
        return []
    prepare = getattr(import_module(module), "prepare", None)
    if prepare is None:
        return []
    settings = analysis.settings_class(typed)
    for setting in analysis.settings:
        if setting.role and settings[setting.key]:
            dataset = dataset.naming(setting.role, settings[setting.key])
    inputs = prepare(dataset, settings, lambda *_: progress(0.5, Text("step.preparing")))
    return list(getattr(inputs, "stacks", ()))

"""All that is learnt from the log. Only the reference rate bears on it, so it is kept while the user types."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pipecare_gui.analyses.framework.memo import Memo
from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.analyses.wells.inputs import History, histories, prepare
from pipecare_gui.analyses.wells.prices import Logged
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.wells.backtest import BackTest, back_test
from pipecare_gui.models.wells.fit import Fit, fit_wells
from pipecare_gui.models.wells.recovery import Cleanings, fit_recovery, measure_cleanings
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack

FEWEST_HIDDEN = 5
FITTED, TESTED = 0.3, 0.45  # the shares of a run's progress


@dataclass(frozen=True)
class FittedLog:
    stack: Stack
    histories: list[History]
    fit: Fit
    cleanings: Cleanings
    recovery: Band
    back_test: BackTest | None
    logged: Logged

    @property
    def steps(self) -> int:
        """The pairs of tests with no cleaning between."""
        return len(self.fit.cycles.years) - len(self.fit.cycles)


_KEPT: Memo[FittedLog] = Memo()


def fit_log(dataset: Dataset, settings: WellsSettings, progress: Progress) -> FittedLog | None:
    """None if there is no log."""
    if not dataset.filled("well_log"):
        return None
    return _KEPT.get(dataset, settings.reference_rate, lambda: _learn(dataset, settings, progress))


def _learn(dataset: Dataset, settings: WellsSettings, progress: Progress) -> FittedLog:
    (stack,) = prepare(dataset, settings, progress).stacks
    wells = histories(stack, settings.reference_rate, partial(progress, 0.0, Text("step.preparing")))
    logs, fitting, testing = [well.log for well in wells], Text("step.fitting_wells"), Text("step.testing_wells")
    fit = fit_wells(logs, lambda done: progress(FITTED * done, fitting))
    test = back_test(logs, FEWEST_HIDDEN, lambda done: progress(FITTED + (TESTED - FITTED) * done, testing))
    cleanings = measure_cleanings(logs, fit)
    progress(TESTED, testing)
    money, cleans = stack["money"], stack["is_cleaning"]
    logged = Logged(_middle(money[~cleans]), _middle(money[cleans]), _middle(cleanings.after - cleanings.before))
    return FittedLog(stack, wells, fit, cleanings, fit_recovery(cleanings, len(wells)), test, logged)


def _middle(values: Array) -> float:
    return float(np.median(values[values > 0])) if (values > 0).any() else np.nan

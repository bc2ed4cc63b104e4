"""What the renewal plan and the repair book add to the tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipecare_gui.analyses.assets.ageing import renewal_effect
from pipecare_gui.analyses.assets.declaration import AssetsSettings, plan_for
from pipecare_gui.analyses.assets.inputs import Inventory
from pipecare_gui.analyses.breaks.declaration import BreaksSettings, information
from pipecare_gui.analyses.common.ledgers import read_breaks
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.study import make_study
from pipecare_gui.core.progress import Progress
from pipecare_gui.models.arrays import Array
from pipecare_gui.planning.sustaining_budget import SustainingBudget
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.table import Table

RECENT_YEARS = 5


@dataclass(frozen=True)
class Accidents:
    """On mains, in the last years of the records."""

    first: int
    last: int
    count: int
    years: float  # that the records cover, which may hold a part of one
    tables: list[Table]


def recent_accidents(dataset: Dataset, settings: AssetsSettings, progress: Progress) -> Accidents | None:
    """None without a repair book or yearly totals. A break counts even if its main has since gone."""
    from pipecare_gui.analyses.breaks.study import study_of

    if information(dataset) not in ("breaks", "yearly_totals"):
        return None
    inputs = study_of(dataset, settings.borrow(BreaksSettings, but=("years",)), progress).inputs
    period, rows = inputs.period, read_breaks(dataset) if inputs.information == "breaks" else inputs.evidence
    assert rows is not None
    recent = period.years[-RECENT_YEARS:]
    if inputs.information == "breaks":
        count = rows["times"][period.holds(rows["date"]) & (period.calendar.year(rows["date"]) >= recent[0])].sum()
    else:
        count = rows["breaks"][rows["when"] >= recent[0]].sum()
    years = float(period.coverage[-RECENT_YEARS:].sum())
    return Accidents(int(recent[0]), int(recent[-1]), int(count), years, list(rows.tables)) if years else None


@dataclass(frozen=True)
class Planned:
    budget: float
    sustaining: SustainingBudget
    effect: Array  # [year, class]: on the lengths by age


def _labels(pipe_id: Array, length_m: Array) -> pd.MultiIndex:
    """Unique, although two mains may share an id."""
    frame = pd.DataFrame({"id": pipe_id, "length": np.round(length_m, 3)})
    return pd.MultiIndex.from_frame(frame.assign(nth=frame.groupby(["id", "length"], dropna=False).cumcount()))


def plan_renewal(
    dataset: Dataset, settings: AssetsSettings, network: str, pipes: Inventory, years: Array, life: int,
    progress: Progress,
) -> Planned:  # fmt: skip
    """The plan that renews by risk, under the settings as its own analysis has them, so that it is made only once."""
    declared = plan_for(dataset, network).settings_class
    assert issubclass(declared, RenewalSettings)
    theirs = declared(settings.typed_for(declared) | {"start": str(years[0])})
    study = make_study(dataset, theirs, progress)
    forecast, plan = study.ground.forecast, study.risk.plan
    place = _labels(pipes.pipe_id, pipes.length_m).get_indexer(_labels(forecast.pipe_id, forecast.length_m))[plan.pipe]
    listed = place >= 0
    old_laid = np.where(plan.replaces < 0, pipes.laid[place], years[0] + plan.replaces)
    works = (years[0] + plan.time, old_laid, pipes.length_m[place] * plan.share)
    year, old_laid, length_m = (each[listed] for each in works)
    return Planned(study.budget, study.ground.sustaining, renewal_effect(year, old_laid, length_m, years, life))

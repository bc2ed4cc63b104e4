"""Each well's tests and cleanings in order, from the rows of its log."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.analyses.wells.rates import Rates, Rows, to_one_rate
from pipecare_gui.analyses.wells.remarks import AFTER, BEFORE
from pipecare_gui.analyses.wells.rows import OF_SOME_WELL, read_rows
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Words
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.wells.logs import WellLog
from pipecare_gui.models.wells.seasons import by_quarter, seasonal_effect
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack

_COLUMNS = (
    "well", "well_id", "table", "row", "time", "slack", "is_dated", "cleaning_time", "cleaning_slack", "capacity",
    "unit", "side", "capacity_before", "capacity_after", "depth", "flow", "rate_unit", "remarked", "drilled_time",
    "first_capacity", "first_size", "static_age",
)  # fmt: skip
# A test this near another is the other half of a pair around a cleaning.
_PAIR_YEARS = 0.25
# A cleaning that a remark puts on no well is of those whose capacity rose by this much, in its logarithm.
_CLEAR_RISE = 0.05


@dataclass(frozen=True)
class History:
    name: Words
    log: WellLog
    first_capacity: float | None  # None where only health is known
    unit: Words
    is_dated: bool  # else its years are ages
    depth: Array  # of the static level at each test, in metres from any mark; NaN where not measured
    tests: int = 0  # before frequent readings were put together; a step test is one
    rates: Rates = field(default_factory=Rates)
    season: float = 0.0  # how far the seasons moved its readings each way, as a share; 0 if none was taken out
    years_unseen: float = 0.0  # from drilling to the test that counts as 100%
    static_age: float = 0.0  # the years from its last test to the static level that it rests on
    remarked: int = 0  # how many of its cleanings only a remark tells of

    @property
    def health(self) -> float:
        return float(self.log.health[-1])


@dataclass(frozen=True)
class Inputs:
    stacks: list[Stack]  # the log, if there is one


def prepare(dataset: Dataset, settings: WellsSettings, progress: Progress) -> Inputs:
    """Reads the log and leaves out rows. Nothing is fitted."""
    if not (tables := dataset.filled("well_log")):
        return Inputs([])
    stack = Stack("well_log", tables)
    read_rows(stack)
    return Inputs([stack])


def histories(stack: Stack, reference_rate: float | None = None, check: Check = lambda: None) -> list[History]:
    """In the order of the log."""
    places, wells = pd.Series(stack["well"]).groupby(stack["well"], sort=False).indices, []
    for well in pd.unique(stack["well"]):
        check()
        wells.append(_history({name: stack[name][places[well]] for name in _COLUMNS}, reference_rate))
    return wells


def _history(rows: Rows, reference_rate: float | None) -> History:
    known = [at for at in np.argsort(rows["time"], kind="stable") if rows["unit"][at]]
    unit = rows["unit"][known[-1]] if known else None
    scale = np.array([own.size / unit.size if own and unit else 1.0 for own in rows["unit"]])
    for name in ("capacity", "capacity_before", "capacity_after"):
        rows[name] = rows[name] * scale
    rates = to_one_rate(rows, reference_rate)
    rows["order"] = rows["row"].copy()
    for table in np.unique(rows["table"]):
        # A sheet with the newest row on top has a day's events upside down too.
        own = rows["table"] == table
        rows["order"][own] *= -1 if np.sign(np.diff(rows["time"][own])).sum() < 0 else 1
    tests = _tests(rows)
    cleanings = np.flatnonzero(np.isfinite(rows["cleaning_time"]))
    # A date of last cleaning is often repeated on every row. The row nearest to it in time speaks for it.
    cleanings = cleanings[np.argsort(np.abs(rows["time"] - rows["cleaning_time"])[cleanings], kind="stable")]
    cleanings = cleanings[np.unique(rows["cleaning_time"][cleanings], return_index=True)[1]]
    before = np.array([_tests_before(tests, {name: rows[name][at] for name in rows}) for at in cleanings], dtype=int)
    kept = (rows["remarked"][cleanings] != OF_SOME_WELL) | (_rises(tests)[before] > _CLEAR_RISE)
    # A remark such as "after cleaning" may be of a cleaning that the log has already.
    kept &= (rows["remarked"][cleanings] == 0) | ~np.isin(before, before[rows["remarked"][cleanings] == 0])
    cleanings, before = cleanings[kept], before[kept]
    years, before = np.concatenate([[-np.inf], tests["time"], [np.inf]]), np.sort(before)
    cleaned = np.clip(rows["cleaning_time"][cleanings], years[before], years[before + 1])
    log, is_dated = WellLog(tests["time"], tests["capacity"], cleaned, before), bool(rows["is_dated"][0])
    season = seasonal_effect(log)
    log = by_quarter(replace(log, health=log.health / np.exp(season)))
    first, unseen = float(log.health[0]), float(np.nan_to_num(tests["time"][0] - rows["drilled_time"][0]))
    if (stated := rows["first_capacity"][0]) > 0:
        first, unseen = float(stated * np.nan_to_num(rows["first_size"][0] / unit.size if unit else 1, nan=1)), 0.0
    return History(
        str(rows["well_id"][0]), replace(log, health=log.health / first), first, unit.label if unit else "", is_dated,
        tests["depth"], len(season), rates, float(np.ptp(season) / 2), unseen, float(tests["static_age"][-1]),
        int(np.count_nonzero(rows["remarked"][cleanings])),
    )  # fmt: skip


def _rises(tests: Rows) -> Array:
    """The change in ln(capacity) across a cleaning with so many tests before it; 0 at either end."""
    return np.r_[0.0, np.diff(np.log(tests["capacity"])), 0.0]


def _tests(rows: Rows) -> Rows:
    def paired(column: str, side: int) -> Rows:
        own = {"time": rows["cleaning_time"], "slack": rows["cleaning_slack"], "side": np.full(len(rows["row"]), side)}
        return {**rows, **own, "capacity": rows[column]}

    parts = rows, paired("capacity_before", BEFORE), paired("capacity_after", AFTER)
    tests = {name: np.concatenate([part[name] for part in parts]) for name in rows}
    order = np.lexsort([tests[name] for name in ("order", "table", "side", "time")])
    return {name: values[order[np.isfinite(tests["capacity"][order])]] for name, values in tests.items()}


def _tests_before(tests: Rows, cleaning: dict[str, Any]) -> int:
    """Where the dates cannot tell, the words do; then the order of the rows; then where the capacity rises."""
    time = cleaning["cleaning_time"]
    tied = np.flatnonzero(np.abs(tests["time"] - time) <= tests["slack"] + cleaning["cleaning_slack"] + 1e-9)
    if len(tied) == 0:
        return int(np.searchsorted(tests["time"], time))
    sides = tests["side"][tied]
    if AFTER in sides or BEFORE in sides:
        return int(tied[sides == AFTER][0] if AFTER in sides else tied[sides == BEFORE][-1] + 1)
    if cleaning["remarked"] and len(tied) == 1:
        # A remark does not say whether its row's figure is from before. With no rise into it, it is.
        rises = _rises(tests)[tied[0] : tied[0] + 2]
        return int(tied[0] + (tied[0] == 0 or rises[0] <= max(rises[1], 0.0)))
    earlier = tests["order"][tied] < cleaning["order"]
    in_line = (tests["table"][tied] == cleaning["table"]).all() and cleaning["order"] not in tests["order"][tied]
    if in_line and cleaning["time"] == time and (len(tied) == 1 or 0 < earlier.sum() < len(tied)):
        return int(tied[0] + earlier.sum())
    if len(tied) > 1:
        if np.ptp(tests["time"][tied]) == 0:
            rising = tied[np.argsort(tests["capacity"][tied], kind="stable")]
            for values in tests.values():
                values[tied] = values[rising]
        return int(tied[1 + np.diff(np.log(tests["capacity"][tied])).argmax()])
    (test,) = tied
    gaps = np.diff(tests["time"], prepend=-np.inf, append=np.inf)[test : test + 2]
    if gaps.min() < _PAIR_YEARS:
        return int(test + gaps.argmin())
    return int(test + (test == 0 or tests["capacity"][test] <= tests["capacity"][test - 1]))

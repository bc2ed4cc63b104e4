"""Each well's tests and cleanings in order, from the rows of its log."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipecare_gui.analyses.wells.rows import AFTER, BEFORE
from pipecare_gui.core.text import Words
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.wells.logs import WellLog
from pipecare_gui.tables.stack import Stack

_COLUMNS = (
    "well", "well_id", "table", "row", "time", "slack", "is_dated", "cleaning_time", "cleaning_slack", "capacity",
    "unit", "side", "capacity_before", "capacity_after", "depth",
)  # fmt: skip
# A test this near another is the other half of a pair around a cleaning.
_PAIR_YEARS = 0.25

Rows = dict[str, Array]


@dataclass(frozen=True)
class History:
    name: Words
    log: WellLog
    first_capacity: float | None  # None where only health is known
    unit: Words
    is_dated: bool  # else its years are ages
    depth: Array  # of the static level at each test, in metres from any mark; NaN where not measured

    @property
    def health(self) -> float:
        return float(self.log.health[-1])


def histories(stack: Stack, check: Check = lambda: None) -> list[History]:
    """In the order of the log."""
    places, wells = pd.Series(stack["well"]).groupby(stack["well"], sort=False).indices, []
    for well in pd.unique(stack["well"]):
        check()
        wells.append(_history({name: stack[name][places[well]] for name in _COLUMNS}))
    return wells


def _history(rows: Rows) -> History:
    known = [at for at in np.argsort(rows["time"], kind="stable") if rows["unit"][at]]
    unit = rows["unit"][known[-1]] if known else None
    rows["scale"] = np.array([own.size / unit.size if own and unit else 1.0 for own in rows["unit"]])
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
    years, before = np.concatenate([[-np.inf], tests["time"], [np.inf]]), np.sort(before)
    cleaned = np.clip(rows["cleaning_time"][cleanings], years[before], years[before + 1])
    first = float(tests["capacity"][0])
    log = WellLog(tests["time"], tests["capacity"] / first, cleaned, before)
    return History(str(rows["well_id"][0]), log, first, unit.label if unit else "", rows["is_dated"][0], tests["depth"])


def _tests(rows: Rows) -> Rows:
    def paired(column: str, side: int) -> Rows:
        own = {"time": rows["cleaning_time"], "slack": rows["cleaning_slack"], "side": np.full(len(rows["row"]), side)}
        return {**rows, **own, "capacity": rows[column]}

    parts = rows, paired("capacity_before", BEFORE), paired("capacity_after", AFTER)
    tests = {name: np.concatenate([part[name] for part in parts]) for name in rows}
    tests["capacity"] *= tests["scale"]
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

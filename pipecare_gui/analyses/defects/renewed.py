"""The spans that were renewed or lined: as new pipes in the forecast, and as old ones that the survey never saw."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipecare_gui.analyses.common.surveys.renewals import cohorts, missed_by_survey, survey_years
from pipecare_gui.models.arrays import Array
from pipecare_gui.tables.common.lookup import places_in
from pipecare_gui.tables.stack import Stack

# A renewed pipe is given the defects of one of this many bad spans of its group that are nearest to it in age.
NEAREST = 25


@dataclass(frozen=True)
class Renewed:
    """An entry for each such span. Years are NaN where they are not known."""

    key: Array
    group: Array  # -1 where it is not known
    laid: Array  # the old pipe
    year: Array
    listed: Array  # the survey has a row for it

    def __len__(self) -> int:
        return len(self.key)

    @classmethod
    def of(cls, ledger: Stack | None, rows: Stack, marked: Array, year: Array) -> "Renewed":
        """From the `marked` rows of the survey, with the `year` of each one's renewal, and from the ledger."""
        parts = [_frame(rows, marked, year, listed=True)]
        if ledger is not None:
            years = np.where(ledger["renewed"] > 1, ledger["renewed"] // 10_000, np.nan)
            own = (ledger["renewed"] > 0) & ~(ledger["installed"] // 10_000 >= years) & ~ledger["gone"]
            parts.append(_frame(ledger, own, years, listed=False))
        spans = pd.concat(parts)
        spans = spans[~spans.duplicated("key") | (spans["key"] == "")]
        return cls(*(spans[name].to_numpy() for name in ("key", "group", "laid", "year", "listed")))


def _frame(stack: Stack, marked: Array, year: Array, listed: bool) -> pd.DataFrame:
    columns = {"key": stack["key"], "group": stack["group"], "laid": stack["installed"] // 10_000, "year": year}
    frame = pd.DataFrame({name: pd.Series(values[marked], dtype=values.dtype) for name, values in columns.items()})
    return frame.assign(listed=listed)


class StandIns(NamedTuple):
    """The old pipes that a survey missed because they had been renewed."""

    age: Array  # that each would have had
    like: Array  # the row of a bad span's inspection, whose defects it is taken to have had


def stand_ins(renewed: Renewed, ledger: Stack | None, rows: Stack, last: Array, bad: Array) -> StandIns:
    """`last` is each surveyed span's latest row, and `bad` is each row's whole-number weight as a stand-in."""
    unseen = ((places_in(renewed.key, rows["key"]) < 0) | (renewed.key == "")) & np.isfinite(renewed.laid)
    if not unseen.any():
        return StandIns(np.zeros(0), np.zeros(0, dtype=np.int64))
    laid = rows["installed"][last] // 10_000
    kinds = [(renewed.group[unseen], renewed.laid[unseen]), (rows["group"][last], laid)]
    if ledger is not None:
        skipped = (places_in(ledger["key"], np.append(rows["key"], renewed.key)) < 0) & ~ledger["gone"]
        kinds.append((ledger["group"][skipped], ledger["installed"][skipped] // 10_000))
    sort = np.repeat(np.arange(len(kinds)), [len(each) for each, _ in kinds])
    group, all_laid = (np.concatenate(each) for each in zip(*kinds, strict=True))
    inspected, cohort = np.full(len(sort), np.nan), cohorts(group, all_laid)
    inspected[sort == 1] = laid + rows["age"][last]
    age = survey_years(cohort, inspected) - all_laid
    lost, listed = np.zeros((2, len(sort)), dtype=bool)
    lost[sort == 0] = ~(renewed.year[unseen] - renewed.laid[unseen] > age[sort == 0]) & (age[sort == 0] > 0)
    listed[sort == 0] = renewed.listed[unseen]
    missed = np.append(missed_by_survey(cohort, all_laid, sort == 1, lost, listed), np.flatnonzero(lost & listed))
    like = np.full(len(missed), -1)
    for each in np.unique(group[missed]):
        own = np.flatnonzero(group[missed] == each)
        like[own] = _nearest(age[missed[own]], rows, np.repeat(np.arange(len(rows)), bad * (rows["group"] == each)))
    return StandIns(age[missed][like >= 0], like[like >= 0])


def _nearest(ages: Array, rows: Stack, pool: Array) -> Array:
    """For each age, a row of the pool near it, taken in turn so that no one row speaks for many; -1 if it is empty."""
    if not len(pool):
        return np.full(len(ages), -1)
    pool, width = pool[np.lexsort((rows["key"][pool], rows["age"][pool]))], min(NEAREST, len(pool))
    low, high = (np.searchsorted(rows["age"][pool], ages, side) for side in ("left", "right"))
    width = np.maximum(width, high - low)
    turn = np.argsort(np.argsort(ages, kind="stable"))
    return pool[np.clip((low + high - width) // 2, 0, len(pool) - width) + turn % width]

"""From the tables to the spans, and what is known of each defect on each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.analyses.common.groups import Group, split
from pipecare_gui.analyses.common.problems import no_usable_rows, require_rows
from pipecare_gui.analyses.common.surveys.columns import is_named
from pipecare_gui.analyses.common.surveys.entries import Entries, not_inspected, read_entries
from pipecare_gui.analyses.common.surveys.sources import defect_tables
from pipecare_gui.analyses.common.surveys.spans import Survey, find_ages, read_survey
from pipecare_gui.analyses.common.surveys.wording import RANKS, UNRANKED, Defect, Mark
from pipecare_gui.analyses.defects.declaration import DefectsSettings, readiness
from pipecare_gui.analyses.defects.renewed import Renewed
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Check
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack


@dataclass(frozen=True)
class Inputs:
    survey: Survey  # its rows have a `span`, a `group`, and an `id` that numbers their keys
    entries: Entries
    defects: list[Defect]  # those chosen
    found: NDArray[Any]  # by row and chosen defect, at the least rank or worse
    known: NDArray[Any]  # the same: whether the row says
    last_rows: NDArray[Any]  # each span's latest
    groups: list[Group]
    by: str
    renewed: Renewed
    unranked: int  # the rows that count only through an entry with no rank

    @property
    def stacks(self) -> list[Stack]:
        return [*self.survey.stacks, *([] if self.entries.lists is None else [self.entries.lists])]

    def onsets(self, defect: int) -> Onsets:
        rows, known = self.survey.rows, self.known[:, defect]
        return Onsets.of_inspections(
            rows["span"][known], rows["age"][known], self.found[known, defect], len(self.last_rows)
        )


def prepare(dataset: Dataset, settings: DefectsSettings, progress: Progress) -> Inputs:
    chosen = settings.defects or ()
    if not (tables := defect_tables(dataset, chosen)):
        if chosen and dataset.filled("inspections"):
            raise UserError("error.no_defect_column", names=list(chosen), files=[each.name for each in dataset.paths])
        raise UserError("error.no_defects", files=[each.name for each in dataset.paths], why=readiness(dataset)[1])
    check = partial(progress, 0.2, Text("step.preparing"))
    survey = read_survey(dataset, "inspections", tables, check)
    find_ages(survey)
    rows = survey.rows
    rows["id"] = factorize(rows["key"])[0]
    entries = read_entries(dataset, rows, chosen, cast(Mark | None, settings.defect_mark), progress)
    places = _chosen(entries.defects, chosen, rows)
    groups, by = _groups(survey, settings, check)
    entries, renewed = _leave_out(survey, entries, places, check)
    check()

    counts = entries.counts[:, places]
    ranked, unranked = counts[:, :, RANKS[settings.least_rank] :].sum(axis=2) > 0, counts[:, :, UNRANKED] > 0
    found = ranked | unranked
    known = found | (entries.recorded & ~entries.unreadable)[:, places]
    if not known.any():
        raise no_usable_rows(next(each for each in rows.problems if each.cause.key == "cause.unreadable_entry"))
    check()
    return Inputs(
        survey, entries, [entries.defects[at] for at in places], found, known, _number_spans(rows), groups, by,
        renewed, int((unranked & ~ranked).any(axis=1).sum()),
    )  # fmt: skip


def _chosen(defects: Sequence[Defect], names: Sequence[str], rows: Stack) -> list[int]:
    for name in names:
        if not any(is_named(defect, name) for defect in defects):
            raise UserError("error.unknown_defect", key="defects", name=name, names=[each.name for each in defects])
    if not defects:
        raise UserError("error.empty_defect_list", survey=rows.title)
    return [at for at, defect in enumerate(defects) if not names or any(is_named(defect, name) for name in names)]


def _leave_out(survey: Survey, entries: Entries, places: Sequence[int], check: Check) -> tuple[Entries, Renewed]:
    """The rows that say nothing of the pipe that was laid in the year given. Also gives the renewed spans."""
    rows = survey.rows
    check()
    renewed, refused = not_inspected(rows, entries)
    check()
    # A mark has no date, but the renewal came before the survey that found it.
    dates = np.where(rows["renewed"] > 1, rows["renewed"], np.where(renewed, rows["inspected"], np.nan))
    dated = ~np.isnan(dates) & (rows["key"] != "")
    renewals = np.full(len(rows), np.nan)
    np.fmin.at(renewals, rows["id"][dated], dates[dated])
    year = np.fmin(dates, renewals[rows["id"]]) // 10_000
    relaid = rows["installed"] // 10_000 >= year
    renewed |= (rows["inspected"] // 10_000 > year) & ~relaid & (rows["age"] > rows["inspected"] // 10_000 - year)
    spans = Renewed.of(survey.ledger, rows, (renewed | (rows["renewed"] > 0)) & ~relaid, year)

    rows["entry"] = np.arange(len(rows))
    for marked, role, cause in (
        (renewed, "renewed", "renewed_no_defects"),
        (refused, "grade", "defects_not_surveyed"),
        (np.isnan(rows["age"]), "inspected", "no_age"),
        (entries.recorded[:, places].sum(axis=1) == 0, "pipe_id", "no_defect_record"),
    ):
        check()
        if marked.any():
            rows.leave_out(marked[rows["entry"]], role, cause)
    require_rows(rows)
    return entries.of_rows(rows["entry"]), spans


def _number_spans(rows: Stack) -> NDArray[Any]:
    """Rows with one id and one year of laying are one span. Gives each span's latest row."""
    ids = np.where(rows["key"] == "", -1 - np.arange(len(rows)), rows["id"])
    rows["span"] = pd.factorize(ids * 10_000 + np.nan_to_num(rows["installed"] // 10_000).astype(np.int64))[0]
    order = np.lexsort((rows["age"], rows["span"]))
    return order[np.append(np.diff(rows["span"][order]) > 0, True)]


def _groups(survey: Survey, settings: DefectsSettings, check: Check) -> tuple[list[Group], str]:
    """The ledger gets a `group` too, if it has the column."""
    rows, ledger = survey.rows, survey.ledger
    by = settings.by or ("material" if rows.has("material") else "none")
    if by != "none" and rows.text(by) is None:
        raise UserError("error.unknown_by", table=rows.title, by=by)
    check()
    if ledger is not None and (by == "none" or ledger.text(by) is not None):
        return split([rows, ledger], by, "sewer", check=check), by
    if ledger is not None:
        ledger["group"] = np.full(len(ledger), -1)
    return split([rows], by, "sewer", check=check), by

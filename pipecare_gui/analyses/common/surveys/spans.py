"""A sewer survey joined to its ledger: what the grades and the defects both start from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.analyses.common.ledgers import read_ledger
from pipecare_gui.analyses.common.missing import Missing, estimate_missing
from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.analyses.common.surveys.renewals import merge_lining
from pipecare_gui.models.arrays import Check
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table

# Where no length is known.
USUAL_SPAN_M = 30.0


@dataclass(frozen=True)
class Survey:
    """`rows` has a `key` for its id, a `place` in the ledger (-1 for none), and what the ledger knows of each span."""

    ledger: Stack | None
    rows: Stack

    @property
    def stacks(self) -> list[Stack]:
        return [stack for stack in (self.ledger, self.rows) if stack is not None]


def read_sewers(dataset: Dataset, check: Check) -> Stack | None:
    """The sewer ledger, in which a lining counts as a renewal."""
    if (ledger := read_ledger(dataset, "sewer", check)) is not None:
        merge_lining(ledger)
    return ledger


def read_survey(dataset: Dataset, kind: str, tables: Sequence[Table], check: Check = lambda: None) -> Survey:
    return join_survey(read_sewers(dataset, check), kind, tables, check)


def join_survey(ledger: Stack | None, kind: str, tables: Sequence[Table], check: Check) -> Survey:
    check()
    rows = Stack(kind, tables)
    require_rows(rows)
    merge_lining(rows)
    rows["key"], rows["place"] = id_keys(rows["pipe_id"]), np.full(len(rows), -1)
    if ledger is not None:
        check()
        places = match_places(rows["key"], ledger["key"])
        rows["key"] = np.where(places >= 0, ledger["key"][places], rows["key"])
        check()
        rows.join(ledger, places)
    check()
    return Survey(ledger, rows)


def estimate_years(survey: Survey, check: Check) -> Missing | None:
    """The years that the ledger lacks, if any. Inspections with no age take them, and are marked `age_estimated`."""
    ledger, rows = survey.ledger, survey.rows
    rows["age_estimated"] = np.zeros(len(rows), dtype=bool)
    if ledger is None or not 0 < np.isnan(ledger["installed"]).sum() < len(ledger):
        return None
    joined, inspected = rows["place"] >= 0, np.full(len(ledger), np.nan)
    np.fmin.at(inspected, rows["place"][joined], rows["inspected"][joined] // 10_000)
    missing = estimate_missing(ledger, "sewer", not_after=inspected - 1, check=check)
    ageless = joined & np.isnan(rows["installed"]) & np.isnan(rows["age"]) & np.isfinite(rows["inspected"])
    rows["installed"] = np.where(ageless, missing.year[rows["place"]] * 10_000, rows["installed"])
    rows["age_estimated"] = ageless
    # A blank material stays a group of its own.
    findings = [each for each in missing.findings if each.code != "materials_estimated"]
    return replace(
        missing, material=ledger["material"], material_estimated=np.zeros(len(ledger), bool), findings=findings
    )


def find_ages(survey: Survey) -> None:
    """Fills `age` in whole years, and leaves out the inspections that have none. A renewed span may do without."""
    rows = survey.rows
    rows["age"] = np.where(
        np.isnan(rows["age"]), rows["inspected"] // 10_000 - rows["installed"] // 10_000, rows["age"]
    )
    rows.leave_out(rows["age"] < 0, "inspected", "inspected_before_laid")
    if survey.ledger is not None:
        unjoined = np.isnan(rows["age"]) & np.isnan(rows["installed"]) & (rows["place"] < 0)
        rows.leave_out(unjoined, "pipe_id", "span_not_in_ledger")
    rows.leave_out(
        np.isnan(rows["age"]) & np.isnan(rows["installed"]), "installed" if rows.has("installed") else "age", "no_age"
    )
    rows.leave_out(np.isnan(rows["age"]) & ~(rows["renewed"] > 0), "inspected", "no_age")
    require_rows(rows)

"""A sewer survey joined to its ledger: what the grades and the defects both start from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.models.arrays import Check
from pipecare_gui.tables.common.lookup import repeated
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


def read_ledger(dataset: Dataset, check: Check) -> Stack | None:
    if not dataset.ledgers("sewer"):
        return None
    ledger = Stack("pipes", dataset.ledgers("sewer"))
    check()
    ledger["key"] = id_keys(ledger["pipe_id"])
    check()
    ledger.leave_out(repeated(ledger["key"]), "pipe_id", "repeated_id")
    require_rows(ledger)
    return ledger


def read_survey(dataset: Dataset, kind: str, tables: Sequence[Table], check: Check = lambda: None) -> Survey:
    return join_survey(read_ledger(dataset, check), kind, tables, check)


def join_survey(ledger: Stack | None, kind: str, tables: Sequence[Table], check: Check) -> Survey:
    check()
    rows = Stack(kind, tables)
    require_rows(rows)
    rows["key"], rows["place"] = id_keys(rows["pipe_id"]), np.full(len(rows), -1)
    if ledger is not None:
        check()
        places = match_places(rows["key"], ledger["key"])
        rows["key"] = np.where(places >= 0, ledger["key"][places], rows["key"])
        check()
        rows.join(ledger, places)
    check()
    return Survey(ledger, rows)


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

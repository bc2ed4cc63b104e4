"""The pipes in service, from a ledger of mains or of sewers, or from a survey that lists its spans."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from pipecare_gui.analyses.common.ledgers import read_ledger
from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.analyses.grades.study import Study as GradesStudy
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.columns import YES


@dataclass(frozen=True)
class Inventory:
    """An entry for each pipe. Text is "" and numbers are NaN where the tables do not say."""

    pipe_id: Array
    length_m: Array
    laid: Array  # the year; of the new pipe or the lining, where there is one
    renewed: Array  # marks the pipes whose `laid` is a recorded year of renewal
    dated: Array  # marks those whose `laid` is known, and is not the stand-in for a bare mark of renewal
    material: Array
    joint: Array
    diameter_mm: Array
    ledger: Stack | None  # row for row

    @property
    def total_m(self) -> float:
        return float(self.length_m.sum())

    @property
    def last_year(self) -> int:
        """In which anything was laid; 0 if no year is known."""
        return int(self.laid[self.dated].max(initial=0))

    def metres(self, marked: Array) -> float:
        return float(self.length_m[marked].sum())


def _year(stamps: Array) -> Array:
    """Of yyyymmdd numbers, as it is written. A bare mark has none."""
    return np.where(stamps > YES, stamps // 10_000, np.nan)


def from_ledger(dataset: Dataset, network: str, check: Check) -> Inventory | None:
    """None where the network has no ledger."""
    if network == "mains":
        # Imported late, so that the tables of one network do not load the other's models.
        from pipecare_gui.analyses.breaks.ledger import read_mains

        if (ledger := read_mains(dataset, check)) is not None:
            ledger.drop(ledger["replaced"])
    else:
        ledger = read_ledger(dataset, "sewer", check)
    if ledger is None:
        return None
    removed = _year(ledger["removed"])
    ledger.leave_out(removed <= date.today().year, "removed", "out_of_service")
    role = "status" if ledger.has("status") else "remarks"
    ledger.leave_out(ledger["gone"] & np.isnan(ledger["removed"]), role, "out_of_service")
    require_rows(ledger)

    works = [ledger["renewed"], *([ledger["lined"]] if network == "sewers" else [])]
    first, renewal = _year(ledger["installed"]), np.fmax.reduce([_year(each) for each in works])
    laid = np.fmax(first, renewal)
    # A pipe that is marked as renewed, with no year, is taken to be as new as the newest.
    marked = np.any([each == YES for each in works], axis=0) & np.isnan(renewal) & np.isfinite(laid).any()
    laid[marked] = np.nanmax(laid, initial=0)
    return Inventory(
        ledger["pipe_id"], ledger["length_m"], laid, renewal == laid, np.isfinite(laid) & ~marked, ledger["material"],
        ledger["joint"], ledger["diameter_mm"], ledger,
    )  # fmt: skip


def from_survey(survey: GradesStudy) -> Inventory:
    spans = survey.spans
    laid, joints = np.where(spans.year_assumed, np.nan, spans.installed), np.full(len(spans), "", dtype=object)
    return Inventory(
        spans.pipe_id, np.nan_to_num(spans.length_m), laid, spans.renewed & ~spans.year_assumed, ~spans.year_assumed,
        spans.material, joints, spans.diameter_mm, None,
    )  # fmt: skip

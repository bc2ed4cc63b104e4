"""What the ledger of mains and that of sewers have in common."""

import numpy as np

from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.joins.ledger import stack_ledger
from pipecare_gui.tables.joins.networks import NetworkName
from pipecare_gui.tables.joins.repairs import stack_breaks
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.statuses import mentioning, out_of_service

__all__ = ["consequence_weights", "mentioning", "out_of_service", "read_breaks", "read_ledger"]


def read_ledger(dataset: Dataset, network: NetworkName, check: Check = lambda: None) -> Stack | None:
    """The network's ledger as `stack_ledger` describes it, or None if it has none. Raises if no row can be used."""
    if not (tables := dataset.ledgers(network)):
        return None
    ledger = stack_ledger(tables, network, check)
    require_rows(ledger)
    return ledger


def read_breaks(dataset: Dataset) -> Stack | None:
    """The repair books as `stack_breaks` describes them, or None if there is none. It may have no rows."""
    tables = dataset.filled("breaks") or dataset.of_kind("breaks")
    return stack_breaks(tables, dataset.ledgers("water")) if tables else None


def consequence_weights(given: Array, direction: str) -> Array | None:
    """Larger is worse, and a blank is the median. None where consequence plays no part."""
    known = np.isfinite(given)
    if direction == "ignore" or not known.any():
        return None
    weights = np.where(known, given, np.median(given[known]))
    return weights.max() + weights.min() - weights if direction == "smaller" else weights

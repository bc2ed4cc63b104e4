"""What the ledger of mains and that of sewers have in common."""

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import mentions


def mentioning(values: Array, words: str) -> Array:
    codes, distinct = factorize(values)
    return np.array([mentions(each, words) for each in distinct], dtype=bool)[codes]


def out_of_service(statuses: Array) -> Array:
    return mentioning(statuses, "out_of_service") & ~mentioning(statuses, "still_in_service")


def consequence_weights(given: Array, direction: str) -> Array | None:
    """Larger is worse, and a blank is the median. None where consequence plays no part."""
    known = np.isfinite(given)
    if direction == "ignore" or not known.any():
        return None
    weights = np.where(known, given, np.median(given[known]))
    return weights.max() + weights.min() - weights if direction == "smaller" else weights

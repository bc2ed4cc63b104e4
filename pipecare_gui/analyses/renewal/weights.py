"""How much a pipe's failure matters, where the ledger has no column for it."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Finding

# A trunk counts this many times as much as another pipe of its size.
TRUNK_WEIGHT = 2.0
# No pipe counts more than this many times the usual one for its size alone, or less than its inverse.
_WIDEST = 8.0
_ASSUMPTIONS = Phrases("data", "renewal_basis")


def size_weights(diameter_mm: Array, trunk: Array, direction: str) -> tuple[Array, list[Finding]]:
    """Weights in proportion to the diameter, and a finding that says so. A blank diameter is the median."""
    weights, known = np.ones(len(trunk)), diameter_mm > 0
    if direction == "ignore":
        return weights, []
    if known.any():
        weights[known] = np.clip(diameter_mm[known] / np.median(diameter_mm[known]), 1 / _WIDEST, _WIDEST)
    by = ["diameter"] * bool(np.ptp(weights)) + ["trunk"] * bool(trunk.any())
    if not by:
        return weights, []
    said = _ASSUMPTIONS.say("consequence", f"weighed_{'_'.join(by)}", times=TRUNK_WEIGHT)
    return weights * np.where(trunk, TRUNK_WEIGHT, 1.0), [replace(said, setting="consequence")]


def serious(weights: Array) -> Array:
    """Marks the pipes whose consequence is worth giving as a reason: more than half as much again as the usual."""
    return np.asarray(weights > 1.5 * np.median(weights))

"""What the draws of a forecast's doubt have in common, for mains and for sewers."""

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.ranges import normal_points

DRAWS = 200
# The pipes of a group share their doubt in this many classes of risk.
RISK_CLASSES = 5


def normals(rng: np.random.Generator, count: int) -> Array:
    """By draw. Each column has the exact quantiles of a normal, which keeps a range steady with few draws."""
    return rng.permuted(np.tile(normal_points(DRAWS), (count, 1)), axis=1).T


def equal_parts(risk: Array, harm: Array) -> Array:
    """Each pipe's class of risk, from 0. The classes have equal parts of the harm."""
    order, classes = np.argsort(risk.astype(np.float32), kind="stable"), np.empty(len(risk), dtype=np.int64)
    classes[order] = (np.cumsum(harm[order]) - harm[order] / 2) / max(harm.sum(), 1e-300) * RISK_CLASSES
    return np.minimum(classes, RISK_CLASSES - 1)

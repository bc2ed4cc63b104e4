"""Which defects come at about the same age."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.defects.weibull import Weibull

DRAWS = 100
LEVEL = 0.05


def rank_sum_p(first: Array, second: Array) -> float:
    """Wilcoxon's two-sided test of two sorted samples, by the normal approximation with its continuity correction."""
    wins = (np.searchsorted(second, first, "left") + np.searchsorted(second, first, "right")).sum() / 2
    pairs = len(first) * len(second)
    z = (abs(wins - pairs / 2) - 0.5) / np.sqrt(pairs * (len(first) + len(second) + 1) / 12)
    return min(1.0, 2 * float(ndtr(-z)))


def tiers(curves: Sequence[Weibull]) -> list[int]:
    """For curves in the order of their means. Neighbours share a tier unless the paper's test parts them.

    The paper draws 100 random ages from each curve. Its 100 quantiles give the same tiers every time.
    """
    ages = [curve.log_quantiles((np.arange(DRAWS) + 0.5) / DRAWS) for curve in curves]
    chances = sorted((rank_sum_p(ages[i], ages[j]), i, j) for i, j in combinations(range(len(curves)), 2))
    parted = set()
    # Holm's rule.
    for place, (chance, i, j) in enumerate(chances):
        if chance * (len(chances) - place) >= LEVEL:
            break
        parted.add((i, j))
    return [1 + sum((i, i + 1) in parted for i in range(at)) for at in range(len(curves))]

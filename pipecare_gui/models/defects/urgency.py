"""緊急度 from a CCTV survey's ranks, by the Japanese national example for concrete and clay sewers."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array

# Ranks, so that the worse is the greater.
SOUND, C, B, A = range(4)
# Best first. An urgency is a place in this.
URGENCIES = ("劣化なし", "Ⅲ", "Ⅱ", "Ⅰ")
# So that 20% of 35 pipes is 7, whatever the rounding.
_SLACK = 1e-9


@dataclass(frozen=True)
class Rules:
    """The shares of a span's pipes that give its defect rate a rank, and the ranks that give an urgency."""

    share_a: float = 0.2
    share_ab: float = 0.4
    share_abc: float = 0.6
    a_for_first: int = 2
    b_for_second: int = 2


def rate_rank(defective: Array, pipes: Array, decisive: Array, rules: Rules) -> Array:
    """The rank of 不良発生率.

    `defective[span, rank]` counts the pipes of each rank. `decisive` marks the spans with a defect that gives A alone.
    Where `pipes` is infinite, no share is reached.
    """
    a = defective[:, A]
    ab = a + defective[:, B]
    abc = ab + defective[:, C]

    def reaches(count: Array, share: float) -> Array:
        return (count > 0) & (count / pipes >= share - _SLACK)

    is_a = decisive | reaches(a, rules.share_a) | reaches(ab, rules.share_ab)
    return np.select([is_a, (ab > 0) | reaches(abc, rules.share_abc), abc > 0], [A, B, C], SOUND)


def urgency(ranks: Array, rules: Rules) -> Array:
    """From each span's row of three ranks: corrosion, sag and defect rate."""
    a, b = (ranks == A).sum(axis=1), (ranks == B).sum(axis=1)
    return np.select([a >= rules.a_for_first, (a > 0) | (b >= rules.b_for_second), ranks.any(axis=1)], [3, 2, 1], 0)

"""Grades that are better than the time before: either a misreading, or a repair that the records do not have."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.grades.visits import history_starts
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.records import UNSEEN, Sightings

# Fewer steps up by one grade than this tell nothing of how often grades are misread.
FEWEST_SLIPS = 3
# Two misreadings in a row make a step of two grades. More than this share of the single steps are repairs.
DOUBLE_SHARE = 0.2
# Nobody repairs a span that needs no action. If none of this many such spans improved, grades are not being misread.
MANY_MILD = 30


def settle_improvements(
    sightings: Sightings, action: int, may_misread: bool, odd: Counter[str]
) -> tuple[Sightings, bool]:
    """The histories, cut where a span must have been repaired; and whether the other improvements are misreadings."""
    before, again = sightings.grade_before, sightings.follows & (sightings.grade != UNSEEN)
    step = np.where(again, before - sightings.grade, 0)
    single, mild = np.count_nonzero(step == 1), again & (before > 0) & (before < action)
    misreads = may_misread and bool(
        single >= FEWEST_SLIPS and (step[mild].max(initial=0) > 0 or mild.sum() < MANY_MILD)
    )
    if misreads:
        repaired = _beyond_misreading(sightings, 2 if np.count_nonzero(step == 2) <= 2 + DOUBLE_SHARE * single else 1)
    else:
        repaired = step > 0
    odd["improved"], odd["misread"] = int(repaired.sum()), int(((step > 0) & ~repaired).sum())
    return _restarted(sightings, repaired) if repaired.any() else sightings, misreads


def _beyond_misreading(sightings: Sightings, most: int) -> Array:
    """Marks the grades that are more than `most` better than the last, or more than two better than any earlier one."""
    grade, worst, repaired = sightings.grade, sightings.grade.copy(), np.zeros(len(sightings), dtype=bool)
    for rows in list(sightings.turns())[1:]:
        too_good = (grade[rows] < grade[rows - 1] - most) | (grade[rows] < worst[rows - 1] - 2)
        repaired[rows] = too_good & (grade[rows] != UNSEEN)
        worst[rows] = np.where(repaired[rows], grade[rows], np.maximum(grade[rows], worst[rows - 1]))
    return repaired


def _restarted(sightings: Sightings, repaired: Array) -> Sightings:
    """A span that was repaired starts afresh from the grade that it was then found in."""
    follows = sightings.follows & ~repaired
    start = history_starts(follows)
    return replace(
        sightings, follows=follows, origin=np.where(repaired, sightings.grade, sightings.origin)[start],
        years=sightings.years - (sightings.years * repaired)[start], counted=sightings.counted & ~repaired,
    )  # fmt: skip

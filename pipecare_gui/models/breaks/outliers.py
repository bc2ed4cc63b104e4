"""Years with far more breaks than weather and chance explain."""

import numpy as np
from scipy.special import betainc

from pipecare_gui.models.arrays import Array

NEIGHBOURS = 8
MIN_OTHER_YEARS = 3
# Ordinary years vary at least as a gamma of this shape does, which is by a fifth.
WEATHER_SHAPE = 25.0
# How many times the usual count a year must have, and how unlikely that must be: where one event explains most of
# the excess, where the excess is in winter, and otherwise.
EXPLAINED, WINTER, OTHER = (1.5, 0.01), (3.0, 0.0005), (2.2, 0.0005)
# More high years in a row are a new level.
LONGEST_RUN = 2


def outlying_years(counts: Array, size: Array, explained: Array, winter: Array) -> Array:
    """Marks the years that stand out. All are by year, and `size` is how much was recorded, 0 for nothing.

    `explained` counts the breaks that are put down to one event, and `winter` those of December to February.
    """
    seen, marked = size > 0, np.zeros(len(counts), dtype=bool)
    if seen.sum() <= MIN_OTHER_YEARS:
        return marked
    # Other high years must not hide this one, so they are kept out of the comparison.
    rates = counts / np.where(seen, size, 1.0)
    high = seen & (rates > OTHER[0] * np.median(rates[seen])) & (counts > np.median(counts[seen]) + 10)
    for at in np.flatnonzero(seen).tolist():
        near = _neighbours(at, seen & ~high)
        if len(near) < MIN_OTHER_YEARS:
            continue
        usual, usual_explained, usual_winter = (
            (each[near].sum() + 0.5) / size[near].sum() * size[at] for each in (counts, explained, winter)
        )
        half = (counts[at] - usual) / 2
        is_event = explained[at] - usual_explained > half
        ratio, chance = EXPLAINED if is_event else WINTER if winter[at] - usual_winter > 1.3 * half else OTHER
        fitted = usual * size[near] / size[at]
        swing = (((counts[near] - fitted) ** 2 - fitted) / fitted**2).sum() / (len(near) - 1)
        shape = 1 / (max(swing, 1 / WEATHER_SHAPE) + 1 / (counts[near].sum() + 0.5))
        # A handful of breaks can fall in one month by chance.
        if counts[at] >= max(ratio * usual, usual + 8) and betainc(counts[at], shape, usual / (usual + shape)) < chance:
            marked[at] = is_event or not _is_new_level(at, counts > 1.7 * usual / size[at] * size)
    return marked


def usual_counts(counts: Array, size: Array, unusual: Array) -> Array:
    """What each year would have had at the rate of the usual years around it."""
    near = [_neighbours(at, (size > 0) & ~unusual) for at in range(len(counts))]
    return size * np.array([counts[each].sum() / size[each].sum() if len(each) else np.nan for each in near])


def _neighbours(at: int, usable: Array) -> Array:
    others = np.flatnonzero(usable & (np.arange(len(usable)) != at))
    return others[np.argsort(np.abs(others - at), kind="stable")[:NEIGHBOURS]]


def _is_new_level(at: int, high: Array) -> bool:
    """Whether the year is in a long run of high ones, or in a run that has not ended."""
    edges = np.flatnonzero(np.r_[True, ~high, True]) - 1
    before, after = edges[edges < at].max(), edges[edges > at].min()
    return bool(after - before - 1 > (LONGEST_RUN if after < len(high) else 1))

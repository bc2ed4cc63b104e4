"""Sections of like pipe that follow each other, so that a street is renewed from one end and not in patches."""

from collections import defaultdict
from itertools import groupby

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.planning.sections import Layout

# Sections of a stretch whose priorities are within this factor of its own are not told apart.
ALIKE = 1.5


def along_stretches(
    layout: Layout, section: Array, length_m: Array, apart: Array, most_m: float
) -> tuple[Array, Array]:
    """By pipe: its section, numbered again along each stretch, and its stretch, which is at most `most_m` long.

    A stretch is of one route, one make and one code of `apart`. A section's route and make are its longest pipe's.
    """
    metres = np.bincount(section, length_m)
    longest = np.lexsort((length_m, section))[np.cumsum(np.bincount(section)) - 1]
    pairs = section[layout.links()]
    one, other = longest[pairs].T
    alike = (one != other) & np.all([each[one] == each[other] for each in (layout.route, layout.make, apart)], axis=0)
    beside: defaultdict[int, set[int]] = defaultdict(set)
    for first, second in pairs[alike].tolist():
        beside[first].add(second)
        beside[second].add(first)

    # Each stretch is known by its first section, and each section by its step from there.
    head, step = np.arange(len(metres)), np.zeros(len(metres), dtype=np.int64)
    left = set(beside)
    for start in sorted(beside, key=lambda at: (len(beside[at]) > 1, at)):
        at, total, steps = start, 0.0, 0
        while at in left and (not steps or total + metres[at] <= most_m):
            left.remove(at)
            head[at], step[at], total, steps = start, steps, total + metres[at], steps + 1
            at = min(beside[at] & left, default=-1)
    number = np.argsort(np.lexsort((step, head)))
    return number[section], np.unique(head, return_inverse=True)[1][section]


def evened(gain: Array, cost: Array, stretch: Array, wanted: Array) -> Array:
    """Each lot's gain for its cost; or that of the wanted lots of its stretch, where the two are alike."""
    own = gain / cost
    shared = (np.bincount(stretch, gain * wanted) / np.maximum(np.bincount(stretch, cost * wanted), 1e-300))[stretch]
    return np.where((own < ALIKE * shared) & (shared < ALIKE * own), shared, own)


def fill_unbroken(cost: Array, stretch: Array, limit: float) -> Array:
    """As `fill`, but once a lot has been passed over, so is the rest of its stretch.

    A stretch whose first lot does not fit is begun from its other end.
    """
    prices, taken, begun, broken = cost.tolist(), [], set(), set()
    for own, places in groupby(range(len(prices)), key=stretch.tolist().__getitem__):
        run = list(places)
        for at in reversed(run) if prices[run[0]] > limit and own not in begun else run:
            if (price := prices[at]) > limit or own in broken:
                broken.add(own)
                break
            taken.append(at)
            begun.add(own)
            # Whole amounts are exact. Others keep a little back, so that no order of adding up exceeds the limit.
            limit -= price if price.is_integer() else price * (1 + 1e-12)
    return np.array(taken, dtype=np.int64)

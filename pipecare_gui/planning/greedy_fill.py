"""Filling a year's budget or capacity from a list."""

import numpy as np

from pipecare_gui.models.arrays import Array

# Kept back, so that no order of adding up can come to more than the limit.
_MARGIN = 1e-12


def fill(sizes: Array, limit: float) -> Array:
    """The places of what is taken, in order. What does not fit is passed over."""
    whole = bool((sizes == np.rint(sizes)).all())
    room, places, taken = limit * (1 if whole else 1 - _MARGIN), np.arange(len(sizes)), [np.arange(0)]
    while len(places := places[sizes[places] <= room]):
        running = np.cumsum(sizes[places])
        count = int(np.searchsorted(running, room, side="right"))
        taken.append(places[:count])
        room, places = room - running[count - 1], places[count:]
    return np.concatenate(taken)

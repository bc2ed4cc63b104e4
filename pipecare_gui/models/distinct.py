"""Counting alike rows once."""

import numpy as np

from pipecare_gui.models.arrays import Array

_LARGEST_LOOKUP = 1 << 21


def distinct(*columns: Array) -> tuple[Array, Array]:
    """A row for each distinct combination, in sorted order; and the place of every row among them."""
    place, count = np.zeros(len(columns[0]), dtype=np.int64), 1
    if not len(place):
        return place, place
    for column in columns:
        codes = column.astype(np.int64)
        codes -= codes.min()
        # Whole numbers in a narrow range need no sorting, which is most of the time of a large fit.
        if codes.max() > _LARGEST_LOOKUP or (column.dtype.kind == "f" and (column != np.floor(column)).any()):
            codes = np.unique(column, return_inverse=True)[1]
        size = int(codes.max()) + 1
        if count * size > 1 << 62:
            place = np.unique(place, return_inverse=True)[1]
            count = int(place.max()) + 1
        place, count = place * size + codes, count * size
    if count <= _LARGEST_LOOKUP:
        place = (np.cumsum(np.bincount(place) > 0) - 1)[place]
    else:
        place = np.unique(place, return_inverse=True)[1]
    rows = np.empty(place.max() + 1, dtype=np.int64)
    rows[place] = np.arange(len(place))
    return rows, place

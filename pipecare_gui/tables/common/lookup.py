"""Finding equal values in long columns of text, without holding up the window.

pandas does each of these in one call, which keeps the interpreter for a fifth of a second on 200,000 ids.
"""

from collections.abc import Iterator, Sequence
from itertools import count, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.frames import pd

_AT_ONCE, _PROBE = 5000, 400


def in_pieces(values: NDArray[Any]) -> Iterator[NDArray[Any]]:
    return (values[start : start + _AT_ONCE] for start in range(0, len(values), _AT_ONCE))


def _by_pandas(values: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """Keeping NaN as a value takes pandas a second pass, and cells seldom hold one."""
    codes, distinct = pd.factorize(values)
    return pd.factorize(values, use_na_sentinel=False) if (codes < 0).any() else (codes, distinct)


def factorize(values: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """The number of each value, and the distinct values in the order in which they first come."""
    if len(values) <= _AT_ONCE or values.dtype != object:
        return pd.factorize(values, use_na_sentinel=False)
    # The pieces' values are listed in turn, and a value is known by its first place in that list.
    places: dict[Any, int] = {}
    codes, firsts, listed, total = [], [], [], 0
    for piece in in_pieces(values):
        own: Any = slice(None)
        distinct, keys = piece, piece[:_PROBE].tolist()
        # Text that seldom repeats goes straight to the dict, which is quicker. To a dict, TRUE would be the number 1.
        if 2 * len(set(keys)) < len(keys) or set(map(type, keys := piece.tolist())) != {str}:
            own, distinct = _by_pandas(piece)
            keys = [(each,) if type(each) is bool else each for each in distinct.tolist()]
        first = np.fromiter(map(places.setdefault, keys, count(total)), np.intp, len(keys))
        codes.append(first[own])
        firsts.append(first == np.arange(total, total := total + len(keys)))
        listed.append(distinct[firsts[-1]])
    return (np.cumsum(np.concatenate(firsts)) - 1)[np.concatenate(codes)], np.concatenate(listed)


def places_in(keys: NDArray[Any], known: NDArray[Any]) -> NDArray[np.intp]:
    """Where each key first comes in `known`, or -1."""
    places: dict[Any, int] = {}
    for at, piece in enumerate(in_pieces(known[::-1])):
        places.update(zip(piece.tolist(), range(len(known) - 1 - at * _AT_ONCE, -1, -1), strict=False))
    found = (np.fromiter(map(places.get, piece.tolist(), repeat(-1)), np.intp, len(piece)) for piece in in_pieces(keys))
    return np.concatenate([np.zeros(0, dtype=np.intp), *found])


def _row_codes(columns: Sequence[NDArray[Any]]) -> NDArray[np.intp]:
    codes = factorize(columns[0])[0]
    for column in columns[1:]:
        own, distinct = factorize(column)
        codes = factorize(codes * len(distinct) + own)[0]
    return codes


def _seen_before(codes: NDArray[np.intp]) -> NDArray[np.bool_]:
    return codes <= np.maximum.accumulate(np.r_[-1, codes])[:-1]


def repeated(*columns: NDArray[Any]) -> NDArray[np.bool_]:
    """Marks the rows that agree with an earlier one in all these columns."""
    return _seen_before(_row_codes(columns))


def first_alike(*columns: NDArray[Any]) -> NDArray[np.intp]:
    """For each row, the place of the first row that agrees with it in all these columns."""
    codes = _row_codes(columns)
    return np.flatnonzero(~_seen_before(codes))[codes]

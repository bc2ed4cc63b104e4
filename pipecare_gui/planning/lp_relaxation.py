"""The programme as a linear programme, in which spans may be cut at will.

Spans with the same interval r can stand in for each other, so there is one unknown for each interval and year: X[r, t],
the length inspected up to year t. Taking the soonest due first, none is late if and only if

    X[r, t] - X[r, t - r] >= the length with interval r that is first due by year t.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from pipecare_gui.models.arrays import Array

# What a metre more in the average year, and a metre brought forward by the whole plan, cost beside a metre of peak.
WORK_COST, _EARLINESS = 0.1, 0.002


@dataclass(frozen=True)
class Loads:
    intervals: Array
    length_m: Array  # by interval and time


def level_loads(years: int, due: Array, interval: Array, length_m: Array) -> Loads:
    """The lowest peak, with no needless inspection. Every span is due from time 0 to `years` - 1."""
    intervals, kind = np.unique(np.minimum(interval, years), return_inverse=True)
    unit = length_m.sum() / years
    needed = np.bincount(kind * years + due, length_m / unit, len(intervals) * years).reshape(-1, years).cumsum(axis=1)
    size = needed.size
    place = np.arange(size)

    def change(lag: Array | int) -> sparse.csr_array:
        """X[r, t] - X[r, t - lag]."""
        rows = place[place % years >= lag]
        earlier = sparse.csr_array((np.ones(len(rows)), (rows, (place - lag)[rows])), shape=(size, size))
        return sparse.eye_array(size, format="csr") - earlier

    yearly = change(1)
    total = sparse.csr_array((np.ones(size), (place % years, place)), shape=(years, size)) @ yearly
    blocks: list[list[Any]] = [
        [-change(np.repeat(intervals, years)), None],
        [-yearly, None],
        [total, -np.ones((years, 1))],
    ]
    rows = sparse.block_array(blocks)
    costs = np.full(needed.shape, _EARLINESS / years**2)
    costs[:, -1] += WORK_COST / years
    solved = linprog(
        np.append(costs, 1.0), rows, np.concatenate([-needed.ravel(), np.zeros(size + years)]), method="highs-ds"
    )
    if not solved.success or solved.x is None:
        raise ArithmeticError(solved.message)
    return Loads(intervals, np.maximum(yearly @ solved.x[:-1], 0.0).reshape(needed.shape) * unit)

"""Where to put the jobs' numbers, so that they cover neither each other nor the jobs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

_TURNS = np.radians([-90, -45, 0, -135, 180, 45, 90, 135])
# The places to try round a job, in radii of a badge, the nearest first.
_AROUND = np.concatenate([away * np.c_[np.cos(_TURNS), np.sin(_TURNS)] for away in (1.7, 2.8, 4.2, 6.0)])
_MAX_OBSTACLES = 600
MAX_BADGES = 100


class Badge(NamedTuple):
    job: int  # its place among those given
    anchor: NDArray[Any]  # on the job
    centre: NDArray[Any]


def place_badges(jobs: Sequence[NDArray[Any]], box: QRectF, radius: float, taken: Sequence[QRectF] = ()) -> list[Badge]:
    """A badge for each job in view that there is room for. A job is its segments (n by 4), in the units of `box`."""
    shares = np.linspace(0.1, 0.9, 5)[:, None, None]
    along = [(ends[:, :2] + shares * (ends[:, 2:] - ends[:, :2])).reshape(-1, 2) for ends in jobs]
    along = [points[_inside(points, box, 0.0)] for points in along]
    obstacles = np.concatenate([np.empty((0, 2)), *along])
    obstacles = obstacles[:: 1 + len(obstacles) // _MAX_OBSTACLES]
    badges: list[Badge] = []
    for at in [at for at, points in enumerate(along) if len(points)][:MAX_BADGES]:
        points = along[at]
        anchor = points[np.hypot(*(points - (points.min(axis=0) + points.max(axis=0)) / 2).T).argmin()]
        places = anchor + radius * _AROUND
        free = _inside(places, box, -radius)
        free &= _nearest(places, np.array([each.centre for each in badges])) > 2.1 * radius
        for other in taken:
            free &= ~_inside(places, other, radius)
        clear = free & (_nearest(places, obstacles) > 1.25 * radius)
        if free.any():
            badges.append(Badge(at, anchor, places[(clear if clear.any() else free).argmax()]))
    return badges


def _inside(points: NDArray[Any], box: QRectF, margin: float) -> NDArray[np.bool_]:
    low, high = np.array([box.left(), box.top()]) - margin, np.array([box.right(), box.bottom()]) + margin
    return ((points >= low) & (points <= high)).all(axis=1)


def _nearest(places: NDArray[Any], others: NDArray[Any]) -> NDArray[Any]:
    apart = places[:, None] - others.reshape(1, -1, 2)
    return np.hypot(apart[..., 0], apart[..., 1]).min(axis=1, initial=np.inf)

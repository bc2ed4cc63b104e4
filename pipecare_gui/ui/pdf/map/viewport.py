"""Which part of the ground a rectangle shows."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF

# Vertices further from the rest than this many times the rest's own spread were digitised in the wrong place.
_STRAY = 3.0
_SAMPLE = 50_000


def bounds_of(xy: NDArray[Any]) -> NDArray[Any]:
    """West, south, east and north of points (n by 2), in metres."""
    return np.r_[xy.min(axis=0), xy.max(axis=0)] if len(xy) else np.zeros(4)


def town_bounds(xy: NDArray[Any]) -> NDArray[Any]:
    """As `bounds_of`, without a few far strays, such as a line at the origin, that would shrink the town to a dot."""
    if not len(xy):
        return bounds_of(xy)
    low, high = np.quantile(xy[:: 1 + len(xy) // _SAMPLE], [0.02, 0.98], axis=0)
    reach = _STRAY * max(float((high - low).max()), 1000.0)
    return bounds_of(xy[((xy >= low - reach) & (xy <= high + reach)).all(axis=1)])


@dataclass(frozen=True)
class Viewport:
    """North is up. `box` is in the painter's units, pixels or points, and `scale` is those units per metre."""

    box: QRectF
    east: float  # of the box's centre
    north: float
    scale: float

    @classmethod
    def fitting(cls, bounds: NDArray[Any], box: QRectF, margin: float, least_m: float = 50.0) -> "Viewport":
        """Shows all of `bounds` and at least `least_m` each way, with `margin` units free on every side."""
        room = np.maximum([box.width() - 2 * margin, box.height() - 2 * margin], 1.0)
        east, north = (bounds[:2] + bounds[2:]) / 2
        return cls(box, float(east), float(north), float((room / np.maximum(bounds[2:] - bounds[:2], least_m)).min()))

    def to_box(self, xy: NDArray[Any]) -> NDArray[np.float64]:
        """Rows of points (n by 2) or of segments (n by 4) in the painter's units."""
        centre, times = self.box.center(), xy.shape[-1] // 2
        placed = np.subtract(xy, np.tile([self.east, self.north], times), dtype=np.float64, order="C")
        placed *= np.tile([self.scale, -self.scale], times)
        placed += np.tile([centre.x(), centre.y()], times)
        return placed

    def to_ground(self, point: QPointF) -> NDArray[np.float64]:
        away = (point - self.box.center()) / self.scale
        return np.array([self.east + away.x(), self.north - away.y()])

    def bounds(self, margin: float = 0.0) -> NDArray[np.float64]:
        """What the box shows, and `margin` units round it."""
        box = self.box.adjusted(-margin, -margin, margin, margin)
        return np.r_[self.to_ground(box.bottomLeft()), self.to_ground(box.topRight())]

    def moved(self, by: QPointF) -> "Viewport":
        """With the ground dragged by this much."""
        return replace(self, east=self.east - by.x() / self.scale, north=self.north + by.y() / self.scale)

    def zoomed(self, factor: float, about: QPointF) -> "Viewport":
        """The ground under `about` stays there."""
        fixed = self.to_ground(about)
        east, north = fixed + ([self.east, self.north] - fixed) / factor
        return Viewport(self.box, float(east), float(north), self.scale * factor)

    def round_length(self, most: float) -> float:
        """The longest of 1, 2 or 5 times a power of ten metres that is drawn no longer than `most`."""
        metres = most / self.scale
        power = 10.0 ** math.floor(math.log10(metres))
        return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= metres)

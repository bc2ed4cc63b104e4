"""Laying one layer over another, when the axes of one may be swapped and the system of either unknown."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from pipecare_gui.geo.crs import DEGREES, TOKYO_DEGREES, TOKYO_ZONES, ZONES, Frame, centre, in_degrees, transform
from pipecare_gui.geo.nearest import LineIndex
from pipecare_gui.geo.shapes import Array

_UTM_OF_JAPAN = tuple(f"EPSG:{code}" for code in range(6688, 6693))
_SAMPLE = 200
# In metres: a layer fits at once if half its points are this near a line, and not at all if half are this far.
_ON_THE_LINES, _OFF_THE_MAP = 10.0, 2000.0


@dataclass(frozen=True)
class Overlay:
    """How to read a layer's coordinates so that it lies on the base."""

    crs: str  # of the layer
    base: Frame  # which now has a system, if the layer revealed it
    swapped: bool = False  # the layer has north first
    mirrored: bool = False  # the base has north first

    def to_metres(self, xy: Array) -> Array:
        metres = transform(xy[:, ::-1] if self.swapped else xy, self.crs, self.base.plane or self.base.crs)
        return metres[:, ::-1] if self.mirrored else metres


def overlay(xy: Array, crs: str, base: Frame, index: Callable[[], LineIndex], base_xy: Array) -> Overlay:
    """The reading that puts the points nearest the base's lines, whose vertices are `base_xy` in metres.

    The plainest reading stands unless another is twice as near.
    """
    sample, readings = xy[:: len(xy) // _SAMPLE + 1], _readings(crs, base)
    best, least = Overlay(crs or base.crs, base), np.inf
    if not len(xy) or not len(base_xy):
        return best
    low, high = base_xy.min(axis=0) - _OFF_THE_MAP, base_xy.max(axis=0) + _OFF_THE_MAP
    for reading in readings:
        middle = reading.to_metres(centre(sample)[None])
        if ((low < middle) & (middle < high)).all():
            distance = np.quantile(index().distances(reading.to_metres(sample), _OFF_THE_MAP), 0.5, method="lower")
            if distance < least / 2:
                best, least = reading, distance
            if least < _ON_THE_LINES and reading.swapped:
                break
    return best


def _readings(crs: str, base: Frame) -> Iterator[Overlay]:
    systems = [(crs or base.crs, base)] if base.crs or not crs else []
    if base.crs and crs == DEGREES:
        systems.append((TOKYO_DEGREES, base))
    elif base.crs and not crs:
        systems += [(each, base) for each in (*ZONES, *_UTM_OF_JAPAN, *TOKYO_ZONES)]
    elif crs and not base.crs:
        systems += [(crs, Frame(each)) for each in dict.fromkeys([crs, *ZONES, *_UTM_OF_JAPAN, *TOKYO_ZONES])]
    for own, frame in systems:
        yield Overlay(own, frame)
        yield Overlay(own, frame, swapped=True)
    yield from (Overlay(own, frame, mirrored=True) for own, frame in systems if in_degrees(own) and not frame.plane)

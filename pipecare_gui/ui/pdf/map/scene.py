"""A Map as straight segments, made ready to be drawn and pointed at many times."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.report.maps import Job, LegendEntry, Map, Theme
from pipecare_gui.ui.pdf.map.viewport import town_bounds

# With more segments than this in view, those finer than the picture are merged.
CROWDED = 8_000
_PLAIN = LegendEntry("", "8A94A0")


def segments_of(xy: NDArray[Any], starts: NDArray[Any]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The two ends of each segment of some lines (n by 4), and the line that it is part of."""
    line = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    sound = np.isfinite(xy).all(axis=1)
    first = np.flatnonzero((line[1:] == line[:-1]) & sound[1:] & sound[:-1])
    return np.hstack([xy[first], xy[first + 1]], dtype=np.float64), line[first]


class Segments:
    """Segments (n by 4, in metres) that are all drawn alike."""

    def __init__(self, ends: NDArray[np.float64]) -> None:
        self.ends = ends
        x0, y0, x1, y1 = ends.T
        self._edges = np.minimum(x0, x1), np.minimum(y0, y1), np.maximum(x0, x1), np.maximum(y0, y1)
        self._coarse: dict[int, Segments] = {}

    def reaching(self, bounds: NDArray[Any]) -> NDArray[np.intp]:
        """The places of those whose own bounds meet these."""
        west, south, east, north = self._edges
        return np.flatnonzero((east >= bounds[0]) & (north >= bounds[1]) & (west <= bounds[2]) & (south <= bounds[3]))

    def within(self, bounds: NDArray[Any], grain_m: float) -> NDArray[np.float64]:
        """Those to draw. If they are many, their ends move by at most `grain_m` / 2 each way, and repeats go."""
        seen = self.reaching(bounds)
        if len(seen) <= CROWDED:
            return self.ends[seen]
        level = math.floor(math.log2(grain_m))
        if level not in self._coarse:
            self._coarse[level] = Segments(_snapped(self.ends, 2.0**level))
        return self._coarse[level].ends[self._coarse[level].reaching(bounds)]


def _snapped(ends: NDArray[np.float64], step: float) -> NDArray[np.float64]:
    """Segments on a grid. Lines stay joined, since two segments that share a vertex move it alike."""
    grid = np.rint(ends / step).astype(np.int64)
    grid = grid[(grid[:, 0] != grid[:, 2]) | (grid[:, 1] != grid[:, 3])]
    return grid[distinct_rows(grid)] * step


def distinct_rows(grid: NDArray[np.int64]) -> NDArray[np.intp]:
    """The place of one of each kind of row, in their order, told apart by a 64-bit hash."""
    key = np.zeros(len(grid), dtype=np.int64)
    for column in grid.T:
        key = key * 6_364_136_223_846_793_005 + column
    order = np.argsort(key)
    return np.sort(order[np.diff(key[order], prepend=key[order[:1]] - 1) != 0])


class Scene:
    def __init__(self, map: Map) -> None:
        self.map = map
        self.ends, line = segments_of(map.xy, map.starts)
        self.pipe = np.asarray(map.pipe)[line]  # by segment
        self._layers: dict[int, list[tuple[LegendEntry, Segments]]] = {}
        self._works: dict[int | None, list[tuple[Job, NDArray[np.float64]]]] = {}

    @cached_property
    def bounds(self) -> NDArray[Any]:
        return town_bounds(self.ends.reshape(-1, 2))

    @cached_property
    def backdrops(self) -> list[Segments]:
        return [Segments(segments_of(each.xy, each.starts)[0]) for each in self.map.backdrops]

    @cached_property
    def years(self) -> list[int | None]:
        """In which there are jobs, from the first."""
        return sorted({job.year for job in self.map.jobs}, key=lambda year: year or 0)

    @cached_property
    def _all(self) -> Segments:
        return Segments(self.ends)

    def theme(self, place: int) -> Theme | None:
        return self.map.themes[place] if place < len(self.map.themes) else None

    def layers(self, place: int) -> list[tuple[LegendEntry, Segments]]:
        """The classes of a theme that have any lines, in the order of its legend."""
        if place not in self._layers:
            if theme := self.theme(place):
                classes = np.asarray(theme.classes)[self.pipe]
                layers = [(entry, Segments(self.ends[classes == at])) for at, entry in enumerate(theme.legend)]
                layers.append((_PLAIN, Segments(self.ends[(classes < 0) | (classes >= len(theme.legend))])))
            else:
                layers = [(_PLAIN, self._all)]
            self._layers[place] = [each for each in layers if len(each[1].ends)]
        return self._layers[place]

    def works(self, year: int | None) -> list[tuple[Job, NDArray[np.float64]]]:
        """The jobs of a year that have any lines, each with its segments."""
        if year not in self._works:
            jobs = [job for job in self.map.jobs if job.year == year]
            own = np.flatnonzero(np.isin(self.pipe, np.concatenate([[], *(job.pipes for job in jobs)])))
            found = [(job, self.ends[own[np.isin(self.pipe[own], job.pipes)]]) for job in jobs]
            self._works[year] = [each for each in found if len(each[1])]
        return self._works[year]

    def segments(self, pipes: Sequence[int] | NDArray[Any]) -> NDArray[np.float64]:
        return self.ends[np.isin(self.pipe, pipes)]

    def pipes_near(self, point: NDArray[Any], reach_m: float) -> list[int]:
        """The pipes that pass within `reach_m` of a point, the nearest first."""
        near = self._all.reaching(np.r_[point - reach_m, point + reach_m])
        start, along = self.ends[near, :2] - point, self.ends[near, 2:] - self.ends[near, :2]
        share = np.clip(-(start * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12), 0, 1)
        distance = np.hypot(*(start + share[:, None] * along).T)
        order = np.argsort(distance, kind="stable")
        return list(dict.fromkeys(self.pipe[near[order[distance[order] <= reach_m]]].tolist()))

"""Which lines are near a point, and which lines meet."""

from typing import NamedTuple

import numpy as np
import shapely

from pipecare_gui.geo.shapes import Array, Shapes
from pipecare_gui.geo.wellknown import linestrings

# Making and freeing more shapes than this in one call would hold up the window.
_AT_ONCE = 20_000


class Near(NamedTuple):
    """Pairs of a point and a feature, in the order of the points."""

    point: Array
    feature: Array
    distance: Array


class LineIndex:
    """Lines, in metres, that can be searched by place."""

    def __init__(self, lines: Shapes) -> None:
        self.lines = lines
        self._parts = linestrings(lines)
        self._tree = shapely.STRtree(self._parts)

    def distances(self, xy: Array, limit: float) -> Array:
        """From each point to the nearest line; inf beyond `limit`, and for a point that is not finite."""
        found, known = np.full(len(xy), np.inf), np.flatnonzero(np.isfinite(xy).all(axis=1))
        (point, _), distance = self._tree.query_nearest(
            shapely.points(xy[known]), max_distance=limit, return_distance=True, all_matches=False
        )
        found[known[point]] = distance
        return found

    def within(self, xy: Array, reach: float) -> Near:
        """Every feature within `reach` of each point, once."""
        known = np.flatnonzero(np.isfinite(xy).all(axis=1))
        pieces = [self._within(xy, own, reach) for own in np.array_split(known, len(known) // _AT_ONCE + 1)]
        return Near(*map(np.concatenate, zip(*pieces, strict=True)))

    def _within(self, xy: Array, known: Array, reach: float) -> Near:
        point, part = self._tree.query(shapely.box(*(xy[known] - reach).T, *(xy[known] + reach).T))
        distance = np.asarray(shapely.distance(np.asarray(shapely.points(xy[known]))[point], self._parts[part]))
        close = distance <= reach
        point, feature, distance = known[point[close]], self.lines.owners[part[close]], distance[close]
        order = np.lexsort((distance, feature, point))
        first = order[np.diff(point[order] * len(self.lines) + feature[order], prepend=-1) != 0]
        return Near(point[first], feature[first], distance[first])

    def touching(self, gap: float) -> Array:
        """Pairs by 2, the smaller first: the features of which one ends within `gap` of the other.

        Lines that only cross do not meet, since one passes under the other.
        """
        lines = self.lines
        near = self.within(lines.xy[np.r_[lines.starts[:-1], lines.starts[1:] - 1]], gap)
        pairs = np.sort(np.column_stack([np.tile(lines.owners, 2)[near.point], near.feature]), axis=1)
        codes = np.unique(pairs[pairs[:, 0] != pairs[:, 1]] @ [len(lines), 1])
        return np.column_stack(np.divmod(codes, max(len(lines), 1)))

"""Points, lines and outlines as flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# What a feature is. A polygon is kept as its outlines. A bad one could not be read, and has no parts.
NONE, POINT, LINE, POLYGON, BAD = range(5)
# Beyond any coordinate on Earth, even in millimetres.
_MAX_COORDINATE = 1e11


def offsets(counts: Array) -> Array:
    """Where each of several runs starts, and then where the last one ends."""
    return np.r_[0, np.cumsum(counts, dtype=np.int64)]


def runs(firsts: Array, counts: Array) -> Array:
    """`arange(first, first + count)` for each pair, end to end."""
    starts = offsets(counts)
    return np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], counts)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Features, each of any number of parts. Heights are not kept."""

    kinds: Array  # by feature
    parts: Array  # the first part of each feature, and then the number of parts
    starts: Array  # the first vertex of each part, and then the number of vertices
    xy: Array  # vertices by 2

    @staticmethod
    def empty(count: int) -> "Shapes":
        return Shapes(np.zeros(count, np.int8), np.zeros(count + 1, np.int64), np.zeros(1, np.int64), np.empty((0, 2)))

    @staticmethod
    def of_points(xy: Array) -> "Shapes":
        """A point for each row of `xy` that has no NaN."""
        known = np.asarray(np.isfinite(xy).all(axis=1))
        return Shapes(known.astype(np.int8) * POINT, offsets(known), np.arange(known.sum() + 1), xy[known])

    @staticmethod
    def joined(several: Sequence["Shapes"]) -> "Shapes":
        if len(several) == 1:
            return several[0]
        return Shapes(
            np.concatenate([each.kinds for each in several]),
            offsets(np.concatenate([np.diff(each.parts) for each in several])),
            offsets(np.concatenate([np.diff(each.starts) for each in several])),
            np.concatenate([each.xy for each in several]),
        )

    def __len__(self) -> int:
        return len(self.kinds)

    @cached_property
    def owners(self) -> Array:
        """The feature of each part."""
        return np.repeat(np.arange(len(self)), np.diff(self.parts))

    @property
    def present(self) -> Array:
        return np.diff(self.parts) > 0

    @property
    def kind(self) -> int:
        """The commonest of POINT, LINE and POLYGON, or NONE."""
        counts = np.bincount(self.kinds, minlength=BAD)[POINT:BAD]
        return POINT + int(counts.argmax()) if counts.any() else NONE

    def take(self, features: Array) -> "Shapes":
        """These features, in this order; -1 gives one with no shape."""
        if len(features) == len(self) and (features == np.arange(len(self))).all():
            return self
        counts = np.r_[np.diff(self.parts), 0][features]
        parts = runs(self.parts[features], counts)
        sizes = np.diff(self.starts)[parts]
        kinds = np.r_[self.kinds, np.int8(NONE)][features]
        return Shapes(kinds, offsets(counts), offsets(sizes), self.xy[runs(self.starts[parts], sizes)])

    def only(self, wanted: Array) -> "Shapes":
        """The same features, of which only the marked ones keep their shapes."""
        return self.take(np.where(wanted, np.arange(len(self)), -1))

    def gathered(self, into: Array, count: int) -> "Shapes":
        """`count` features, each with the parts of all those that `into` sends to it; -1 sends one nowhere."""
        used = np.flatnonzero((into >= 0) & self.present)
        used = used[np.argsort(into[used], kind="stable")]
        taken, kinds = self.take(used), np.zeros(count, np.int8)
        kinds[into[used]] = taken.kinds
        parts = offsets(np.bincount(into[used], np.diff(taken.parts), count).astype(np.int64))
        return Shapes(kinds, parts, taken.starts, taken.xy)

    def checked(self) -> "Shapes":
        """With BAD for each feature that has an impossible coordinate, or a line of one vertex."""
        wrong, sizes = offsets(np.asarray(~(np.abs(self.xy) < _MAX_COORDINATE).all(axis=1))), np.diff(self.starts)
        faulty = (np.diff(wrong[self.starts]) > 0) | (sizes < np.where(self.kinds[self.owners] == POINT, 1, 2))
        if not faulty.any():
            return self
        bad = np.bincount(self.owners[faulty], minlength=len(self)) > 0
        return replace(self.only(~bad), kinds=np.where(bad, BAD, self.kinds).astype(np.int8))

    def at(self, xy: Array) -> "Shapes":
        """The same features with other vertices."""
        return self if xy is self.xy else replace(self, xy=xy)

    @cached_property
    def _along(self) -> Array:
        """For each vertex, the distance along all the lines before it."""
        steps = np.r_[0.0, np.hypot(*np.diff(self.xy, axis=0).T)][: len(self.xy)]
        steps[self.starts[:-1]] = 0.0
        return np.cumsum(steps)

    def _first_and_last(self) -> tuple[Array, Array]:
        """The vertices of the features that have any."""
        return self.starts[self.parts[:-1][self.present]], self.starts[self.parts[1:][self.present]] - 1

    def lengths(self) -> Array:
        """Of each feature, in the units of `xy`; NaN for one that is not a line."""
        first, last = self._first_and_last()
        lengths = np.full(len(self), np.nan)
        lengths[self.present] = self._along[last] - self._along[first]
        return np.where(self.kinds == LINE, lengths, np.nan)

    def reaching(self, low: Array, high: Array) -> Array:
        """Marks the features whose bounds overlap the box between these corners."""
        firsts, reaching = self._first_and_last()[0], np.zeros(len(self), dtype=bool)
        if len(firsts):
            least, most = np.minimum.reduceat(self.xy, firsts), np.maximum.reduceat(self.xy, firsts)
            reaching[self.present] = ((least <= high) & (most >= low)).all(axis=1)
        return reaching

    def fingerprints(self) -> Array:
        """A number for each feature, which is the same for equal ones and hardly ever for others."""
        vertex_owners = np.repeat(self.owners, np.diff(self.starts))
        return np.bincount(vertex_owners, self.xy @ [1.0, np.pi], len(self))

    def middles(self) -> Array:
        """Features by 2: a point itself, or the point halfway along a line; NaN for a feature with no shape."""
        first, last = self._first_and_last()
        along, middles = self._along, np.full((len(self), 2), np.nan)
        half = (along[first] + along[last]) / 2
        after = np.clip(np.searchsorted(along, half), first, last)
        before = np.maximum(after - 1, first)
        share = (half - along[before]) / np.maximum(along[after] - along[before], 1e-12)
        middles[self.present] = self.xy[before] + np.clip(share, 0, 1)[:, None] * (self.xy[after] - self.xy[before])
        return middles

    def landmarks(self) -> Array:
        """Features by 3 by 2: the start, the middle and the end of each."""
        marks = np.repeat(self.middles()[:, None], 3, axis=1)
        marks[self.present, 0], marks[self.present, 2] = (self.xy[each] for each in self._first_and_last())
        return marks

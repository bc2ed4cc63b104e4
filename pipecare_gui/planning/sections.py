"""Dividing a network into sections: the shortest runs of pipe that are worth a contract."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.distinct import distinct

# As shares of a job's least length: a stub, whose own record says little, and a stretch too long to be dug for nothing.
STUB, LONG = 0.1, 0.5
# A stretch is sound beside one whose risk for a metre is this many times its own.
SOUND_RATIO = 4.0


@dataclass(frozen=True)
class Layout:
    """Where the pipes lie. The codes are by pipe, from 0, and -1 where the ledger does not say."""

    touching: Array  # pairs of pipes that meet, by their geometry or their manholes
    route: Array
    district: Array
    make: Array  # the same for pipes of one material and year

    def loose(self) -> Array:
        """Marks the pipes that are placed by their route alone."""
        return np.asarray((self.route >= 0) & (np.bincount(self.touching.ravel(), minlength=len(self.route)) == 0))

    def links(self) -> Array:
        """Pairs of pipes that may share a section.

        Along a route with no geometry, a pipe's neighbours are the rows beside it and the next pipes of its own make.
        A loose pipe is also linked in this way to those of its route that have geometry.
        """
        pairs, loose = [self.touching], self.loose()
        own = np.flatnonzero(self.route >= 0)
        for keys in ((self.district, self.route), (self.district, self.make, self.route)):
            order = own[np.lexsort([each[own] for each in keys])]
            one, other = order[:-1], order[1:]
            beside = (self.route[one] == self.route[other]) & (loose[one] | loose[other])
            if len(keys) == 3:
                beside &= self.make[one] == self.make[other]
            pairs.append(np.column_stack([one, other])[beside])
        return np.concatenate(pairs)


@dataclass(slots=True)
class _Run:
    length: float
    risk: float
    route: int
    district: int
    make: int
    neighbours: set[int]

    @property
    def log_density(self) -> float:
        return math.log(self.risk / self.length + 1e-300)


def form_sections(
    layout: Layout,
    length_m: Array,
    risk: Array,
    apart: Array,
    least_m: float,
    most_m: float,
    check: Check = lambda: None,
) -> Array:
    """Each pipe's section, numbered from 0 in the ledger's order.

    The shortest run joins a neighbour, again and again, until each is `least_m` long or has no neighbour that it may
    join. `risk` is each pipe's expected harm. Pipes with different codes in `apart` never share a section.
    """
    links = layout.links()
    links = links[(apart[links[:, 0]] == apart[links[:, 1]]) & (links[:, 0] != links[:, 1])]
    columns = np.maximum(length_m, 1e-6), risk, layout.route, layout.district, layout.make
    linked = np.unique(links)
    rows = zip(linked.tolist(), *(each[linked].tolist() for each in columns), strict=True)
    runs = {at: _Run(*facts, neighbours=set()) for at, *facts in rows}  # type: ignore[misc]
    for one, other in links.tolist():
        runs[one].neighbours.add(other)
        runs[other].neighbours.add(one)

    joined = np.arange(len(length_m))
    waiting = sorted((run.length, at) for at, run in runs.items() if run.length < least_m)
    while waiting:
        if len(waiting) % 2048 == 0:
            check()
        length, at = heapq.heappop(waiting)
        if at not in runs or runs[at].length != length:
            continue
        run = runs[at]
        allowed = (each for each in run.neighbours if _may_join(run, runs[each], least_m, most_m))
        if best := min(((_misfit(run, runs[each], least_m), each) for each in allowed), default=None):
            joined[at] = into = best[1]
            _absorb(runs, into, at)
            if runs[into].length < least_m:
                heapq.heappush(waiting, (runs[into].length, into))

    while (joined != joined[joined]).any():
        joined = joined[joined]
    first = np.full(len(joined), len(joined))
    np.minimum.at(first, joined, np.arange(len(joined)))
    return distinct(first[joined])[1]


def _may_join(one: _Run, other: _Run, least_m: float, most_m: float) -> bool:
    if one.length + other.length > most_m:
        return False
    sound, worn = sorted((one, other), key=lambda run: run.log_density)
    if one.make == other.make or sound.length <= LONG * least_m or worn.length < STUB * least_m:
        return True
    return worn.log_density - sound.log_density < math.log(SOUND_RATIO)


def _misfit(run: _Run, other: _Run, least_m: float) -> tuple[bool, bool, float]:
    """Smaller is better. A stub goes with its worst neighbour, and other runs with one that is alike and short."""
    if run.length < STUB * least_m:
        unlike = -other.log_density
    else:
        unlike = abs(run.log_density - other.log_density) + 2 * (run.make != other.make) + other.length / least_m
    # Rounded, so that the last bits of the arithmetic decide nothing.
    return run.route != other.route, run.district != other.district, round(unlike, 6)


def _absorb(runs: dict[int, _Run], into: int, at: int) -> None:
    run, host = runs.pop(at), runs[into]
    if run.length > host.length:
        host.route, host.district, host.make = run.route, run.district, run.make
    host.length, host.risk = host.length + run.length, host.risk + run.risk
    for each in run.neighbours:
        runs[each].neighbours.discard(at)
        if each != into:
            runs[each].neighbours.add(into)
            host.neighbours.add(each)

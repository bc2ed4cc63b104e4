"""A year's sections, joined into jobs where they lie together."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.planning.renewal import Plan
from pipecare_gui.planning.sections import Layout
from pipecare_gui.planning.stock import Stock


@dataclass(frozen=True)
class Job:
    time: int
    works: Array  # places in the Plan
    pipes: Array
    share: float  # of each pipe: below 1 for one stage
    length_m: float
    cost: float
    is_fixed: bool  # its year is the user's choice


def gather_jobs(stock: Stock, plan: Plan, layout: Layout, most_m: float, years: int, spots: bool = False) -> list[Job]:
    """The jobs of the plan's first `years`, each year's in order of priority. With `most_m` of 0, none are joined.

    With `spots`, a job may be several spots on one route that do not touch, as sewers are lined.
    """
    jobs, loose = [], layout.route >= 0 if spots else layout.loose()
    for time in range(years):
        works = np.flatnonzero(plan.time == time)
        if not len(works):
            continue
        pipes, shares = plan.pipe[works], plan.share[works]
        # A section's works stand together, so this numbers the sections in the order in which they were chosen.
        lot = np.cumsum(np.diff(stock.section[pipes], prepend=-1) != 0) - 1
        metres, is_fixed = stock.length_m[pipes] * shares, stock.fixed[pipes] == time
        kind = distinct(layout.route[pipes], is_fixed, stock.urgent[pipes], np.where(shares < 1, lot, -1))[1]
        one, other = _beside(layout, loose, pipes, kind).T
        alike = (kind[one] == kind[other]) & (lot[one] != lot[other])
        job = _join(np.bincount(lot, metres), np.column_stack([lot[one], lot[other]])[alike], most_m)[lot]
        order = np.lexsort((pipes, job))
        for own in np.split(order, np.flatnonzero(np.diff(job[order])) + 1):
            share, length = float(shares[own[0]]), float(metres[own].sum())
            cost = float(stock.cost[pipes[own]].sum() * share)
            jobs.append(Job(time, works[own], pipes[own], share, length, cost, bool(is_fixed[own[0]])))
    return jobs


def _beside(layout: Layout, loose: Array, pipes: Array, kind: Array) -> Array:
    """Pairs of places in `pipes` that touch, or that follow each other among the `loose` ones of their `kind`."""
    place = np.full(len(layout.route), -1)
    place[pipes] = np.arange(len(pipes))
    touching = place[layout.touching]
    own = np.flatnonzero(loose[pipes])
    own = own[np.lexsort((pipes[own], layout.district[pipes[own]], kind[own]))]
    following = np.array(list(pairwise(own)), dtype=np.int64).reshape(-1, 2)
    districts = layout.district[pipes][following]
    return np.concatenate([touching[(touching >= 0).all(axis=1)], following[districts[:, 0] == districts[:, 1]]])


def _join(length_m: Array, pairs: Array, most_m: float) -> Array:
    """For each section, the first of those that it is joined with."""
    head, metres = list(range(len(length_m))), length_m.tolist()

    def first(at: int) -> int:
        while head[at] != at:
            at = head[at]
        return at

    for pair in pairs.tolist():
        one, other = sorted(map(first, pair))
        if one != other and metres[one] + metres[other] <= most_m:
            head[other] = one
            metres[one] += metres[other]
    return np.array([first(at) for at in range(len(head))], dtype=np.int64)

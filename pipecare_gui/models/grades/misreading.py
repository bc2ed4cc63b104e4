"""Grades that may be read one too high or too low: a hidden Markov model, or a hidden Weibull one.

A past is then a history of readings. Behind it lie a few true pasts, its nodes, and its future is their mixture.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades import misreading_kernels as kernels
from pipecare_gui.models.grades.process import Pasts, Process, Reading
from pipecare_gui.models.grades.records import NEW, UNSEEN, Laws, Sightings

# A true history is dropped if it needs this many more misreadings than the best for the same readings.
_MAX_EXTRA_SLIPS = 3


class _Nodes(NamedTuple):
    """The true pasts behind the pasts of one turn, sorted by past."""

    past: Array
    grade: Array  # the true one at the last sighting; the origin, before any
    slips: Array  # the fewest misreadings that lead to it
    path: Array  # [node, sighting]: the origin, then the true grades of one history that leads to it


class _Filter(NamedTuple):
    """The part of the tree that some pasts need, with its nodes numbered afresh."""

    nodes: Array
    steps: Array  # as kernels.forward takes them
    past: Array  # the true questions: those of the steps, and any more that were asked for
    years: Array
    asked: Array  # the places of those that were asked for


class _Mixtures(NamedTuple):
    """Some questions, as kernels.mix takes them."""

    tree: _Filter
    starts: Array
    node: Array


def _ranges(starts: Array, picked: Array) -> tuple[Array, Array]:
    """The places from starts[p] to starts[p + 1] for each picked p, end to end; and where each range begins."""
    sizes = starts[picked + 1] - starts[picked]
    begins = np.append(0, np.cumsum(sizes))
    return np.arange(begins[-1]) + np.repeat(starts[picked] - begins[:-1], sizes), begins


@dataclass(frozen=True)
class MisreadPasts:
    """Gives the chances of the true grades. A past comes after its parent, and nodes and steps are in their order."""

    true: Pasts
    profile: Array
    parent: Array  # -1 before the first sighting
    node_starts: Array
    true_past: Array  # of each node
    prior: Array  # of each node; 0 after the first sighting
    step_starts: Array  # by the past that they lead to
    steps: Array  # [step]: the two nodes, the true grade and the reading
    step_years: Array
    _last: list[tuple[Array, Array, _Mixtures]] = field(default_factory=list, compare=False)

    def _filter(self, pasts: Array, more_past: Array, more_years: Array) -> _Filter:
        needed = [np.unique(pasts)]
        while len(parents := np.unique(self.parent[needed[-1]][self.parent[needed[-1]] >= 0])):
            needed.append(parents)
        own = np.unique(np.concatenate(needed))
        nodes, picked = _ranges(self.node_starts, own)[0], _ranges(self.step_starts, own)[0]
        steps = self.steps[picked]
        past, years = np.append(self.true_past[steps[:, 0]], more_past), np.append(self.step_years[picked], more_years)
        rows, question = distinct(past, years)
        steps = np.column_stack([np.searchsorted(nodes, steps[:, :2]), question[: len(steps)], steps[:, 2:]])
        return _Filter(nodes, steps, past[rows], years[rows], question[len(steps) :])

    def _mixtures(self, past: Array, years: Array) -> _Mixtures:
        """A likelihood asks the same questions thousands of times, so the last are kept."""
        for asked_past, asked_years, mixtures in self._last:
            if asked_past is past and asked_years is years:
                return mixtures
        node, starts = _ranges(self.node_starts, past)
        tree = self._filter(past, self.true_past[node], np.repeat(years, np.diff(starts)))
        self._last[:] = [(past, years, _Mixtures(tree, starts, np.searchsorted(tree.nodes, node)))]
        return self._last[0][2]

    def _forward(self, laws: Laws, tree: _Filter) -> tuple[Array, Array]:
        """The chances at the true questions, and the weight of each node."""
        alpha = np.tile(self.prior[tree.nodes], (len(laws.at_birth), 1))
        if not len(tree.past):
            return np.zeros((len(alpha), 0, laws.at_birth.shape[1])), alpha
        true = self.true.chances(laws, tree.past, tree.years)
        kernels.forward(tree.steps, true, laws.misread, alpha, False, true, laws.misread, alpha)
        return true, alpha

    def chances(self, laws: Laws, past: Array, years: Array) -> Array:
        tree, starts, node = self._mixtures(past, years)
        true, alpha = self._forward(laws, tree)
        return _mixed(starts, node, tree.asked, alpha, true)

    def table(self, laws: Laws, pasts: Array, years: Array) -> Array:
        node, starts = _ranges(self.node_starts, pasts)
        tree = self._filter(pasts, pasts[:0], years[:0])
        true_pasts, row = np.unique(self.true_past[node], return_inverse=True)
        true = self.true.table(laws, true_pasts, years).reshape(len(laws.at_birth), len(true_pasts), -1)
        mixed = _mixed(starts, np.searchsorted(tree.nodes, node), row, self._forward(laws, tree)[1], true)
        return mixed.reshape(len(true), len(pasts), len(years), -1)

    def gradient(self, laws: Laws, past: Array, years: Array, weights: Array) -> Laws:
        tree, starts, node = self._mixtures(past, years)
        true, alpha = self._forward(laws, tree)
        d_true, d_alpha, d_misread = np.zeros(true.shape), np.zeros(alpha.shape), np.zeros(laws.misread.shape)
        kernels.mix(starts, node, tree.asked, alpha, true, weights, True, d_true, d_alpha)
        kernels.forward(tree.steps, true, laws.misread, alpha, True, d_true, d_misread, d_alpha)
        return self.true.gradient(laws, tree.past, tree.years, d_true)._replace(misread=d_misread)

    def work(self, past: Array, years: Array, grades: int) -> float:
        tree, _, node = self._mixtures(past, years)
        return 1.3 * self.true.work(tree.past, tree.years, grades) + 4e-9 * (grades * len(node) + len(tree.steps))


def _mixed(starts: Array, node: Array, row: Array, alpha: Array, values: Array) -> Array:
    mixed = np.zeros((len(alpha), len(starts) - 1, values.shape[2]))
    kernels.mix(starts, node, row, alpha, values, mixed, False, values, alpha)
    return mixed


def read_with_slips(process: Process, sightings: Sightings, worst_at_birth: int, grades: int) -> Reading:
    """The sightings as readings. In one history, none may be more than two grades better than an earlier one."""
    # With no grade passed, no sighting is put later.
    level = replace(sightings, grade=np.zeros(len(sightings), dtype=np.int64), origin=np.zeros_like(sightings.origin))
    gaps = process.read(level, 0).years.astype(float)
    past, count, node_count = np.zeros(len(sightings), dtype=np.int64), 0, 0
    owners, parents, turns, steps = [], [], list[_Nodes](), [np.zeros((0, 4), dtype=np.int64)]
    for rows in sightings.turns():
        if not turns:
            picked, place = distinct(sightings.profile[rows], sightings.origin[rows])
            parents.append(np.full(len(picked), -1))
            turns.append(_roots(sightings.origin[rows[picked]], grades))
        else:
            picked, place = distinct(past[rows - 1], gaps[rows - 1], sightings.grade[rows - 1])
            before = turns[-1]
            parents.append(past[rows[picked] - 1])
            nodes, own = _children(before, parents[-1], sightings.grade[rows[picked] - 1], grades, process.name)
            steps.append(own + np.array([node_count - len(before.past), node_count, 0, 0]))
            turns.append(nodes._replace(past=nodes.past + count))
        past[rows] = count + place
        owners.append(rows[picked])
        count, node_count = count + len(picked), node_count + len(turns[-1].past)

    owner, step = np.concatenate(owners), np.concatenate(steps)
    node_past = np.concatenate([each.past for each in turns])
    histories, upcoming = _true_histories(sightings, owner, turns)
    true, step_past = process.read(histories, worst_at_birth), node_past[step[:, 1]]
    # Where a history starts from a reading, the true grade is as common as its readings are.
    shares = np.bincount(sightings.origin[~sightings.follows & (sightings.origin != NEW)], minlength=grades) + 1.0
    prior = np.zeros(node_count)
    prior[: len(turns[0].past)] = np.append(shares / shares.sum(), 1.0)[turns[0].grade]
    pasts = MisreadPasts(
        true.pasts, sightings.profile[owner], np.concatenate(parents), np.searchsorted(node_past, np.arange(count + 1)),
        true.past[upcoming], prior, np.searchsorted(step_past, np.arange(count + 1)), step, gaps[owner[step_past] - 1],
    )  # fmt: skip
    return Reading(pasts, past, gaps)


def _roots(origin: Array, grades: int) -> _Nodes:
    near = origin[:, None] + np.arange(-1, 2)
    past, side = np.nonzero(np.where(origin[:, None] == NEW, near == NEW, (near >= 0) & (near < grades)))
    return _Nodes(past, near[past, side], np.zeros(len(past), dtype=np.int64), near[past, side, None])


def _children(before: _Nodes, parent: Array, reading: Array, grades: int, model: str) -> tuple[_Nodes, Array]:
    """The nodes after one more reading, and the steps that lead to them. Pasts and nodes count from 0 in each turn."""
    source, starts = _ranges(np.searchsorted(before.past, np.arange(before.past[-1] + 2)), parent)
    past = np.repeat(np.arange(len(parent)), np.diff(starts))
    near = reading[past, None] + np.arange(-1, 2)
    at, side = np.nonzero((near >= np.maximum(before.grade[source, None], 0)) & (near < grades))
    source, past, grade = source[at], past[at], near[at, side]
    slips = before.slips[source] + (side != 1)
    if model == "markov":
        rows, target = distinct(past, grade)
    else:
        first = np.searchsorted(past, np.arange(len(parent)))
        kept = slips < np.minimum.reduceat(slips, first)[past] + _MAX_EXTRA_SLIPS
        # The first is the mildest history, which any later reading can follow.
        kept[first] = True
        source, past, grade, slips = source[kept], past[kept], grade[kept], slips[kept]
        rows = target = np.arange(len(past))
    nodes = _Nodes(past[rows], grade[rows], slips[rows], np.column_stack([before.path[source[rows]], grade[rows]]))
    return nodes, np.column_stack([source, target, grade, reading[past]])


def _true_histories(sightings: Sightings, owner: Array, turns: list[_Nodes]) -> tuple[Sightings, Array]:
    """A history for each node, with a sighting still to come; and the rows of those."""
    rows = np.concatenate([(owner[each.past, None] + np.arange(-at, 1)).ravel() for at, each in enumerate(turns)])
    grade = [np.column_stack([each.path[:, 1:], np.full(len(each.past), UNSEEN)]).ravel() for each in turns]
    origin = [np.repeat(each.path[:, 0], at + 1) for at, each in enumerate(turns)]
    histories = replace(sightings[rows], grade=np.concatenate(grade), origin=np.concatenate(origin))
    return histories, np.flatnonzero(histories.grade == UNSEEN)

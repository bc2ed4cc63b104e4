"""A value that a pipe lacks, from the pipes that resemble it.

Each pipe has some dozens of candidates among those whose value is known. A candidate's weight is exp(θ·x), where x
says how near and how alike the two are. θ is learnt from the town itself, by hiding known values and making the true
ones likely. The same trials set the width of the ranges, and measure how often the answer is right.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Check
from pipecare_gui.models.distinct import distinct

WITHIN_YEARS = 5
# With fewer known values there are no trials, and ranges are widened by a guess.
MIN_KNOWN, _UNTESTED_YEARS = 20, 10
_TRIALS, _FOLDS, _AT_ONCE = 1500, 8, 2000
_TOUCHING_M, _NEAR_M, _FAR_M, _SQUARE_M = 0.5, 25.0, 2000.0, 1000.0
_FAR_IN_ORDER, _APART = 200, 1e7
# Where candidates come from, with how many each gives and its usual weight.
_SOURCES = {
    "near": (18, 0.0), "near_alike": (9, 0.0), "route": (8, 0.0), "district": (8, 0.0), "order": (4, 0.0),
    "all_alike": (12, 0.0), "all_of_kind": (12, 0.0), "all": (12, -1.0),
}  # fmt: skip
# The usual θ for each feature of `_likeness`, and how firmly it is held.
_USUAL = {
    "near": 1.0, "touching": 0.5, "in_line": 0.7, "family": 1.5, "kind": 1.5, "size": 0.7, "touching_alike": 0.7,
    "near_alike": 0.2, "route": 1.5, "route_alike": 1.5, "district": 0.5, "in_order": 0.1, "in_order_alike": 0.1,
    "next_id": 0.0, "long": 0.2, "unlike_length": 0.0, "near_if_long": 0.0,
}  # fmt: skip
_FIRMNESS = 0.5
# How well placed a pipe is: beside a known one like itself, beside any known one, or alone.
_SITUATIONS = 3
_FEW_TRIALS, _WHOLE_JOBS = 30, 0.7


@dataclass(frozen=True)
class Pipes:
    """By pipe. Codes are from 0; a route or a district is -1 where there is none."""

    landmarks: Array  # by 3 by 2: the start, middle and end of its line in metres, or NaN
    length_m: Array
    family: Array
    kind: Array
    size: Array
    route: Array
    district: Array
    order: Array | None  # its place among the ids, which often follow the works; None if that says nothing

    @property
    def alike(self) -> Array:
        return self.kind * (self.size.max() + 1) + self.size

    @property
    def drawn(self) -> Array:
        return np.isfinite(self.landmarks[:, 0, 0])


class Trials(NamedTuple):
    """How the method did on known pipes that were placed like the unknown ones."""

    right: float  # the share within WITHIN_YEARS, or of the right material
    held: float = np.nan  # the share inside its range


class Years(NamedTuple):
    value: Array
    low: Array
    high: Array
    trials: Trials | None


class _Cases(NamedTuple):
    """Pipes by candidates."""

    values: Array
    likeness: Array  # and by feature
    valid: Array
    situation: Array  # by pipe

    def weights(self, theta: Array) -> Array:
        scores = np.where(self.valid, self.likeness @ theta.astype(np.float32), -np.inf).astype(float)
        weights = np.exp(scores - scores.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)


class _Known:
    """The pipes whose values may be used, ready to be searched."""

    def __init__(self, pipes: Pipes, values: Array, rows: Array) -> None:
        self.pipes, self.values, self.rows = pipes, values, rows
        alike, none = pipes.alike, np.zeros(len(values), dtype=np.int64)
        order = np.arange(len(values)) if pipes.order is None else pipes.order
        in_district = np.where(pipes.district < 0, -1, pipes.district * (alike.max() + 1) + alike)
        by_order = self._spread if pipes.order is None else lambda groups: self._beside(groups, order)
        self._searches = [
            self._nearest(none), self._nearest(alike), by_order(pipes.route), by_order(in_district),
            self._beside(none - (pipes.order is None), order), self._spread(alike), self._spread(pipes.kind),
            self._spread(none),
        ]  # fmt: skip

    def _nearest(self, groups: Array) -> Callable[[Array, int], Array]:
        from scipy.spatial import cKDTree

        def points(rows: Array) -> Array:
            return np.c_[self.pipes.landmarks[rows].reshape(-1, 2), np.repeat(groups[rows] * _APART, 3)]

        drawn = self.pipes.drawn
        rows = self.rows[drawn[self.rows]]
        tree = cKDTree(points(rows), balanced_tree=False, compact_nodes=False)

        def search(wanted: Array, count: int) -> Array:
            found = np.full((len(wanted), count), -1)
            if len(rows) and (own := drawn[wanted]).any():
                places = tree.query(points(wanted[own]), count // 3, distance_upper_bound=_APART / 2)[1]
                found[own] = np.r_[rows, -1][places // 3].reshape(-1, count)
            return _once_each(found)

        return search

    def _beside(self, groups: Array, order: Array) -> Callable[[Array, int], Array]:
        """Those of the same group that come just before and after."""
        keys = groups * len(order) + order
        rows = self.rows[np.argsort(keys[self.rows], kind="stable")]
        known = keys[rows]

        def search(wanted: Array, count: int) -> Array:
            places = np.searchsorted(known, keys[wanted])[:, None] + np.arange(count) - count // 2
            found = rows[np.clip(places, 0, len(rows) - 1)]
            same = (groups[found] == groups[wanted, None]) & (groups[found] >= 0)
            return np.where(same & (places >= 0) & (places < len(rows)), found, -1)

        return search

    def _spread(self, groups: Array) -> Callable[[Array, int], Array]:
        """Of the same group, from its least value to its greatest."""
        rows = self.rows[np.lexsort((self.values[self.rows], groups[self.rows]))]
        known = groups[rows]

        def search(wanted: Array, count: int) -> Array:
            first, end = (np.searchsorted(known, groups[wanted], side)[:, None] for side in ("left", "right"))
            places = first + ((end - first) * np.linspace(0.01, 0.99, count)).astype(int)
            return np.where((end > first) & (groups[wanted, None] >= 0), rows[np.minimum(places, len(rows) - 1)], -1)

        return search

    def cases(self, wanted: Array) -> _Cases:
        counts = [count for count, _ in _SOURCES.values()]
        found = np.hstack([search(wanted, count) for search, count in zip(self._searches, counts, strict=True)])
        valid = found >= 0
        found = np.where(valid, found, self.rows[0])
        likeness, beside, alike = _likeness(self.pipes, wanted, found)
        sources = np.repeat(np.eye(len(counts), dtype=np.float32), counts, axis=0)
        likeness = np.concatenate([likeness, np.broadcast_to(sources, (len(wanted), *sources.shape))], axis=2)
        situation = 2 - (beside & valid).any(axis=1).astype(int) - (beside & alike & valid).any(axis=1)
        return _Cases(self.values[found], likeness, valid, situation)


def _once_each(found: Array) -> Array:
    found = np.sort(found, axis=1)
    found[:, 1:][found[:, 1:] == found[:, :-1]] = -1
    return found


def _likeness(pipes: Pipes, wanted: Array, found: Array) -> tuple[Array, Array, Array]:
    """The features of each pair, whether the two are beside each other, and whether they are of one kind and size."""

    def same(codes: Array) -> Array:
        return (codes[found] == codes[wanted, None]) & (codes[found] >= 0)

    distance, in_line = np.full(found.shape, _FAR_M), np.zeros(found.shape)
    if pipes.drawn.any():
        marks = np.ascontiguousarray(pipes.landmarks).view(complex)[..., 0]
        ours, theirs = marks[wanted, None], marks[found]
        for mark in range(3):
            distance = np.fmin(distance, np.abs(theirs - ours[..., mark, None]).min(axis=2))
        way = np.angle(theirs[..., 1] - ours[..., 1])
        turns = [np.cos(np.angle(each[..., 2] - each[..., 0]) - way) ** 2 for each in (ours, theirs)]
        in_line = np.where(distance < _NEAR_M, turns[0] * turns[1], 0.0)
    near, touching = np.log1p(_FAR_M / 5) - np.log1p(distance / 5), distance < _TOUCHING_M
    kind, size, route = same(pipes.kind), same(pipes.size), same(pipes.route)
    gap = np.full(found.shape, _FAR_IN_ORDER)
    if pipes.order is not None:
        gap = np.clip(np.abs(pipes.order[found] - pipes.order[wanted, None]), 1, _FAR_IN_ORDER)
    in_order, alike = np.log(_FAR_IN_ORDER / gap), kind & size
    # A short piece is often a repair or a fitting, of another year than the pipe on either side.
    own, other = (np.log(np.clip(np.nan_to_num(pipes.length_m[at], nan=20), 1, 100) / 20) for at in (wanted, found))
    features = {
        "near": near, "touching": touching, "in_line": in_line, "family": same(pipes.family), "kind": kind,
        "size": size, "touching_alike": touching & alike, "near_alike": near * alike, "route": route,
        "route_alike": route & alike, "district": same(pipes.district), "in_order": in_order,
        "in_order_alike": in_order * alike, "next_id": gap <= 3, "long": other,
        "unlike_length": np.abs(other - own[:, None]), "near_if_long": near * own[:, None],
    }  # fmt: skip
    return np.stack([features[name] for name in _USUAL], axis=2, dtype=np.float32), (distance < _NEAR_M) | route, alike


def _patches(pipes: Pipes, jobs: Array) -> Array:
    """What goes missing together: a route, or else the pipes of one job in one part of the town."""
    squares = np.nan_to_num(pipes.landmarks[:, 1] // _SQUARE_M)
    keys = np.where(pipes.route[:, None] >= 0, 0, np.c_[squares, pipes.district, np.nan_to_num(jobs)])
    return distinct(pipes.route + 1, *(np.unique(each, return_inverse=True)[1] for each in keys.T))[1]


def _patchiness(pipes: Pipes, known: Array) -> float:
    """Near 0 if the unknown pipes are scattered at random, and near 1 if the pipe beside each is unknown too."""
    from scipy.spatial import cKDTree

    unknown, drawn = ~np.isin(np.arange(len(pipes.kind)), known), np.flatnonzero(pipes.drawn)
    rows = np.lexsort((np.arange(len(unknown)) if pipes.order is None else pipes.order, pipes.route))
    beside = np.empty(len(rows), dtype=np.int64)
    beside[rows] = np.roll(rows, 1)
    if len(drawn) > 1 and len(own := drawn[unknown[drawn]]):
        middles = pipes.landmarks[:, 1]
        nearest = drawn[cKDTree(middles[drawn], balanced_tree=False).query(middles[own], 2)[1]]
        beside[own] = np.where(nearest[:, 0] == own, nearest[:, 1], nearest[:, 0])
    excess = (unknown[beside[unknown]].mean() - unknown.mean()) / (1 - unknown.mean())
    # Even a job that is wholly unknown has pipes at its ends whose nearest is known.
    return float(np.clip(excess / _WHOLE_JOBS, 0.1, 0.9))


def _trials(pipes: Pipes, values: Array, known: Array, jobs: Array, check: Check) -> tuple[_Cases, Array]:
    """Known pipes, hidden first one by one and then by patches, and their true values.

    `jobs` is the same for pipes that may have been laid together. Patches stand for the pipes that have no known one
    like themselves beside them, and count as much as the ledger's own gaps come in patches.
    """
    generator, cases, truths = np.random.default_rng(0), list[_Cases](), []
    patchiness = _patchiness(pipes, known)
    for by_patch, groups in enumerate((np.arange(len(values)), _patches(pipes, jobs))):
        folds, done = generator.permutation(groups.max() + 1)[groups[known]] % _FOLDS, 0
        for fold in range(_FOLDS):
            hidden, rest = known[folds == fold], known[folds != fold]
            if len(hidden) and len(rest) and done < _TRIALS:
                check()
                hidden = generator.permutation(hidden)[: _TRIALS - done]
                own = _Known(pipes, values, rest).cases(hidden)
                chance = (patchiness if by_patch else 1 - patchiness) / max(patchiness, 1 - patchiness)
                kept = np.where(own.situation == 0, not by_patch, generator.random(len(hidden)) < chance)
                cases.append(_Cases(*(each[kept] for each in own)))
                truths.append(values[hidden[kept]])
                done += len(hidden)
    return _Cases(*map(np.concatenate, zip(*cases, strict=True))), np.concatenate(truths)


def _usual() -> Array:
    return np.array([*_USUAL.values(), *(weight for _, weight in _SOURCES.values())])


def _learn(cases: _Cases, fit: Array) -> Array:
    """The θ that gives the most weight to the candidates that `fit` the truth."""
    from scipy.optimize import minimize

    flat, usual = cases.likeness.reshape(-1, cases.likeness.shape[2]), _usual()

    def loss(theta: Array) -> tuple[float, Array]:
        weights = cases.weights(theta)
        chance = (weights * fit).sum(axis=1, keepdims=True)
        slope = (weights - weights * fit / chance).ravel().astype(np.float32) @ flat
        prior = _FIRMNESS * (theta - usual)
        return float(prior @ (theta - usual) / 2 - np.log(chance).sum()) / len(fit), (slope + prior) / len(fit)

    return np.asarray(minimize(loss, usual, jac=True, method="L-BFGS-B", options={"maxiter": 40, "ftol": 1e-5}).x)


def _pieces(known: _Known, wanted: Array, check: Check) -> Iterator[_Cases]:
    for start in range(0, len(wanted), _AT_ONCE):
        check()
        yield known.cases(wanted[start : start + _AT_ONCE])


def _like_the_unknown(trials: Array, unknown: Array) -> Array:
    """A weight for each trial, so that the situations count as they do among the unknown pipes."""
    counts, wanted = (np.bincount(each, minlength=_SITUATIONS) for each in (trials, unknown))
    return (wanted / np.maximum(counts, _FEW_TRIALS))[trials] + 1e-9


def _read_off(years: Array, weights: Array, tails: Array) -> Array:
    """The value, and the two ends of its range. The value is the median of the likeliest stretch of years."""
    order = np.argsort(years, axis=1, kind="stable")
    years, weights = np.take_along_axis(years, order, 1), np.take_along_axis(weights, order, 1)
    running, rows = np.cumsum(weights, axis=1), np.arange(len(years))

    def quantile(share: Array) -> Array:
        return years[rows, np.minimum((running < share[:, None] - 1e-9).sum(axis=1), years.shape[1] - 1)]

    keys, below = (years + 10_000 * rows[:, None]), np.r_[0.0, np.cumsum(weights)]
    before = below[np.searchsorted(keys.ravel(), keys - WITHIN_YEARS, "left")]
    through = below[np.searchsorted(keys.ravel(), keys + WITHIN_YEARS, "right")]
    best = np.where(weights > 0, np.round(through - before, 2) + weights / 100, 0).argmax(axis=1)
    value = quantile((before + through)[rows, best] / 2 - rows)
    value = np.clip(value, years[rows, best] - WITHIN_YEARS, years[rows, best] + WITHIN_YEARS)
    return np.stack([value, np.minimum(quantile(tails), value), np.maximum(quantile(1 - tails), value)])


def estimate_years(pipes: Pipes, years: Array, check: Check = lambda: None) -> Years:
    """For each pipe whose year is NaN, in order. At least one must be known."""
    known, unknown = np.flatnonzero(~np.isnan(years)), np.flatnonzero(np.isnan(years))
    theta, tails, tested = _usual(), np.full(_SITUATIONS, TAIL / 2), len(known) >= MIN_KNOWN
    if tested:
        cases, truth = _trials(pipes, years, known, years, check)
        errors = np.abs(cases.values - truth[:, None])
        theta = _learn(cases, 0.7 * np.exp(-errors / 1.5) + 0.3 * np.exp(-errors / WITHIN_YEARS) + 0.003)
        weights = cases.weights(theta)
        # The widest tails that would still have left each true year inside its range.
        room = np.minimum(*((weights * (sign * (cases.values - truth[:, None]) >= 0)).sum(axis=1) for sign in (1, -1)))
        for situation in range(_SITUATIONS):
            own = room[cases.situation == situation]
            own = own if len(own) >= _FEW_TRIALS else room
            tails[situation] = np.clip(np.quantile(own, 2 * TAIL, method="lower"), 1e-4, 3 * TAIL)
    found = [
        (_read_off(each.values, each.weights(theta), tails[each.situation]), each.situation)
        for each in _pieces(_Known(pipes, years, known), unknown, check)
    ]
    value, low, high = np.hstack([each for each, _ in found])
    if not tested:
        return Years(value, low - _UNTESTED_YEARS, high + _UNTESTED_YEARS, None)
    tried = _read_off(cases.values, weights, tails[cases.situation])
    counts = _like_the_unknown(cases.situation, np.concatenate([each for _, each in found]))
    right = np.average(np.abs(tried[0] - truth) <= WITHIN_YEARS, weights=counts)
    held = np.average((tried[1] <= truth) & (truth <= tried[2]), weights=counts)
    return Years(value, low, high, Trials(float(right), float(held)))


def _likeliest(cases: _Cases, theta: Array, count: int) -> tuple[Array, Array]:
    rows = np.arange(len(cases.values))[:, None]
    totals = np.bincount((rows * count + cases.values).ravel(), cases.weights(theta).ravel(), len(rows) * count)
    return totals.reshape(-1, count).argmax(axis=1), totals.reshape(-1, count).max(axis=1)


def estimate_codes(pipes: Pipes, codes: Array, least: float, check: Check = lambda: None) -> tuple[Array, Trials]:
    """For each pipe whose code is -1: the likeliest, or -1 if its chance is under `least`. MIN_KNOWN must be known."""
    known, unknown, count = np.flatnonzero(codes >= 0), np.flatnonzero(codes < 0), int(codes.max()) + 1
    cases, truth = _trials(pipes, codes, known, pipes.alike, check)
    theta = _learn(cases, (cases.values == truth[:, None]) + 0.003)
    found = [
        (*_likeliest(each, theta, count), each.situation)
        for each in _pieces(_Known(pipes, codes, known), unknown, check)
    ]
    best, chance, situation = map(np.concatenate, zip(*found, strict=True))
    tried, sure = _likeliest(cases, theta, count)
    counts = _like_the_unknown(cases.situation, situation[chance >= least]) * (sure >= least) + 1e-12
    right = float(np.average(tried == truth, weights=counts))
    return np.where(chance >= least, best, -1), Trials(right)

"""Which parameters apply to which main."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.records import Network

VINTAGE_YEARS = 2
# Shorter entries are fittings and stubs. Their length says nothing of their rate.
SHORTEST_KM = 0.01
# A term with more classes keeps the longest. The others hold too little pipe to learn from.
MAX_CLASSES = 200
# The places of the terms in Design.columns. The areas follow.
LEVEL, DIAMETER, LENGTH, VINTAGE, FIRST_AREA = range(5)


@dataclass(frozen=True)
class Design:
    """The terms of each main's log rate that do not change with time: `values` at `columns` of the parameters."""

    columns: Array
    values: Array
    size: int
    fixed: slice  # the parameters for diameter and length
    pooled: tuple[slice, ...]  # those for vintages, then those for each kind of area

    def terms(self, theta: Array) -> Array:
        return theta[self.columns] * self.values

    def log_rates(self, theta: Array) -> Array:
        """The sum of each main's terms."""
        return np.asarray(np.einsum("ij,ij->i", theta.take(self.columns), self.values))

    def transposed(self, weights: Array, size: int) -> Array:
        """The weighted sum of the mains' rows."""
        return np.bincount(self.columns.ravel(), (self.values * weights[:, None]).ravel(), size)


def curves_only(network: Network, groups: int) -> Design:
    size = 2 * groups
    return Design(2 * network.group[:, None], np.ones((len(network), 1)), size, slice(size, size), ())


def with_pipe_terms(network: Network, groups: int) -> Design:
    size = 2 * groups
    fixed = slice(size, size + 2)
    columns = [2 * network.group, np.full(len(network), size), np.full(len(network), size + 1)]
    values = [
        np.ones(len(network)),
        _centred(np.log(network.diameter_mm), network),
        _centred(np.log(np.maximum(network.length_km, SHORTEST_KM)), network),
    ]
    size += 2
    pooled = []
    for codes in (network.installed // VINTAGE_YEARS * groups + network.group, *network.areas):
        place = _longest_classes(codes, network.length_km)
        columns.append(size + np.maximum(place, 0))
        values.append((place >= 0).astype(float))
        pooled.append(slice(size, size + max(int(place.max()), 0) + 1))
        size = pooled[-1].stop
    return Design(np.column_stack(columns), np.column_stack(values), size, fixed, tuple(pooled))


def _centred(values: Array, network: Network) -> Array:
    """Less the group's mean by length, so that a group's curve is that of its usual pipe. Unknown becomes usual."""
    known = np.isfinite(values)
    weights = network.length_km * known
    sums = np.bincount(network.group, weights * np.where(known, values, 0.0))
    means = sums / np.maximum(np.bincount(network.group, weights), 1e-300)
    return np.where(known, values - means[network.group], 0.0)


def _longest_classes(codes: Array, length_km: Array) -> Array:
    classes, index = np.unique(codes, return_inverse=True)
    order = np.argsort(-np.bincount(index, length_km), kind="stable")
    kept = order[classes[order] >= 0][:MAX_CLASSES]
    place = np.full(len(classes), -1)
    place[kept] = np.arange(len(kept))
    return place[index]

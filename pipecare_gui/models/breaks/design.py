"""Which parameters apply to which main."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.records import Network, PipeRecords

VINTAGE_YEARS = 2
# Shorter entries are fittings and stubs. Their length says nothing of their rate.
SHORTEST_KM = 0.01
# A term with more classes keeps the longest. The others hold too little pipe to learn from.
MAX_CLASSES = 200
# The least value of `_told_apart` at which a term is learnt.
MIN_TOLD = 0.25
# The places of the terms in Design.columns. The areas follow.
LEVEL, DIAMETER, LENGTH, VINTAGE, SIZE, FIRST_AREA = range(6)


@dataclass(frozen=True)
class Design:
    """The terms of each main's log rate that do not change with time: `values` at `columns` of the parameters."""

    columns: Array
    values: Array
    size: int
    fixed: slice  # the parameters for diameter and length
    pooled: tuple[slice, ...]  # those for vintages, for each group's diameters, and then for each kind of area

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


def with_pipe_terms(network: Network, groups: int, records: PipeRecords | None = None) -> Design:
    """A term is left at zero if the `records` cannot tell its classes apart, since it would learn only from noise."""
    size = 2 * groups
    fixed = slice(size, size + 2)
    columns = [2 * network.group, np.full(len(network), size), np.full(len(network), size + 1)]
    values = [
        np.ones(len(network)),
        _centred(np.log(network.diameter_mm), network),
        _centred(np.log(np.maximum(network.length_km, SHORTEST_KM)), network) * (_traced(records) >= MIN_TOLD),
    ]
    size += 2
    pooled = []
    vintages = network.installed // VINTAGE_YEARS * groups + network.group
    # One power of the diameter cannot fit every material, and a book with no ids shows little but these classes.
    sizes = np.where(network.diameter_mm > 0, np.nan_to_num(network.diameter_mm).round() * groups + network.group, -1)
    for codes in (vintages, sizes.astype(np.int64), *network.areas):
        place = _longest_classes(codes, network.length_km)
        if _told_apart(place, network, records) < MIN_TOLD:
            place = np.full(len(network), -1)
        columns.append(size + np.maximum(place, 0))
        values.append((place >= 0).astype(float))
        pooled.append(slice(size, size + max(int(place.max()), 0) + 1))
        size = pooled[-1].stop
    return Design(np.column_stack(columns), np.column_stack(values), size, fixed, tuple(pooled))


def _traced(records: PipeRecords | None) -> float:
    """The share of the breaks that are known to their main or their route."""
    if records is None or records.shared is None:
        return 1.0
    return float(1 - records.shared.count @ ~records.shared.on_route / records.by_year.sum())


def _told_apart(classes: Array, network: Network, records: PipeRecords | None) -> float:
    """The chance that two of a break's candidates, drawn by length, are of one class; averaged over the breaks."""
    if records is None or (shared := records.shared) is None:
        return 1.0
    km = shared.candidates @ csr_array((network.length_km, (np.arange(len(network)), classes + 1)))
    alike = (km * km).sum(axis=1)[shared.set] / km.sum(axis=1)[shared.set] ** 2
    return float(1 - shared.count @ (1 - alike) / records.by_year.sum())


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

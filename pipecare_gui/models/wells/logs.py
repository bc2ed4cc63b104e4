"""Wells' tests and cleanings, and the cycles into which the cleanings cut them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipecare_gui.models.arrays import Array

# Tests a few days apart tell of the season and the pump, not of clogging, and a logger can write thousands.
MAX_TESTS_A_CYCLE = 40


@dataclass(frozen=True)
class WellLog:
    years: Array  # of the tests, in order, on any clock
    health: Array  # as a share of the first test
    cleaned: Array  # the years of the cleanings, in order
    tests_before: Array  # for each cleaning. It settles the order of a test and a cleaning on the same day

    def until(self, tests: int) -> "WellLog":
        """As it stood at one of its tests."""
        earlier = self.tests_before < tests
        return WellLog(self.years[:tests], self.health[:tests], self.cleaned[earlier], self.tests_before[earlier])

    @property
    def edges(self) -> Array:
        """The first test of each cycle, and then the number of tests."""
        return np.unique(np.concatenate([[0, len(self.years)], self.tests_before])).astype(np.int64)

    @property
    def follows_a_test(self) -> Array:
        """The tests with no cleaning since the one before."""
        return np.setdiff1d(np.arange(len(self.years)), self.edges)

    @property
    def untested_cleaning(self) -> float | None:
        """The year of a cleaning after the last test."""
        return float(self.cleaned[-1]) if len(self.years) in self.tests_before else None

    @property
    def latest(self) -> float:
        return float(max([self.years[-1], *self.cleaned[-1:]]))


@dataclass(frozen=True)
class Cycles:
    """All wells' runs of tests with no cleaning between, end to end."""

    years: Array
    loss: Array  # -ln(health)
    test: Array  # each one's place in its own log
    bounds: Array  # cycle c has the tests from bounds[c] to bounds[c + 1]
    well: Array
    gain: Array  # the loss that the cleaning before the cycle took away; 0 for a well's first

    @classmethod
    def of(cls, logs: Sequence[WellLog]) -> "Cycles":
        spans = [(well, log, *span) for well, log in enumerate(logs) for span in pairwise(log.edges)]
        tests = [
            np.linspace(start, end - 1, min(end - start, MAX_TESTS_A_CYCLE)).round().astype(np.int64)
            for _, _, start, end in spans
        ]
        return cls(
            np.concatenate([log.years[own] for (_, log, _, _), own in zip(spans, tests, strict=True)]),
            -np.log(np.concatenate([log.health[own] for (_, log, _, _), own in zip(spans, tests, strict=True)])),
            np.concatenate(tests),
            np.cumsum([0, *map(len, tests)], dtype=np.int64),
            np.array([span[0] for span in spans]),
            np.log([log.health[start] / log.health[max(start - 1, 0)] for _, log, start, _ in spans]),
        )

    def __len__(self) -> int:
        return len(self.well)

    @property
    def is_first(self) -> Array:
        return np.diff(self.well, prepend=-1) > 0

    @property
    def last(self) -> Array:
        """Each well's present cycle."""
        return np.flatnonzero(np.roll(self.is_first, -1))

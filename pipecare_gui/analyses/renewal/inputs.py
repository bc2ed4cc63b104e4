"""What the scenarios need of a forecast, in one form for mains and for sewers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pipecare_gui.core.text import Words
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.planning.stock import Wear
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import Column, Finding
from pipecare_gui.tables.table import Problem, Table


@dataclass(frozen=True)
class Sites:
    """What jobs are formed from and described by. The arrays are by pipe, with "" or NaN where nothing is known."""

    touching: Array  # pairs of pipes
    route: Array
    street: Array  # a name for a route that is only a number
    district: Array
    material: Array
    year_assumed: Array
    trunk: Array
    works_year: Array  # that the ledger fixes; 9999 for a pipe that it strikes out
    past_breaks: Array  # with its share of those whose main is not certain
    certain_breaks: Array
    grade: Array  # last found, as a place in `grades`; else -1
    grades: Sequence[Words] = ()  # best first
    action: int = 0  # the first of them that needs action

    @property
    def urgent(self) -> Array:
        """Marks the sewers that were found at the worst grade."""
        return np.asarray((self.grade >= 0) & (self.grade == len(self.grades) - 1))

    @property
    def condition(self) -> Array:
        """2 for an urgent pipe, 1 for another that was found to need action, and otherwise 0."""
        return np.where(self.urgent, 2, self.grade >= self.action)


def pairs_among(pairs: Array, rows: Array) -> Array:
    """Pairs of a ledger's rows as pairs of places in `rows`, where both are there. A row of -1 is in no pair."""
    place = np.full(max(pairs.max(initial=0), rows.max(initial=0)) + 2, -1)
    place[rows] = np.arange(len(rows))
    found = place[pairs]
    return np.asarray(found[(found >= 0).all(axis=1)])


@dataclass(frozen=True)
class NetworkForecast:
    """The arrays have an entry for each pipe in service."""

    network: str
    years: Array
    pipe_id: Array
    installed: Array
    length_m: Array
    diameter_mm: Array
    weight: Array
    renewable: Array
    not_before: Array  # as in Stock
    sites: Sites
    old: Wear
    new: Wear
    lag: float
    per_harm: float  # turns harm into what is shown: breaks, or the share of the length
    seen: Callable[[Array], Array]  # from draws of what is expected, by draw and year, to draws of what will be seen
    untouched: Band | None  # the forecast's own figures with nothing renewed, where it has them; else NaN
    columns: Sequence[Column]  # that describe each pipe
    reason: Callable[[int, int], Words]  # for renewing a pipe at a time
    findings: Sequence[Finding]
    tables: Sequence[Table]
    problems: Sequence[Problem]
    found: dict[str, Any]  # the settings that were worked out
    basis: Words  # for the request: the records that it rests on
    map: Map | None = None  # with no jobs on it
    map_rows: Array | None = None  # each pipe's place in the map's pipes, or -1
    paths: Sequence[Path] = ()
    has_lengths: bool = True  # False where every length is assumed

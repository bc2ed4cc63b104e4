"""What the scenarios need of a forecast, in one form for mains and for sewers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.planning.stock import Wear
from pipecare_gui.report.model import Column, Finding
from pipecare_gui.tables.table import Problem, Table


@dataclass(frozen=True)
class NetworkForecast:
    """The arrays have an entry for each pipe in service."""

    network: str
    years: Array
    year_name: Callable[[int], Text]
    year_axis: Text
    installed: Array
    length_m: Array
    diameter_mm: Array
    weight: Array
    renewable: Array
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
    paths: Sequence[Path] = ()
    has_lengths: bool = True  # False where every length is assumed

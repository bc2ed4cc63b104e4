"""What the scenarios need of a forecast, in one form for mains and for sewers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtri

from pipecare_gui.analyses.groups import Group, keys_of
from pipecare_gui.analyses.settings import Settings
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.planning.stock import Wear
from pipecare_gui.report.model import Column, Finding
from pipecare_gui.tables.table import Problem, Table

DRAWS = 200
# What was laid in this many years, up to the newest pipe, shows what the utility lays now.
RECENT_YEARS = 15
# The pipes of a group share their doubt in this many classes of risk.
RISK_CLASSES = 5


@dataclass(frozen=True)
class Outlook:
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


def successor(
    settings: Settings, groups: Sequence[Group], by_material: bool, pipes: tuple[Array, Array, Array], network: str
) -> int | None:
    """The group that new pipe belongs to; None where each pipe's own. `pipes` has their groups, years and lengths."""
    group, installed, length = pipes
    named = settings["new_material"]
    if named == "same" or (not named and (not by_material or len(groups) == 1)):
        return None
    if named:
        keys = {keys_of(np.array([named], dtype=object), each, network)[0] for each in (True, False)}
        for at, each in enumerate(groups):
            if each.key in keys or named == each.name:
                return at
        raise UserError("renewal_error.new_material", value=named, groups=[each.name for each in groups])
    named_groups = np.array([bool(each.key) for each in groups])[group]
    recent = installed > installed[named_groups].max(initial=0) - RECENT_YEARS
    return int(np.bincount(group, length * recent * named_groups).argmax())


def successor_finding(groups: Sequence[Group], chosen: int | None, settings: Settings) -> Finding:
    if chosen is None:
        return Finding("new_pipe", "data", Text("renewal_basis.new_same"))
    key = "new_given" if settings["new_material"] else "new_recent"
    return Finding("new_pipe", "data", Text(f"renewal_basis.{key}", group=groups[chosen].label, years=RECENT_YEARS))


def normals(rng: np.random.Generator, count: int) -> Array:
    """By draw. Each column has the exact quantiles of a normal, which keeps a range steady with few draws."""
    return rng.permuted(np.tile(ndtri((np.arange(DRAWS) + 0.5) / DRAWS), (count, 1)), axis=1).T


def equal_parts(risk: Array, harm: Array) -> Array:
    """Each pipe's class of risk, from 0. The classes have equal parts of the harm."""
    order, classes = np.argsort(risk.astype(np.float32), kind="stable"), np.empty(len(risk), dtype=np.int64)
    classes[order] = (np.cumsum(harm[order]) - harm[order] / 2) / max(harm.sum(), 1e-300) * RISK_CLASSES
    return np.minimum(classes, RISK_CLASSES - 1)

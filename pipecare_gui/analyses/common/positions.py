"""Placing leaks on mains by their positions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pipecare_gui.analyses.common.geometry import Geometry, OtherPipes, geometry_of, other_pipes
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.geo.crs import Frame, title
from pipecare_gui.geo.shapes import Shapes
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Finding
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.dates import surely_before
from pipecare_gui.tables.values.materials import read_material
from pipecare_gui.tables.values.statuses import mentioning

if TYPE_CHECKING:
    from pipecare_gui.geo.nearest import Near

SET_ASIDE = ("on_service_pipe", "on_disused_pipe", "on_earlier_pipe", "on_unused_row", "far_from_pipes")
# In metres. A leak is looked for within five times the positions' scatter, but always between these two distances.
_MIN_REACH, _MAX_REACH, _MIN_SCATTER = 30.0, 150.0, 0.3
# A main in service takes a leak from one that was laid later if it is within this many metres, or four scatters.
_SAME_STREET = 15.0
_MEDIAN_OF_HALF_NORMAL = 0.6745
# What is left of a pipe's weight for each thing on which the leak's row disagrees with it.
_IF_DIFFERENT = {"material": 0.003, "route": 0.003, "diameter_mm": 0.01, "installed": 0.1}
# A pipe that is not a main takes a leak if it is this many times as likely. A main shares one if it is this likely.
_CLEARLY, _ABOUT_AS_NEAR = 1.5, 0.15
# A leak this many metres from a line was drawn onto it, if this share of the leaks were. Its weight is then this.
_SNAPPED, _MANY_SNAPPED, _IF_SNAPPED = 0.01, 0.2, 10.0
_IF_RELAID = 0.3
# Of the leaks with positions, the share far from any pipe that is worth a warning, and at which none is believed.
_NOTABLY_FAR, _ASTRAY, _FEW_LEAKS = 0.2, 0.8, 5
# Where more than this share of the length has no line, a leak that is far from the lines may be on one of those mains.
_UNDRAWN = 0.02
_SAY = Phrases("data", "positions")


@dataclass(frozen=True, eq=False)
class Located:
    """`leak`, `main` and `chance` are by candidate, the likeliest of each leak first. The rest are by leak."""

    leak: Array
    main: Array
    chance: Array  # sums to 1 for each leak, if all its candidates leak alike per metre
    set_aside: Array  # "", or one of SET_ASIDE. A leak that has a pipe id is never set aside
    xy: Array  # in the metres of the mains; NaN with no position
    pipe_ids: Array  # of the likeliest pipe, whether or not it is a main; else ""
    dates: Array
    rows: Array  # the table and the row, as `row_codes` gives them
    role: str  # the cell to point at
    frame: Frame  # of the mains, with the coordinate system that the leaks revealed
    findings: Sequence[Finding]

    @property
    def placed(self) -> Array:
        return np.bincount(self.leak, minlength=len(self.xy)) > 0


def row_codes(stack: Stack) -> Array:
    return (stack["table"].astype(np.int64) << 32) + stack["row"]


def locate(breaks: Stack, mains: Stack, dataset: Dataset) -> Located | None:
    """The candidates of each leak that has a position. None if no leak has one, or no main has a line."""
    geometry = geometry_of(mains)
    if geometry is None or not any(each.layer and len(each.layer.shapes.xy) for each in breaks.tables):
        return None
    others = list(other_pipes(dataset, mains, geometry))
    pipes = Geometry(Shapes.joined([geometry.lines, *(each.lines for each in others)]), geometry.frame)
    pipes = pipes if others else geometry
    xy, frame, findings = _positions(breaks, pipes)
    near, scatter, reach = _near(pipes, xy)
    leak, pipe = near.point, near.feature
    weight, causes = _weigh(breaks, mains, others, near, _closeness(near, pipes.lines.lengths(), scatter), scatter)

    order = np.lexsort((-np.where(causes == "", weight, weight / _CLEARLY), leak))
    order, best = order[weight[order] > 0], np.full(len(xy), -1)
    best[leak[order][::-1]] = order[::-1]
    set_aside = np.where(np.isnan(xy[:, 0]), "", np.r_[causes, np.array(["far_from_pipes"], dtype=object)][best])
    kept = order[((causes == "") & (set_aside[leak] == "") & (weight >= _ABOUT_AS_NEAR * weight[best[leak]]))[order]]
    located = Located(
        leak[kept], pipe[kept], weight[kept] / np.bincount(leak[kept], weight[kept], len(xy))[leak[kept]], set_aside,
        xy, np.r_[_of_pipes("pipe_id", mains, others)[pipe], np.array([""], dtype=object)][best], breaks["date"],
        row_codes(breaks), "geometry" if breaks.has("geometry") else "x", frame, findings,
    )  # fmt: skip
    no_main = np.bincount(leak, (pipe < len(mains)) & (near.distance < reach / 2), len(xy)) == 0
    located = _vetted(located, no_main, mains["length_m"], geometry, scatter, reach)
    return replace(located, set_aside=np.where(breaks["pipe_id"] == "", located.set_aside, ""))


def _weigh(
    breaks: Stack, mains: Stack, others: Sequence[OtherPipes], near: "Near", closeness: Array, scatter: float
) -> tuple[Array, Array]:
    """By pair: how likely the leak is to be that pipe's, and why it would then be set aside, or ""."""
    leak, pipe, dates, weight = near.point, near.feature, breaks["date"][near.point], closeness.copy()
    for role, left in _IF_DIFFERENT.items():
        weight *= np.where(_differ(role, breaks[role], _of_pipes(role, mains, others), leak, pipe), left, 1.0)
    causes = np.concatenate([np.full(len(mains), "", dtype=object), *(each.causes for each in others)])[pipe]
    laid, removed = (_of_pipes(role, mains, others)[pipe] for role in ("installed", "removed"))
    # A 年度 reaches three months into the next year.
    slack = (laid % 10_000 > 0) & (dates % 10_000 == 0)
    later = surely_before(dates, laid) | (dates // 10_000 < laid // 10_000 - slack)
    gone = dates // 10_000 > removed // 10_000 + (removed % 10_000 == 0)
    is_service = causes == "on_service_pipe"
    weight[is_service & mentioning(breaks["what_broke"], "main")[leak]] = 0.0
    causes[(causes == "") & later], causes[(causes == "") & gone] = "on_earlier_pipe", "on_disused_pipe"
    was_there = ~later & ~gone & (near.distance <= max(_SAME_STREET, 4 * scatter))
    # A service pipe is relaid where it was, often because it leaked.
    outranked = (later | gone) & (np.bincount(leak, was_there & ~is_service, len(breaks)) > 0)[leak]
    return weight * np.where(outranked, _IF_RELAID * is_service, 1.0), causes


def _vetted(
    located: Located, no_main: Array, lengths: Array, geometry: Geometry, scatter: float, reach: float
) -> Located:
    """With a finding on how well the positions fit, and without trusting them further than that.

    `no_main` marks the leaks that have no drawn main close by.
    """
    far, count = located.set_aside == "far_from_pipes", int((~np.isnan(located.xy[:, 0])).sum())
    facts = {"far": int(far.sum()), "count": count, "reach": reach}
    if count >= _FEW_LEAKS and far.sum() > _ASTRAY * count:
        # They are of another system or another town, and the few that land near a pipe do so by chance.
        blank, none = np.full(len(far), "", dtype=object), located.leak[:0]
        return replace(
            located, leak=none, main=none, chance=located.chance[:0], set_aside=blank, pipe_ids=blank,
            xy=located.xy * np.nan, frame=geometry.frame, findings=[_SAY.warn("positions_unused", **facts)],
        )  # fmt: skip
    doubtful = far | (no_main & (located.set_aside == "on_service_pipe"))
    if doubtful.any() and np.nansum(lengths[~geometry.present]) > _UNDRAWN * np.nansum(lengths):
        finding = _SAY.say("positions_undrawn", far=int(doubtful.sum()), undrawn=int((~geometry.present).sum()))
        located = replace(located, set_aside=np.where(doubtful, "", located.set_aside))
    elif far.sum() > _NOTABLY_FAR * count:
        finding = _SAY.warn("positions_far", **facts)
    else:
        finding = _SAY.detail("positions", distance=scatter * _MEDIAN_OF_HALF_NORMAL, **facts)
    return replace(located, findings=[*located.findings, finding] if count else [])


def _of_pipes(role: str, mains: Stack, others: Sequence[OtherPipes]) -> Array:
    blank = "" if mains[role].dtype == object else np.nan
    return np.concatenate([mains[role], *(each.column(role, blank) for each in others)])


def _positions(breaks: Stack, pipes: Geometry) -> tuple[Array, Frame, list[Finding]]:
    """Each leak in the pipes' metres. A row with its X and Y the other way round from the rest is turned too."""
    from pipecare_gui.geo.overlay import overlay

    xy, frame, findings = np.full((len(breaks), 2), np.nan), pipes.frame, []
    low, high = pipes.lines.xy.min(axis=0) - _MAX_REACH, pipes.lines.xy.max(axis=0) + _MAX_REACH
    for at, table in enumerate(breaks.tables):
        rows = np.flatnonzero(breaks["table"] == at)
        if table.layer is None or not len(rows := rows[table.layer.shapes.present[breaks["row"][rows]]]):
            continue
        given = table.layer.shapes.middles()[breaks["row"][rows]]
        reading = overlay(given, table.layer.crs, frame, lambda: pipes.index, pipes.lines.xy)
        own = reading.to_metres(given)
        astray = np.flatnonzero(~((low < own) & (own < high)).all(axis=1))
        turned = reading.to_metres(given[astray, ::-1])
        fits = np.isfinite(pipes.index.distances(turned, _MIN_REACH))
        own[astray[fits]] = turned[fits]
        # A position that no map can hold still counts as far away.
        xy[rows] = np.where(np.isfinite(own).all(axis=1, keepdims=True), own, np.inf)
        if reading.swapped:
            findings.append(_SAY.detail("axes_swapped", table=table.sheet.title))
        if reading.mirrored:
            findings.append(_SAY.warn("pipes_mirrored", table=table.sheet.title))
        elif reading.base.crs != frame.crs:
            findings.append(_SAY.detail("system_found", table=table.sheet.title, system=title(reading.base.crs)))
            frame = reading.base
    return xy, frame, findings


def _near(pipes: Geometry, xy: Array) -> tuple["Near", float, float]:
    """The pipes within reach of each leak, the scatter of the positions about their pipes, and that reach."""
    known = xy[np.isfinite(xy).all(axis=1)]
    distances = pipes.index.distances(known[:: len(known) // 1000 + 1], _MAX_REACH)
    distances = distances[np.isfinite(distances)]
    typical = np.quantile(distances, 0.5, method="lower") if len(distances) else 0.0
    scatter = max(float(typical) / _MEDIAN_OF_HALF_NORMAL, _MIN_SCATTER)
    # A handful of leaks cannot show that the positions are rough.
    reach = float(np.clip(5 * scatter, _MIN_REACH, _MAX_REACH)) if len(distances) >= 10 else _MIN_REACH
    return pipes.index.within(xy, reach), min(scatter, reach / 5), reach


def _closeness(near: "Near", lengths: Array, scatter: float) -> Array:
    """By pair: Student's t with three degrees of freedom, since a few positions are much further off than the rest.

    A stub shorter than the scatter has less pipe near the leak.
    """
    stubs = np.clip(lengths[near.feature] / (2.5 * scatter), 0.2, 1.0)
    closeness, on_a_line = (1 + (near.distance / scatter) ** 2 / 3) ** -2 * stubs, near.distance < _SNAPPED
    if len(np.unique(near.point[on_a_line])) > _MANY_SNAPPED * len(np.unique(near.point)):
        closeness[on_a_line] = _IF_SNAPPED / (1 + near.distance[on_a_line] / _SNAPPED)
    return closeness


def _differ(role: str, said: Array, true: Array, leak: Array, pipe: Array) -> Array:
    """By pair: both the leak's row and the ledger have this, and they disagree."""
    if said.dtype != object:
        scale = 10_000 if role == "installed" else 1
        return np.abs(said[leak] // scale - true[pipe] // scale) > 0
    if (said == "").all():
        return np.zeros(len(leak), dtype=bool)
    codes, names = factorize(np.r_[said, true])
    keys = np.array([read_material(each).family if role == "material" else plain(each) for each in names], dtype=object)
    codes = np.where(keys == "", -1, factorize(keys)[0])[codes]
    ours, theirs = codes[leak], codes[len(said) + pipe]
    return (ours != theirs) & (ours >= 0) & (theirs >= 0)

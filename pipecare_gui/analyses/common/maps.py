"""The map of a Report: its pipes, their colours, the leaks, the jobs and what lies underneath."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pipecare_gui.analyses.common.geometry import Geometry, geometry_of, other_pipes
from pipecare_gui.analyses.common.missing import Missing
from pipecare_gui.analyses.common.positions import Located, row_codes
from pipecare_gui.core.text import Text, Words
from pipecare_gui.geo.shapes import Shapes
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.maps import Backdrop, Job, Leaks, LegendEntry, Map, Theme
from pipecare_gui.report.model import COLOURS, Column
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import material_code
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.layout.drawings import layer_name
from pipecare_gui.tables.schema import role_label
from pipecare_gui.tables.stack import Stack

# From what matters most to what matters least: each is lighter and thinner than the last, for print and for all eyes.
_SCALE = (("8C1C13", 4.0), ("D55E00", 3.2), ("E69F00", 2.4), ("56B4E9", 1.7), ("9DB7C9", 1.2))
_UNKNOWN = ("B0B0B0", 1.0)
_MATERIAL_COLOURS = ("blue", "orange", "green", "purple", "amber", "sky", "black")
_RISK_SHARES = (0.05, 0.1, 0.25, 0.5)
_AGES = (60, 50, 40, 20)
# A backdrop is kept this many metres around the pipes.
_MARGIN = 1000.0
_SURE = 0.9


def _theme(key: str, title: Words, classes: Array, labels: Sequence[Words], rest: Words) -> Theme:
    """`classes` is a place in `labels`, which start with what matters most, or -1 for the `rest`."""
    steps = np.linspace(0, len(_SCALE) - 1, len(labels))
    shades = np.array([list(bytes.fromhex(colour)) for colour, _ in _SCALE])
    if len(labels) <= len(_SCALE):
        steps = np.floor(steps + 0.25) if len(labels) != 4 else np.array([0, 1, 2, 4])
    legend = []
    for label, step in zip(labels, steps, strict=True):
        colour = bytes(round(np.interp(step, range(len(_SCALE)), each)) for each in shades.T).hex().upper()
        legend.append(LegendEntry(label, colour, float(np.interp(step, range(len(_SCALE)), [w for _, w in _SCALE]))))
    if (classes < 0).any():
        legend.append(LegendEntry(rest, *_UNKNOWN))
    return Theme(key, title, np.where(classes < 0, len(labels), classes), legend)


def risk_theme(values: Array, title: Words = "", lengths: Array | None = None) -> Theme:
    """The pipes by rank, highest value first, in shares of the length, or else of the pipes. NaN has no rank."""
    known = np.isfinite(values)
    weights = np.ones(int(known.sum())) if lengths is None else np.nan_to_num(lengths[known])
    places = np.unique(-values[known], return_inverse=True)[1]
    totals = np.bincount(places, weights)
    classes = np.full(len(values), -1)
    classes[known] = np.searchsorted(_RISK_SHARES, ((np.cumsum(totals) - totals / 2) / (totals.sum() or 1))[places])
    labels = [*(Text("gis.top", share=share) for share in _RISK_SHARES), Text("gis.lower_half")]
    return _theme("risk", title or Text("gis.risk"), classes, labels, Text("gis.not_ranked"))


def grade_theme(classes: Array, labels: Sequence[Words], title: Words = "") -> Theme:
    """`classes` is a place in `labels`, which start with the best grade, or -1 where there is none."""
    worst_first = np.where(classes < 0, -1, len(labels) - 1 - classes)
    return _theme("grade", title or role_label("grade"), worst_first, labels[::-1], Text("gis.no_grade"))


def planned_theme(years: Array, first_year: int, title: Words = "") -> Theme:
    """`years` is NaN for a pipe with no work planned."""
    spans = [(0, 0), (1, 1), (2, 4), (5, 9)]
    classes = np.searchsorted([last for _, last in spans], np.nan_to_num(years - first_year, nan=np.inf))
    labels = [
        Text("gis.in_year" if first == last else "gis.in_years", first=first_year + first, last=first_year + last)
        for first, last in spans
    ]
    theme = _theme("planned", title or Text("gis.planned"), classes, [*labels, Text("gis.later")], "")
    used = np.unique(np.r_[0, theme.classes])
    return replace(theme, classes=np.searchsorted(used, theme.classes), legend=[theme.legend[at] for at in used])


def _age_theme(laid: Array, year: int) -> Theme:
    classes = np.where(np.isnan(laid), -1, np.searchsorted(-np.array(_AGES), -np.nan_to_num(year - laid), "right"))
    labels = [
        Text("gis.older", age=_AGES[0] + 1),
        *(Text("gis.aged", least=least + 1, most=most) for most, least in pairwise(_AGES)),
        Text("gis.younger", age=_AGES[-1]),
    ]
    return _theme("age", Text("gis.age", year=year), classes, labels, Text("gis.unknown"))


def _material_theme(names: Array, lengths: Array, network: str) -> Theme:
    """The commonest materials, each under its commonest spelling. The rarer are drawn wider, and on top."""
    codes, spellings = factorize(names)
    groups, keys = factorize(np.array([material_code(each, network) if each else "" for each in spellings], object))
    by_spelling = np.bincount(codes, np.nan_to_num(lengths) + 1e-9)
    totals = np.where(keys == "", 0.0, np.bincount(groups, by_spelling))
    shown = [at for at in np.argsort(-totals, kind="stable")[: len(_MATERIAL_COLOURS)] if totals[at]]
    legend: list[LegendEntry] = []
    for place, group in enumerate(shown):
        own = np.flatnonzero(groups == group)
        label = ", ".join(spellings[own[np.argsort(-by_spelling[own], kind="stable")][:3]])
        legend.insert(0, LegendEntry(label, COLOURS[_MATERIAL_COLOURS[place]], 1.5 + 0.35 * place))
    places = np.full(len(keys), len(shown))
    places[shown[::-1]] = np.arange(len(shown))
    legend += [LegendEntry(Text("gis.other_material"), *_UNKNOWN)] * (len(shown) < len(keys))
    return Theme("material", role_label("material"), places[groups[codes]], legend)


@dataclass(frozen=True)
class MapLeaks:
    leaks: Leaks  # with NaN for those that have no position of their own
    crs: str = ""  # of the mains, where the leaks revealed it


def leaks_of(breaks: Stack, main: Array, located: Located | None = None, shared: Array | None = None) -> MapLeaks:
    """The leaks that were used, and then those with a position that were not.

    `main` is the row of each break's likeliest main, or -1. `shared` marks those whose main is not certain.
    """
    count, unused, unsure = len(breaks), Text("gis.leak_unused"), Text("gis.leak_shared")
    xy, dates, ids = np.full((count, 2), np.nan), breaks["date"], breaks["pipe_id"]
    notes = np.full(count, "", dtype=object)
    if shared is not None:
        notes[shared] = unsure
    notes[main < 0] = unused
    if located is not None:
        places = np.searchsorted(located.rows, row_codes(breaks), sorter=(order := np.argsort(located.rows)))
        places = order[np.minimum(places, len(order) - 1)]
        rest = np.setdiff1d(np.flatnonzero(np.isfinite(located.xy[:, 0])), places)
        if shared is None:
            best = np.zeros(len(located.xy))
            np.maximum.at(best, located.leak, located.chance)
            notes[(main >= 0) & (ids == "") & (best[places] < _SURE)] = unsure
        causes = {each: Text(f"cause.{each}") if each else unused for each in set(located.set_aside[rest])}
        xy, dates = located.xy[np.r_[places, rest]], np.r_[dates, located.dates[rest]]
        notes = np.r_[notes, np.array([causes[each] for each in located.set_aside[rest]], dtype=object)]
        ids = np.r_[np.where(ids == "", located.pipe_ids[places], ids), located.pipe_ids[rest]]
        main = np.r_[main, np.full(len(rest), -1)]
    codes, stamps = factorize(np.nan_to_num(dates).astype(np.int64))
    texts = [f"{each // 10_000}-{each // 100 % 100:02}-{each % 100:02}".replace("-00", "") for each in stamps.tolist()]
    leaks = Leaks(xy, np.array(texts, dtype=object)[codes], main, np.isfinite(xy).all(axis=1), notes, ids)
    return MapLeaks(leaks, located.frame.crs if located is not None else "")


def _drawn_leaks(leaks: Leaks, geometry: Geometry, pipe_ids: Array) -> Leaks:
    halfway = np.r_[geometry.lines.middles(), [[np.nan, np.nan]]][leaks.pipe]
    xy = np.where(leaks.exact[:, None], leaks.xy, halfway)
    ids = np.where(leaks.pipe >= 0, pipe_ids[leaks.pipe], leaks.pipe_ids)
    drawn = np.isfinite(xy).all(axis=1)
    dates, notes = np.asarray(leaks.dates), np.asarray(leaks.notes)
    return Leaks(xy[drawn], dates[drawn], leaks.pipe[drawn], leaks.exact[drawn], notes[drawn], ids[drawn])


def _record(stack: Stack, laid: Array, materials: Array, missing: Missing | None) -> list[Column]:
    def text(role: str, values: Array | None) -> list[Column]:
        return [Column(role, role_label(role), values)] if values is not None and (values != "").any() else []

    def number(role: str, values: Array, format: int) -> list[Column]:
        return [Column(role, role_label(role), values, format)] if np.isfinite(values).any() else []

    record = [
        Column("pipe_id", role_label("pipe_id"), stack["pipe_id"]),
        *text("route", stack["route"]),
        *text("area", stack.text("area")),
        *text("material", materials),
        *number("diameter_mm", stack["diameter_mm"], 0),
        *number("length_m", stack["length_m"], 1),
        Column("installed", role_label("installed"), laid, "year"),
    ]
    if missing is not None and (missing.estimated | missing.material_estimated).any():
        marks = np.full(len(stack), "", dtype=object)
        rows = np.flatnonzero(missing.estimated | missing.material_estimated)
        facts = np.nan_to_num(np.c_[missing.estimated, missing.material_estimated, missing.low, missing.high][rows])
        distinct, codes = np.unique(facts.astype(int), axis=0, return_inverse=True)
        keys = ("", "gis.year_estimated", "gis.material_estimated", "gis.both_estimated")
        words = [Text(keys[year + 2 * material], low=low, high=high) for year, material, low, high in distinct.tolist()]
        marks[rows] = np.array(words, dtype=object)[codes.ravel()]
        record.append(Column("estimated", Text("gis.estimated"), marks))
    return record


def _backdrops(dataset: Dataset, stack: Stack, geometry: Geometry) -> list[Backdrop]:
    layers: list[tuple[Words, Shapes]] = [
        (layer_name(each.sheet), geometry.lay_over(each.layer)) for each in dataset.filled("backdrop") if each.layer
    ]
    if others := [each.lines for each in other_pipes(dataset, stack, geometry)]:
        layers.append((Text("gis.other_pipes"), Shapes.joined(others)))
    low, high = geometry.lines.xy.min(axis=0) - _MARGIN, geometry.lines.xy.max(axis=0) + _MARGIN
    near = [(name, shapes.only(shapes.reaching(low, high))) for name, shapes in layers]
    return [Backdrop(name, shapes.xy, shapes.starts) for name, shapes in near if len(shapes.xy)]


def build_map(
    dataset: Dataset,
    stack: Stack,
    *,
    themes: Sequence[Theme] = (),
    year: int,
    missing: Missing | None = None,
    results: Sequence[Column] = (),
    result_rows: Array | None = None,
    breaks: MapLeaks | None = None,
    jobs: Sequence[Job] = (),
) -> Map | None:
    """The map of the stack's rows, in their order; None if they have no lines. Ages are those in `year`.

    `result_rows` is each row's place in `results`, or -1. With none, the results are by row.
    """
    if (geometry := geometry_of(stack)) is None:
        return None
    lines, frame = geometry.lines, geometry.frame
    laid = stack["installed"] // 10_000 if missing is None else missing.year
    materials = stack["material"] if missing is None else missing.material
    renewed = stack["renewed"] // 10_000 if "renewed" in stack else laid
    general = [_age_theme(np.where(renewed > np.nan_to_num(laid), renewed, laid), year)]
    if (materials != "").any():
        is_water = any(table in dataset.ledgers("water") for table in stack.tables)
        general.append(_material_theme(materials, stack["length_m"], "water" if is_water else "sewer"))
    if results and result_rows is None:
        result_rows = np.arange(len(stack))
    return Map(
        stack["pipe_id"], lines.xy, lines.starts, lines.owners, [*themes, *general],
        None if breaks is None else _drawn_leaks(breaks.leaks, geometry, stack["pipe_id"]), jobs,
        _backdrops(dataset, stack, geometry),
        _record(stack, laid, materials, missing), results, result_rows,
        frame.crs or (breaks.crs if breaks else ""), frame.plane,
    )  # fmt: skip

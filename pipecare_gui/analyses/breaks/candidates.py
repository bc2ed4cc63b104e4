"""The mains that agree with what a row of the repair book says."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from pipecare_gui.analyses.breaks.period import Calendar
from pipecare_gui.analyses.breaks.places import match_districts, match_routes
from pipecare_gui.analyses.common.materials import Material, read_material, read_materials
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.design import SHORTEST_KM
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.stack import Stack

# The weight of a main that a row could mean, but probably does not.
UNLIKELY = 0.05
# 75 mm and 80 mm are both three inches.
SAME_DIAMETER = 1.08
GONE = -1


@dataclass(frozen=True)
class _Field:
    """One thing that both tables say, as codes from 0, with -1 where a row does not say it."""

    of_mains: Array
    of_breaks: Array
    weights: Callable[[int], Array]  # for a break's code, how well each code of the mains agrees, and lastly a blank


@dataclass(eq=False)
class _Set:
    mains: Array
    weights: Array
    laid: Array  # -inf where not known
    removed: Array
    narrowed: dict[tuple[int, int], "_Set"] = field(default_factory=dict)

    @cached_property
    def _standing_from(self) -> float:
        return float(self.laid[self.removed == np.inf].min(initial=np.inf))

    def serves(self, year: int) -> bool:
        return year >= self._standing_from or bool(self.in_service(year).any())

    def in_service(self, year: int) -> Array:
        return (self.laid <= year) & (year <= self.removed)

    def narrow(self, place: int, by: _Field, code: int) -> "_Set":
        if (place, code) not in self.narrowed:
            agreement = by.weights(code)[by.of_mains[self.mains]]
            kept = agreement > 0
            self.narrowed[place, code] = (
                self
                if (agreement == 1).all()
                else _Set(self.mains[kept], (self.weights * agreement)[kept], self.laid[kept], self.removed[kept])
            )
        return self.narrowed[place, code]


@dataclass(frozen=True)
class Candidates:
    sets: list[tuple[Array, Array]]  # the mains of each, and how well they agree
    of_break: Array  # a place in `sets`, or GONE where its main has been replaced and is no longer in the ledger
    on_route: Array  # by break, whether its row named a route or an id of the ledger


def find_candidates(
    breaks: Stack, rows: Array, mains: Stack, ids: tuple[Array, Array], calendar: Calendar, check: Check
) -> Candidates:
    """The candidates of these `rows`. `ids` are codes for the mains and the rows, where several mains share one id.

    Each thing that a row says narrows its candidates, the most reliable first: id or route, material, district,
    diameter, year laid. One that would leave no main in service that year is passed over.
    """
    km = mains["length_m"] / 1000
    laid = np.nan_to_num(calendar.year(mains["installed"]), nan=-np.inf)
    removed = np.nan_to_num(calendar.year(mains["removed"]), nan=np.inf)
    routes = match_routes(breaks, mains)
    fields = [
        _materials(breaks, mains, km),
        _districts(breaks, mains, km),
        _numbers(
            mains["diameter_mm"], breaks["diameter_mm"], km, lambda a, b: np.maximum(a / b, b / a) < SAME_DIAMETER
        ),
        _numbers(calendar.year(mains["installed"]), breaks["installed"] // 10_000, km, lambda a, b: abs(a - b) <= 1),
    ]
    by_id, by_route = (_sets_by_code(codes, laid, removed) for codes in (ids[0], routes[0]))
    everything = _Set(np.arange(len(mains)), np.ones(len(mains)), laid, removed)
    obsolete = _obsolete(breaks, mains)

    def choose(year: int, key: int, route: int, is_obsolete: int, *codes: int) -> _Set | None:
        start = chosen = by_id(key) if key >= 0 else by_route(route) if route >= 0 else everything
        if not start.serves(year):
            if start is everything or not len(start.mains) or (start.laid > year).any():
                return None
            start = chosen = everything
        other_material = bool(is_obsolete)
        for place, (each, code) in enumerate(zip(fields, codes, strict=True)):
            if code >= 0:
                narrower = chosen.narrow(place, each, code)
                chosen = narrower if narrower.serves(year) else chosen
                other_material |= place == 0 and chosen is not narrower
        if start is everything:
            return None if is_obsolete and year <= newest else chosen
        # The route has newer pipe, and only a stub or nothing at all is left of what the row describes.
        newer = km[start.mains[start.laid >= year + (not other_material)]].sum()
        left = 0.0 if other_material or not newer else km[chosen.mains[chosen.in_service(year)]].sum()
        return None if key < 0 and left < SHORTEST_KM < newer else chosen

    newest = laid.max()
    facts = [
        calendar.year(breaks["date"][rows]).astype(np.int64), ids[1], routes[1][rows], obsolete[rows],
        *(each.of_breaks[rows] for each in fields),
    ]  # fmt: skip
    firsts, kind = distinct(*facts)
    sets: dict[_Set, int] = {}
    places = np.empty(len(firsts), dtype=np.int64)
    for at, row in enumerate(zip(*(each[firsts].tolist() for each in facts), strict=True)):
        if at % 500 == 0:
            check()
        chosen = choose(*row)
        places[at] = GONE if chosen is None else sets.setdefault(chosen, len(sets))
    # A row that gives a later year laid is about the pipe that has taken its place.
    places = np.where(
        (breaks["installed"][rows] // 10_000 > breaks["date"][rows] // 10_000) & (ids[1] < 0), GONE, places[kind]
    )
    return Candidates([(each.mains, each.weights) for each in sets], places, (ids[1] >= 0) | (routes[1][rows] >= 0))


def _sets_by_code(codes: Array, laid: Array, removed: Array) -> Callable[[int], _Set]:
    order = np.argsort(codes, kind="stable")
    ordered = codes[order]

    @cache
    def of_code(code: int) -> _Set:
        own = order[slice(*ordered.searchsorted([code, code + 1]))]
        return _Set(own, np.ones(len(own)), laid[own], removed[own])

    return of_code


def _field(of_mains: Array, of_breaks: Array, km: Array, agreement: Callable[[int], Array]) -> _Field:
    """A main with a blank agrees by the share of the others that do. What no main agrees with is taken as not said."""
    known = of_mains >= 0
    if not known.any():
        return _Field(of_mains, np.full(len(of_breaks), -1), agreement)
    shares = np.bincount(of_mains[known], km[known]) / km[known].sum()

    @cache
    def weights(code: int) -> Array:
        own = agreement(code)[: len(shares)].astype(float)
        return np.append(own, own @ shares)

    said = [code for code in np.unique(of_breaks).tolist() if code >= 0 and weights(code).any()]
    return _Field(of_mains, np.where(np.isin(of_breaks, said), of_breaks, -1), weights)


def _districts(breaks: Stack, mains: Stack, km: Array) -> _Field:
    of_mains, of_breaks = match_districts(breaks, mains)
    codes = np.arange(of_mains.max() + 1)
    return _field(of_mains, of_breaks, km, lambda code: codes == code)


def _numbers(of_mains: Array, of_breaks: Array, km: Array, agree: Callable[[Array, float], Array]) -> _Field:
    def coded(values: Array) -> tuple[Array, Array]:
        known = np.unique(values[values > 0])
        return known, np.where(values > 0, np.searchsorted(known, values), -1)

    (theirs, main_codes), (ours, break_codes) = coded(of_mains), coded(of_breaks)
    return _field(main_codes, break_codes, km, lambda code: agree(theirs, ours[code]))


def _materials(breaks: Stack, mains: Stack, km: Array) -> _Field:
    """A book that never writes HIVP may mean it by VP. One that does probably means what it says."""
    theirs, of_mains = read_materials(mains["material"], mains["joint"])
    ours, of_breaks = read_materials(breaks["material"])
    told_apart = {each.family for each in ours if each.variety}

    def agreement(said: Material, main: Material) -> float:
        if said.family != main.family:
            return 0.0
        other_variety = said.variety != main.variety and said.family in told_apart
        other_joint = bool(said.joint and main.joint) and said.joint != main.joint
        return UNLIKELY if other_variety or other_joint else 1.0

    def blanked(materials: list[Material], codes: Array) -> Array:
        return np.where(np.array([bool(each.family) for each in materials], dtype=bool)[codes], codes, -1)

    return _field(
        blanked(theirs, of_mains),
        blanked(ours, of_breaks),
        km,
        lambda code: np.array([agreement(ours[code], each) for each in theirs]),
    )


def _obsolete(breaks: Stack, mains: Stack) -> Array:
    """Marks the breaks on a material that is no longer made, and of which the ledger has none left."""
    left = {read_material(name).family for name in set(mains["material"])}
    materials, codes = read_materials(breaks["material"])
    gone = [left != {""} and each.family not in left and each.is_obsolete for each in materials]
    return np.array(gone, dtype=np.int64)[codes]

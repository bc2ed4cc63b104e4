"""Years laid that stand in for "not known": 1900, a year before the material was made, or a lone spike."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.values.ambiguities import Ambiguities
from pipecare_gui.tables.values.materials import read_material

# What office systems and their users enter where a year is required. 1868 is the first year of the first era.
_USUAL = (1800, 1868, 1899, 1900, 1901)
# A spike has this share of the rows, this many times those of any year near it, and of any other year at all.
_SHARE, _OVER_NEIGHBOURS, _OVER_ALL = 0.07, 3.5, 1.5
# In a large ledger a smaller share will do, if it has this many rows and is this many times its neighbours.
_MANY_ROWS, _FAR_OVER_NEIGHBOURS = 100, 12
_MIN_ROWS, _MIN_YEARS, _NEIGHBOURS = 15, 8, 3
# Past this share, a year is more likely when the network was built, and too little would be left to estimate from.
_MAX_SHARE = 0.6
# Years that lead on to a material's proper ones with no longer gap than this are real: it is the name that is loose.
_LONGEST_GAP = 5


def find_stand_ins(values: Mapping[str, NDArray[Any]], ambiguities: Ambiguities) -> NDArray[np.bool_]:
    """Marks the rows whose `installed` is to be taken as unknown, and asks about each year that may be a stand-in."""
    years = values["installed"] // 10_000
    metres = np.nan_to_num(values.get("length_m", np.zeros(len(years))))
    codes, names = factorize(values.get("material", np.full(len(years), "", dtype=object)))
    first_made = np.array([read_material(name).first_laid for name in names], dtype=float)[codes]
    for role in ("renewed", "lined"):
        # The material may be that of the new pipe or its liner, beside the year of the old one.
        first_made[values.get(role, np.zeros(len(years))) > 0] = 0
    unknown, asked = np.zeros(len(years), dtype=bool), np.isnan(years)

    def ask(topic: str, rows: NDArray[np.bool_], example: str, likely: bool = True) -> None:
        count, km = int(rows.sum()), float(metres[rows].sum()) / 1000
        asked[rows] = True
        guess = "stand_in" if likely else "real"
        unknown[rows] = ambiguities.ask(topic, guess, example, sure=not likely, count=count, km=km) == "stand_in"

    for year in _usual_stand_ins(years[~asked]):
        ask(f"stand_in:{year}", years == year, str(year))
    for year in _spikes(years[~asked], metres[~asked], codes[~asked], is_summary="pipe_id" not in values):
        rows = years == year
        impossible = (first_made[rows] > year + _LONGEST_GAP).mean() > 0.1
        ask(f"stand_in:{year}", rows, str(year), impossible or not _is_one_scheme(rows, ~asked & ~rows, codes, values))
    if (early := _too_early(np.where(asked, np.nan, years), first_made)).any():
        first = int(early.argmax())
        ask("too_early", early, f"{names[codes[first]]} {years[first]:.0f}")
    return unknown


def _usual_stand_ins(years: NDArray[Any]) -> list[int]:
    """A town whose mains go back that far has other years round about."""
    distinct, counts = np.unique(years, return_counts=True)
    ordinary = ~np.isin(distinct, _USUAL)
    found = []
    for year, count in zip(distinct[~ordinary], counts[~ordinary], strict=True):
        near = counts[ordinary & (abs(distinct - year) <= 10)]
        if year == _USUAL[0] or len(near) < 2 or count > _OVER_NEIGHBOURS * near.max():
            found.append(int(year))
    return found


def _spikes(years: NDArray[Any], metres: NDArray[Any], materials: NDArray[Any], is_summary: bool) -> list[int]:
    """Years that tower over those on both sides, in rows and in length. A building boom lasts several years.

    A table of lengths has few rows for any year, so there the length alone can tell, if it is of several materials.
    """
    distinct, places, counts = np.unique(years, return_inverse=True, return_counts=True)
    if len(distinct) < _MIN_YEARS:
        return []
    lengths = np.bincount(places, metres) if metres.any() else counts.astype(float)

    def towers(sizes: NDArray[Any], at: int, times: float, share: float = _SHARE) -> bool:
        near = np.r_[sizes[max(at - _NEIGHBOURS, 0) : at], sizes[at + 1 : at + 1 + _NEIGHBOURS]]
        return bool(sizes[at] >= max(share * sizes.sum(), times * near.max()))

    def is_sheer(at: int) -> bool:
        return counts[at] >= _MANY_ROWS and towers(counts, at, _FAR_OVER_NEIGHBOURS, _SHARE / 4)

    def is_spike(at: int) -> bool:
        if counts[at] >= _MIN_ROWS and towers(counts, at, _OVER_NEIGHBOURS):
            return towers(lengths, at, _OVER_NEIGHBOURS - 1)
        mixed = is_summary and len(set(materials[places == at])) > 1
        return mixed and lengths[at] >= 2 * _SHARE * lengths.sum() and towers(lengths, at, 6)

    spikes = [at for at in range(len(distinct)) if is_sheer(at) or is_spike(at)]
    # One or two, such as the founding year and that of a merger. More are a town that builds in bursts.
    others = np.delete(np.stack([counts, lengths]), spikes, axis=1).max(axis=1, initial=0)
    lone = [at for at in spikes if max(counts[at] / others[0], lengths[at] / max(others[1], 1e-9)) >= _OVER_ALL]
    return [int(distinct[at]) for at in spikes if at in lone or is_sheer(at)] if len(spikes) <= 2 else []


def _is_one_scheme(
    rows: NDArray[np.bool_], others: NDArray[np.bool_], materials: NDArray[Any], values: Mapping[str, NDArray[Any]]
) -> bool:
    """Whether a spike looks like real works: most of the network, a few routes, or a material of its own."""
    if rows.sum() > _MAX_SHARE * (rows | others).sum():
        return True
    if "route" in values and 0 < len(set(values["route"][rows]) - {""}) <= 3:
        return True
    own, elsewhere = (np.bincount(materials[each], minlength=materials.max() + 1) for each in (rows, others))
    return bool(own[10 * elsewhere < own].sum() > 0.8 * own.sum())


def _too_early(years: NDArray[Any], first_made: NDArray[Any]) -> NDArray[np.bool_]:
    early = np.zeros(len(years), dtype=bool)
    for first in np.unique(first_made[years < first_made]):
        own, earliest = first_made == first, first
        for year in np.unique(years[own & (years < first)])[::-1]:
            if earliest - year > _LONGEST_GAP:
                break
            earliest = year
        early |= own & (years < earliest)
    return early

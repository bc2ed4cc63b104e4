"""The ledger of mains as a network: renewed mains start again, and missing years are filled in."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.breaks.period import Calendar
from pipecare_gui.analyses.breaks.places import name_places, route_codes
from pipecare_gui.analyses.common.groups import district_codes
from pipecare_gui.analyses.common.ledgers import read_ledger
from pipecare_gui.analyses.common.materials import read_materials
from pipecare_gui.analyses.common.missing import Missing, estimate_missing
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Z90, Array, Check
from pipecare_gui.models.breaks.records import NEVER, Network
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.columns import YES

# What the utility laid within this many years of a renewal shows what the new pipe may be made of.
NEAR_YEARS = 10


def read_mains(dataset: Dataset, check: Check) -> Stack | None:
    """The ledger, with `route` and `district` named, and a second row for each main that was renewed.

    `restarted` marks the new pipe of such a main, which keeps its row, and `replaced` marks the old one,
    which is added at the end. `origin` is the row that each stands for.
    """
    mains = read_ledger(dataset, "water", check)
    if mains is None:
        return None
    if np.isnan(mains["installed"]).all():
        raise UserError("error.no_years", table=mains.title, header=mains.headers("installed"))
    check()
    name_places(mains)
    check()
    _restart_renewed(mains)
    return mains


def _restart_renewed(mains: Stack) -> None:
    year = mains["renewed"] // 10_000
    # A row that was removed by then is the old pipe itself, and one laid in that year is the new.
    renewed = (year > 0) & ~(mains["installed"] // 10_000 >= year) & ~(mains["removed"] // 10_000 <= year)
    mains["restarted"], mains["replaced"] = renewed, np.zeros(len(mains), dtype=bool)
    mains["origin"] = np.arange(len(mains))
    if not renewed.any():
        return
    new, old = np.flatnonzero(renewed), len(mains) + np.arange(renewed.sum())
    mains.add_copies(renewed)
    mains["restarted"][old], mains["replaced"][old] = False, True
    mains["removed"][old] = mains["installed"][new] = mains["renewed"][new]
    since = mains["last_break"][new] // 10_000 > year[new]
    for role in ("last_break", "break_count"):
        mains[role][np.where(since, old, new)] = np.nan
    _divide_materials(mains, new, old)


def _divide_materials(mains: Stack, new: Array, old: Array) -> None:
    """A renewed main's material may be the old pipe's or the new one's. Each keeps it if it could have been laid."""
    materials, kind = read_materials(mains["material"], mains["joint"])
    laid = mains["installed"] // 10_000
    others = ~mains["restarted"] & ~mains["replaced"]
    firsts, alike = distinct(kind[new], laid[new], np.nan_to_num(laid[old]))
    for at, first in enumerate(firsts):
        material, year, old_year = materials[kind[new[first]]], laid[new[first]], laid[old[first]]
        near = others & (np.abs(laid - year) <= NEAR_YEARS)
        km = np.bincount(kind[near], mains["length_m"][near], len(materials))
        if old_year > 0 and not material.could_be_laid(old_year):
            rows, like = old[alike == at], None
        elif not material.could_be_laid(year) or (km.any() and not km[kind[new[first]]]):
            rows, like = new[alike == at], np.flatnonzero(near & (kind == km.argmax()))[0] if km.any() else None
        else:
            continue
        for role in ("material", "joint"):
            mains[role][rows] = "" if like is None else mains[role][like]


def restart_marked(mains: Stack, year: int) -> None:
    """A main that is marked as renewed, with no year, is taken as laid in `year`, the last of the records."""
    marked = (mains["renewed"] == YES) & np.isnan(mains["removed"]) & ~(mains["installed"] // 10_000 >= year)
    mains["installed"][marked], mains["restarted"][marked] = year * 10_000, True
    for role in ("last_break", "break_count"):
        mains[role][marked] = np.nan


def fill_missing(mains: Stack, first_break: Array | None, check: Check) -> Missing:
    """Estimates the years that the ledger lacks, and writes in the materials. `first_break` is a year, or NEVER."""
    not_after = None if first_break is None else np.where(first_break < NEVER, first_break, np.nan)
    missing = estimate_missing(mains, "water", not_after=not_after, check=check)
    # Its neighbours say nothing of what a renewed main is made of, or was.
    material = np.where(mains["restarted"] | mains["replaced"], mains["material"], missing.material)
    missing = replace(missing, material=material, material_estimated=material != mains["material"])
    mains["material"] = material
    return missing


def build_network(mains: Stack, missing: Missing, calendar: Calendar) -> Network:
    removed = np.nan_to_num(calendar.year(mains["removed"]), nan=NEVER).astype(np.int64)
    installed = np.where(missing.estimated, missing.year, calendar.year(mains["installed"])).astype(np.int64)
    districts = district_codes(mains["district"])
    return Network(
        mains["group"],
        installed,
        np.maximum(removed, installed),
        mains["length_m"] / 1000,
        mains["diameter_mm"],
        (districts,) if districts.max() >= 0 else (),
        route_codes(mains),
        installed_sd=(missing.high - missing.low) / (2 * Z90) if missing.estimated.any() else None,
    )

"""The ledger of mains: which rows count, which break is on which main, and what is assumed."""

import numpy as np
import pandas as pd

from pipecare_gui.analyses.breaks.period import Calendar
from pipecare_gui.analyses.common.groups import district_codes, keys_of
from pipecare_gui.analyses.common.ledgers import out_of_service
from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.design import MAX_CLASSES
from pipecare_gui.models.breaks.records import NEVER, Network
from pipecare_gui.tables.common.lookup import factorize, repeated
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.dates import surely_before


def clean_ledger(mains: Stack, check: Check) -> None:
    mains["key"] = id_keys(mains["pipe_id"])
    mains.leave_out(out_of_service(mains["status"]) & np.isnan(mains["removed"]), "status", "out_of_service")
    mains.leave_out(mains["removed"] // 10_000 < mains["installed"] // 10_000, "removed", "removed_before_laid")
    check()
    # A removed main and the one that replaced it may share an id.
    mains.leave_out(repeated(mains["key"], mains["removed"]), "pipe_id", "repeated_id")
    require_rows(mains)
    if np.isnan(mains["installed"]).all():
        raise UserError("error.no_years", table=mains.title, header=mains.headers("installed"))


def place_breaks(breaks: Stack, mains: Stack, calendar: Calendar) -> None:
    """Gives `breaks` a `pipe` column of places in `mains`, and sets aside those with no main to go on."""
    ids, first = factorize(mains["key"])[0], match_places(id_keys(breaks["pipe_id"]), mains["key"])
    found = pd.DataFrame({"id": np.where(first >= 0, ids[first], -1), "row": np.arange(len(breaks))})
    pairs = found.merge(pd.DataFrame({"id": ids, "pipe": np.arange(len(mains))}), on="id")
    row, pipe = pairs["row"].to_numpy(), pairs["pipe"].to_numpy()
    date, laid, removed = breaks["date"][row], mains["installed"][pipe], mains["removed"][pipe]
    too_early = (calendar.year(date) < calendar.year(laid)) | surely_before(date, laid)
    too_late = calendar.year(date) > calendar.year(removed)

    breaks["known"] = np.isin(np.arange(len(breaks)), row)
    breaks["after_laying"] = np.isin(np.arange(len(breaks)), row[~too_early])
    breaks["pipe"] = np.full(len(breaks), -1)
    # Where two mains of one id were both there that year, the older is written last and takes the break.
    order = np.argsort(-np.nan_to_num(removed, nan=np.inf), kind="stable")
    order = order[~(too_early | too_late)[order]]
    breaks["pipe"][row[order]] = pipe[order]
    breaks.leave_out(~breaks["known"], "pipe_id", "unknown_pipe")
    breaks.leave_out(~breaks["after_laying"], "date", "older_than_pipe")
    breaks.leave_out(breaks["pipe"] < 0, "date", "after_removal")


def finest_area(mains: Stack) -> dict[str, Array]:
    """The header and codes of the column that divides the town most finely, if there is one.

    Ways of dividing a town overlap, and in back-tests several together ranked worse than one.
    """
    columns = {header: mains.text(header) for header in mains.headers("area")}
    areas = {header: district_codes(names) for header, names in columns.items() if names is not None}
    best = sorted(areas, key=lambda header: (areas[header].max() >= MAX_CLASSES, -areas[header].max()))
    return {header: areas[header] for header in best[:1]}


def build_network(mains: Stack, calendar: Calendar, breaks: Stack | None = None) -> Network:
    """A main with no year is given the median year of its material, or the year before its first break if earlier."""
    laid = pd.Series(calendar.year(mains["installed"]))
    removed = np.nan_to_num(calendar.year(mains["removed"]), nan=NEVER).astype(np.int64)
    materials = factorize(keys_of(mains["material"], materials=True))[0]
    usual = laid.groupby(materials).transform("median").fillna(laid.median())
    latest = removed.copy()
    if breaks is not None:
        np.minimum.at(latest, breaks["pipe"], calendar.year(breaks["date"]).astype(np.int64))
    installed = laid.fillna(usual.round().clip(upper=pd.Series(latest - 1))).to_numpy().astype(np.int64)

    return Network(
        mains["group"],
        installed,
        np.maximum(removed, installed),
        mains["length_m"] / 1000,
        mains["diameter_mm"],
        tuple(finest_area(mains).values()),
    )

"""The repair books as one list of breaks on mains, the same for the Data tab and for every analysis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize, first_alike, repeated
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.values.identifiers import counts_up
from pipecare_gui.tables.values.statuses import mentioning, names_service_pipes, saying, service_pipes

# A row with one of these says where the break was, so that another like it on the same day is the same break.
_PLACES = ("pipe_id", "address", "route", "x", "geometry")
_WIDEST_SERVICE_MM = 40


def stack_breaks(tables: Sequence[Table], ledgers: Sequence[Table]) -> Stack:
    """One row for each record of a break on a main, with these columns beside the roles.

    key     the id to join on; "" where the row has none
    times   how many breaks the row stands for

    Left out are copied rows, rows that another table has too, cancelled orders, and breaks of service pipes.
    """
    breaks = Stack("breaks", tables)
    breaks["key"] = id_keys(breaks["pipe_id"])
    copied = [_copies(table, breaks, breaks["table"] == index) for index, table in enumerate(tables)]
    breaks.leave_out(np.concatenate(copied), "date", "copied_row")
    if len(tables) > 1:
        breaks.leave_out(_in_two_tables(breaks), "date", "in_two_tables")
    breaks.leave_out(breaks["breaks"] == 0, "breaks", "no_break")
    for role in ("status", "what_broke"):
        breaks.leave_out(mentioning(breaks[role], "cancelled"), role, "cancelled")
    part = breaks["what_broke"]
    breaks.leave_out(mentioning(part, "not_main") & ~mentioning(part, "main"), "what_broke", "not_a_main")
    of_services = breaks.in_tables_named(names_service_pipes) & ~mentioning(breaks["what_broke"], "main")
    breaks.leave_out(of_services, "date", "not_a_main")
    for role in ("cause", "remarks"):
        breaks.leave_out(saying(breaks[role], "no_break"), role, "cancelled")
        breaks.leave_out(saying(breaks[role], "on_a_service"), role, "not_a_main")
    if any("use" in ledger.records for ledger in ledgers):
        breaks.leave_out(_on_service_pipes(breaks["key"], Stack("pipes", ledgers)), "pipe_id", "not_a_main")
    if ledgers and (narrow := (breaks["diameter_mm"] <= _WIDEST_SERVICE_MM) & (breaks["key"] == "")).any():
        breaks.leave_out(narrow & (breaks["diameter_mm"] < _narrowest_main(ledgers)), "diameter_mm", "too_narrow")
    breaks["times"] = np.nan_to_num(breaks["breaks"], nan=1).astype(np.int64)
    return breaks


def _on_service_pipes(keys: NDArray[Any], ledger: Stack) -> NDArray[np.bool_]:
    # Mains first, so that an id that a main shares with its services finds the main.
    order = np.argsort(is_service := service_pipes(ledger["use"]), kind="stable")
    places = match_places(keys, id_keys(ledger["pipe_id"][order]))
    return np.asarray(np.append(is_service[order], False)[places])


def _narrowest_main(ledgers: Sequence[Table]) -> float:
    """In mm, or 0 if the ledger lacks too many diameters to say."""
    ledger = Stack("pipes", ledgers)
    sizes = ledger["diameter_mm"][~service_pipes(ledger["use"])]
    return float(np.nanmin(sizes)) if len(sizes) and np.isnan(sizes).mean() < 0.2 else 0.0


def _is_placed(breaks: Stack) -> NDArray[np.bool_]:
    columns = [breaks[role] for role in _PLACES if role in breaks]
    return np.any([each != "" if each.dtype == object else ~np.isnan(each) for each in columns], axis=0)


def _has_full_date(dates: NDArray[Any]) -> NDArray[np.bool_]:
    """A system that knows only the month or the year writes the 1st."""
    days = dates % 100
    return days > (1 if 2 * (days == 1).sum() > len(days) > 4 else 0)


def _copies(table: Table, breaks: Stack, own: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Marks the rows of one table that repeat an earlier one in every cell, and have a full date.

    Two rows that say no more than "VP, 75 mm" may well be two breaks of one day, and so may two that differ only in a
    running number. Such rows are copies only if they come on one day far more often than on days that follow.
    """
    dates, rows = breaks["date"][own], breaks["row"][own]
    if not repeated(dates, breaks["key"][own]).any():
        return np.zeros(len(rows), dtype=bool)
    columns = {at: table.sheet.cells[rows, at] for at in range(len(table.headers))}
    if "geometry" in table.records:
        columns[table.layout.roles["geometry"][0]] = breaks["geometry"][own]
    taken = {at for each in table.layout.roles.values() for at in each}
    varied = {at: each for at, each in columns.items() if at not in taken and 2 * len(set(each)) > len(each)}
    # A receipt number or a name tells rows apart as well as a place does.
    told_apart = np.any([_is_placed(breaks)[own], *(each != "" for each in varied.values())], axis=0)
    copies = repeated(*columns.values()) & told_apart

    counters = {at for at, each in varied.items() if counts_up(each[:2000])}
    others = [each for at, each in columns.items() if at not in counters and at not in table.layout.roles["date"]]
    seen = (first_alike(*others) if others else 0) * 10**8 + dates
    alike = repeated(seen) & ~copies
    if len(np.unique(seen[alike])) > 2 * np.isin(np.unique(seen) + 1, seen).sum() + 5:
        copies |= alike
    return np.asarray(copies & _has_full_date(dates))


def _in_two_tables(breaks: Stack) -> NDArray[np.bool_]:
    """With no id, rows of two tables are one break if they agree on the day and the place, or if most rows agree."""
    described = ("address", "route", "material", "diameter_mm", "x")
    breaks["described"] = np.where(
        breaks["key"] == "", first_alike(*(factorize(breaks[each])[0] for each in described)), -1
    )
    again, dated = breaks.repeats("key", "date", "described"), _has_full_date(breaks["date"])
    mostly = np.bincount(breaks["table"], again & dated) > np.bincount(breaks["table"]) / 2
    return np.asarray(again & ((breaks["key"] != "") | (dated & (_is_placed(breaks) | mostly[breaks["table"]]))))

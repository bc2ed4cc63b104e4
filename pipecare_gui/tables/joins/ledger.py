"""A network's ledgers as one list of pipes, the same for the Data tab and for every analysis."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize, first_alike, repeated
from pipecare_gui.tables.common.vocabulary import material_code, mentions
from pipecare_gui.tables.joins.ids import id_keys
from pipecare_gui.tables.joins.networks import NetworkName
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.values.statuses import abandoned, names_service_pipes, out_of_service, service_pipes

# Starts the key of a row that has no id. Reading strips it from every cell, so no record can have such a key.
_NEVER_JOINS = "\u2060"
# The roles that can say that a pipe is out of service, each with its test.
_GONE: dict[str, Callable[[NDArray[Any]], NDArray[Any]]] = {
    "status": out_of_service,
    "disused": lambda marks: marks > 0,
    "in_use": lambda marks: marks == 0,
    "use": abandoned,
    "remarks": abandoned,
}
# With more of its rows than this under an id that came before, a ledger's ids are of routes rather than of pipes.
_MAX_REPEATED = 0.3


def stack_ledger(tables: Sequence[Table], network: NetworkName, check: Callable[[], None] = lambda: None) -> Stack:
    """One row for each pipe, with these columns beside the roles.

    key       the id to join on
    numbered  it had no id: `pipe_id` is "#" and its row in the sheet, and nothing joins its `key`
    gone      its status, a mark or its remarks say that it is out of service
    parts     how many rows of one id were added up to make it

    Copied rows and service pipes are left out. So is a main that is `gone` with no year of removal; such a sewer
    stays, since its inspections still count. A year `renewed` that is still to come is a `works_year`. A sewer's key
    is unique. Mains share one if they differ in year, material, diameter or year of removal.
    """
    ledger = Stack("pipes", tables)
    _give_keys(ledger)
    check()
    ledger.leave_out(service_pipes(ledger["use"]), "use", "service_pipe")
    ledger.leave_out(ledger.in_tables_named(names_service_pipes) & (ledger["use"] == ""), "length_m", "service_pipe")
    if len(tables) > 1 and ledger["numbered"].any():
        ledger.leave_out(_another_edition(ledger), "length_m", "in_two_tables")
    ledger["gone"] = ledger.in_tables_named(
        lambda name: mentions(name, "abandoned") and not mentions(name, "with_or_without")
    )
    if network == "water":
        ledger.leave_out(ledger["gone"] & np.isnan(ledger["removed"]), "length_m", "out_of_service")
    for role, says_gone in _GONE.items():
        if ledger.has(role):
            ledger["gone"] |= (gone := says_gone(ledger[role]))
            if network == "water":
                ledger.leave_out(gone & np.isnan(ledger["removed"]), role, "out_of_service")
    if network == "water":
        ledger.leave_out(ledger["removed"] // 10_000 < ledger["installed"] // 10_000, "removed", "removed_before_laid")
    planned = ledger["renewed"] // 10_000 > date.today().year
    ledger["works_year"] = np.where(planned & np.isnan(ledger["works_year"]), ledger["renewed"], ledger["works_year"])
    ledger["renewed"] = np.where(planned, np.nan, ledger["renewed"])
    check()
    ledger["parts"] = np.ones(len(ledger), dtype=np.int64)
    if repeated(ledger["key"]).any():
        _settle_repeated_ids(ledger, network)
    return ledger


def _give_keys(ledger: Stack) -> None:
    ledger["key"], ledger["numbered"] = id_keys(ledger["pipe_id"]), ledger["pipe_id"] == ""
    for index, table in enumerate(ledger.tables):
        own = ledger["numbered"] & (ledger["table"] == index)
        rows = table.sheet.true_rows(ledger["row"][own]) + 1
        prefix = f"#{index + 1}-" if len(ledger.tables) > 1 else "#"
        names = np.array([f"{prefix}{row}" for row in rows.tolist()], dtype=object)
        if repeated(rows).any():
            # One row of a wide table holds several pipes.
            names += np.array([f".{nth + 1}" for nth in np.arange(len(rows)) - np.searchsorted(rows, rows)], object)
        ledger["pipe_id"][own], ledger["key"][own] = names, _NEVER_JOINS + names


def _another_edition(ledger: Stack) -> NDArray[np.bool_]:
    """Marks the rows with no id that an earlier table has too, if that is so of most rows of their own."""
    again = ledger["numbered"] & ledger.repeats("length_m", "installed", "material", "diameter_mm")
    mostly = np.bincount(ledger["table"], again) > np.bincount(ledger["table"]) / 2
    return np.asarray(again & mostly[ledger["table"]])


def _settle_repeated_ids(ledger: Stack, network: NetworkName) -> None:
    def pipe() -> list[NDArray[Any]]:
        """A removed main and the one that replaced it may share an id."""
        return [ledger["key"], ledger["removed"]] if network == "water" else [ledger["key"]]

    def facts() -> list[NDArray[Any]]:
        codes, names = factorize(ledger["material"])
        materials = np.array([material_code(each, network) for each in names], dtype=object)[codes]
        return [ledger["installed"] // 10_000, materials, ledger["diameter_mm"], ledger["gone"]]

    ends = [ledger[role] for role in ("upstream", "downstream", "geometry") if role in ledger]
    # Another table's row of the same id is another edition of it, and one of the same length is no other part.
    again = ledger["table"] != ledger["table"][first_alike(*pipe())]
    if repeated(ledger["table"], *pipe()).mean() > _MAX_REPEATED:
        ends += facts()
    ledger.leave_out(again | repeated(*pipe(), ledger["length_m"], *ends), "pipe_id", "repeated_id")

    first = first_alike(*pipe(), *facts())
    for role in ("length_m", "pipe_count", "break_count", "parts"):
        total = np.bincount(first, np.nan_to_num(ledger[role]), len(ledger))
        known = np.bincount(first, ~np.isnan(ledger[role]), len(ledger)) > 0
        ledger[role] = np.where(known, total, ledger[role]).astype(ledger[role].dtype)
    np.fmax.at(ledger["last_break"], first, ledger["last_break"].copy())
    is_part = first != np.arange(len(ledger))
    ledger.absorbed = np.column_stack([ledger["table"], ledger["row"], ledger["row"][first]])[is_part]
    ledger.drop(is_part)

    if network == "water":
        ledger.note(repeated(*pipe()), "pipe_id", "shared_id")
    else:
        ledger.leave_out(repeated(*pipe()), "pipe_id", "repeated_id")

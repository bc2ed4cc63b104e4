"""Telling a ledger of water mains from a ledger of sewers, when both are open."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from pipecare_gui.tables.ids import id_keys, match_keys
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.vocabulary import mentions

NetworkName = Literal["water", "sewer"]
RECORDS: dict[NetworkName, tuple[str, ...]] = {
    "water": ("breaks",),
    "sewer": ("inspections", "grade_pairs", "defect_list"),
}
_WATER_COUNTS = ("break_counts", "yearly_totals")


def ledgers_of(network: NetworkName, tables: Sequence[Table]) -> list[Table]:
    """A ledger that could be either's is given to both."""
    return [each for each in tables if each.kind == "pipes" and network_of(each, tables) in (network, None)]


def network_of(ledger: Table, tables: Sequence[Table]) -> NetworkName | None:
    kinds = {table.kind for table in tables if table.rows}
    present = [name for name, own in RECORDS.items() if kinds & {*own, *(_WATER_COUNTS if name == "water" else ())}]
    if len(present) == 1 and sum(table.kind == "pipes" for table in tables) == 1:
        return present[0]
    materials = pd.unique(ledger.frame["material"]) if "material" in ledger.frame else ()
    clues = " ".join([ledger.sheet.title, *ledger.headers, *materials[:50]])
    if mentions(clues, "sewer") != mentions(clues, "water"):
        return "sewer" if mentions(clues, "sewer") else "water"
    joined = {
        name: _share_joined(ledger, [each for each in tables if each.kind in own]) for name, own in RECORDS.items()
    }
    if joined["water"] == joined["sewer"]:
        return None
    return "water" if joined["water"] > joined["sewer"] else "sewer"


def _share_joined(ledger: Table, records: Sequence[Table]) -> float:
    ids = id_keys(each for table in records for each in table.frame.get("pipe_id", ()))
    known = id_keys(ledger.frame["pipe_id"])
    return float(pd.Index(match_keys(ids, known)).isin(known).mean()) if len(ids) and len(known) else 0.0

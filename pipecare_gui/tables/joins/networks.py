"""Telling a ledger of water mains from a ledger of sewers, when both are open."""

from collections.abc import Collection, Sequence
from typing import Literal

from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import material_code, meanings, mentions
from pipecare_gui.tables.joins.ids import id_keys, share_joined
from pipecare_gui.tables.table import Table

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
    materials = factorize(ledger.frame["material"].to_numpy())[1] if "material" in ledger.frame else ()
    clues = " ".join([ledger.sheet.title, *ledger.headers, *materials[:50]])
    if mentions(clues, "sewer") != mentions(clues, "water"):
        return "sewer" if mentions(clues, "sewer") else "water"
    known = id_keys(ledger.frame.get("pipe_id", ()))
    joined = {
        name: share_joined(
            id_keys(key for each in tables if each.kind in own for key in each.frame.get("pipe_id", ())), known
        )
        for name, own in RECORDS.items()
    }
    if joined["water"] == joined["sewer"]:
        return _by_materials(materials[:50])
    return "water" if joined["water"] > joined["sewer"] else "sewer"


def _by_materials(names: Collection[str]) -> NetworkName | None:
    """The network whose materials these are, if some are that network's alone and none the other's alone."""
    known = {
        network: {name for name in names if material_code(name, network) in meanings(f"{network}_materials").values()}
        for network in RECORDS
    }
    return "water" if known["water"] > known["sewer"] else "sewer" if known["sewer"] > known["water"] else None

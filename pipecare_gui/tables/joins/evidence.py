"""Whether a column of ids really points at the ledger's pipes. A join with no evidence behind it is not made."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import header_key, material_code, plain, words
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.joins.linking import families, is_fixed
from pipecare_gui.tables.joins.networks import NetworkName, ledgers_of
from pipecare_gui.tables.layout.headers import NamedColumns, rank
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.values.identifiers import counts_up
from pipecare_gui.tables.values.materials import read_material

_JOINED: dict[str, NetworkName] = {"breaks": "water", "inspections": "sewer"}
_DESCRIBING = ("material", "diameter_mm", "route", "address", "area", "x", "geometry")
# Cohen's kappa is 0 for rows that agree by chance, and 1 for rows that always agree.
_SOME_AGREEMENT, _CLOSE_AGREEMENT = 0.3, 0.8
# Agreement can be ruled out only if chance would have made this many rows differ.
_ENOUGH_TO_DIFFER = 8
_FEW, _MOST = 0.1, 0.8
_MAX_COMPARED = 5000


def vetted(tables: Sequence[Table], named: NamedColumns) -> list[Table]:
    """The tables, with the role of id taken from each column that fails, and given back to each that passes."""
    result, filled = list(tables), [table for table in tables if table.rows]
    for kind, network in _JOINED.items():
        for family in families(tables, kind):
            keys = {at: key for at in family if tables[at].kind and (key := _key(tables[at]))}
            if not keys:
                continue
            keyed = {at: _with_doubt(tables[at], key, "") if "pipe_id" not in tables[at].layout.roles else tables[at]
                     for at, key in keys.items()}  # fmt: skip
            reason = _doubt(list(keyed.values()), ledgers_of(network, filled), network)
            for at, key in keys.items():
                insisted = "pipe_id" in tables[at].layout.roles and is_fixed(tables[at], named)
                if insisted and reason in ("own_number", "no_evidence", "route"):
                    result[at] = _with_doubt(tables[at], key, "")
                else:
                    result[at] = _with_doubt(tables[at] if reason else keyed[at], key, reason, insisted)
    return result


def _key(table: Table) -> tuple[int, ...]:
    doubted = table.layout.doubted
    return table.layout.roles.get("pipe_id") or (doubted.columns if doubted else ())


def _with_doubt(table: Table, key: tuple[int, ...], reason: str, insisted: bool = False) -> Table:
    layout = table.layout.doubting(key, reason, insisted)
    return table if layout == table.layout else table.read_again(layout)


def _doubt(tables: Sequence[Table], ledgers: Sequence[Table], network: NetworkName) -> str:
    """Why the ids of these tables, which have the same headers, should not be joined; or ""."""
    first, is_book = tables[0], network == "water"
    is_vague = all(header_key(first.headers[at]) in words("own_numbers") for at in _key(first))
    if not ledgers and not (is_book and is_vague):
        return ""
    rows = Stack(str(first.kind), tables)
    rows.drop(rows["pipe_id"] == "")
    ids = id_keys(rows["pipe_id"])
    if not len(ids):
        return ""
    is_running = _is_running(ids, rows["date"] if is_book else None, is_vague)
    if not ledgers:
        return "own_number" if is_running else ""
    ledger = Stack("pipes", ledgers)
    name = header_key(first.headers[_key(first)[0]])
    is_route = is_book and len(_key(first)) == 1 and rank("route", first.headers[_key(first)[0]]) is not None
    if is_route and ledger.has("route") and name not in map(header_key, ledger.headers("pipe_id")):
        return "route"
    places = match_places(ids, id_keys(ledger["pipe_id"]))
    share = float((places >= 0).mean())
    if share < _FEW:
        if not is_book:
            return ""
        if is_vague:
            return "own_number"
        if (ledger["pipe_id"] == "").all():
            return "no_ledger_ids"
        return "few_match" if any(map(rows.has, _DESCRIBING)) else ""

    agreements = list(_agreements(rows, ledger, places, network))
    if any(kappa >= _CLOSE_AGREEMENT or (kappa >= _SOME_AGREEMENT and z >= 3) for kappa, z, _ in agreements if z >= 2):
        return ""
    # Only bare numbers are shared by accident.
    is_bare = 2 * sum(map(str.isdigit, ids)) > len(ids)
    # A survey of every span may well list them in the ledger's order.
    if is_running and is_bare and (is_book or len(ids) < 0.9 * len(ledger)):
        return "running"
    telling = [kappa for kappa, _, would_differ in agreements if would_differ >= _ENOUGH_TO_DIFFER]
    if telling and max(telling) < _SOME_AGREEMENT:
        return "chance"
    # Some mains break twice, while a record's own number never comes again.
    never_repeats = len(set(ids)) == len(ids) and len(ids) ** 2 > 8 * len(ledger)
    is_guess = is_vague or bool(first.layout.linked_to)
    return "no_evidence" if is_book and is_guess and is_bare and (share < _MOST or never_repeats) else ""


def _is_running(ids: NDArray[Any], dates: NDArray[Any] | None, is_vague: bool) -> bool:
    """Whether the ids count up with the rows or the dates. Under a header such as 管路番号 they must do both."""
    by_row = counts_up(ids[:_MAX_COMPARED])
    if dates is None:
        return is_vague and by_row and len(ids) >= 10 and all(map(str.isdigit, ids))
    by_date = counts_up(ids[np.argsort(dates, kind="stable")][:_MAX_COMPARED])
    if is_vague:
        in_a_block = len(set(ids)) == len(ids) >= 10 and counts_up(sorted(ids, key=lambda key: (len(key), key)))
        return by_row or by_date or in_a_block
    is_dated = len(set(dates)) > len(dates) / 2
    return by_row and by_date and is_dated and len(set(ids)) == len(ids) >= 20 and all(map(str.isdigit, ids))


def _agreements(
    rows: Stack, ledger: Stack, places: NDArray[Any], network: NetworkName
) -> Iterator[tuple[float, float, float]]:
    """For each fact that both tables give: kappa, its z-score, and how many rows chance would have made differ."""
    joined = np.flatnonzero(places >= 0)
    joined = joined[:: len(joined) // _MAX_COMPARED + 1]
    for role in ("material", "diameter_mm", "installed", "route"):
        if not (rows.has(role) and ledger.has(role)):
            continue
        own, theirs = (_comparable(each, role, network) for each in (rows[role][joined], ledger[role][places[joined]]))
        pairs = [(one, other) for one, other in zip(own, theirs, strict=True) if one and other]
        ours, others = Counter(one for one, _ in pairs), Counter(other for _, other in pairs)
        # Two tables that name things differently cannot be compared.
        if not pairs or 2 * sum(count for name, count in ours.items() if name in others) < len(pairs):
            continue
        chance = sum(count * others[name] for name, count in ours.items()) / len(pairs) ** 2
        if chance < 1:
            excess = sum(one == other for one, other in pairs) / len(pairs) - chance
            spread = math.sqrt(chance * (1 - chance) / len(pairs))
            yield excess / (1 - chance), excess / spread, len(pairs) * (1 - chance)


def _comparable(values: NDArray[Any], role: str, network: NetworkName) -> list[Any]:
    """With "" or 0 for a blank."""
    if values.dtype != object:
        return list(np.nan_to_num(values // 10_000 if role == "installed" else values).round())
    codes, names = factorize(values)
    if role != "material":
        keys = [plain(name) for name in names]
    else:
        keys = [read_material(name).family if network == "water" else material_code(name, network) for name in names]
    return [keys[code] for code in codes]

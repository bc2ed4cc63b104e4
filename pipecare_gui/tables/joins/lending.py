"""A layer of lines beside a ledger: it lends its lines by id, or else lies underneath."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.geo.crs import transform
from pipecare_gui.geo.layer import Layer
from pipecare_gui.geo.shapes import Shapes
from pipecare_gui.tables.checks.drawing import Loan
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import mentions
from pipecare_gui.tables.joins.ids import id_keys, match_places
from pipecare_gui.tables.layout.drawings import layer_name
from pipecare_gui.tables.layout.headers import rank
from pipecare_gui.tables.schema import KINDS
from pipecare_gui.tables.table import Table, read_table

# A layer draws a ledger if they share this much of the ids of the smaller. It adds no pipes if most are shared.
_MIN_SHARED, _MOSTLY = 0.5, 0.8
# Lines joined by chance are this unlike the ledger's lengths: the median of the log of their ratio, about its centre.
_MAX_SCATTER, _FEW_ROWS = 0.2, 8
_SAMPLE, _MAX_COLUMNS = 2000, 100


def _kind(table: Table) -> str:
    return table.layout.kind.name if table.layout.kind else ""


def _can_borrow(table: Table) -> bool:
    roles = table.layout.roles
    is_of_pipes = _kind(table) in ("pipes", "inspections") and set(table.missing) <= {"length_m"}
    return is_of_pipes and table.rows > 0 and "pipe_id" in roles and "geometry" not in roles


def _keys(table: Table, columns: Sequence[int] = ()) -> NDArray[Any]:
    """By record: its id, or what these columns would make it."""
    if not columns and "pipe_id" in table.records:
        return id_keys(table.records["pipe_id"])
    ordered = sorted(columns or table.layout.roles["pipe_id"], key=lambda at: rank("area", table.headers[at]) is None)
    parts = [table.read(at, table.record_rows, "id") for at in ordered]
    return id_keys("-".join(filter(None, each)) for each in zip(*parts, strict=True))


def _as(table: Table, kind: str, key: tuple[int, ...] = ()) -> Table:
    roles = {"geometry": table.layout.roles["geometry"], **({"pipe_id": key} if key else {})}
    return table.read_again(replace(table.layout, kind=KINDS[kind], roles=roles))


def sort_layers(tables: Sequence[Table]) -> list[Table]:
    """Makes `pipe_lines` of each layer that only draws a ledger, and a backdrop of any other that is not one itself."""
    ledgers = [each for each in tables if _can_borrow(each)]
    sorted_tables = list(tables)
    for at, table in enumerate(tables):
        if _kind(table) not in ("pipes", "backdrop") or "geometry" not in table.layout.roles or table.layout.chosen:
            continue
        named_otherwise = _kind(table) == "backdrop" and mentions(layer_name(table.sheet), "backdrop_layer")
        # A ledger takes the place of a layer only if it is no older, and no survey does.
        rivals = [
            each
            for each in ledgers
            if table.kind != "pipes"
            or (_kind(each) == "pipes" and each.sheet.source.update >= table.sheet.source.update)
        ]
        if rivals and table.rows and not named_otherwise and (key := _key_to(table, rivals)):
            sorted_tables[at] = _as(table, "pipe_lines", key)
    has_ledger = any(each.kind == "pipes" and each.rows for each in sorted_tables)
    for at, table in enumerate(sorted_tables):
        roles = table.layout.roles
        if _kind(table) != "pipes" or not table.missing or "geometry" not in roles or table.layout.chosen:
            continue
        of_pipes = roles.keys() & {"material", "diameter_mm"} or mentions(layer_name(table.sheet), "pipe_layer")
        if of_pipes and ledgers and "pipe_id" in roles:
            # Its ids are not the ledger's, which the ledger's remarks will say.
            sorted_tables[at] = _as(table, "pipe_lines", roles["pipe_id"])
        elif has_ledger and not of_pipes:
            sorted_tables[at] = _as(table, "backdrop")
    return sorted_tables


def _key_to(layer: Table, ledgers: Sequence[Table]) -> tuple[int, ...]:
    """The layer's columns that hold the ledgers' ids, whatever they are called; empty if none do."""
    known = np.concatenate([_keys(each) for each in ledgers])
    own, shapes = layer.layout.roles.get("pipe_id", ()), layer.layout.roles["geometry"]
    names = [[ledger.headers[at] for at in ledger.layout.roles["pipe_id"]] for ledger in ledgers]
    alike = [tuple(map(layer.headers.index, each)) for each in names if set(each) <= set(layer.headers)]
    others = [(at,) for at in range(len(layer.headers))[:_MAX_COLUMNS] if at not in shapes]
    for key in dict.fromkeys(filter(None, [*alike, own, *others])):
        sample = layer.sheet.cells[layer.record_rows[:: layer.rows // _SAMPLE + 1], key[-1]]
        if len(key) == 1 and 4 * len(factorize(sample)[1]) < len(sample):
            continue
        places = match_places(_keys(layer, key), known)
        shared = len(np.unique(places[places >= 0]))
        enough = (places >= 0).mean() >= _MOSTLY or layer.kind != "pipes"
        if enough and shared >= _MIN_SHARED * min(layer.rows, len(factorize(known)[1])):
            drawn = layer if layer.layer is not None else _as(layer, "backdrop")
            if _agree(drawn, places, ledgers, by_name=key in (*alike, own)):
                return key
    return ()


def _agree(layer: Table, places: NDArray[Any], ledgers: Sequence[Table], by_name: bool) -> bool:
    """Whether the lines are as long as the ledgers say, in any unit. With no lengths, only the header can tell."""
    given = np.concatenate([each.records.get("length_m", np.full(each.rows, np.nan)) for each in ledgers])
    lengths = np.nan_to_num(layer.layer.metres.lengths()[layer.record_rows]) if layer.layer else np.zeros(len(places))
    drawn = np.bincount(places[places >= 0], lengths[places >= 0], len(given))
    both = (given > 0) & (drawn > 0)
    if both.sum() < _FEW_ROWS:
        return by_name or not all(key.isdigit() for key in _keys(ledgers[0])[:_SAMPLE])
    ratios = np.log(given[both] / drawn[both])
    return bool(np.median(np.abs(ratios - np.median(ratios))) < _MAX_SCATTER)


def lend(tables: Sequence[Table]) -> list[Table]:
    """Each ledger or survey that has no lines gets those of its ids. The tables are whole, with no rows replaced."""
    lenders = [each for each in tables if each.kind in ("pipe_lines", "pipes") and "geometry" in each.layout.roles]
    lenders = [each for each in lenders if "pipe_id" in each.records]
    has_ledger = any(_kind(each) == "pipes" for each in tables)
    borrowers = [each for each in tables if _can_borrow(each) and (_kind(each) == "pipes" or not has_ledger)]
    lent = []
    for table in tables:
        loan = _loan(table, lenders, len(borrowers) == 1) if table in borrowers and lenders else None
        same = _is_same(loan, table.loan)
        lent.append(table if same else read_table(table.source, table.layout, edits=table.edits, loan=loan))
    return lent


def _is_same(new: Loan | None, old: Loan | None) -> bool:
    if new is None or old is None:
        return new is old
    ours, theirs = new.layer.shapes, old.layer.shapes
    return (
        new.lenders == old.lenders and np.array_equal(ours.parts, theirs.parts) and np.array_equal(ours.xy, theirs.xy)
    )


def _loan(table: Table, lenders: Sequence[Table], alone: bool) -> Loan | None:
    """A ledger that is `alone` in lacking lines gets an empty loan if no id matches, so that it can say so."""
    codes, keys = factorize(_keys(table))
    found: list[tuple[Table, Layer, NDArray[Any]]] = []
    taken = np.zeros(len(keys) + 1, dtype=bool)
    # The newest layer comes first, and a later one adds only the pipes that are still not drawn.
    for lender in sorted(lenders, key=lambda each: -each.sheet.source.update):
        places = match_places(id_keys(lender.frame["pipe_id"]), keys)
        is_its_own = lender.kind == "pipe_lines" and (lender.layout.chosen or len(lenders) == 1)
        few = len(np.unique(places[places >= 0])) < _MIN_SHARED * min(len(places), len(keys))
        if lender.layer is None or (few and not is_its_own):
            continue
        by_record = match_places(_keys(lender), keys[codes])
        if lender.layout.chosen or _agree(lender, by_record, [replace(table, records=_own_lengths(table))], True):
            places = np.where(taken[places], -1, places)
            taken[places] = True
            if (places >= 0).any():
                found.append((lender, lender.layer.take(lender.frame.index.to_numpy()), places))
    if not found:
        titles = tuple(each.sheet.title for each in lenders if each.kind == "pipe_lines")
        none = Layer(Shapes.empty(len(table.sheet.cells)))
        is_remarked = titles and alone and "length_m" in table.layout.roles
        return Loan(none, np.zeros(len(table.sheet.cells), dtype=bool), titles) if is_remarked else None
    crs = next((layer.crs for _, layer, _ in found if layer.crs), "")
    shapes = Shapes.joined([each.shapes.at(transform(each.shapes.xy, each.crs, crs)) for _, each, _ in found])
    by_key = shapes.checked().gathered(np.concatenate([places for *_, places in found]), len(keys))
    features, whole = np.full(len(table.sheet.cells), -1), np.zeros(len(table.sheet.cells), dtype=bool)
    features[table.record_rows] = codes
    # A survey has a row for each visit, but a ledger's rows of one id are parts of the line.
    whole[table.record_rows] = (np.bincount(codes)[codes] == 1) | (_kind(table) != "pipes")
    return Loan(Layer(by_key, crs).take(features), whole, tuple(lender.sheet.title for lender, *_ in found))


def _own_lengths(table: Table) -> Any:
    """Its records, without lengths that came from an earlier loan."""
    has_own = "length_m" in table.layout.roles
    return table.records if has_own else table.records.drop(columns="length_m", errors="ignore")

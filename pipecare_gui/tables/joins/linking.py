"""Choosing the id columns by their values, where the headers alone give a poor key or a poor join."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize, repeated
from pipecare_gui.tables.common.vocabulary import header_key, mentions, plain, words
from pipecare_gui.tables.joins.ids import id_keys, match_places, share_joined
from pipecare_gui.tables.layout.headers import NamedColumns, is_like_an_id, manholes, named_roles, rank
from pipecare_gui.tables.layout.shapes import Added
from pipecare_gui.tables.layout.wide import sheet_label
from pipecare_gui.tables.schema import BESIDE_A_KEY
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.values.identifiers import counts_up

_RECORDS = ("breaks", "inspections", "defect_list", "grade_pairs")
GOOD_JOIN = 0.5
# A key is poor if more than this share of rows clash with another row of the same id.
_MAX_CLASHES = 0.1
# Stands for a column, where it is the sheet's name that tells the districts apart.
_SHEET = -1


def link(tables: Sequence[Table], named: NamedColumns) -> tuple[Table, ...]:
    linked = _by_manholes(tables, named)
    for family in families(linked, "pipes") or families(linked, "inspections"):
        _widen_key(linked, family, named)
    ledgers, settled = families(linked, "pipes"), set[Any]()
    for kind in _RECORDS:
        for family in families(linked, kind):
            settled |= _join(linked, family, ledgers, settled, named)
    return tuple(linked)


def _by_manholes(tables: Sequence[Table], named: NamedColumns) -> list[Table]:
    """If a survey knows its spans only by their manholes, the other tables must know them so too."""
    ends = [manholes(table.headers) for table in tables]
    if not any(own and _key(table) == own and table.kind in _RECORDS for table, own in zip(tables, ends, strict=True)):
        return list(tables)
    return [
        _rekeyed(table, own) if own and table.kind and _key(table) and not is_fixed(table, named) else table
        for table, own in zip(tables, ends, strict=True)
    ]


def families(tables: Sequence[Table], kind: str) -> list[tuple[int, ...]]:
    """The places of the tables of one kind that have the same headers, such as the files of twelve wards."""
    found: dict[tuple[str, ...], list[int]] = {}
    for at, table in enumerate(tables):
        if table.layout.kind and table.layout.kind.name == kind and table.rows:
            own = table.headers[: len(table.headers) - _is_keyed_by_sheet(table)]
            found.setdefault(tuple(map(plain, own)), []).append(at)
    return [tuple(places) for places in found.values()]


def _is_keyed_by_sheet(table: Table) -> bool:
    added = table.layout.shape.added
    return bool(added) and added[-1].how == "label" and len(table.headers) - 1 in _key(table)


def _key(table: Table) -> tuple[int, ...]:
    return table.layout.roles.get("pipe_id", ())


def is_fixed(table: Table, named: NamedColumns) -> bool:
    """Whether the user has had the last word on its key."""
    return table.layout.chosen or "pipe_id" in dict(named_roles(table.headers, named))


def _texts(tables: Sequence[Table], column: int) -> NDArray[Any]:
    return np.concatenate([_texts_of(table, column) for table in tables])


def _texts_of(table: Table, column: int) -> NDArray[Any]:
    if column == _SHEET:
        return np.full(table.rows, plain(sheet_label(table.sheet.name, table.sheet.path.stem)), dtype=object)
    if _key(table) == (column,) and "pipe_id" in table.records:
        return id_keys(table.records["pipe_id"])
    return id_keys(table.read(column, table.record_rows, "id"))


def _rekeyed(table: Table, key: tuple[int, ...], linked_to: str = "") -> Table:
    layout = table.layout
    if _SHEET in key:
        if not _is_keyed_by_sheet(table):
            header = "district" if all(each.isascii() for each in table.headers) else "地区"
            added = Added("label", header, labels=(sheet_label(table.sheet.name, table.sheet.path.stem),))
            layout = replace(layout, shape=replace(layout.shape, added=(*layout.shape.added, added)))
        key = tuple(len(table.headers) - _is_keyed_by_sheet(table) if at == _SHEET else at for at in key)
    if _key(table) == key:
        return table
    # A district that is part of the key is still an area.
    roles = {
        role: own if role in BESIDE_A_KEY else tuple(at for at in own if at not in key)
        for role, own in layout.roles.items()
    }
    roles = {role: own for role, own in {**roles, "pipe_id": key}.items() if own}
    return table.read_again(replace(layout, roles=roles, linked_to=linked_to, doubted=None))


def _widen_key(tables: list[Table], family: tuple[int, ...], named: NamedColumns) -> None:
    """Numbers that start again in each district need the district to make a key."""
    own = [tables[at] for at in family]
    if any(is_fixed(each, named) or not each.kind or _key(each) in ((), manholes(each.headers)) for each in own):
        return
    if wide := next((table for table in own if len(_key(table)) > 1), None):
        key = tuple(_SHEET if _is_keyed_by_sheet(wide) and at == len(wide.headers) - 1 else at for at in _key(wide))
    elif (key := _wider_key(own)) == _key(own[0]):
        return
    changes = dict.fromkeys(family, key)
    qualifier = next(at for at in key if at not in _key(own[0]) or at == key[0])
    districts = factorize(_texts(own, qualifier))[1]
    for at, table in enumerate(tables):
        if at in family or table.kind not in _RECORDS or len(_key(table)) != 1 or not table.rows:
            continue
        numbers = _texts(own, next(each for each in key if each != qualifier))
        if share_joined(_texts([table], _key(table)[0]), numbers) < GOOD_JOIN:
            continue
        columns = (each for each in _qualifiers(table) if _is_among(_texts([table], each), districts))
        if is_fixed(table, named) or (column := next(columns, None)) is None:
            # Its rows could not be told apart, and the repeated ids will be reported.
            return
        changes[at] = (column, *_key(table)) if qualifier == key[0] else (*_key(table), column)
    for at, columns_ in changes.items():
        tables[at] = _rekeyed(tables[at], columns_)


def _is_among(values: NDArray[Any], known: NDArray[Any]) -> bool:
    return float((match_places(values, known) >= 0).mean()) >= 0.9


def _qualifiers(table: Table) -> Iterator[int]:
    taken = {at for role, own in table.layout.roles.items() if role not in BESIDE_A_KEY for at in own}
    for at, header in enumerate(table.headers):
        is_part = mentions(header, "key_part") and not re.search("区分|区間|延長", header)
        if at not in taken and (rank("area", header) is not None or is_part or (at,) == manholes(table.headers)[:1]):
            yield at
    yield _SHEET


def _wider_key(own: Sequence[Table]) -> tuple[int, ...]:
    first = own[0]
    ids = _texts(own, _key(first)[0])
    if not repeated(ids).any():
        return _key(first)

    def column_of(role: str) -> NDArray[Any]:
        blank = 0.0 if role == "removed" else np.nan
        return np.concatenate([table.records.get(role, np.full(table.rows, blank)) for table in own])

    key = [ids, np.repeat([each.sheet.source.update for each in own], [each.rows for each in own])]
    key += [column_of("removed")] if "removed" in first.records else []

    def clashes(*more: NDArray[Any], facts: Sequence[str] = ("installed", "length_m")) -> float:
        """Rows of one id that agree on the facts are one pipe, listed twice or inspected twice."""
        same_pipe = repeated(*key, *more, *map(column_of, facts))
        return float((repeated(*key, *more) & ~same_pipe & (ids != "")).mean())

    if clashes() <= _MAX_CLASHES:
        return _key(first)
    for column in _qualifiers(first):
        # Two editions of one ledger may differ in their lengths, but districts differ in their years too.
        by_year = column == _SHEET and any("installed" in table.records for table in own)
        if by_year and clashes(facts=["installed"]) <= 2 * _MAX_CLASHES:
            continue
        if clashes(_texts(own, column)) <= _MAX_CLASHES / 5:
            is_branch = column != _SHEET and "枝" in first.headers[column]
            return (*_key(first), column) if is_branch else (column, *_key(first))
    return _key(first)


def _join(
    tables: list[Table], family: tuple[int, ...], ledgers: list[tuple[int, ...]], settled: set[Any], named: NamedColumns
) -> set[Any]:
    """Gives the records and a ledger the pair of id columns that joins the most rows, and returns that ledger."""
    records = [tables[at] for at in family]
    first, roles = records[0], records[0].layout.roles
    needs_ledger = (first.layout.kind and first.layout.kind.name == "breaks") or not roles.keys() & {"installed", "age"}
    plain_keys = [each for each in ledgers if all(len(_key(tables[at])) <= 1 for at in each)]
    if len(_key(first)) > 1 or not needs_ledger or not plain_keys:
        return set()
    keyed = [(each, [tables[at] for at in each]) for each in plain_keys]
    if _key(first) and not _counts_rows(first, _key(first)[0]) and all(_key(each) == _key(first) for each in records):
        ids = _texts(records, _key(first)[0])
        known = {each: _texts(own, _key(own[0])[0]) for each, own in keyed if _key(own[0])}
        if known and share_joined(ids, np.concatenate(list(known.values()))) >= GOOD_JOIN:
            return {each for each, values in known.items() if len(known) == 1 or share_joined(ids, values) > 0}

    keys = {
        (each, column): values
        for each, own in keyed
        for column in _candidates(own, named, each in settled)
        if len(factorize(values := _texts(own, column))[1]) >= 0.9 * max(table.rows for table in own)
    }
    pairs = [
        (share_joined(values, known_ids), ledger, key, column)
        for column in _candidates(records, named, False)
        if not _counts_rows(first, column)
        for values in [_texts(records, column)]
        if not (first.kind == "breaks" and _is_serial(values))
        for (ledger, key), known_ids in keys.items()
    ]
    share, ledger, key, column = max(pairs, key=lambda pair: pair[0], default=(0.0, (), 0, 0))
    if share < GOOD_JOIN:
        return set()
    for at in ledger:
        tables[at] = _rekeyed(tables[at], (key,))
    for at in family:
        if (doubted := tables[at].layout.doubted) and doubted.columns == (column,):
            # Its header had made it the id already.
            tables[at] = _rekeyed(tables[at], (column,))
            continue
        header = tables[ledger[0]].headers[key]
        table = _rekeyed(tables[at], (column,), header)
        tables[at] = table if table.layout.linked_to else table.read_again(replace(table.layout, linked_to=header))
    return {ledger}


def _is_serial(values: NDArray[Any]) -> bool:
    """Such as a receipt number, which would be found among the numbers of any ledger that counts from 1."""
    return len(values) >= 10 and all(map(str.isdigit, values[:50])) and counts_up(values[:2000])


def _counts_rows(table: Table, column: int) -> bool:
    """Such a column numbers its own table's rows, so two tables share its values by accident."""
    return header_key(table.headers[column]) in words("row_counters")


def _candidates(family: Sequence[Table], named: NamedColumns, settled: bool) -> list[int]:
    first = family[0]
    if settled or any(is_fixed(table, named) for table in family):
        return list(_key(first))
    like = [at for at, header in enumerate(first.headers) if is_like_an_id(header)]
    return list(dict.fromkeys([*_key(first), *(at for at in like if not _counts_rows(first, at))]))

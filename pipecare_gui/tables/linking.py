"""Choosing the id columns by their values, where the headers alone give a poor join."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipecare_gui.core.text import Text
from pipecare_gui.tables.recognise import NamedColumns, named_roles
from pipecare_gui.tables.table import Table, read_table
from pipecare_gui.tables.vocabulary import cell_text, header_key

_LIKE_AN_ID = re.compile(r"(id|no|num|number|code|key|ref|番号|コード)$")
# These count the rows of their own table, so two tables share their values by accident.
_ROW_COUNTERS = ("objectid", "fid", "oid", "id", "no", "番号", "整理番号")
GOOD_JOIN = 0.5


def link_breaks(tables: Sequence[Table], named: NamedColumns) -> tuple[Table, ...]:
    """With one ledger, give it and each break list the pair of id columns that joins the most breaks."""
    linked = list(tables)
    ledgers = [at for at, table in enumerate(tables) if table.layout.kind and table.layout.kind.name == "pipes"]
    lists = [at for at, table in enumerate(tables) if table.layout.kind and table.layout.kind.name == "breaks"]
    if len(ledgers) != 1:
        return tuple(linked)
    for at in lists:
        ledger, breaks = linked[ledgers[0]], linked[at]
        own, theirs = ledger.layout.roles.get("pipe_id", ()), breaks.layout.roles.get("pipe_id", ())
        if len(own) > 1 or len(theirs) > 1:
            continue
        sound = own and theirs and header_key(breaks.headers[theirs[0]]) not in _ROW_COUNTERS
        if sound and _joined(set(_values(ledger, own[0])), _values(breaks, theirs[0])) >= GOOD_JOIN:
            continue
        keys = {column: _values(ledger, column) for column in _candidates(ledger, named, settled=at != lists[0])}
        unique = {column: set(values) for column, values in keys.items() if len(set(values)) >= 0.9 * len(values)}
        pairs = [
            (_joined(known, values), key, column)
            for column in _candidates(breaks, named, settled=False)
            if (values := _values(breaks, column)) and header_key(breaks.headers[column]) not in _ROW_COUNTERS
            for key, known in unique.items()
        ]
        share, key, column = max(pairs, key=lambda pair: pair[0], default=(0.0, 0, 0))
        if share >= GOOD_JOIN and (own, theirs) != ((key,), (column,)):
            notice = Text("notice.linked", ledger=ledger.headers[key], breaks=breaks.headers[column], share=share)
            linked[ledgers[0]] = _with_id(ledger, key)
            changed = _with_id(breaks, column)
            linked[at] = replace(changed, notices=(*changed.notices, notice))
    return tuple(linked)


def _candidates(table: Table, named: NamedColumns, settled: bool) -> list[int]:
    present = list(table.layout.roles.get("pipe_id", ()))
    if settled or table.layout.chosen or "pipe_id" in dict(named_roles(table.headers, named)):
        return present
    keys = [header_key(header) for header in table.headers]
    return present + [at for at, key in enumerate(keys) if _LIKE_AN_ID.search(key) and key not in _ROW_COUNTERS]


def _values(table: Table, column: int) -> list[str]:
    cells = table.sheet.cells[table.layout.header_row + 1 :, column]
    return [cell_text(cell).lstrip("0") for cell in cells if cell != ""]


def _joined(known: set[str], values: list[str]) -> float:
    return sum(value in known for value in values) / max(len(values), 1)


def _with_id(table: Table, column: int) -> Table:
    if table.layout.roles.get("pipe_id") == (column,):
        return table
    return read_table(table.sheet, replace(table.layout.with_role(column, "pipe_id", repeatable=False), chosen=False))

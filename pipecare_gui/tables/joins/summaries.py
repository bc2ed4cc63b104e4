"""Tables of lengths that only sum up a ledger, or list its works. Adding them to it would count its pipes twice."""

from collections.abc import Sequence

import numpy as np

from pipecare_gui.tables.common.vocabulary import header_key, mentions, words
from pipecare_gui.tables.table import Table

# Two lengths are the same if they differ by no more than this share, as after rounding.
_TOLERANCE = 0.02


def find_summaries(tables: Sequence[Table]) -> dict[Table, Table]:
    """Each summary, with a ledger that it sums up. One whose kind the user chose is a ledger."""
    ledgers = sorted((each for each in tables if each.kind == "pipes" and len(each.frame)), key=_detail, reverse=True)
    found = {}
    for at, table in enumerate(ledgers):
        if table.layout.chosen or _has_ids(table) or table.layer is not None:
            continue
        fuller = [each for each in ledgers[:at] if each not in found and each.headers != table.headers]
        # Against each of the others, and against each family, such as the sheets of twelve districts.
        groups = [[each] for each in fuller] + [
            [each for each in fuller if each.headers == one.headers] for one in fuller
        ]
        if group := next((each for each in groups if _sums_up(table, each)), None):
            found[table] = group[0]
        elif (
            fuller and mentions(table.sheet.name, "not_a_ledger") and not mentions(fuller[0].sheet.name, "not_a_ledger")
        ):
            found[table] = fuller[0]
    return found


def _has_ids(table: Table) -> bool:
    return any(
        header_key(table.headers[at]) not in words("row_counters") for at in table.layout.roles.get("pipe_id", ())
    )


def _detail(table: Table) -> tuple[bool, int]:
    return _has_ids(table) or table.layer is not None, table.rows


def _by_year(table: Table) -> np.ndarray:
    years = np.nan_to_num(table.frame["installed"].to_numpy() // 10_000).astype(np.int64)
    return np.bincount(years, np.nan_to_num(table.frame["length_m"].to_numpy()), 2200)


def _sums_up(table: Table, ledgers: Sequence[Table]) -> bool:
    """Whether most of its length is in years for which the ledgers have the same, or it has their total in bands."""
    own, theirs = _by_year(table), sum(map(_by_year, ledgers), np.zeros(2200))
    if 2 * own[np.isclose(own, theirs, rtol=_TOLERANCE)].sum() > own.sum():
        return True
    return bool(np.isclose(own.sum(), theirs.sum(), rtol=_TOLERANCE / 4))

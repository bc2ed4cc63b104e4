"""Putting corrected files in the place of the open ones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.joins.networks import network_of
from pipecare_gui.tables.joins.updates import carried_over
from pipecare_gui.tables.layout.recognise import as_kind
from pipecare_gui.tables.table import Table

# A table that has this share of another's records is a later copy of it.
_COPIED = 0.5
# Some of the columns tell records apart if they do so for this share of them.
_DISTINCT = 0.8
# Records that differ in these are another year's, not corrected ones.
_WHEN = ("date", "year", "inspected", "age", "cleaned")


@dataclass(frozen=True)
class Overlap:
    """New tables, each with the open ones that it could take the place of."""

    pairs: Mapping[Table, Sequence[Table]]
    is_copy: bool  # each has most of the records of those, so that keeping both would count them twice

    @property
    def old(self) -> list[Table]:
        return list(dict.fromkeys(table for own in self.pairs.values() for table in own))


def find_overlap(before: Dataset, after: Dataset) -> Overlap | None:
    """What the files that `after` adds could replace: the tables that they are copies of, or else all of their kind."""
    tables = [table for table in (each.whole or each for each in after.tables) if table.kind and table.rows]
    known = {table.source for table in before.tables}
    networks = {table: network_of(table, tables) for table in tables if table.kind == "pipes"}
    pairs, is_copy = {}, True
    # A file that was open already has taken the place of its own earlier copy.
    for new in (table for table in tables if table.source not in known and table.sheet.path not in before.paths):
        alike = [
            old
            for old in tables
            if old.source in known
            and old.kind == new.kind
            and {networks.get(old), networks.get(new)} != {"water", "sewer"}
        ]
        copies = [old for old in alike if _share_in(old, new) >= _COPIED]
        if alike:
            pairs[new], is_copy = copies or alike, is_copy and bool(copies)
    return Overlap(pairs, is_copy) if pairs else None


def _share_in(old: Table, new: Table) -> float:
    """The share of the old table's records that the new one has.

    A ledger's are known by their ids. Others must agree in full, or in all but one column that may have been corrected.
    """

    def share(roles: list[str], least_distinct: float = 0.0) -> float:
        if not roles:
            return 0.0
        ours, theirs = (pd.util.hash_pandas_object(each.records[roles], index=False) for each in (old, new))
        return float(ours.isin(theirs).mean()) if ours.nunique() >= least_distinct * len(ours) else 0.0

    roles = [role for role in old.records.columns if role in new.records]
    if old.kind == "pipes" and "pipe_id" in roles:
        # With fewer columns it is rather a list of some other facts about the same pipes.
        return share(["pipe_id"]) if len(roles) >= len(old.records.columns) - 1 else 0.0
    but_one = ([each for each in roles if each != role] for role in roles if role not in _WHEN)
    return max(share(roles), *(share(each, _DISTINCT) for each in but_one), 0.0)


def replaced(dataset: Dataset, overlap: Overlap) -> Dataset:
    """Without the old tables. The corrections that were typed into them go to the new rows that read the same."""
    old, tables = overlap.old, []
    whole = [each.whole or each for each in dataset.tables]
    in_use = {table.sheet.source for table in whole if table.kind and table.rows and table not in old}
    closed = {table.sheet.source for table in old} - in_use
    for table in (each for each in whole if each.sheet.source not in closed):
        if table in old:
            tables.append(table.read_again(as_kind(table.source, table.layout, None)))
        elif (kept := carried_over(overlap.pairs.get(table, ()), table)).cells or kept.left_out:
            tables.append(table.read_again(edits=kept))
        else:
            tables.append(table)
    return dataset.settled(tables)


def typed_into(dataset: Dataset, sheets: Collection[Sheet]) -> int:
    """How many corrections the user has made to these sheets."""
    return sum(len(each.edits.cells) + len(each.edits.left_out) for each in dataset.tables if each.source in sheets)

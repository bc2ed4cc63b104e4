"""The columns that describe a span, wherever they are kept, and the groups that they make."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipecare_gui.analyses.common.groups import EVERYTHING, UNKNOWN, Group, split
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.stack import Stack

MAX_GROUPS = 200


@dataclass(frozen=True)
class Sources:
    """The stacks that have a `span` column, the ledger first."""

    stacks: Sequence[Stack]
    spans: int

    def gather(self, read: Callable[[Stack], Array | None]) -> Array | None:
        """For each span, its last value that is not blank; None if no stack has the column."""
        gathered = None
        for stack in self.stacks:
            if (values := read(stack)) is not None:
                is_text = values.dtype == object
                if gathered is None:
                    gathered = np.full(self.spans, "" if is_text else np.nan, dtype=object if is_text else float)
                filled = values != "" if is_text else ~np.isnan(values)
                gathered[stack["span"][filled]] = values[filled]
        return gathered

    def role(self, name: str) -> Array | None:
        return self.gather(lambda stack: stack[name] if stack.headers(name) else None)

    def numbers(self, name: str) -> Array:
        values = self.role(name)
        return np.full(self.spans, np.nan) if values is None else values

    def latest(self, name: str) -> Array:
        """For each span, the greatest number that any of its rows has in this role; NaN if none has one."""
        values = np.full(self.spans, np.nan)
        for stack in self.stacks:
            if name in stack and (own := stack[name] > 0).any():
                np.fmax.at(values, stack["span"][own], stack[name][own])
        return values

    def words(self, name: str) -> Array:
        values = self.role(name)
        return np.full(self.spans, "", dtype=object) if values is None else values

    def text(self, name: str) -> Array | None:
        return self.gather(lambda stack: stack.text(name))

    def headers(self, role: str) -> list[str]:
        return list(dict.fromkeys(header for stack in self.stacks for header in stack.headers(role)))

    def is_role(self, name: str, role: str) -> bool:
        return plain(name) in map(plain, [role, *self.headers(role)])

    @property
    def titles(self) -> list[str]:
        return [title for stack in self.stacks for title in stack.title]


def find_groups(sources: Sources, by: str, check: Check) -> tuple[list[Group], Array]:
    """The groups that have spans, and each span's place among them."""
    if by == "none":
        return [EVERYTHING], np.zeros(sources.spans, dtype=np.int64)
    having = [stack for stack in sources.stacks if all(stack.read(part, "raw") is not None for part in by.split("+"))]
    having = having or [stack for stack in sources.stacks if stack.text(by) is not None]
    if not having:
        raise UserError("error.unknown_by", table=sources.titles, by=by)
    groups = split(having, by, "sewer", MAX_GROUPS, check)
    if all(group.key for group in groups):
        groups.append(UNKNOWN)
    unknown = next(at for at, group in enumerate(groups) if not group.key)
    place = np.full(sources.spans, unknown)
    for stack in having:
        known = stack["group"] != unknown
        place[stack["span"][known]] = stack["group"][known]
    order = sorted(np.unique(place), key=lambda at: (-np.count_nonzero(place == at), groups[at].key))
    return [groups[at] for at in order], pd.Index(order).get_indexer(place)

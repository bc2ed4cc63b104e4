"""Splitting rows into groups by a role or a header."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import material_code, plain
from pipecare_gui.tables.layout.headers import find_columns
from pipecare_gui.tables.stack import Stack

MAX_GROUPS = 60
_NARROW_KANA = re.compile("[\u30a1-\u30fa]?[\uff66-\uff9f]+")


@dataclass(frozen=True)
class Group:
    key: str  # the same for every spelling; empty for rows with no value
    name: str  # in the JSON, the same in either language
    label: Words
    spellings: tuple[str, ...] = ()


EVERYTHING = Group("*", "all", Text("group.all"))
UNKNOWN = Group("", "unknown", Text("group.unknown"))


def keys_of(values: NDArray[Any], materials: bool, network: str = "water", apart: Collection[str] = ()) -> NDArray[Any]:
    """`apart` are the materials, as `plain` spells them, that the user keeps as groups of their own."""
    codes, names = factorize(values)
    keys = [material_code(each, network) if materials and plain(each) not in apart else plain(each) for each in names]
    return np.array(keys, dtype=object)[codes]


def district_codes(names: NDArray[Any]) -> NDArray[Any]:
    """From 0 in the order of the names, and the same for every spelling; -1 for a blank."""
    codes, keys = factorize(keys_of(names, materials=False))
    places = {key: at for at, key in enumerate(sorted(filter(None, keys)))}
    return np.array([places.get(key, -1) for key in keys], dtype=np.int64)[codes]


def _columns(stacks: Sequence[Stack], by: str, check: Check) -> dict[str, NDArray[Any]]:
    """`by` may join several columns with +. Each is given for all the stacks, end to end; or none, if one lacks it."""
    columns = {}
    for name in [by] if "+" not in by or stacks[0].read(by, "text") is not None else by.split("+"):
        parts = []
        for stack in stacks:
            check()
            if (values := stack.text(name)) is None:
                return {}
            parts.append(values)
        columns[name] = np.concatenate(parts)
    return columns


def _keys(stacks: Sequence[Stack], name: str, values: NDArray[Any], network: str) -> NDArray[Any]:
    joined = [each for stack in stacks for each in stack.stacks()]
    is_material = plain(name) == "material" or any(find_columns(each.headers("material"), name) for each in joined)
    apart = {key for stack in stacks for table in stack.tables for key in table.edits.apart}
    return keys_of(values, is_material, network, apart)


def _joined(columns: Iterable[NDArray[Any]]) -> list[str]:
    return [" / ".join(parts) for parts in zip(*columns, strict=True)]


def group_name(spellings: Sequence[str]) -> str:
    """The commonest, with half-width kana written in full, and without the padding of 陶　管."""
    name = _NARROW_KANA.sub(lambda found: unicodedata.normalize("NFKC", found[0]), spellings[0])
    return closed if (closed := "".join(name.split())) in spellings else name


def split(
    stacks: Sequence[Stack], by: str, network: str = "water", most: int = MAX_GROUPS, check: Check = lambda: None
) -> list[Group]:
    """Gives each stack a `group` column of places in the list. Each group is named by its commonest spelling.

    There is one group unless every stack has the column.
    """
    if by == "none" or not (columns := _columns(stacks, by, check)):
        for stack in stacks:
            stack["group"] = np.zeros(len(stack), dtype=np.int64)
        return [EVERYTHING]
    check()
    rows, kind = distinct(*(factorize(values)[0] for values in columns.values()))
    keys = _joined(_keys(stacks, name, values[rows], network) for name, values in columns.items())
    written = _joined(values[rows] for values in columns.values())
    if len(set(keys)) > most:
        raise UserError("error.too_many_groups", by=by, count=len(set(keys)), most=most)
    spellings: dict[str, list[str]] = {}
    sizes = Counter[str]()
    for fewer, key, spelling in sorted(zip(-np.bincount(kind), keys, written, strict=True)):
        spellings.setdefault(key, []).append(spelling)
        sizes[key] -= fewer
    order = sorted(spellings, key=lambda key: (-sizes[key], key))
    places = np.array([order.index(key) for key in keys], dtype=np.int64)[kind]
    for stack, own in zip(stacks, np.split(places, np.cumsum([len(each) for each in stacks])[:-1]), strict=True):
        stack["group"] = own
    return [
        Group(key, group_name(spellings[key]), group_name(spellings[key]), tuple(spellings[key])) if key else UNKNOWN
        for key in order
    ]

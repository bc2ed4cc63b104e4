"""Splitting rows into groups by a role or a header."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, Words
from pipecare_gui.tables.headers import find_columns
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.vocabulary import material_code, plain

MOST_GROUPS = 60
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
    codes, distinct = pd.factorize(values)
    keys = [
        material_code(each, network) if materials and plain(each) not in apart else plain(each) for each in distinct
    ]
    return np.array(keys, dtype=object)[codes]


def _keys(stacks: Sequence[Stack], by: str, network: str) -> NDArray[Any]:
    """`by` may join several columns with +. The spellings of a material are merged there too."""
    names = [by] if stacks[0].read(by, "text") is not None else by.split("+")
    joined = [each for stack in stacks for each in stack.stacks()]

    def is_material(name: str) -> bool:
        return plain(name) == "material" or any(find_columns(each.headers("material"), name) for each in joined)

    apart = {key for stack in stacks for table in stack.tables for key in table.edits.apart}
    parts = [
        keys_of(np.concatenate([stack.text(name) for stack in stacks]), is_material(name), network, apart)
        for name in names
    ]
    return reduce(lambda left, right: left + " / " + right, parts)


def _name(spellings: Sequence[str]) -> str:
    """The commonest, with half-width kana written in full, and without the padding of 陶　管."""
    name = _NARROW_KANA.sub(lambda found: unicodedata.normalize("NFKC", found[0]), spellings[0])
    return closed if (closed := "".join(name.split())) in spellings else name


def split(stacks: Sequence[Stack], by: str, network: str = "water", most: int = MOST_GROUPS) -> list[Group]:
    """Gives each stack a `group` column of places in the list. Each group is named by its commonest spelling.

    There is one group unless every stack has the column.
    """
    columns = [] if by == "none" else [stack.text(by) for stack in stacks]
    found = [values for values in columns if values is not None]
    if len(found) < len(stacks):
        for stack in stacks:
            stack["group"] = np.zeros(len(stack), dtype=np.int64)
        return [EVERYTHING]

    values = np.concatenate(found)
    keys = _keys(stacks, by, network)
    spellings: dict[str, list[str]] = {}
    for (key, spelling), _ in sorted(
        Counter(zip(keys, values, strict=True)).items(), key=lambda each: (-each[1], each[0])
    ):
        spellings.setdefault(key, []).append(spelling)
    if len(spellings) > most:
        raise UserError("error.too_many_groups", by=by, count=len(spellings), most=most)
    sizes = Counter(keys)
    order = sorted(spellings, key=lambda key: (-sizes[key], key))
    places = np.split(pd.Index(order, dtype=object).get_indexer(keys), np.cumsum([len(each) for each in found])[:-1])
    for stack, place in zip(stacks, places, strict=True):
        stack["group"] = place.astype(np.int64)
    return [
        Group(key, _name(spellings[key]), _name(spellings[key]), tuple(spellings[key])) if key else UNKNOWN
        for key in order
    ]

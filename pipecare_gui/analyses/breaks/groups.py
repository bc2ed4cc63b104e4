"""The groups that each have a curve. By material, they are kinds such as HIVP and DIP(K), pooled within families."""

from collections.abc import Sequence

import numpy as np

from pipecare_gui.analyses.common.groups import MAX_GROUPS, UNKNOWN, Group, group_name, split
from pipecare_gui.analyses.common.materials import Material, read_material
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.layout.headers import find_columns
from pipecare_gui.tables.stack import Stack


def split_mains(stacks: Sequence[Stack], by: str, check: Check) -> tuple[list[Group], list[Material]]:
    """Gives each stack a `group` column. Returns the groups, and what each is made of, as far as that is one thing."""
    is_material = plain(by) == "material" or any(find_columns(each.headers("material"), by) for each in stacks)
    if is_material and all(each.has("material") for each in stacks):
        return _split_kinds(stacks)
    groups = split(stacks, by, check=check)
    group, names = (np.concatenate([each[name] for each in stacks]) for name in ("group", "material"))
    rows = distinct(group, factorize(names)[0])[0]
    found: list[set[Material]] = [set() for _ in groups]
    for at, name in zip(group[rows], names[rows], strict=True):
        found[at].add(read_material(name))
    families = [{each.family for each in own} for own in found]
    return groups, [
        own.pop() if len(own) == 1 else Material(family.pop() if len(family) == 1 else "")
        for own, family in zip(found, families, strict=True)
    ]


def _split_kinds(stacks: Sequence[Stack]) -> tuple[list[Group], list[Material]]:
    names = np.concatenate([each["material"] for each in stacks])
    # A column of joints divides the groups only where every table has one.
    joints = stacks[0]["joint"] if len(stacks) == 1 and "joint" in stacks[0] else np.full(len(names), "", dtype=object)
    apart = {key for stack in stacks for table in stack.tables for key in table.edits.apart}
    rows, spelling = distinct(factorize(names)[0], factorize(joints)[0])
    materials = [read_material(names[row], joints[row]) for row in rows]
    written = [
        names[row] if each == read_material(names[row]) else f"{names[row]}({each.joint or each.variety})"
        for row, each in zip(rows, materials, strict=True)
    ]
    keys = [
        plain(name) if plain(names[row]) in apart else each.kind
        for row, name, each in zip(rows, written, materials, strict=True)
    ]
    if len(set(keys)) > MAX_GROUPS:
        raise UserError("error.too_many_groups", by="material", count=len(set(keys)), most=MAX_GROUPS)
    sizes: dict[str, dict[str, int]] = {}
    for key, name, count in zip(keys, written, np.bincount(spelling).tolist(), strict=True):
        sizes.setdefault(key, {})[name] = sizes.get(key, {}).get(name, 0) + count
    order = sorted(sizes, key=lambda key: (-sum(sizes[key].values()), key))
    places = np.array([order.index(key) for key in keys], dtype=np.int64)[spelling]
    for stack, own in zip(stacks, np.split(places, np.cumsum([len(each) for each in stacks])[:-1]), strict=True):
        stack["group"] = own

    def group(key: str) -> Group:
        spellings = tuple(sorted(sizes[key], key=lambda name: (-sizes[key][name], name)))
        return Group(key, group_name(spellings), group_name(spellings), spellings) if key else UNKNOWN

    return [group(key) for key in order], [materials[keys.index(key)] for key in order]

"""The family and kind of each water main in a ledger."""

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.values.materials import Material, read_material

__all__ = ["Material", "read_material", "read_materials"]


def read_materials(names: Array, joints: Array | None = None) -> tuple[list[Material], Array]:
    """The distinct Materials of two columns of text, in order of kind, and each row's place among them."""
    joints = np.full(len(names), "", dtype=object) if joints is None else joints
    rows, spelling = distinct(factorize(names)[0], factorize(joints)[0])
    read = [read_material(names[row], joints[row]) for row in rows]
    places = {each: at for at, each in enumerate(sorted(set(read), key=lambda each: each.kind))}
    return list(places), np.array([places[each] for each in read], dtype=np.int64)[spelling]

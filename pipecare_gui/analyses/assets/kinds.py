"""The kinds of pipe that differ in life or in how they stand an earthquake."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipecare_gui.analyses.assets.inputs import Inventory
from pipecare_gui.analyses.common.groups import keys_of
from pipecare_gui.analyses.common.materials import Material, read_materials
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.tables.common.lookup import factorize

# "good_ground" stands an earthquake only there. "unknown" is a pipe whose joint or material would decide it.
Seismic = Literal["yes", "good_ground", "no", "unknown"]


@dataclass(frozen=True)
class Kind:
    name: str
    family: str
    life_key: str  # the setting that has its realistic life
    seismic: Seismic = "no"

    @property
    def label(self) -> Text:
        return Text(f"assets_kind.{self.name}")


MAINS = {
    kind.name: kind
    for kind in (
        Kind("cip", "cip", "life_cip"),
        Kind("acp", "acp", "life_acp"),
        Kind("dip_restrained", "dip", "life_dip_restrained", "yes"),
        Kind("dip_k", "dip", "life_dip_k", "good_ground"),
        Kind("dip_other", "dip", "life_dip"),
        Kind("dip_unknown", "dip", "life_dip", "unknown"),
        Kind("steel_welded", "steel", "life_steel_welded", "yes"),
        Kind("steel_other", "steel", "life_steel"),
        Kind("steel_unknown", "steel", "life_steel", "unknown"),
        Kind("vp_long", "vp", "life_vp_rr", "good_ground"),
        Kind("vp_rr", "vp", "life_vp_rr"),
        Kind("vp", "vp", "life_vp"),
        Kind("hppe", "pe", "life_hppe", "yes"),
        Kind("pe", "pe", "life_pe"),
        Kind("other", "other", "life_other"),
        Kind("unknown", "unknown", "life_other", "unknown"),
    )
}
SEWERS = {
    kind.name: kind
    for kind in (
        Kind("concrete", "concrete", "life_concrete"),
        Kind("clay", "clay", "life_clay"),
        Kind("pvc", "pvc", "life_pvc"),
        Kind("other", "other", "target_life"),
        Kind("unknown", "unknown", "target_life"),
    )
}
_BY_JOINT = {
    "DIP": {"GX": "dip_restrained", "NS": "dip_restrained", "S": "dip_restrained", "K": "dip_k", "": "dip_unknown"},
    "Steel": {"welded": "steel_welded", "": "steel_unknown"},
    "VP": {"RRL": "vp_long", "RR": "vp_rr"},
}
_BY_FAMILY = {
    "CIP": "cip",
    "ACP": "acp",
    "DIP": "dip_other",
    "Steel": "steel_other",
    "VP": "vp",
    "PE": "pe",
    "": "unknown",
}
_BY_CODE = {"HP": "concrete", "Concrete": "concrete", "Clay": "clay", "VU": "pvc", "": "unknown"}


def _of_main(material: Material) -> str:
    family = "Steel" if material.family == "Stainless" else material.family
    if material.variety == "HPPE":
        return "hppe"
    return _BY_JOINT.get(family, {}).get(material.joint) or _BY_FAMILY.get(family, "other")


def classify(pipes: Inventory, network: str) -> tuple[list[Kind], Array]:
    """The kinds that the network has, in their usual order, and each pipe's place among them."""
    if network == "mains":
        materials, codes = read_materials(pipes.material, pipes.joint)
        table, names = MAINS, [_of_main(each) for each in materials]
    else:
        codes, keys = factorize(keys_of(pipes.material, True, "sewer"))
        table, names = SEWERS, [_BY_CODE.get(each, "other") for each in keys]
    present = [name for name in table if name in names]
    return [table[name] for name in present], np.array([present.index(name) for name in names])[codes]

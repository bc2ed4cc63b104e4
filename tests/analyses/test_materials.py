import numpy as np
import pytest

from pipecare_gui.analyses.common.materials import read_material, read_materials


@pytest.mark.parametrize(
    ("name", "joint", "family", "kind"),
    [
        ("DIP(K)", "", "DIP", "DIP-K"),
        ("ダクタイル鋳鉄管Ｋ形", "", "DIP", "DIP-K"),
        ("DIP", "GX形", "DIP", "DIP-GX"),
        ("DGX", "", "DIP", "DIP-GX"),
        ("DIPNS", "", "DIP", "DIP-NS"),
        ("DIP", "SⅡ", "DIP", "DIP-S"),
        ("DIP 100A", "", "DIP", "DIP"),
        ("ductile iron", "", "DIP", "DIP"),
        ("鋳鉄管", "A形", "CIP", "CIP"),
        ("塩ビ管", "", "VP", "VP"),
        ("耐衝撃性硬質塩化ビニル管", "", "VP", "HIVP"),
        ("HIVP", "RRロング", "VP", "HIVP-RRL"),
        ("VP-RR", "", "VP", "VP-RR"),
        ("PP", "", "PE", "PE"),
        ("水道配水用ポリエチレン管", "", "PE", "HPPE"),
        ("PE", "融着", "PE", "HPPE"),
        ("鋼管", "溶接", "Steel", "Steel-welded"),
        ("SGP-VB", "", "Steel", "Steel-threaded"),
        ("Bamboo", "K", "bamboo", "bamboo"),
        ("不明", "", "", ""),
    ],
)
def test_a_name_and_a_joint_give_the_family_and_the_kind(name, joint, family, kind):
    material = read_material(name, joint)
    assert (material.family, material.kind) == (family, kind)


def test_spellings_of_one_kind_share_a_place():
    materials, place = read_materials(np.array(["VP", "HIVP", "塩ビ管", ""], dtype=object))
    assert [materials[at].kind for at in place] == ["VP", "HIVP", "VP", ""]
    assert len(materials) == 3


def test_a_kind_has_its_years():
    laid = [read_material(name).could_be_laid(year) for name in ("ACP", "DIP(GX)") for year in (1965, 2018)]
    assert laid == [True, False, False, True]

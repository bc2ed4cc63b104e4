import copy
import json
from dataclasses import replace

import pytest

from pipecare_gui.analyses.intake.overview import overview_json
from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.dataset import Dataset, load
from pipecare_gui.tables.storage import datasets
from tests.support.files import write_csv, write_xlsx
from tests.support.office import BREAKS, GRADES, HEADERS, LEDGER, SURVEY

WIDE = [[*HEADERS[:5], *(f"{year} {grade}" for year in ("R1", "R5") for grade in GRADES[1:])]]
WIDE += [[*row[:5], "○", None, None, None, "○", None] for row in SURVEY[:6]]


@pytest.fixture
def dataset(tmp_path):
    """With something of everything that is stored. Its files are gone."""
    book = write_xlsx(tmp_path / "台帳 1.xlsx", 水道=[*LEDGER[:9], [], *BREAKS[:6]], 調査=WIDE)
    dataset = load([book], [("material", "管種")]).with_pasted("pipe_id\tdate\nM1\t01/02/2020\n", "Pasted")
    dataset = dataset.with_update([write_csv(tmp_path / "b.csv", BREAKS[:8])]).with_materials({"vp": "DIP"})
    dataset = dataset.with_layout(
        dataset.tables[3].source, lambda each: each.layout.with_answer(1, "day_order", "month_first")
    )
    dataset = dataset.with_layout(dataset.tables[0].source, lambda each: each.layout.with_role(2, "status", False))
    dataset = dataset.with_edits(
        dataset.tables[2].source, lambda each: replace(each, cells={(2, 4): "S50"}, left_out=frozenset([3]))
    )
    for path in tmp_path.iterdir():
        path.unlink()
    return dataset


def test_a_packed_dataset_comes_back_whole(dataset):
    description, blobs = datasets.pack(dataset)
    again = datasets.unpack(json.loads(json.dumps(description)), blobs)
    assert datasets.pack(again) == (description, blobs)
    assert overview_json(again, "ja") == overview_json(dataset, "ja")
    assert all(one.frame.equals(other.frame) for one, other in zip(again.tables, dataset.tables, strict=True))
    assert [len(table.frame) for table in again.tables] == [8, 0, 10, 1, 7]
    assert again.tables[3].frame["date"].tolist() == [20200102]
    assert datasets.unpack(*datasets.pack(Dataset())).tables == ()


def test_the_first_format_still_opens_and_is_not_recognised_afresh():
    table = {
        "sheet": "", "corner": [0, 0], "size": [2, 3], "header_row": 0, "header_rows": 1, "fold": None, "added": [],
        "kind": "pipes", "roles": {"pipe_id": [0], "installed": [2], "length_m": [1]}, "chosen": False, "linked_to": "",
        "answers": [], "corrections": [[1, 0, "M2"]], "left_out": [],
    }  # fmt: skip
    file = {
        "path": "C:/台帳/a.csv",
        "content": "source-1",
        "pasted": False,
        "update": 0,
        "edition": 1,
        "tables": [table],
    }
    description = {"format": 1, "files": [file], "named": {}, "materials": {}}
    (read,) = datasets.unpack(description, {"source-1": b"pipe_id,installed,length_m\nM1,1980,1990\n"}).tables
    assert (read.sheet.title, read.frame.to_numpy().tolist()) == ("a.csv", [["M2", 19900000, 1980]])


def places(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield (*path, key)
        yield from places(value[key], (*path, key))


def test_a_damaged_description_is_refused_or_read(dataset):
    description, blobs = datasets.pack(dataset)
    wrong, refused = [None, -1, 10**12, "x", [], {}, True, 3], 0
    for count, (*path, last) in enumerate(list(places(description))[::3]):
        damaged = inner = copy.deepcopy(description)
        for key in path:
            inner = inner[key]
        inner[last] = wrong[count % len(wrong)]
        try:
            datasets.unpack(damaged, blobs)
        except (ValueError, UserError):
            refused += 1
    assert refused > 0.8 * count
    for bad in (None, {}, dict.fromkeys(blobs, b"PK\x03\x04")):
        with pytest.raises((ValueError, UserError)):
            datasets.unpack(description, bad)

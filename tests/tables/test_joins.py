import json

import numpy as np
import pytest

from pipecare_gui.analyses.common.groups import split
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.joins.ids import id_keys, match_keys
from pipecare_gui.tables.stack import Stack
from tests.support.files import command, write_csv, write_xlsx
from tests.support.office import BREAKS, HEADERS, LEDGER, SURVEY, changed, notices, problems, reads_clean

WIDE = str.maketrans("0123456789", "０１２３４５６７８９")
WARDS = ["北", "南"]


def joined(dataset):
    return [each.joined for each in dataset.reviews.values() if each.joined is not None]


def test_numbers_in_one_sheet_and_text_in_the_other(tmp_path):
    survey = [["スパン番号", *HEADERS[5:]], *([str(row[0]).translate(WIDE), *row[5:]] for row in SURVEY)]
    path = write_xlsx(tmp_path / "a.xlsx", 台帳=[row[:5] for row in [HEADERS, *SURVEY]], 調査=survey)
    assert joined(reads_clean(path)) == [60]
    assert "60 of 60 rows joined" in command("inspect", path)[1]
    assert json.loads(command("inspect", path, "--json")[1])["tables"][1]["joined_rows"] == 60


def test_leading_zeros_are_kept_and_still_join(tmp_path):
    rows = changed(0, lambda key: f"00{key}")
    ledger = write_csv(tmp_path / "a.csv", [row[:5] for row in [HEADERS, *changed(0, '="{}"'.format, rows)]])
    survey = write_xlsx(tmp_path / "b.xlsx", 調査=[[row[0], *row[5:]] for row in [HEADERS, *SURVEY]])
    reads_clean(ledger, survey, rows=rows)


def test_ids_match_loosely_only_where_there_is_one_candidate():
    known = id_keys(["007", "07", "A-01", "M5"])
    assert match_keys(id_keys(["7", "07", "Ａ－１", "m 5"]), known).tolist() == ["7", "07", "A-01", "M5"]


def wards(number="管路番号"):
    """Two wards that both count their mains from 0."""
    ledger = [
        ["区", number, *LEDGER[0][1:]],
        *([WARDS[at // 20], at % 20, *row[1:]] for at, row in enumerate(LEDGER[1:])),
    ]
    return ledger, [[number, "区", "発生日"], *([at % 20, WARDS[at % 2], row[1]] for at, row in enumerate(BREAKS[1:]))]


@pytest.mark.parametrize("columns", [[], [("pipe_id", "区+管路番号")]])
def test_a_key_of_two_columns(tmp_path, columns):
    ledger, breaks = wards()
    paths = [
        write_csv(tmp_path / f"{ward}.csv", [row for row in ledger if row[0] in ("区", ward)], "cp932")
        for ward in WARDS
    ]
    dataset = load([*paths, write_csv(tmp_path / "漏水.csv", breaks)], columns)
    assert (joined(dataset), problems(dataset)) == ([50], [])
    assert dataset.tables[2].frame["pipe_id"].tolist()[:2] == ["北-0", "南-1"]


def test_a_sheet_for_each_district_with_numbers_that_start_again(tmp_path):
    ledger, breaks = wards()
    sheets = {ward: [row[1:] for row in ledger if row[0] in ("区", ward)] for ward in WARDS}
    dataset = load([write_xlsx(tmp_path / "a.xlsx", **sheets, 漏水=breaks)])
    assert (joined(dataset), problems(dataset)) == ([50], [])
    assert [group.name for group in split([Stack("pipes", dataset.filled("pipes"))], "sheet")] == WARDS


def test_surveys_of_two_districts_are_not_repeat_inspections(tmp_path):
    sheets = {
        ward: [HEADERS, *changed(0, lambda key: key % 30, SURVEY[30 * at :][:30])] for at, ward in enumerate(WARDS)
    }
    rows = [[f"{WARDS[at // 30]}-{row[0] % 30}", *row[1:]] for at, row in enumerate(SURVEY)]
    reads_clean(write_xlsx(tmp_path / "a.xlsx", **sheets), rows=rows)


def test_repeat_inspections_keep_their_ids(tmp_path):
    later = changed(3, lambda length: length + 1, changed(5, lambda _: 2024))
    reads_clean(write_xlsx(tmp_path / "a.xlsx", 前=[HEADERS, *SURVEY], 後=[HEADERS, *later]), rows=SURVEY + later)


def test_duplicates_and_strays_are_named(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", 台帳=[*LEDGER, LEDGER[3]], 漏水=[*BREAKS, ["X9", 2015], ["M39", 1990]])
    dataset = load([path])
    causes = [("A42", "cause.repeated_id"), ("A52", "cause.unknown_pipe"), ("B53", "cause.older_than_pipe")]
    assert (problems(dataset), joined(dataset)) == (causes, [51])


def test_id_columns_are_found_by_their_values(tmp_path):
    ledger = [["OBJECTID", "LINE_REF", *LEDGER[0][1:]], *([at, *row] for at, row in enumerate(LEDGER[1:]))]
    breaks = [["ID", "ASSET_CODE", "date"], *([at, *row] for at, row in enumerate(BREAKS[1:]))]
    paths = write_csv(tmp_path / "a.csv", ledger), write_csv(tmp_path / "b.csv", breaks)
    assert (joined(load(paths)), notices(load(paths))) == ([50], ["notice.linked"])


def test_materials_can_be_merged_and_kept_apart(tmp_path):
    names = ["VP", "HIVP", "塩ビ管", "旧ビニール"]
    rows = [LEDGER[0], *([*row[:2], names[at % 4], row[3]] for at, row in enumerate(LEDGER[1:]))]
    dataset = load([write_csv(tmp_path / "a.csv", rows)])

    def sizes(dataset):
        mains = Stack("pipes", dataset.tables)
        return dict(zip((group.key for group in split([mains], "material")), np.bincount(mains["group"]), strict=True))

    assert sizes(dataset) == {"VP": 30, "旧ビニール": 10}
    assert sizes(dataset.with_materials({"旧ビニール": "VP", "hivp": "HIVP"})) == {"VP": 30, "hivp": 10}


def test_spans_that_are_known_by_their_manholes(tmp_path):
    ledger = [[*HEADERS[:5], "上流人孔番号", "下流人孔番号"], *([*row[:5], row[0], row[0] + 1] for row in SURVEY)]
    survey = [["No.", "人孔番号", None, *HEADERS[5:]], [None, "下流", "上流"]]
    survey += [[at, row[0] + 1, row[0], *row[5:]] for at, row in enumerate(SURVEY)]
    rows = changed(0, lambda key: f"{key}-{key + 1}")
    assert joined(reads_clean(write_xlsx(tmp_path / "a.xlsx", 台帳=ledger, 調査=survey), rows=rows)) == [60]


def test_a_length_is_never_made_part_of_a_key(tmp_path):
    rows = [["路線番号", "布設年度", "区間延長"], *([at // 2, 1980, 10 + at] for at in range(20))]
    assert load([write_csv(tmp_path / "a.csv", rows)]).tables[0].layout.roles["pipe_id"] == (0,)

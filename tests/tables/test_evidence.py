"""Which id columns are joined to the ledger, and which are not."""

import json
import random
from datetime import date

import pytest

from pipecare_gui.analyses.common.ledgers import read_breaks
from pipecare_gui.core.text import render
from pipecare_gui.tables.dataset import Dataset, load
from pipecare_gui.tables.layout.recognise import as_kind
from pipecare_gui.tables.schema import KINDS
from pipecare_gui.tables.storage import datasets
from tests.support.files import command, findings, result, write_csv, write_xlsx
from tests.support.hamlet import BOOK_HEADERS, LEDGER_HEADERS, MAINS, METRES, REPAIRS, codes, metres, opened

NUMBERED = [LEDGER_HEADERS, *([int(row[0][2:]), *row[1:]] for row in MAINS)]
TRUE_IDS = [int(row[5][2:]) for row in REPAIRS]
RANDOM_IDS = random.Random(2).sample(range(1, len(MAINS)), len(REPAIRS))


def book(header, ids, described=True):
    width = 5 if described else 2
    return [[header, *BOOK_HEADERS[1:width]], *([key, *row[1:width]] for key, row in zip(ids, REPAIRS, strict=True))]


def verdict(dataset):
    table = dataset.tables[1]
    return dataset.reviews[table].joined, table.layout.doubted and table.layout.doubted.reason


@pytest.mark.parametrize(
    ("header", "ids", "described", "expected"),
    [
        ("番号", range(1, 61), True, (None, "running")),
        ("No.", range(60, 0, -1), False, (None, "running")),
        ("整理番号", [at % 7 + 1 for at in range(60)], False, (None, "running")),
        ("管路番号", range(1, 61), False, (None, "running")),
        ("管路番号", RANDOM_IDS, True, (None, "chance")),
        ("id", RANDOM_IDS, False, (None, "no_evidence")),
        ("id", [5 * each for each in RANDOM_IDS], False, (None, "no_evidence")),
        ("管理番号", [f"R5-{at}" for at in range(60)], True, (None, "own_number")),
        ("管路番号", [f"X{each}" for each in TRUE_IDS], True, (None, "few_match")),
        ("番号", TRUE_IDS, True, (60, None)),
        ("id", TRUE_IDS, False, (60, None)),
        ("管路番号", RANDOM_IDS, False, (60, None)),
    ],
)
def test_a_join_needs_evidence(tmp_path, header, ids, described, expected):
    dataset = opened(tmp_path, NUMBERED, book(header, ids, described))
    assert verdict(dataset) == expected
    assert codes(dataset) == ([] if expected[1] in (None, "own_number") else ["doubtful_join"])
    assert len(read_breaks(dataset)) == 60


def test_the_results_say_why_and_use_every_break(tmp_path):
    found = result("breaks", write_xlsx(tmp_path / "a.xlsx", 台帳=NUMBERED, 漏水=book("番号", range(1, 61))))
    assert "running number" in findings(found, "doubtful_join")[0]
    assert (found["placed"]["by_id"], found["placed"]["by_description"]) == (0, 60)


def test_the_user_may_insist_and_is_warned(tmp_path):
    dataset = opened(tmp_path, NUMBERED, book("番号", range(1, 61)), columns=[("pipe_id", "番号")])
    assert (verdict(dataset), codes(dataset)) == ((60, "running"), ["doubtful_join"])


def test_another_choice_is_no_vote_for_the_row_number(tmp_path):
    ledger, repairs = opened(tmp_path, NUMBERED, book("番号", range(1, 61))).paths
    dataset = Dataset().with_file(repairs)
    dataset = dataset.with_layout(
        dataset.tables[0].source, lambda each: as_kind(each.source, each.layout, KINDS["breaks"])
    )
    description, blobs = datasets.pack(dataset.with_file(ledger))
    again = datasets.unpack(json.loads(json.dumps(description)), blobs)
    assert (again.reviews[again.tables[0]].joined, codes(again)) == (None, ["doubtful_join"])


def test_a_join_is_made_once_the_right_ledger_is_there(tmp_path):
    dataset = opened(tmp_path, [row[1:] for row in NUMBERED], book("管路番号", TRUE_IDS))
    assert verdict(dataset) == (None, "no_ledger_ids")
    mended = dataset.with_file(write_csv(dataset.paths[0], NUMBERED))
    assert (mended.reviews[mended.filled("breaks")[0]].joined, codes(mended)) == (60, [])


def test_a_survey_is_not_joined_on_its_row_numbers(tmp_path):
    ledger = [["No", "布設年度", "延長"], *([at, 1970 + at % 40, 30] for at in range(1, 101))]
    survey = [["No", "調査年度", "緊急度"], *([at, 2020, "ⅠⅡⅢ"[at % 3]] for at in range(1, 31))]
    assert verdict(load([write_xlsx(tmp_path / "下水.xlsx", 台帳=ledger, 調査=survey)])) == (None, "running")


@pytest.mark.parametrize("written", ["{:,}".format, "{}.0".format])
def test_numbers_join_however_they_are_formatted(tmp_path, written):
    ledger = [LEDGER_HEADERS, *([written(1000 + row[0]), *row[1:]] for row in NUMBERED[1:])]
    assert verdict(opened(tmp_path, ledger, book("管路番号", [1000 + each for each in TRUE_IDS]))) == (60, None)


def test_rounded_ids_are_named_and_lose_no_pipe(tmp_path):
    def rounded(number):
        return f"{123_456_000_000 + 99_991 * number:.5E}"

    ledger = [LEDGER_HEADERS, *([rounded(row[0]), *row[1:]] for row in NUMBERED[1:])]
    dataset = opened(tmp_path, ledger, book("管路番号", map(rounded, TRUE_IDS)))
    assert (metres(dataset), set(read_breaks(dataset)["key"]), codes(dataset)) == (METRES, {""}, ["damaged_ids"] * 2)
    assert "Excel has rounded" in (said := command("inspect", *dataset.paths)[1])
    assert "Export the file again" in said


@pytest.mark.parametrize("shown", [lambda month, day: date(2024, month, day), "{}月{}日".format])
def test_ids_that_became_dates_are_named_and_joined(tmp_path, shown):
    ledger = [LEDGER_HEADERS, *([f"{row[0] // 28 + 1}-{row[0] % 28 + 1}", *row[1:]] for row in NUMBERED[1:])]
    repairs = book("管路番号", [shown(each // 28 + 1, each % 28 + 1) for each in TRUE_IDS])
    dataset = load([write_xlsx(tmp_path / "a.xlsx", 台帳=ledger, 漏水=repairs)])
    assert verdict(dataset) == (60, None)
    assert "into dates" in render(dataset.tables[1].notices[0], "en")


def test_a_route_number_is_not_taken_for_a_pipe_number(tmp_path):
    ledger = [[*LEDGER_HEADERS[:5], "路線番号"], *([*row[:5], row[5][2:-2]] for row in NUMBERED[1:])]
    routes = [ledger[each][5] for each in TRUE_IDS]
    breaks = read_breaks(opened(tmp_path, ledger, book("路線番号", routes, described=False)))
    assert (breaks["route"].tolist(), set(breaks["key"])) == (routes, {""})


def test_a_role_from_the_list_of_another_kind_is_ignored(tmp_path):
    layout = opened(tmp_path, NUMBERED, book("番号", TRUE_IDS)).tables[1].layout
    assert layout.with_role(2, "renewed", repeatable=False) == layout

"""Repair books as offices keep them."""

import json
from datetime import date, datetime, timedelta

import pytest

from pipecare_gui.analyses.common.ledgers import read_breaks
from pipecare_gui.tables.dataset import load
from tests.support.files import command, findings, result, write_csv, write_xlsx
from tests.support.hamlet import BOOK_HEADERS, DATES, LEDGER_HEADERS, MAINS, REPAIRS, dates, era, opened

DESCRIBED = [row[1:5] for row in REPAIRS]
SERVICES = [[row[0], "宮下", "PP", 50] for row in DESCRIBED[:25]]


def fiscal(day):
    return day.year - (day.month < 4)


@pytest.mark.parametrize(
    "headers",
    [
        "受付No|受付日|漏水場所|管種|口径",
        "伝票番号|完了日|修繕箇所|管種|口径",
        "通番|日時|地先名|既設管種|既設口径",
        "WO_NUM|RPT_DATE|ADDRESS|PIPE_MAT|PIPE_SIZE",
        "Job number|Date the leak was reported|Location of the leak|Pipe material|Pipe size",
        "OBJECTID|BREAKDATE|LOCATION|MAINTYPE|MAINSIZE",
    ],
)
def test_headers(tmp_path, headers):
    table = opened(tmp_path, book=[headers.split("|"), *(row[:5] for row in REPAIRS)]).tables[1]
    assert table.layout.roles == {
        role: (at,) for at, role in enumerate(["date", "address", "material", "diameter_mm"], 1)
    }


def milliseconds(day, hours=0):
    return (
        datetime(day.year, day.month, day.day) - datetime(1970, 1, 1) - timedelta(hours=hours)
    ).total_seconds() * 1000


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        (["修繕年月日"], lambda day: [day]),
        (["date"], lambda day: [f"{milliseconds(day):.0f}"]),
        (["date"], lambda day: [milliseconds(day, hours=9)]),
        (["date"], lambda day: [f"{milliseconds(day) / 1000:.0f}"]),
        (["date"], lambda day: [f"{day:%Y%m%d}1030"]),
        (["修繕日"], lambda day: [f"{day:%Y/%m/%d}～{day.day + 1}"]),
        (["年度", "月日"], lambda day: [era(fiscal(day)), f"{day.month}月{day.day}日"]),
        (["年", "修繕日"], lambda day: [day.year, f"{day.month}/{day.day}"]),
        (["年度", "修繕日"], lambda day: [fiscal(day), day.replace(year=2024)]),
        (["Date of burst"], lambda day: [f"{day:%A, %d %B %Y}"]),
        (["年度", "修繕日", "件数"], lambda day: [fiscal(day), day, 1]),
        (["修繕日", "水源", "管種", "作業内容"], lambda day: [day, "第1水源", "VP", "修理"]),
        (["修繕日", "管種", "判定"], lambda day: [day, "VP", "A"]),
        (["修繕日", "発見日"], lambda day: [day + timedelta(40), day]),
        (["REPAIR_DATE", "detection_date"], lambda day: [day, "" if day.day % 4 == 0 else day]),
    ],
)
def test_a_date_is_all_that_a_break_needs(tmp_path, headers, cells):
    assert dates(load([write_xlsx(tmp_path / "a.xlsx", 漏水=[headers, *(cells(row[1]) for row in REPAIRS)])])) == DATES


def test_a_sheet_or_a_heading_for_each_year(tmp_path):
    years = {}
    for day, *rest in DESCRIBED:
        own = years.setdefault(f"{era(fiscal(day))}年度", [])
        own.append([len(own) + 1, f"{day.month}/{day.day}", *rest])
    headers = ["番号", "月日", *BOOK_HEADERS[2:5]]
    assert (
        dates(load([write_xlsx(tmp_path / "漏水.xlsx", **{name: [headers, *own] for name, own in years.items()})]))
        == DATES
    )
    assert (
        dates(opened(tmp_path, book=[headers, *(row for name, own in years.items() for row in [[name], *own])]))
        == DATES
    )


def test_the_pipe_is_found_in_the_description(tmp_path):
    rows = [[day, place, f"{material} φ{bore} 漏水修理"] for day, place, material, bore in DESCRIBED]
    breaks = read_breaks(opened(tmp_path, book=[["修繕日", "場所", "修繕内容"], *rows]))
    assert list(map(list, zip(breaks["material"], breaks["diameter_mm"], strict=True))) == [
        row[2:] for row in DESCRIBED
    ]


@pytest.mark.parametrize(
    ("header", "main", "other"),
    [
        ("給配別", "配水", "給水"), ("Type of Asset Broken", "MAIN", "SERVICE"),
        ("修繕内容", "配水管漏水修理", "給水管漏水修理"), ("備考", "給水管分岐部", "給水管"), ("原因", "老朽", "誤報"),
        ("Current status of the break", "REPAIR COMPLETED", "CANCELLED"),
    ],
)  # fmt: skip
def test_what_is_no_break_of_a_main(tmp_path, header, main, other):
    rows = [*([*row, main] for row in DESCRIBED), *([*row, other] for row in SERVICES)]
    assert dates(opened(tmp_path, book=[[*BOOK_HEADERS[1:5], header], *rows])) == DATES


def test_service_pipes_are_known_by_their_size_or_by_the_ledger(tmp_path):
    assert dates(opened(tmp_path, book=[BOOK_HEADERS[1:5], *DESCRIBED, *([*row[:3], 20] for row in SERVICES)])) == DATES
    ledger = [
        [*LEDGER_HEADERS, "用途"],
        *([*row, "配水管"] for row in MAINS),
        ["S1", "PP", 20, 5, 1990, "", "", "給水管"],
    ]
    dataset = opened(tmp_path, ledger, [BOOK_HEADERS, *REPAIRS, [61, date(2020, 1, 1), "", "", "", "S1"]])
    assert [each.cause.key for each in dataset.reviews[dataset.tables[1]].problems] == ["cause.not_a_main"]


def test_rows_entered_twice_count_once_with_a_note(tmp_path):
    dataset = opened(tmp_path, book=[BOOK_HEADERS, *REPAIRS, *REPAIRS[:3]])
    assert dates(dataset) == DATES
    assert "A copy of an earlier row: 3" in findings(result("breaks", *dataset.paths), "rows_left_out")[0]
    renumbered = [[at, *row[1:]] for at, row in enumerate(sorted(REPAIRS + REPAIRS[:30]), 1)]
    assert dates(opened(tmp_path, book=[BOOK_HEADERS, *renumbered])) == DATES


@pytest.mark.parametrize(
    "rows",
    [
        [["修繕年月日", "管種"], *([row[1], row[3]] for row in REPAIRS + REPAIRS[:2])],
        [["発生年度", "管路番号"], *([row[1].year, row[5]] for row in REPAIRS + REPAIRS[:2])],
        [BOOK_HEADERS, *REPAIRS, *([60 + row[0], *row[1:]] for row in REPAIRS[:2])],
    ],
)
def test_rows_that_may_be_two_breaks_are_two(tmp_path, rows):
    assert len(dates(opened(tmp_path, book=rows))) == 62


def test_books_that_overlap_count_once(tmp_path):
    first, second = (
        write_csv(tmp_path / f"{at}.csv", [BOOK_HEADERS[1:5], *own])
        for at, own in enumerate((DESCRIBED[:40], DESCRIBED[30:]))
    )
    assert dates(load([first, second])) == dates(load([first]).with_update([second])) == DATES


def test_the_usable_rows_are_those_that_the_forecast_uses(tmp_path):
    strays = [[61, date(1995, 5, 1), *REPAIRS[0][2:]], [62, date(2020, 5, 1), "", "", "", "H-9999"], REPAIRS[7]]
    paths = opened(tmp_path, book=[BOOK_HEADERS, *REPAIRS, *strays]).paths
    placed = result("breaks", *paths)["placed"]
    assert json.loads(command("inspect", *paths, "--json")[1])["tables"][1]["usable_rows"] == placed["by_id"] == 60


def test_nothing_is_called_ready_that_a_run_refuses(tmp_path):
    paths = opened(tmp_path, book=[["修繕日", "管路番号"], *([row[1], f"X{row[0] * 7}"] for row in REPAIRS)]).paths
    assert command("run", "breaks", *paths)[0] == 2
    ready = json.loads(command("inspect", *paths, "--json")[1])["ready"]
    assert (ready["breaks"], ready["renewal"]) == (False, False)


def test_only_the_book_of_mains_counts_in_a_workbook_of_dated_lists(tmp_path):
    days = [row[0] for row in SERVICES]
    path = write_xlsx(
        tmp_path / "a.xlsx",
        配水管修繕=[BOOK_HEADERS[1:5], *DESCRIBED],
        給水管修繕=[BOOK_HEADERS[1:5], *SERVICES],
        水質検査=[["日付", "場所", "残留塩素"], *([day, "本郷", 0.3] for day in days)],
        メーター交換=[["年月日", "住所", "口径"], *([day, "本郷", 20] for day in days)],
        断水のお知らせ=[["日時", "地区", "戸数"], *([day, "本郷", 12] for day in days)],
    )
    assert dates(load([path])) == DATES


def test_a_mark_under_main_or_service(tmp_path):
    rows = [*([*row, "○", ""] for row in DESCRIBED), *([*row, "", "○"] for row in SERVICES)]
    assert dates(opened(tmp_path, book=[[*BOOK_HEADERS[1:5], "配水管", "給水管"], *rows])) == DATES

"""Ledgers of mains as offices keep them."""

import json
from datetime import date

import pandas as pd
import pytest

from pipecare_gui.analyses.common.ledgers import read_ledger
from pipecare_gui.core.text import render
from pipecare_gui.tables.common.vocabulary import material_code
from pipecare_gui.tables.dataset import Dataset, load
from pipecare_gui.tables.saved_layouts import SavedLayout
from pipecare_gui.tables.storage import datasets
from tests.support.files import command, findings, refusal, result, write_csv, write_xlsx
from tests.support.hamlet import LEDGER_HEADERS, MAINS, METRES, codes, era, metres, metres_by, opened, years

FRAME = pd.DataFrame(MAINS, columns=["id", "material", "bore", "length", "year", "route", "area"])
YEARS = FRAME["year"].tolist()
INCHES = {50: 2, 75: 3, 100: 4, 150: 6}
GONE = [[f"X{at}", *row[1:]] for at, row in enumerate(MAINS[:40])]
GONE_KM = sum(row[3] for row in GONE) / 1000


def totals(*names):
    return {
        key if isinstance(key, tuple) else (key,): round(total, 1)
        for key, total in FRAME.groupby(list(names))["length"].sum().items()
    }


@pytest.mark.parametrize(
    "headers",
    [
        "管路管理番号|管種（略号）|呼び径（mm）|管路延長（ｍ）|架設年（西暦）|路線名称|配水区域名",
        "【管路番号】|【管種】|【口径】|【延長】|【布設年度】|【路線名】|【地区】",
        "管路番|管種|口径|延長|布設年|路線名|地区",
        "管No.|種類|径|延長m|年度|路線|所在地",
        "ASSETID|PIPE_MATL|NOM_DIA|PIPE_LENGT|INST_YR|ROADSEGMENTID|PRESS_ZONE",
        "main_globalid|PipeMaterial|NominalDiameter|MeasuredLength|YearInstalled|StreetName|District",
        "Unique identifier of the water main|Material the pipe is made of|Nominal diameter of the pipe in mm|"
        "Length of the pipe in metres|Year in which the pipe was laid|Name of the street|Supply zone",
        "Ref|Type|Size (mm)|Length (m)|FUSETSU_NEN|Road|Parish",
    ],
)
def test_headers_long_short_and_cut_off(tmp_path, headers):
    roles = ["pipe_id", "material", "diameter_mm", "length_m", "installed", "route", "area"]
    (table,) = opened(tmp_path, [headers.split("|"), *MAINS]).tables
    assert (table.kind, table.layout.roles) == ("pipes", {role: (at,) for at, role in enumerate(roles)})


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        (["Shape__Length", "PIPE_LENGT"], lambda at, length: [1.22 * length, length]),
        (["図上延長", "延長", "実延長"], lambda at, length: [length + 2, length + 1, length]),
        (["LENGTH", "Shape_Length"], lambda at, length: [length * (at % 9 == 0), length]),
        (["LENGTH", "Shape_Length"], lambda at, length: [length * (at % 9 != 0), 1.22 * length]),
        (["撤去延長", "布設延長合計"], lambda at, length: [5, length]),
        (["L(m)"], lambda at, length: [f"{length - 1:.1f}+1.0"]),
        (["LengthFt"], lambda at, length: [length / 0.3048]),
        (["Length (yds)"], lambda at, length: [length / 0.9144]),
        (["導水管", "送水管", "配水管延長"], lambda at, length: [length * (at % 3 == each) for each in range(3)]),
        (["Shape_Leng", "距離"], lambda at, length: [length / 1e5, length]),
    ],
)
def test_the_length_is_chosen_by_its_values(tmp_path, headers, cells):
    rows = [[row[0], row[4], *cells(at, row[3])] for at, row in enumerate(MAINS)]
    assert metres(opened(tmp_path, [["管路番号", "布設年度", *headers], *rows])) == METRES


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        (["布設年度", "竣工年月日"], lambda at, year: ["", date(year, 10, 1)]),
        (["布設年度", "竣工年月日"], lambda at, year: [year if at % 3 else "", date(year, 10, 1)]),
        (["布設年度(和暦)", "布設年度(西暦)"], lambda at, year: [era(year)[1:], year]),
        (["布設年度"], lambda at, year: [["{}年頃", "c.{}", "{}?", "約{}", "推定{}"][at % 5].format(year)]),
        (["布設年度"], lambda at, year: [f"{year - 1}{'-～'[at % 2]}{year + 1}"]),
        (["布設年度"], lambda at, year: [era(year).replace("S", "3").replace("H", "4" if year > 1997 else "40")]),
        (["布設年月日"], lambda at, year: [f"{year}9999"]),
        (["経過年数(令和7年度末)"], lambda at, year: [2025 - year]),
        (["INSTALLDATE"], lambda at, year: [(date(year, 6, 1) - date(1970, 1, 1)).days * 86_400_000]),
    ],
)
def test_the_year_laid_however_it_is_given(tmp_path, headers, cells):
    rows = [[row[0], row[1], row[3], *cells(at, row[4])] for at, row in enumerate(MAINS)]
    assert years(opened(tmp_path, [["管路番号", "管種", "延長", *headers], *rows])) == YEARS


def crossed(index, columns):
    table = FRAME.pivot_table("length", index, columns, "sum").round(1)
    keys = [list(key) if isinstance(key, tuple) else [key] for key in table.index]
    return list(table.columns), keys, table.fillna(0).to_numpy().tolist()


def test_lengths_with_the_materials_across(tmp_path):
    names, keys, cells = crossed("year", "material")
    rows = [
        [era(key[0]), *(each / 1000 or "-" for each in own), sum(own) / 1000]
        for key, own in zip(keys, cells, strict=True)
    ]
    dataset = opened(
        tmp_path, [["管種別延長（単位：km）"], ["年度", *names, "計"], *rows, ["合計", *[9] * len(names), 99]]
    )
    description, blobs = datasets.pack(dataset)
    again = datasets.unpack(json.loads(json.dumps(description)), blobs)
    assert metres_by(again, "installed", "material") == totals("year", "material")
    assert again.tables[0].problems == ()


def test_lengths_with_the_years_or_the_diameters_across(tmp_path):
    wanted, roles = totals("material", "bore", "year"), ("material", "diameter_mm", "installed")
    for headers, index, across in (
        (["Material", "Diameter"], ["material", "bore"], "year"),
        (["布設年度", "管種"], ["year", "material"], "bore"),
    ):
        names, keys, cells = crossed(index, across)
        rows = [key + own for key, own in zip(keys, cells, strict=True)]
        assert metres_by(opened(tmp_path, [["水道"], [*headers, *names], *rows]), *roles) == wanted
    names, keys, cells = crossed("year", ["material", "bore"])
    top = [name if at == 0 or names[at - 1][0] != name else "" for at, (name, _) in enumerate(names)]
    rows = [
        ["布設年度", *top],
        ["", *(f"φ{bore}" for _, bore in names)],
        *(key + own for key, own in zip(keys, cells, strict=True)),
    ]
    assert metres_by(opened(tmp_path, rows), *roles) == wanted


def test_a_table_of_lengths_that_names_each_group_once(tmp_path):
    wanted, rows, before = totals("material", "bore", "year"), [], (None, None)
    for (material, bore, year), length in wanted.items():
        rows.append([material * (material != before[0]), "" if (material, bore) == before else bore, year, length])
        before = material, bore
    dataset = opened(tmp_path, [["管種", "口径", "布設年度", "延長"], *rows])
    assert metres_by(dataset, "material", "diameter_mm", "installed") == wanted


def test_a_material_with_its_diameter(tmp_path):
    rows = [[["{} φ{}", "{}{}", "{}({}mm)"][at % 3].format(*row[1:3]), *row[3:5]] for at, row in enumerate(MAINS)]
    dataset = opened(tmp_path, [["管種・口径", "延長", "布設年度"], *rows])
    assert metres_by(dataset, "material", "diameter_mm") == totals("material", "bore")


@pytest.mark.parametrize("written", [str, '{}"'.format])
def test_inches_raise_the_question_of_feet(tmp_path, written):
    rows = [[row[0], written(INCHES[row[2]]), row[3] / 0.3048, row[4]] for row in MAINS]
    dataset = opened(tmp_path, [["ID", "DIAMETER", "LENGTH", "YEAR"], *rows])
    (table,) = dataset.tables
    assert (metres(dataset), sorted(set(table.frame["diameter_mm"]))) == (METRES, [50.8, 76.2, 101.6, 152.4])
    assert ["in feet or in metres" in render(each, "en") for each in table.notices] == [True]
    answered = dataset.with_layout(table.source, lambda each: each.layout.with_answer(2, "feet", "m"))
    assert metres(answered) == pytest.approx(METRES / 0.3048, abs=0.1)


def test_lengths_in_degrees_are_not_taken_for_kilometres(tmp_path):
    path = write_csv(
        tmp_path / "a.csv", [["ID", "YEAR", "Shape_Length"], *([row[0], row[4], row[3] / 1e5] for row in MAINS)]
    )
    assert "degrees" in refusal("run", "breaks", path)


@pytest.mark.parametrize(
    ("header", "kept", "gone"),
    [
        ("区分", "現用", "廃止"), ("廃止", "", "○"), ("廃止フラグ", 0, 1), ("使用", "○", "×"), ("Abandoned", "N", "Y"),
        ("ACTIVEFLAG", 1, 0), ("STATUS", "ACT", "ABN"), ("status", "en service", "désaffecté"), ("その他", "", "廃止"),
        ("備考", "廃止予定", "H28廃止"), ("Notes", "valve removed", "Abandoned in place 2009"),
    ],
)  # fmt: skip
def test_ways_to_say_that_a_main_is_gone(tmp_path, header, kept, gone):
    dataset = opened(
        tmp_path, [[*LEDGER_HEADERS, header], *([*row, kept] for row in MAINS), *([*row, gone] for row in GONE)]
    )
    assert (metres(dataset), codes(dataset)) == (METRES, [])
    assert dataset.reviews[dataset.tables[0]].left_out_km == pytest.approx(GONE_KM)


def test_an_unknown_status_is_named_with_its_length_and_can_be_answered(tmp_path):
    dataset = opened(
        tmp_path, [[*LEDGER_HEADERS, "状態"], *([*row, "使用中"] for row in MAINS), *([*row, "保留"] for row in GONE)]
    )
    (said,) = findings(result("breaks", *dataset.paths), "unknown_status")
    assert "“保留”" in said
    assert f"40 rows ({GONE_KM:.1f} km)" in said
    answered = dataset.with_layout(
        dataset.tables[0].source, lambda each: each.layout.with_answer(7, "status:保留", "gone")
    )
    assert (metres(answered), codes(answered)) == (METRES, [])


def test_columns_that_may_matter_are_named_and_what_is_left_out_is_in_km(tmp_path):
    rows = [[*row, 1999, "山田", "撤去" if row in GONE else "使用中"] for row in MAINS + GONE]
    path = write_csv(tmp_path / "a.csv", [[*LEDGER_HEADERS, "舗装年", "業者", "状態"], *rows])
    found, (table,) = result("breaks", path), json.loads(command("inspect", path, "--json")[1])["tables"]
    assert findings(found, "columns_unused") == ["a.csv: Columns not used: “舗装年” (column H)."]
    assert f"{GONE_KM:.1f} of" in findings(found, "rows_left_out")[0]
    assert (table["unused_columns"], table["left_out_km"]) == (["舗装年"], pytest.approx(GONE_KM))


def test_the_year_that_a_main_falls_due_is_no_renewal(tmp_path):
    (table,) = opened(tmp_path, [[*LEDGER_HEADERS, "更新年度"], *([*row, row[4] + 40] for row in MAINS)]).tables
    assert ("renewed" in table.layout.roles, table.passed_over) == (False, (7,))


def test_parts_are_added_up_and_copies_are_not(tmp_path):
    parts = [[*row[:3], length, *row[4:]] for row in MAINS[:30] for length in (1, row[3] - 1)]
    dataset = opened(tmp_path, [LEDGER_HEADERS, *parts, *MAINS[30:], *MAINS[50:60]])
    assert (metres(dataset), len(read_ledger(dataset, "water"))) == (METRES, len(MAINS))


def test_two_editions_of_a_ledger_with_no_ids_count_once(tmp_path):
    rows = [row[1:] for row in [LEDGER_HEADERS, *MAINS]]
    first = write_csv(tmp_path / "a.csv", rows)
    assert metres(load([first, write_csv(tmp_path / "b.csv", rows)])) == METRES
    newer = write_csv(tmp_path / "c.csv", rows[:100] + rows[150:])
    assert metres(load([first]).with_update([newer])) == metres(load([newer]))


def test_whole_numbers_that_were_saved_as_decimals(tmp_path):
    rows = [[f"{at}.0", 1980, 10, f"{at // 3}.0", "DIP."] for at in range(1, 7)]
    ledger = read_ledger(opened(tmp_path, [["pipe_id", "installed", "length_m", "route", "material"], *rows]), "water")
    assert ("".join(ledger["pipe_id"]), "".join(ledger["route"])) == ("123456", "001112")
    assert material_code(ledger["material"][0]) == "DIP"


def test_a_layout_that_was_remembered_without_the_implied_columns_still_fits(tmp_path):
    path = write_csv(
        tmp_path / "a.csv", [["管種・口径", "ながさ", "布設年度"], *([f"VP φ{row[2]}", *row[3:5]] for row in MAINS)]
    )
    roles = {"material": (0,), "length_m": (1,), "installed": (2,)}
    saved = SavedLayout(("管種・口径", "ながさ", "布設年度"), 1, "pipes", roles, {})
    assert metres(Dataset().with_file(path, saved_layouts=[saved])) == METRES


def test_the_other_sheets_of_a_workbook_are_not_added_to_its_ledger(tmp_path):
    names, keys, cells = crossed("year", "material")
    recent = [[year, total] for (year,), total in totals("year").items() if year > 2000]
    path = write_xlsx(
        tmp_path / "a.xlsx",
        Sheet1=[["布設年度", *names], *(key + own for key, own in zip(keys, cells, strict=True))],
        Sheet2=[["施工年度", "延長"], *recent],
        更新計画=[["年度", "管種", "延長"], [2020, "VP", 300], [2021, "VP", 250]],
        配水管=[LEDGER_HEADERS, *MAINS],
        給水管台帳=[LEDGER_HEADERS, *([f"S{row[0]}", *row[1:]] for row in GONE)],
        廃止管=[LEDGER_HEADERS, *GONE],
    )
    assert metres(load([path])) == METRES
    assert len(findings(result("breaks", path), "tables_unused")) == 3


def test_a_table_of_lengths_for_another_district_is_added(tmp_path):
    other = [["布設年度", "管種", "延長"], [1975, "VP", 1200], [1990, "DIP", 800]]
    assert metres(load([write_xlsx(tmp_path / "a.xlsx", 本村=[LEDGER_HEADERS, *MAINS], 離島=other)])) == METRES + 2000


def test_a_length_of_unknown_age_is_kept_and_a_second_count_of_breaks_is_warned_of(tmp_path):
    rows = [["布設年度", "延長"], [1970, 500], [1980, 700], ["不明", 900]]
    assert metres(opened(tmp_path, rows)) == 2100
    (table,) = opened(
        tmp_path, [[*LEDGER_HEADERS, "R4漏水件数", "R5漏水件数"], *([*row, 0, 1] for row in MAINS)]
    ).tables
    assert [each.key for each in table.notices] == ["notice.columns_unused"]


def test_a_heading_for_each_year_and_a_sheet_for_each_material(tmp_path):
    sheets = {}
    for (material, year), length in totals("material", "year").items():
        sheets.setdefault(material, [["路線名", "口径", "延長"]]).extend(
            [[f"{year}年度布設"], ["村道1号線", 75, length]]
        )
    common = {name: sheets[name] for name in ("VP", "DIP")}
    found = metres_by(load([write_xlsx(tmp_path / "a.xlsx", **common)]), "material", "installed")
    assert found == {key: length for key, length in totals("material", "year").items() if key[0] in common}

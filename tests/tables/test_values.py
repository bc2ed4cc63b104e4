from datetime import date, datetime

import numpy as np
import pytest

from pipecare_gui.tables.common.vocabulary import material_code
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.values.columns import BLANK, GOOD, UNREADABLE, read_column
from pipecare_gui.tables.values.dates import parse_date
from tests.support.files import command, write_csv, write_xlsx
from tests.support.office import HEADERS, SURVEY, changed, expected, notices, problems, reads_clean, spans, table_of


def read(cells, cell_type, header=""):
    column = read_column(np.array(cells, dtype=object), cell_type, header).of_records(np.ones(len(cells), dtype=bool))
    states = {BLANK: None, UNREADABLE: "!"}
    return [
        value if state == GOOD else states[state] for value, state in zip(column.values, column.states, strict=True)
    ]


@pytest.mark.parametrize(
    ("stamp", "cells"),
    [
        (
            19800000,
            [
                "S55",
                "s55",
                "Ｓ５５",
                "昭55",
                "昭和55年度",
                "昭和５５年",
                "㍼55年",
                "S.55",
                "S 55",
                "昭和五十五年",
                "1980年度",
            ],
        ),
        (
            19800000,
            [
                1980.0,
                "1980",
                "1,980",
                "1.980E+03",
                "１９８０",
                "FY1980",
                "1980(S55)",
                "S55(1980)",
                "1980年頃",
                "19800000",
                "昭和55年00月00日",
            ],
        ),
        (20190000, ["令和元年度", "R元", "㋿元年", "R.01", "令1", "H31", "平成31年度"]),
        (20121100, ["平成24年11月00日", "H24.11", "2012/11", "201211", "20121100", "11/2012", "Nov 2012"]),
        (
            20121123,
            ["平成24年11月23日(金)", "㍻24年11月23日", "H24.11.23", "H24/11/23", "H241123", "4241123", "H24-11-23"],
        ),
        (
            20121123,
            [20121123.0, 41236.0, 41236.6, "2012/11/23 00:00:00+00", "2012-11-23T09:30:00Z", "2012年11月23日 9時30分"],
        ),
        (20121123, [date(2012, 11, 23), datetime(2012, 11, 23, 9), "23.11.2012", "23-Nov-12", "November 23, 2012"]),
        (20130215, ["平成24年度2月15日"]),
        (None, [0.0, "0", "9999", "00000000", "0000/00/00", "S00.00.00", "平成00年00月00日", "1899-12-30"]),
    ],
)
def test_dates(stamp, cells):
    assert [parse_date(cell) for cell in cells] == [stamp] * len(cells)


@pytest.mark.parametrize(
    "cell", ["S80", "H24.13.1", "2013/2/29", "55", 55.0, "198", "昭和", "1950-1985", "1985-1980", -5.0]
)
def test_what_is_not_a_date(cell):
    with pytest.raises(ValueError):
        parse_date(cell)


def test_day_and_month_are_decided_for_the_whole_column():
    assert read(["01/02/2020", "01/13/2020"], "date") == [20200102, 20200113]
    assert read(["01/02/2020", "13/01/2020"], "date") == [20200201, 20200113]
    assert read(["01/02/2020"], "date", "Date (mm/dd/yyyy)") == [20200102]
    assert read(["1/2/20", "1/30/19", "12/13/21"], "date", "Date") == [20200102, 20190130, 20211213]


def test_short_years_need_their_era():
    assert read([55.0, 60.0], "date", "布設年度") == ["!", "!"]
    assert read([55.0, "60"], "date", "布設年度(昭和)") == [19800000, 19850000]


def test_sizes():
    cells = ["32.5m", "３２．５ｍ", "L=32.5", "0.0325km", "32,500mm", "32.5メートル", " 32.50 ", 32.5]
    assert read(cells, "metres") == [32.5] * len(cells)
    assert read(["1,234.5", "1,234", "1 234", 12.0], "metres") == [1234.5, 1234, 1234, 12]
    assert read(["φ200", "200φ", "Φ２００", "200㎜", "DN200", "200A", "0.2m"], "millimetres") == [200] * 7
    assert read([0.0189], "metres", "延長（ｋｍ）") == read([18900.0], "metres", "延長[単位:mm]") == [18.9]
    assert read([30.0, 0.0, "不明", "－", "-5", "約", "30kg"], "metres") == [30, None, None, None, "!", "!", "!"]


def test_nought_is_not_known_among_names_but_is_a_code_among_codes():
    assert read(["陶管", 0.0, "0"], "text") == ["陶管", None, None]
    assert read([1.0, 0.0], "text") == read([1.0, 0.0], "grade") == ["1", "0"]
    assert read(["Ⅰ", "劣化なし", 0.0], "grade") == ["Ⅰ", "劣化なし", None]


def test_ditto_marks():
    assert read(["〃", "陶管", "〃", "同上", "", "〃"], "text") == ["!", "陶管", "陶管", "陶管", None, None]


def test_a_ditto_mark_reaches_over_a_subtotal(tmp_path):
    rows = [HEADERS, *SURVEY[:5], ["小計", None, None, 1], [], *changed(1, lambda _: "〃", SURVEY[5:20]), *SURVEY[20:]]
    reads_clean(write_xlsx(tmp_path / "a.xlsx", 調査=rows))


def test_roman_numerals():
    cells = ["Ⅲ", "III", "iii", "ⅲ", "ＩＩＩ", "lll", "ⅠⅠⅠ", "緊急度Ⅲ", "Ⅲ（軽度）", "(Ⅲ)", 3.0]
    assert read(cells, "grade") == ["Ⅲ"] * len(cells)
    assert read(["異常なし", "劣化無し", "なし", "Ⅰ"], "grade") == ["劣化なし"] * 3 + ["Ⅰ"]


def test_a_rare_grade_off_the_scale_is_a_fault_and_a_rare_one_on_it_is_not():
    assert read(["Ⅰ", "Ⅱ", "Ⅲ", "劣化なし"] * 20 + ["Ⅴ", "要確認"], "grade", "緊急度")[-2:] == ["!", "!"]
    assert read([1.0, 2.0, 3.0] * 30 + [5.0, 99.0, "x"], "grade")[-3:] == ["5", "!", "!"]
    assert read(["Ⅰ", "Ⅱ", "Ⅲ", "Ⅳ"] * 20 + ["Ⅴ"], "grade", "健全度")[-1] == "Ⅴ"
    assert read(["Good", "good", "Good"] * 30 + ["Awful"], "grade")[-3:] == ["Good", "Good", "Awful"]


def test_materials():
    names = ["ダクタイル鋳鉄管K形", "ﾀﾞｸﾞﾀｲﾙ", "DIP-GX", "鋳鉄管", "ＨＩＶＰ", "CP", "竹"]
    assert [material_code(name) for name in names] == ["DIP", "DIP", "DIP", "CIP", "VP", "Copper", "竹"]
    assert material_code("CP", "sewer") == "Clay"


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_lengths_in_an_unstated_unit_are_converted_and_asked_about(tmp_path, factor):
    rows = [[each.removesuffix("(m)") for each in HEADERS], *changed(3, lambda length: round(length * factor, 4))]
    dataset = reads_clean(write_csv(tmp_path / "a.csv", rows))
    assert notices(dataset) == ["notice.doubt"]
    answered = dataset.with_layout(dataset.tables[0].source, lambda table: table.layout.with_answer(3, "unit", "m"))
    assert (answered.tables[0].frame["length_m"].tolist(), notices(answered)) == ([row[3] for row in rows[1:]], [])


def test_a_stated_unit_is_believed_but_asked_about(tmp_path):
    table = table_of(write_csv(tmp_path / "a.csv", [HEADERS, *changed(3, lambda _: 35000)]))
    assert (set(table.frame["length_m"]), [ambiguity.topic for _, ambiguity in table.ambiguities]) == (
        {35000},
        ["unit"],
    )


def test_dashes_in_a_survey_with_no_word_for_sound(tmp_path):
    dataset = load(
        [write_csv(tmp_path / "a.csv", [HEADERS, *changed(6, lambda grade: grade.replace("劣化なし", "－"))])]
    )
    assert notices(dataset) == ["notice.doubt"]
    answered = dataset.with_layout(dataset.tables[0].source, lambda table: table.layout.with_answer(6, "dash", "sound"))
    assert spans(answered) == expected()


@pytest.mark.parametrize(
    ("rows", "delimiter", "words"),
    [
        ([["pipe_id", "date"], ["M1", "01/02/2020"]], ",", "the day or the month first"),
        ([["pipe_id", "installed", "length_m"], ["M1", 1980, "1,234"]], ";", "decimal mark"),
        ([["管路番号", "発生日"], ["M1", "24/11/23"]], ",", "which year is meant by 24/11/23"),
    ],
)
def test_the_command_names_what_is_ambiguous(tmp_path, rows, delimiter, words):
    assert words in command("inspect", write_csv(tmp_path / "a.csv", rows, delimiter=delimiter))[1]


def test_sense_checks(tmp_path):
    rows = [list(row) for row in [HEADERS, *SURVEY]]
    rows[4][4], rows[11][4], rows[21][6], rows[31][5], rows[40][5], rows[50][3] = "不明", 2024, "Ⅴ", "#N/A", 2099, 35000
    path = write_xlsx(tmp_path / "a.xlsx", 調査=rows)
    causes = ["no_age", "laid_after_inspected", "unreadable", "error_cell", "in_future", "other_unit"]
    cells = ["E5", "E12", "G22", "F32", "F41", "D51"]
    assert problems(load([path])) == [(cell, f"cause.{cause}") for cell, cause in zip(cells, causes, strict=True)]
    shown = command("inspect", path)[1]
    assert "55 of 60 rows usable" in shown
    assert all(f"! {cell} " in shown for cell in cells)


def test_laid_in_the_future(tmp_path):
    rows = [["pipe_id", "installed", "length_m"], ["M1", date.today().year, 5], ["M2", date.today().year + 1, 5]]
    assert problems(load([write_csv(tmp_path / "a.csv", rows)])) == [("B3", "cause.laid_in_future")]

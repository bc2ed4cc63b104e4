import numpy as np
import pytest

from pipecare_gui.analyses.wells.inputs import histories
from pipecare_gui.analyses.wells.rows import read_rows
from pipecare_gui.analyses.wells.units import capacity_unit
from pipecare_gui.core.text import render
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.stack import Stack
from tests.support.files import findings, refusal, result, write_csv, write_xlsx


def read_log(*paths):
    stack = Stack("well_log", load(paths).filled("well_log"))
    read_rows(stack)
    return histories(stack), {each.cell: each.cause.key for each in stack.problems if each.left_out}


@pytest.fixture
def read(tmp_path):
    """Each table is lines of cells with spaces between, and _ for a blank."""

    def of(*tables):
        rows = [
            [["" if cell == "_" else cell for cell in line.split()] for line in each.strip().splitlines()]
            for each in tables
        ]
        return read_log(*(write_csv(tmp_path / f"log{at}.csv", each) for at, each in enumerate(rows)))

    return of


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("揚水量(m3/日)", 1), ("揚水量（㎥／日）", 1), ("揚水量 L/分", 1.44), ("ℓ/min", 1.44), ("rate (m³/h)", 24),
        ("rate_l_s", 86.4), ("m3/分", 1440), ("比湧出量(m2/day)", 1), ("m3/日・m", 1), ("t/日", 1), ("gpm/ft", 17.884),
        ("リットル毎分", 1.44), ("m3/(m·h)", 24),
    ],
)  # fmt: skip
def test_units(text, size):
    assert capacity_unit(text).size == pytest.approx(size, rel=1e-4)


@pytest.mark.parametrize("text", ["specific_capacity", "rate", "Pumping rate at start", "揚水量", "flow at depth"])
def test_no_unit(text):
    assert capacity_unit(text) is None


@pytest.mark.parametrize(
    "table",
    [
        "井戸名 測定日 比湧出量 \n A H12.4.1 100 \n A 2010/4/1 80",
        "well_id age rate drawdown \n A 0 1000 10 \n A 10 800 10",
        "水源名 測定日 揚水量(m3/日) 自然水位(m) 揚水水位(m) \n A 2000/4/1 1000 12 22 \n A 2010/4/1 960 12 24",
        "水源名 測定日 揚水量 静水位 動水位 \n A 2000/4/1 1000 GL-12 GL-22 \n A 2010/4/1 960 GL-12 GL-24",
        "水源名 測定日 揚水量 自然水位(標高m) 揚水水位(標高m) \n A 2000/4/1 1000 4 -6 \n A 2010/4/1 960 4 -8",
        "井戸名 測定日 揚水量(m3/日) 水位降下量(cm) \n A 2000/4/1 1000 1000 \n A 2010/4/1 800 10m",
        "井戸名 測定日 揚水量(m3/日) 水位降下量 比湧出量 \n A 2010/4/1 800 10 _ \n A 2000/4/1 _ _ 100",
    ],
)
def test_each_way_to_write_a_test(read, table):
    (well,), problems = read(table)
    assert (well.first_capacity, problems) == (pytest.approx(100), {})
    assert well.log.health == pytest.approx([1, 0.8])
    assert np.diff(well.log.years) == pytest.approx([10], abs=0.01)


def test_a_change_of_unit_is_converted_to_the_latest(read):
    (well,), _ = read(
        "井戸名 測定日 揚水量(m3/日) 水位降下量 \n A 2000/4/1 1440 10 \n A 2005/4/1 54m3/h 10",
        "井戸名 測定日 揚水量(L/分) 水位降下量 \n Ａ 2010/4/1 800 10",
    )
    assert well.log.health == pytest.approx([1, 0.9, 0.8])
    assert (well.first_capacity, render(well.unit, "ja")) == (pytest.approx(100), "L/分/m")


def test_a_capacity_with_no_unit_is_tied_to_the_rate(read):
    (well,), _ = read(
        "井戸名 測定日 揚水量(L/分) 水位降下量 比湧出量 \n A 2000 1000 10 144 \n A 2005 900 10 _ \n A 2010 _ _ 115.2"
    )
    assert well.log.health == pytest.approx([1, 0.9, 0.8])


HEAD = "井戸名 測定日 作業区分 比湧出量\n"
FIRST, LAST = "A 2000/4/1 試験 100\n", "A 2015/4/1 試験 70\n"
DAY = ["A 2010/4/1 試験 60\n", "A 2010/4/1 洗浄 _\n", "A 2010/4/1 試験 85\n"]
TESTS = "井戸名 測定日 比湧出量\n A 2000/4/1 100\n A 2010/4/1 60\n A 2010/5/1 85\n A 2015/4/1 70"


@pytest.mark.parametrize(
    "tables",
    [
        [HEAD + FIRST + "".join(DAY) + LAST],
        [HEAD + LAST + "".join(DAY[::-1]) + FIRST],
        [HEAD + FIRST + DAY[1] + DAY[2] + DAY[0] + LAST],
        [HEAD + FIRST + "A 2010/4/1 洗浄後 85\n A 2010/4/1 洗浄前 60\n" + LAST],
        [HEAD + FIRST + DAY[0] + "A 2010/4/1 薬品洗浄 85\n" + LAST + "A 2016/4/1 洗浄予定 _"],
        ["井戸名 測定日 洗浄 比湧出量\n A 2000 _ 100\n A 2010 × 60\n A 2010 ○ 85\n A 2015 _ 70"],
        ["井戸名 測定日 洗浄日 比湧出量\n A 2000 _ 100\n A 2010/3 _ 60\n A 2010/5 2010/4/1 85\n A 2015 2010/4/1 70"],
        [TESTS, "井戸名 洗浄日 \n A 2010/4/15"],
        [TESTS, "井戸名 洗浄年度 \n A 2010"],
        [TESTS, "井戸名 洗浄日 \n A 2010/4/1"],
        [TESTS, "井戸名 洗浄日 \n A 2010/5/1"],
        [HEAD + FIRST + LAST, "井戸名 洗浄日 洗浄前比湧出量 洗浄後比湧出量 \n A 2010/4/1 60 85"],
        ["well_id date age event specific_capacity\n A 2000 0 test 100\n A _ 9.9 test 60\n A 2010 _ Cleaning _\n"
         "A _ 10.6 test 85\n A 2015 _ test 70"],
    ],
)  # fmt: skip
def test_each_way_to_write_a_cleaning(read, tables):
    (well,), _ = read(*tables)
    assert well.log.health == pytest.approx([1, 0.6, 0.85, 0.7])
    assert well.log.tests_before.tolist() == [2]
    assert well.log.years[1] <= well.log.cleaned[0] <= well.log.years[2]


def test_every_unusable_row_is_accounted_for(read):
    (well,), problems = read(
        """井戸名 測定日 作業区分 揚水量 自然水位 揚水水位
        A 2000/4/1 試験 1000 10 20
        A 2001/4/1 試験 0 10 20
        A 2002/4/1 試験 1000 20 10
        A 2003/4/1 試験 1000 _ 20
        A 2004/4/1 ポンプ交換 _ _ _
        A _ 試験 900 10 20
        A 2006/4/1 試験 900000 10 20
        A 2007/4/1 試験 800 10 20
        A 2007/4/1 試験 800 10 20
        B 2007/4/1 洗浄 _ _ _
        A 2008/4/1 試験 700 10 20"""
    )
    assert well.log.health == pytest.approx([1, 0.8, 0.7])
    assert {cell: cause.removeprefix("cause.well_") for cell, cause in problems.items()} == {
        "D3": "not_pumping", "F4": "no_drawdown", "D5": "no_value", "D6": "no_value", "B7": "no_time", "D8": "wild",
        "A10": "repeated", "A11": "untested",
    }  # fmt: skip


def test_a_sheet_for_each_well(tmp_path):
    sheets = {
        name: [["測定日", "比湧出量"], [2000, 100], [2010, last]] for name, last in (("1号井", 80), ("2号井", 50))
    }
    wells, _ = read_log(write_xlsx(tmp_path / "井戸.xlsx", **sheets))
    assert [(well.name, well.health) for well in wells] == [("1号井", 0.8), ("2号井", 0.5)]


def test_a_rate_with_no_levels_is_refused(tmp_path):
    path = write_csv(tmp_path / "rates.csv", [["well_id", "date", "rate"], ["A", 2000, 900], ["A", 2010, 700]])
    message = refusal("run", "wells", path)
    assert "rates.csv" in message
    assert "rate with a drawdown" in message


@pytest.mark.parametrize(
    ("remarks", "before"),
    [
        (("_", "_", "井戸洗浄実施", "_"), [2]),
        (("_", "井戸洗浄実施、異常なし", "_", "_"), [2]),
        (("_", "洗浄前", "洗浄後", "_"), [2]),
        (("_", "_", "_", "H23.6洗浄"), [2]),
        (("_", "_", "Well-cleaned", "_"), [2]),
        (("_", "要洗浄", "ポンプ改修", "来年度洗浄予定"), []),
        (("_", "流量計洗浄", "ろ過機の洗浄", "洗浄の必要あり"), []),
        (("_", "_", "2号井洗浄のため増量", "_"), []),
    ],
)
def test_a_cleaning_among_the_remarks(read, remarks, before):
    tests = zip((2000, 2010, 2012, 2015), (100, 60, 85, 70), remarks, strict=True)
    rows = "".join(f"1号井 {year}/4/1 {capacity} {remark}\n" for year, capacity, remark in tests)
    (well, _), _ = read(f"井戸名 測定日 比湧出量 備考\n{rows}2号井 2000/4/1 50 _")
    assert (well.log.tests_before.tolist(), well.remarked) == (before, len(before))


def test_a_remark_of_a_cleaning_that_is_listed_too_counts_once(read):
    (well,), _ = read(
        "井戸名 測定日 比湧出量 備考\n A 2000/4/1 100 _\n A 2010/4/1 60 _\n A 2010/6/1 85 洗浄後",
        "井戸名 洗浄日\n A 2010/5/1",
    )
    assert len(well.log.cleaned) == 1


def test_the_steps_of_a_test_may_leave_out_the_date_and_the_static_level(read):
    (well,), problems = read(
        """井戸名 測定日 揚水量 自然水位 揚水水位
        A 2000/4/1 100 5 6.1
        A _ 200 _ 7.4
        A _ 300 _ 8.9
        A 2010/4/1 200 6 10.8"""
    )
    assert (well.log.health, well.rates.reference, problems) == (pytest.approx([1, 0.5]), 200, {})


def test_a_monthly_volume_is_a_rate_over_the_hours_run(read):
    (well,), _ = read(
        """水源名 測定年月 取水量(m3) 運転時間(h) 自然水位 運転水位
        A 2015/4 12000 300 5 10
        A 2020/4 24000 600 5 15"""
    )
    assert (well.first_capacity, well.health, render(well.unit, "en")) == (8, 0.5, "m³/h/m")
    assert well.rates.spoilt is None


LATE = [
    ["井戸名", "測定日", "比湧出量", "さく井年"],
    *(["A", 2010 + age, 110 * np.exp(-0.03 * age), 1990] for age in range(16)),
]


def test_a_late_first_test_is_a_warning_with_the_likely_health(tmp_path):
    found = result("wells", write_csv(tmp_path / "log.csv", LATE), plan="no")
    (warning,) = findings(found, "late_first_test")
    assert "20 years after drilling" in warning and "of 64%" in warning
    assert int(warning.partition("about ")[2][:2]) == pytest.approx(35, abs=3)


def test_the_capacity_when_new_settles_it(tmp_path):
    rows = [[*LATE[0], "当初比湧出量"], *([*row, 200] for row in LATE[1:])]
    found = result("wells", write_csv(tmp_path / "log.csv", rows), plan="no")
    assert found["wells"][0]["health"] == pytest.approx(0.35, abs=0.005)
    assert not findings(found, "late_first_test")

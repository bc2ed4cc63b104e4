import pytest

from pipecare_gui.analyses.common.groups import split
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.stack import Stack
from tests.support.files import findings, refusal, result, write_csv, write_xlsx
from tests.support.office import (
    BREAKS,
    GRADES,
    HEADERS,
    LEDGER,
    SURVEY,
    YEARS,
    changed,
    expected,
    notices,
    problems,
    reads_clean,
    spans,
    table_of,
    write_book,
)  # fmt: skip

TOP = ["管渠番号", "管渠諸元", None, None, "年度", None, "緊急度"]
UNDER = [None, "管種", "管径(mm)", "延長(m)", "布設", "調査", None]
TOTAL = round(sum(row[3] for row in SURVEY), 1)


@pytest.fixture(params=["xlsx", "csv"])
def save(request, tmp_path):
    """As a workbook with its merged cells, and as the text file that Excel makes of it."""

    def save(rows, merged=(), name="調査"):
        if request.param == "xlsx":
            return write_book(tmp_path / "a.xlsx", rows, merged, name)
        width = max(map(len, rows))
        return write_csv(tmp_path / f"{name}.csv", [[*row, *[None] * (width - len(row))] for row in rows])

    return save


def set_aside(dataset):
    return [(each.cell, each.cause.key.removeprefix("cause.")) for table in dataset.tables for each in table.set_aside]


def test_a_cover_sheet_and_a_table_that_starts_anywhere(tmp_path):
    rows = [[]] * 40 + [[None] * 5 + row for row in (["管種別 延長 調査結果"], [], HEADERS, *SURVEY)]
    rows[45][9] = "昭和"
    dataset = load([write_xlsx(tmp_path / "a.xlsx", 表紙=[["報告書"], ["調査年度", "令和5年度"]], 一覧=rows)])
    assert problems(dataset) == [("J46", "cause.unreadable")]
    assert [row[0] for row in spans(dataset) if row[4] > 0] == [row[0] for row in expected(SURVEY[:2] + SURVEY[3:])]


@pytest.mark.parametrize(
    ("headers", "merged"),
    [
        ([TOP, UNDER], ["A4:A5", "B4:D4", "E4:F4", "G4:G5"]),
        ([[None, *TOP[1:6], None], ["管渠番号", *UNDER[1:6], "緊急度"]], ["B4:D4", "E4:F4"]),
        ([["管渠番号", "管種", "管径", "延長", "布設年度", "調査年度", "緊急度"], [None, None, "(mm)", "(m)"]], []),
        (
            [
                ["管渠", None, None, None, "布設", "調査", None],
                ["番号", "管種", "管径", "延長", "年度", "年度", "緊急度"],
            ],
            [],
        ),
        ([["管渠", "管種", "管径", "延長", "布設", "調査", "緊急度"], ["番号", None, "mm", "m", "年度", "年度"]], []),
        ([TOP, UNDER, [None, None, "mm", "m"]], ["A4:A6", "B4:D4", "E4:F4", "G4:G6"]),
        ([HEADERS, ["pipe_id", "material", "diameter", "length", "installed", "inspected", "grade"]], []),
        (
            [
                [
                    "管 渠\n番 号",
                    "管　種",
                    "管径\n（㎜）",
                    "延 長\n[ｍ]",
                    "布設\n年度",
                    "調査年度（西暦）",
                    "緊急度\n判定",
                ]
            ],
            [],
        ),
        ([HEADERS, []], []),
        ([HEADERS, ["-", "-", "mm", "m", "year", "year", "class"]], []),
    ],
)
def test_headers(save, headers, merged):
    title = [["令和5年度 管路調査結果一覧"], [None] * 6 + ["下水道課"], []]
    reads_clean(save([*title, *headers, *SURVEY], ["A1:G1", *merged]))


def test_a_title_straight_above_the_headers_is_not_part_of_them(save):
    table = table_of(save([["管路調査結果", None, None, None, None, "作成日:2024/3/1"], HEADERS, *SURVEY], ["A1:E1"]))
    assert table.headers == HEADERS


def test_two_rows_of_headers_are_joined_by_a_space(save):
    top, under = [*HEADERS[:6], "腐食", None, None, "たるみ", None, None], [None] * 6 + list("ABCABC")
    rows = [[*row[:6], 1, None, None, None, 2, None] for row in SURVEY]
    table = table_of(save([top, under, *rows], ["G1:I1", "J1:L1"]))
    names = [table.headers[at] for at in table.layout.roles["defect_column"]]
    assert (names, table.rows) == (["腐食 A", "腐食 B", "腐食 C", "たるみ A", "たるみ B", "たるみ C"], 60)


def test_a_column_is_found_by_its_own_row_of_the_headers(save):
    rows = Stack("inspections", [table_of(save([TOP, UNDER, *changed(1, lambda name: name.replace("陶管", "HP"))]))])
    assert [len(group.spellings) for group in split([rows], "管種", "sewer")] == [2, 1]


def test_printed_pages_with_subtotals_and_notes(save):
    rows = []
    for page in range(3):
        own = SURVEY[20 * page : 20 * page + 20]
        rows += [
            ["管路調査結果", None, None, None, None, None, f"{page + 1}/3"],
            TOP,
            UNDER,
            [f"【第{page}工区】"],
            *own,
        ]
        rows += [[["小計", "ヒューム管 計", None][page], None, None, round(sum(row[3] for row in own), 1)], []]
    rows += [[None, "合　計", None, TOTAL, None, None, "60スパン"], ["※ 延長は人孔中心間の距離"], [None, "以下余白"]]
    dataset = reads_clean(save(rows))
    causes = [cause for _, cause in set_aside(dataset)]
    assert (causes.count("total_row"), causes.count("header_row"), causes.count("note_row")) == (4, 6, 5)
    assert dataset.tables[0].rows == 60


def test_totals_are_accounted_for_but_are_not_faults(tmp_path):
    plain = result("breaks", write_xlsx(tmp_path / "a.xlsx", 台帳=LEDGER, 漏水=BREAKS))
    summed = result("breaks", write_xlsx(tmp_path / "b.xlsx", 台帳=[*LEDGER, ["合計", None, None, 4780]], 漏水=BREAKS))
    assert summed["forecast"] == plain["forecast"]
    assert findings(summed, "rows_left_out") == []
    assert "A row of totals: 1" in findings(summed, "rows_set_aside")[0]


def test_broken_records_are_not_taken_for_notes(save):
    rows = [*LEDGER, ["M99"], [None, 1990, "VP", 12.0], [None, None, None, 77.0], ["M98", 1990, "VP", 5.0, "流量計"]]
    dataset = load([save(rows)])
    assert {cell[1:] for cell, _ in problems(dataset)} == {"42", "43", "44"}
    assert (set_aside(dataset), len(dataset.tables[0].frame)) == ([], 42)


def test_a_true_blank_is_not_filled(tmp_path):
    rows = [HEADERS, *changed(1, lambda _: None)]
    rows[1][1] = "陶管"
    materials = table_of(write_book(tmp_path / "a.xlsx", rows, ["B2:B4"])).frame["material"]
    assert materials.tolist()[:4] == ["陶管", "陶管", "陶管", ""]


def test_a_length_merged_across_pipes_is_counted_once(tmp_path):
    rows = [LEDGER[0], ["M1", 1980, "VP", 90], ["M2", 1981, "VP"], ["M3", 1982, "VP"], ["M4", 1983, "VP", 50]]
    assert table_of(write_book(tmp_path / "a.xlsx", rows, ["D2:D4"])).frame["length_m"].tolist() == [30, 30, 30, 50]


def test_a_pipe_merged_over_two_rows_is_one_pipe(tmp_path):
    rows = [
        [*LEDGER[0], "備考"],
        ["M1", 1980, "VP", 90, "上流"],
        [None, None, None, None, "下流"],
        ["M2", 1983, "VP", 50],
    ]
    dataset = load([write_book(tmp_path / "a.xlsx", rows, ["A2:A3", "B2:B3", "D2:D3"])])
    assert (dataset.tables[0].frame["length_m"].tolist(), problems(dataset)) == ([90, 50], [])


def test_a_span_merged_over_two_inspections_keeps_its_length(tmp_path):
    rows = [HEADERS, [1, "陶管", 200, 30, 1980, 2010, "Ⅲ"], [None] * 5 + [2020, "Ⅱ"]]
    table = table_of(write_book(tmp_path / "a.xlsx", rows, [f"{column}2:{column}3" for column in "ABCDE"]))
    assert table.frame[["pipe_id", "length_m", "grade"]].to_numpy().tolist() == [["1", 30, "Ⅲ"], ["1", 30, "Ⅱ"]]


def without_year(year):
    return [row[:5] + row[6:] for row in [HEADERS, *SURVEY] if row[5] in (year, "調査年度")]


def test_a_sheet_for_each_year_with_the_year_in_its_name(tmp_path):
    sheets = {f"{name}調査": without_year(year) for year, name in YEARS.items()}
    assert notices(reads_clean(write_xlsx(tmp_path / "a.xlsx", **sheets))) == []


def test_a_year_from_a_file_name_or_title_is_pointed_out(tmp_path):
    paths = [write_csv(tmp_path / f"survey_{year}.csv", without_year(year)) for year in (2019, 2021)]
    paths.append(write_csv(tmp_path / "c.csv", [["令和５年度　調査結果"], *without_year(2023)]))
    assert notices(reads_clean(*paths)) == ["notice.year_assumed"] * 3


def test_years_as_headings_between_the_rows(save):
    rows = [row for year in YEARS for row in ([f"令和{year - 2018}年度調査"], *without_year(year)[1:])]
    reads_clean(save([without_year(0)[0], *rows]))


def test_a_survey_with_no_year_at_all_says_so(tmp_path):
    rows = [["管渠番号", "緊急度"], *([row[0], row[6]] for row in SURVEY)]
    assert "Inspected" in refusal("run", "breaks", write_csv(tmp_path / "a.csv", rows))


@pytest.mark.parametrize(
    ("headers", "merged"),
    [
        ([[*HEADERS[:5], "R1緊急度", "R3緊急度", "R5緊急度"]], []),
        ([[*HEADERS[:5], "緊急度(2019)", "緊急度(2021)", "緊急度(2023)"]], []),
        ([[*HEADERS[:5], "令和元年度調査", "令和3年度調査", "令和5年度調査"]], []),
        ([[*HEADERS[:5], 2019, 2021, 2023]], []),
        ([[*HEADERS[:5], "緊急度"], [None] * 5 + [2019, 2021, 2023]], ["F1:H1"]),
        ([[None] * 5 + ["緊急度"], [*HEADERS[:5], "R1", "R3", "R5"]], ["F1:H1"]),
        ([[None] * 5 + ["R1", "R3", "R5"], [*HEADERS[:5], "緊急度", "緊急度", "緊急度"]], []),
    ],
)
def test_a_column_for_each_survey_year(save, headers, merged):
    rows = [[*row[:5], *(row[6] if row[5] == year else "-" * (row[0] % 2) for year in YEARS)] for row in SURVEY]
    reads_clean(save([*headers, *rows], merged))


def test_a_folded_cell_is_named_by_its_true_address(save):
    rows = [[*HEADERS[:5], "R1", "R3"], *([*row[:5], row[6], "Ⅰ"] for row in SURVEY)]
    rows[3][6], rows[7][4] = "#N/A", 2020
    assert problems(load([save(rows)])) == [("G4", "cause.error_cell"), ("E8", "cause.laid_after_inspected")]


@pytest.mark.parametrize(
    "names",
    [
        ["前回調査年度", "前回緊急度", "今回調査年度", "今回緊急度"],
        ["前回調査年度", "前回緊急度", "調査年度", "緊急度"],
        ["1回目 調査年度", "1回目 緊急度", "2回目 調査年度", "2回目 緊急度"],
        ["調査年度1", "緊急度1", "調査年度2", "緊急度2"],
        ["調査年度", "緊急度", "調査年度", "緊急度"],
    ],
)
def test_two_inspections_on_a_row(save, names):
    rows = [[*row[:5], 2016, "劣化なし", *row[5:]] for row in SURVEY]
    reads_clean(save([[*HEADERS[:5], *names], *rows]), rows=SURVEY + [row[:7] for row in rows])


def test_two_inspections_on_a_row_with_no_id_are_of_one_span(save):
    table = table_of(save([["布設年度", "H25緊急度", "R5緊急度"], [1980, "Ⅲ", "Ⅱ"], [1990, "Ⅲ", "Ⅲ"]]))
    assert table.frame.groupby("pipe_id")["inspected"].agg(list).tolist() == [[20130000, 20230000]] * 2


@pytest.mark.parametrize(
    ("headers", "merged", "mark"),
    [
        ([[*HEADERS[:6], "劣化なし", "緊急度Ⅲ", "緊急度Ⅱ", "緊急度Ⅰ"]], [], "○"),
        ([[*HEADERS[:6], "異常なし", "III", "II", "I"]], [], 1),
        ([[*HEADERS[:6], "緊急度"], [None] * 6 + GRADES], ["G1:J1"], "●"),
        ([[None] * 6 + ["緊急度判定"], [*HEADERS[:6], "なし", *GRADES[1:]]], ["G1:J1"], 35.5),
    ],
)
def test_grades_as_marks(save, headers, merged, mark):
    rows = [[*row[:6], *(mark if row[6] == grade else None for grade in GRADES)] for row in SURVEY]
    reads_clean(save([*headers, *rows, ["合計", None, None, TOTAL, None, None, 1, 2, 3, 4]], merged))


def test_two_marks_or_none_are_reported(save):
    rows = [[*row[:6], *("○" if row[6] == grade else None for grade in GRADES)] for row in SURVEY]
    rows[0][6:], rows[1][6:] = [None, "○", "○", None], [None] * 4
    found = problems(load([save([[*HEADERS[:6], *GRADES], *rows])]))
    assert found == [("H2", "cause.several_marks"), ("G3", "cause.grade_blank")]


def test_marks_under_each_survey_year(save):
    top, under = [*HEADERS[:5], *(each for name in YEARS.values() for each in (name, None, None, None))], [None] * 5
    rows = [
        [*row[:5], *("○" if row[5:] == [year, grade] else None for year in YEARS for grade in GRADES)] for row in SURVEY
    ]
    reads_clean(save([top, under + GRADES * 3, *rows], ["F1:I1", "J1:M1", "N1:Q1"]))


def test_renewed_in_place_of_a_grade(save):
    table = table_of(save([HEADERS, *SURVEY[:50], *changed(6, lambda _: "改築済", SURVEY[50:])]))
    assert (table.frame["renewed"] > 0).tolist() == (table.frame["grade"] == "").tolist() == [False] * 50 + [True] * 10


@pytest.mark.parametrize("gap", [[], [None]])
def test_a_list_that_goes_on_beside_itself(save, gap):
    reads_clean(save([HEADERS + gap + HEADERS, *(SURVEY[at] + gap + SURVEY[30 + at] for at in range(30))]))


@pytest.mark.parametrize("between", [[], [[], ["東地区"]]])
def test_a_second_table_underneath_with_its_columns_in_another_order(save, between):
    swapped = [[*row[:4], row[5], row[4], row[6]] for row in [HEADERS, *SURVEY[30:]]]
    reads_clean(save([HEADERS, *SURVEY[:30], *between, *swapped]))


def test_a_ledger_and_its_breaks_on_one_sheet(save):
    beside = [[*(LEDGER[at] if at < len(LEDGER) else [None] * 4), None, *row] for at, row in enumerate(BREAKS)]
    for rows in ([*LEDGER, [], ["漏水記録"], *BREAKS, ["M1", "いつか"]], [*beside, [None] * 5 + ["M1", "いつか"]]):
        dataset = load([save(rows)])
        assert [(table.kind, len(table.frame)) for table in dataset.tables] == [("pipes", 40), ("breaks", 50)]
        assert problems(dataset) == [("G52" if len(rows) == 52 else "B95", "cause.unreadable")]


def test_a_summary_above_or_below_the_list(save):
    summary = [["管種", "延長(m)"], ["ヒューム管", 700.5], ["陶管", 650.0], []]
    reads_clean(save([*summary, HEADERS, *SURVEY, [], *summary]))


def test_a_date_in_several_columns(save):
    top, under = ["管路番号", "発生年月日", None, None, None], [None, "元号", "年", "月", "日"]
    rows = [["M1", "平成", 24, 11, 23], ["M2", "R", "元", 5, None], ["M3", "〃", 2, 2, 29]]
    assert table_of(save([top, under, *rows], ["B1:E1"])).frame["date"].tolist() == [20121123, 20190500, 20200229]


def test_an_era_in_a_column_of_its_own(save):
    rows = [["管路番号", "布設元号", "布設年度", "延長"], ["M1", "昭和", 55, 10], ["M2", 4, 5, 10]]
    assert table_of(save(rows)).frame["installed"].tolist() == [19800000, 19930000]


def test_yearly_totals_across_the_page(save):
    rows = [
        ["漏水件数"],
        [],
        ["管種", "H29年度", "H30年度", "R1年度", "計"],
        ["DIP", 1, 0, 2, 3],
        ["VP", 5, 6, 7, 18],
        ["計", 6, 6, 9, 21],
    ]
    table = table_of(save(rows))
    assert (table.kind, table.by_fiscal_year, table.problems) == ("yearly_totals", True, ())
    assert table.frame.groupby("year")["breaks"].sum().to_dict() == {20170000: 6, 20180000: 6, 20190000: 9}


def test_a_sheet_for_each_well(tmp_path):
    log = [["測定日", "比湧出量"], ["2015-04-01", 120.0], ["2018-04-01", 101.0]]
    dataset = load([write_xlsx(tmp_path / "a.xlsx", 第1水源=log, 第2水源=log)])
    assert Stack("well_log", dataset.filled("well_log"))["well_id"].tolist() == ["第1水源"] * 2 + ["第2水源"] * 2


def test_a_ledger_of_mains_with_a_condition_is_still_a_ledger(tmp_path):
    rows = [["令和5年度 配水管台帳"], [*LEDGER[0], "健全度"], *([*row, 3] for row in LEDGER[1:])]
    table = table_of(write_csv(tmp_path / "配水管.csv", rows))
    assert (table.kind, table.notices, [table.headers[at] for at in table.passed_over]) == ("pipes", (), ["健全度"])


@pytest.mark.parametrize("wide", [False, True])
def test_a_survey_with_bare_years_beside_its_ledger(tmp_path, wide):
    rows = changed(6, lambda grade: str(GRADES.index(grade) + 1))
    survey = [["管渠番号", "年度", "健全度"], *([row[0], *row[5:]] for row in rows)]
    if wide:
        survey = [["管渠番号", *YEARS], *([row[0], *(row[6] * (row[5] == year) for year in YEARS)] for row in rows)]
    reads_clean(write_xlsx(tmp_path / "a.xlsx", 台帳=[row[:5] for row in [HEADERS, *SURVEY]], 調査=survey), rows=rows)


def test_a_list_of_defects_takes_no_year_from_its_file_name(tmp_path):
    rows = [["管渠番号", "異常項目", "ランク"], [1, "腐食", "A"]]
    assert "inspected" not in table_of(write_csv(tmp_path / "異常一覧2024.csv", rows)).layout.roles


def test_a_year_alone_is_a_heading_but_a_day_alone_is_a_break(save):
    dataset = load([save([[*BREAKS[0], "漏水箇所"], [None, "平成24年度"], *BREAKS[1:], [None, "H30.4.1"]])])
    assert (set_aside(dataset), problems(dataset)) == ([("B2", "note_row")], [])
    assert dataset.tables[0].frame["date"].iloc[-1] == 20180401

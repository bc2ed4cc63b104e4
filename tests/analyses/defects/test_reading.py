"""A survey's defects, however they are written down."""

import numpy as np
import pytest
from openpyxl import Workbook

from pipecare_gui.analyses.common.surveys.vocabulary import usual_defects
from pipecare_gui.analyses.common.surveys.wording import defect_named, parse_entry, split_rank
from pipecare_gui.analyses.intake.templates import write_templates
from pipecare_gui.core.text import LANGUAGES, Text, render
from pipecare_gui.tables.dataset import load
from tests.support.files import findings, refusal, result, write_csv, write_xlsx
from tests.support.towns.defects import SPAN, TRUTH, as_counts, as_list, as_ranks, layouts, ranked_survey

SPANS, RANKS = ranked_survey(200)


def found(answer):
    return {each["name"]: each["found"] for each in answer["groups"][0]["defects"]}


def surveyed(answer):
    return {each["name"]: each["pipes"] for each in answer["groups"][0]["defects"]}


def counted(least=1):
    return dict(zip(TRUTH, (least <= RANKS).sum(axis=0).tolist(), strict=True))


@pytest.mark.parametrize(
    ("cell", "counts"),
    [
        ("", [0, 0, 0, 0]), ("－", [0, 0, 0, 0]), ("異常なし", [0, 0, 0, 0]), ("0", [0, 0, 0, 0]),
        ("False", [0, 0, 0, 0]),
        ("Ａ", [0, 0, 0, 1]), ("bランク", [0, 0, 1, 0]), ("a1 b2", [0, 0, 2, 1]), ("c×3", [0, 3, 0, 0]),
        ("b、b、c", [0, 1, 2, 0]), ("a(2)", [0, 0, 0, 2]), ("2b,1c", [0, 1, 2, 0]), ("3", [3, 0, 0, 0]),
        ("２箇所", [2, 0, 0, 0]), ("○", [1, 0, 0, 0]), ("×", [1, 0, 0, 0]), ("有", [1, 0, 0, 0]),
    ],
)  # fmt: skip
def test_a_cell(cell, counts):
    assert parse_entry(cell) == counts


@pytest.mark.parametrize("cell", ["不明", "D", "-1", "#N/A", "see photo", "箇所"])
def test_a_cell_that_says_nothing_clear(cell):
    with pytest.raises(ValueError):
        parse_entry(cell)


@pytest.mark.parametrize(
    ("header", "sort", "rank"),
    [
        ("腐食 A", "corrosion", 3), ("破損(b)", "breakage", 2), ("継手ずれｃ", "joint", 1), ("crack_a", "crack", 3),
        ("ランクa クラック", "crack", 3), ("上下方向のたるみ", "sag", 0), ("管一本ごと 侵入水 b", "infiltration", 2),
        ("ｸﾗｯｸ", "crack", 0), ("腐食ランク", "corrosion", 0), ("usage", "", 0), ("area", "", 0),
    ],
)  # fmt: skip
def test_a_header(header, sort, rank):
    name, own = split_rank(header)
    assert (defect_named(name).sort, own) == (sort, rank)


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_twelve_defects_are_recognised(tmp_path, language):
    names = [render(Text(f"defect.{sort}"), language) for sort in usual_defects()]
    assert [defect_named(name).key for name in names] == usual_defects() and len(names) == 12
    for headers in (names, [f"{name} {rank}" for name in names for rank in "ABC"]):
        path = write_csv(tmp_path / "survey.csv", [["age", *headers], *([age, *[1] * len(headers)] for age in (5, 9))])
        assert list(found(result("defects", path))) == names


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_templates_are_recognised(tmp_path, language):
    write_templates(tmp_path / "blank.xlsx", language)
    tables = {table.sheet.name: table for table in load([tmp_path / "blank.xlsx"]).tables}
    survey, listed = (tables[render(Text(f"defects.template_{name}"), language)] for name in ("survey", "list"))
    assert (survey.kind, len(survey.layout.roles["defect_column"])) == ("inspections", 12)
    assert (listed.kind, len(listed.layout.roles)) == ("defect_list", 5)


@pytest.mark.parametrize(("least", "rank"), [("c", 1), ("B", 2)])
def test_every_layout_gives_the_same_answer(tmp_path, least, rank):
    paths = [write_xlsx(tmp_path / f"{name}.xlsx", **sheets) for name, sheets in layouts(SPANS, RANKS).items()]
    answers = [result("defects", path, least_rank=least) for path in paths]
    for answer in answers:
        assert found(answer) == counted(rank)
        assert answer["used"] == {"inspections": 200, "pipes": 200} and not answer["left_out"]
        assert answer["groups"] == answers[0]["groups"]


def test_a_merged_header_of_two_rows(tmp_path):
    book, (_, *rows) = Workbook(), as_counts(SPANS, RANKS)
    sheet = book.active
    sheet.append([*SPAN, *(cell for name in TRUTH for cell in (name, None, None))])
    sheet.append([None] * len(SPAN) + list("abc") * len(TRUTH))
    for row in rows:
        sheet.append([cell or None for cell in row])
    for at in range(1, len(SPAN) + 1):
        sheet.merge_cells(start_row=1, end_row=2, start_column=at, end_column=at)
    for at in range(len(SPAN) + 1, len(rows[0]), 3):
        sheet.merge_cells(start_row=1, end_row=1, start_column=at, end_column=at + 2)
    book.save(tmp_path / "survey.xlsx")
    assert found(result("defects", tmp_path / "survey.xlsx", least_rank="b")) == counted(2)


@pytest.mark.parametrize(
    ("yes", "no"), [("○", ""), ("×", ""), ("○", "×"), ("×", "○"), (2, 0), ("有", "無"), ("yes", "no")]
)
def test_marks_and_counts(tmp_path, yes, no):
    rows = [[*span, *(yes if rank else no for rank in own)] for span, own in zip(SPANS, RANKS, strict=True)]
    path = write_csv(tmp_path / "survey.csv", [[*SPAN, *TRUTH], *rows])
    answer = result("defects", path, least_rank="a")
    assert found(answer) == counted()
    assert findings(answer, "unranked_entries")
    assert bool(findings(answer, "marks")) == ({yes, no} == {"○", "×"})
    if (yes, no) == ("○", "×"):
        assert found(result("defects", path, defect_mark="cross"))["腐食"] == 200 - counted()["腐食"]


def test_any_other_columns_can_be_chosen(tmp_path):
    rows = [[2020 - span[1], *(own[:2] > 0).astype(int)] for span, own in zip(SPANS, RANKS, strict=True)]
    path = write_csv(tmp_path / "survey.csv", [["age", "Defect A", "Defect B"], *rows])
    first, second, *_ = counted().values()
    assert found(result("defects", path, defects="Defect A,Defect B")) == {"Defect A": first, "Defect B": second}
    assert "survey.csv" in refusal("run", "defects", path)
    assert "Defect C" in refusal("run", "defects", path, "--set", "defects=Defect A,Defect C")


def test_a_defect_is_chosen_by_any_of_its_names(tmp_path):
    for name, sheets in layouts(SPANS, RANKS).items():
        answer = result("defects", write_xlsx(tmp_path / f"{name}.xlsx", **sheets), defects="継手ずれ、corrosion")
        assert found(answer) == {name: counted()[name] for name in ("継手ズレ", "腐食")}


def test_a_bad_cell_is_listed_and_costs_only_its_own_defect(tmp_path):
    rows = as_ranks(SPANS, RANKS)
    rows[3][len(SPAN)] = "不明"
    answer = result("defects", write_csv(tmp_path / "survey.csv", rows))
    assert [(each["cell"], each["value"]) for each in answer["left_out"]] == [("G4", "不明")]
    assert (surveyed(answer)["継手ズレ"], surveyed(answer)["腐食"]) == (199, 200)


def test_many_bad_cells_are_a_warning_and_only_bad_cells_a_refusal(tmp_path):
    rows = [[cell if cell != "a" else "大" for cell in row] for row in as_ranks(SPANS, RANKS)]
    assert "継手ズレ" in findings(result("defects", write_csv(tmp_path / "survey.csv", rows)), "entries_unread")[0]
    assert "B2" in refusal("run", "defects", write_csv(tmp_path / "bad.csv", [["age", "腐食"], [5, "大"], [9, "小"]]))


def test_a_survey_without_a_defects_column_did_not_find_it_absent(tmp_path):
    rows = as_ranks(SPANS, RANKS)
    sheets = {"first": rows[:101], "second": [row[:-1] for row in (rows[0], *rows[101:])]}
    answer = result("defects", write_xlsx(tmp_path / "survey.xlsx", **sheets))
    assert (surveyed(answer)["たるみ"], surveyed(answer)["腐食"]) == (100, 200)


def test_renewed_and_unsurveyed_spans_are_not_sound(tmp_path):
    rows = [[*row, "", ""] for row in as_ranks(SPANS, RANKS)]
    rows[0][-2:] = ["緊急度", "改築済"]
    blank = [""] * len(TRUTH)
    rows += [["R1", 1960, 2020, 30, "HP", 15, *blank, "", "○"], ["R2", 1960, 2020, 30, "HP", 15, *blank, "未調査", ""]]
    rows += [["R3", 1960, 2020, 30, "HP", 15, *blank, "劣化なし", 2010]]
    answer = result("defects", write_csv(tmp_path / "survey.csv", rows))
    assert answer["used"]["pipes"] == 200
    assert len(answer["left_out"]) == 3 and findings(answer, "renewed_spans")


def test_a_list_is_joined_by_span_and_date(tmp_path):
    spans = [["pipe_id", "installed", "inspected"], *([name, 1990, year] for name in "PQR" for year in (2010, 2020))]
    listed = [
        ["pipe_id", "inspected", "defect", "rank"], ["P", "2021-02-03", "クラック", "b"], ["Q", 2010, "ひび割れ", "?!"],
        ["R", "", "土砂堆積", "c"], ["R", 2015, "クラック", "a"], ["X", 2020, "クラック", "a"],
    ]  # fmt: skip
    answer = result("defects", write_xlsx(tmp_path / "survey.xlsx", spans=spans, listed=listed))
    defects = {(each["pipe_id"], each["inspected"]): each["defects"] for each in answer["pipes"] if each["defects"]}
    assert defects == {("P", 2020): "クラック b", ("Q", 2010): "クラック", ("R", 2020): "土砂堆積 c"}
    assert sorted(each["cell"] for each in answer["left_out"]) == ["A6", "B5", "D3"]
    assert findings(answer, "defect_gone")


def test_one_cell_may_name_several_defects(tmp_path):
    cells = ["、".join(f"{name}{' cba'[rank]}" for name, rank in zip(TRUTH, own, strict=True) if rank) for own in RANKS]
    rows = [[*span, cell] for span, cell in zip(SPANS, cells, strict=True)]
    path = write_csv(tmp_path / "survey.csv", [[*SPAN, "異常内容"], *rows])
    assert found(result("defects", path, least_rank="b")) == counted(2)


def test_remarks_in_a_list_do_not_crowd_out_its_defects(tmp_path):
    sheets = as_list(SPANS, RANKS)
    sheets["異常"] += [[span[0], f"所見{span[0]}", ""] for span in SPANS[:50]]
    answer = result("defects", write_xlsx(tmp_path / "survey.xlsx", **sheets))
    assert found(answer).items() > counted().items()
    assert (len(found(answer)), len(answer["left_out"])) == (40, 15)


def test_a_survey_that_the_list_does_not_touch_is_not_sound(tmp_path):
    older = [SPAN, *([f"J{at}", 1960 + at % 20, 2005, 30, "HP", 15] for at in range(50))]
    answer = result("defects", write_xlsx(tmp_path / "survey.xlsx", older=older, **as_list(SPANS, RANKS)))
    assert answer["used"]["pipes"] == 200 and len(answer["left_out"]) == 50

    sheets = as_list(SPANS, RANKS)
    sheets["調査"] += older[1:]
    assert "2005" in findings(result("defects", write_xlsx(tmp_path / "one.xlsx", **sheets)), "year_not_listed")[0]


def test_a_list_needs_its_spans(tmp_path):
    sheets = as_list(SPANS, RANKS)
    assert "spans surveyed" in refusal("run", "defects", write_csv(tmp_path / "list.csv", sheets["異常"]))
    sheets["異常"][1:] = [[f"other-{at}", "腐食", "A"] for at in np.arange(5)]
    assert "pipe ID" in refusal("run", "defects", write_xlsx(tmp_path / "survey.xlsx", **sheets))

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLineEdit, QListWidget, QTableView

from pipecare_gui.analyses.overview import material_groups
from pipecare_gui.tables.dataset import Dataset
from tests.files import command, write_csv, write_xlsx
from tests.tables.office import HEADERS, LEDGER, SURVEY, changed, expected, notices, problems, spans

ODD = [["ばんごう", *LEDGER[0][1:3], "ながさ"], *changed(3, lambda length: length * 1000, LEDGER[1:])]


@pytest.fixture
def bad_cells(tmp_path):
    rows = [list(row) for row in [["調査結果"], HEADERS, *SURVEY]]
    rows[4][4], rows[40][6] = "=昭和", "#N/A"
    return write_xlsx(tmp_path / "調査 1.xlsx", 調査=rows)


def listed(desk):
    (tables,) = [each for each in desk.window.findChildren(QListWidget) if each.isVisible()]
    return [tables.item(at).text() for at in range(tables.count())]


def select_problem(desk, row):
    desk.find("grid_left_out").findChild(QTableView).selectRow(row)


def start_again(desk):
    desk.workspace.edit(lambda _: Dataset())
    desk.settle()


def test_a_cell_is_corrected_and_a_row_left_out_without_touching_the_file(desk, bad_cells):
    before = bad_cells.read_bytes()
    desk.open(bad_cells)
    assert "58 of 60 rows usable" in listed(desk)[0]
    select_problem(desk, 0)
    desk.click("correct_cell")
    editor = desk.find("cells").findChild(QLineEdit)
    desk.qtbot.keyClicks(editor, str(SURVEY[2][4]))
    desk.qtbot.keyClick(editor, Qt.Key.Key_Return)
    desk.qtbot.waitUntil(lambda: len(problems(desk.workspace.dataset)) == 1)
    desk.settle()
    assert spans(desk.workspace.dataset) == expected(SURVEY[:38] + SURVEY[39:])
    assert "1 cell was corrected" in desk.text()

    desk.click("leave_out")
    assert problems(desk.workspace.dataset) == [("A5", "cause.by_user"), ("G41", "cause.error_cell")]
    assert desk.find("leave_out").text() == "Bring the row back"
    desk.click("leave_out")
    assert len(problems(desk.workspace.dataset)) == 1
    desk.click("undo_edits")
    assert len(problems(desk.workspace.dataset)) == 2
    assert bad_cells.read_bytes() == before


def test_the_problem_list_is_saved_as_text_and_never_over_a_source(desk, bad_cells, tmp_path):
    desk.open(bad_cells)
    desk.save_as(bad_cells)
    desk.click("export_problems")
    assert "one of your source files" in desk.message()
    desk.save_as(tmp_path / "list.xlsx")
    desk.click("export_problems")
    rows = list(load_workbook(tmp_path / "list.xlsx").active.iter_rows(min_row=4))
    assert [[cell.value for cell in row[1:5]] for row in rows] == [
        ["E5", "布設年度", "1003", "=昭和"],
        ["G41", "緊急度", "1039", "#N/A"],
    ]
    assert {row[4].data_type for row in rows} == {"s"}


def test_choices_and_answers_are_remembered_for_the_window_only(desk, tmp_path):
    next_year = write_csv(tmp_path / "next year.csv", [["台帳"], *ODD[:30]])
    by_command = command("inspect", next_year)
    desk.open(write_csv(tmp_path / "a.csv", ODD))
    assert "Still needed: Pipe ID, Length (m)" in desk.text()
    desk.choose("role_0", "Pipe ID")
    desk.choose("role_3", "Length")
    assert "What unit is it in? For now: mm." in desk.text()
    assert "A question for you" in listed(desk)[0]
    desk.choose("answer_unit_3", "cm")
    assert "question" not in listed(desk)[0]

    start_again(desk)
    desk.open(next_year)
    (table,) = desk.workspace.dataset.tables
    assert (table.kind, table.frame["length_m"].iloc[0], notices(desk.workspace.dataset)) == ("pipes", 1000, [])
    assert command("inspect", next_year) == by_command

    desk.click("forget_layout")
    start_again(desk)
    desk.open(next_year)
    assert desk.workspace.dataset.tables[0].kind is None


def test_one_choice_serves_all_the_files_of_that_layout(desk, tmp_path):
    desk.open(*(write_csv(tmp_path / f"{at}.csv", [ODD[0], *ODD[1 + at :: 3]]) for at in range(3)))
    desk.choose("role_0", "Pipe ID")
    desk.choose("role_3", "Length")
    assert [table.kind for table in desk.workspace.dataset.tables] == ["pipes"] * 3
    desk.choose("kind", "Do not use")
    assert [table.kind for table in desk.workspace.dataset.tables] == [None, "pipes", "pipes"]


def test_the_header_rows_can_be_chosen_and_are_remembered(desk, tmp_path):
    rows = [["x", "y", "z", "w", "v"], ["管路", "布設", "管", "延"], ["番号", "年度", "種", "長"], *LEDGER[1:]]
    desk.open(path := write_csv(tmp_path / "a.csv", rows))
    for name in ("header_row", "header_rows"):
        desk.find(name).setValue(2)
        desk.settle()
    assert "40 of 40 rows usable" in listed(desk)[0]
    start_again(desk)
    desk.open(path)
    assert "40 of 40 rows usable" in listed(desk)[0]


def test_a_damaged_memory_is_ignored(desk, bad_cells, own_user_folder):
    (own_user_folder / "settings").mkdir(exist_ok=True)
    (own_user_folder / "settings" / "layouts.json").write_text('{"layouts": [{"headers": 3}]}', encoding="utf-8")
    desk.open(bad_cells)
    assert (desk.message(), len(listed(desk))) == (None, 1)


def test_pasting(desk):
    QGuiApplication.clipboard().setText("1001")
    desk.click("paste")
    assert "copy it" in desk.message()
    desk.click("open_sample")
    QGuiApplication.clipboard().setText("".join("\t".join(map(str, row)) + "\n" for row in [HEADERS, *SURVEY]))
    desk.click("paste")
    assert listed(desk) == ["Pasted cells 1\nSewer inspections: 60 of 60 rows usable"]
    desk.click("close_file")
    assert desk.workspace.dataset.tables == ()


def test_material_merges_are_shown_changed_and_remembered(desk, tmp_path):
    def groups():
        return sorted(sorted(name for name, _ in own) for _, own in material_groups(desk.workspace.dataset))

    names = ["VP", "VP", "HIVP", "旧管"]
    path = write_csv(
        tmp_path / "a.csv", [LEDGER[0], *([*row[:2], names[at % 4], 9] for at, row in enumerate(LEDGER[1:]))]
    )
    desk.open(path)
    desk.click("materials")
    assert desk.find("material_HIVP").currentText() == "VP"
    desk.choose("material_HIVP", "of its own")
    desk.choose("material_旧管", "VP")
    desk.click("apply_materials")
    assert groups() == [["HIVP"], ["VP", "旧管"]]
    start_again(desk)
    desk.open(path)
    assert groups() == [["HIVP"], ["VP", "旧管"]]
    desk.click("materials")
    desk.click("usual_merges")
    assert groups() == [["HIVP", "VP"], ["旧管"]]


def test_a_refused_file_loses_nothing(desk, bad_cells, tmp_path):
    (tmp_path / "cut.xlsx").write_bytes(bad_cells.read_bytes()[:900])
    desk.open(bad_cells, tmp_path / "cut.xlsx")
    assert "cut.xlsx is damaged" in desk.message()
    assert len(listed(desk)) == 1


def test_a_folded_cell_is_corrected_in_its_true_place(desk, tmp_path):
    rows = [[*HEADERS[:5], "R1", "R3"], *([*row[:5], "Ⅲ", "Ⅰ"] for row in SURVEY)]
    rows[3][6] = "#N/A"
    desk.open(write_csv(tmp_path / "a.csv", rows))
    select_problem(desk, 0)
    view = desk.find("cells")
    assert view.model().headerData(view.currentIndex().row(), Qt.Orientation.Vertical) == "4"
    view.model().setData(view.currentIndex(), "II")
    desk.settle()
    assert (desk.workspace.dataset.tables[0].edits.cells, problems(desk.workspace.dataset)) == ({(3, 6): "II"}, [])


def test_each_role_stays_above_its_column_in_a_wide_table(desk, tmp_path):
    rows = [[*row, *(f"x{at}" for at in range(30))] for row in LEDGER]
    desk.open(write_csv(tmp_path / "a.csv", rows))
    view = desk.find("cells")
    preview = view.parent()
    desk.qtbot.waitUntil(lambda: len(preview.choices) == 34)
    assert [choice.x() for choice in preview.choices] == [view.columnViewportPosition(at) for at in range(34)]


def test_a_half_typed_header_row_is_dropped_with_its_file(desk, tmp_path):
    desk.open(write_csv(tmp_path / "a.csv", LEDGER))
    spin = desk.find("header_row")
    spin.selectAll()
    desk.qtbot.keyClicks(spin, "3")
    desk.click("close_file")
    # As when the box loses the focus.
    spin.interpretText()
    desk.settle()
    assert (desk.workspace.dataset.tables, desk.message()) == ((), None)

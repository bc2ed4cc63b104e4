import pytest
from openpyxl import load_workbook
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLineEdit, QListWidget, QPushButton, QTableView

from pipecare_gui.analyses.intake.overview import material_groups
from pipecare_gui.tables.dataset import Dataset
from tests.support import hamlet
from tests.support.files import command, write_csv, write_xlsx
from tests.support.office import HEADERS, LEDGER, SURVEY, changed, expected, notices, problems, spans

ODD = [["ばんごう", *LEDGER[0][1:3], "ながさ"], *changed(3, lambda length: length * 1000, LEDGER[1:])]


@pytest.fixture
def bad_cells(tmp_path):
    rows = [list(row) for row in [["調査結果"], HEADERS, *SURVEY]]
    rows[4][4], rows[40][6] = "=昭和", "#N/A"
    return write_xlsx(tmp_path / "調査 1.xlsx", 調査=rows)


def listed(driver):
    (tables,) = [each for each in driver.window.findChildren(QListWidget) if each.isVisible()]
    return [tables.item(at).text() for at in range(tables.count())]


def select_problem(driver, row):
    driver.find("grid_left_out").findChild(QTableView).selectRow(row)


def start_again(driver):
    driver.workspace.edit(lambda _: Dataset())
    driver.settle()


def test_a_cell_is_corrected_and_a_row_left_out_without_touching_the_file(driver, bad_cells):
    before = bad_cells.read_bytes()
    driver.open(bad_cells)
    assert "58 of 60 rows usable" in listed(driver)[0]
    select_problem(driver, 0)
    driver.click("correct_cell")
    editor = driver.find("cells").findChild(QLineEdit)
    driver.qtbot.keyClicks(editor, str(SURVEY[2][4]))
    driver.qtbot.keyClick(editor, Qt.Key.Key_Return)
    driver.qtbot.waitUntil(lambda: len(problems(driver.workspace.dataset)) == 1)
    driver.settle()
    assert spans(driver.workspace.dataset) == expected(SURVEY[:38] + SURVEY[39:])
    assert "1 cell was corrected" in driver.text()

    driver.click("leave_out")
    assert problems(driver.workspace.dataset) == [("A5", "cause.by_user"), ("G41", "cause.error_cell")]
    assert driver.find("leave_out").text() == "Bring the row back"
    driver.click("leave_out")
    assert len(problems(driver.workspace.dataset)) == 1
    driver.click("undo_edits")
    assert len(problems(driver.workspace.dataset)) == 2
    assert bad_cells.read_bytes() == before


def test_the_problem_list_is_saved_as_text_and_never_over_a_source(driver, bad_cells, tmp_path):
    driver.open(bad_cells)
    driver.save_as(bad_cells)
    driver.click("export_problems")
    assert "one of your source files" in driver.message()
    driver.save_as(tmp_path / "list.xlsx")
    driver.click("export_problems")
    rows = list(load_workbook(tmp_path / "list.xlsx").active.iter_rows(min_row=4))
    assert [[cell.value for cell in row[1:5]] for row in rows] == [
        ["E5", "布設年度", "1003", "=昭和"],
        ["G41", "緊急度", "1039", "#N/A"],
    ]
    assert {row[4].data_type for row in rows} == {"s"}


def test_choices_and_answers_are_remembered_for_the_window_only(driver, tmp_path):
    next_year = write_csv(tmp_path / "next year.csv", [["台帳"], *ODD[:30]])
    by_command = command("inspect", next_year)
    driver.open(write_csv(tmp_path / "a.csv", ODD))
    assert "Still needed: Length (m)" in driver.text()
    driver.choose("role_0", "Pipe ID")
    driver.choose("role_3", "Length")
    assert "What unit is it in? For now: mm." in driver.text()
    assert "A question for you" in listed(driver)[0]
    driver.choose("answer_unit_3", "cm")
    assert "question" not in listed(driver)[0]

    start_again(driver)
    driver.open(next_year)
    (table,) = driver.workspace.dataset.tables
    assert (table.kind, table.frame["length_m"].iloc[0], notices(driver.workspace.dataset)) == ("pipes", 1000, [])
    assert command("inspect", next_year) == by_command

    driver.click("forget_layout")
    start_again(driver)
    driver.open(next_year)
    assert driver.workspace.dataset.tables[0].kind is None


def test_one_choice_serves_all_the_files_of_that_layout(driver, tmp_path):
    driver.open(*(write_csv(tmp_path / f"{at}.csv", [ODD[0], *ODD[1 + at :: 3]]) for at in range(3)))
    driver.choose("role_0", "Pipe ID")
    driver.choose("role_3", "Length")
    assert [table.kind for table in driver.workspace.dataset.tables] == ["pipes"] * 3
    driver.choose("kind", "Do not use")
    assert [table.kind for table in driver.workspace.dataset.tables] == [None, "pipes", "pipes"]


def test_the_header_rows_can_be_chosen_and_are_remembered(driver, tmp_path):
    rows = [["x", "y", "z", "w", "v"], ["管路", "布設", "管", "延"], ["番号", "年度", "種", "長"], *LEDGER[1:]]
    driver.open(path := write_csv(tmp_path / "a.csv", rows))
    for name in ("header_row", "header_rows"):
        driver.find(name).setValue(2)
        driver.settle()
    assert "40 of 40 rows usable" in listed(driver)[0]
    start_again(driver)
    driver.open(path)
    assert "40 of 40 rows usable" in listed(driver)[0]


def test_a_damaged_memory_is_ignored(driver, bad_cells, own_user_folder):
    (own_user_folder / "settings").mkdir(exist_ok=True)
    (own_user_folder / "settings" / "layouts.json").write_text('{"layouts": [{"headers": 3}]}', encoding="utf-8")
    driver.open(bad_cells)
    assert (driver.message(), len(listed(driver))) == (None, 1)


def test_pasting(driver):
    QGuiApplication.clipboard().setText("1001")
    driver.click("paste")
    assert "copy it" in driver.message()
    driver.click("open_sample")
    QGuiApplication.clipboard().setText("".join("\t".join(map(str, row)) + "\n" for row in [HEADERS, *SURVEY]))
    driver.click("paste")
    assert listed(driver) == ["Pasted cells 1\nSewer inspections: 60 of 60 rows usable"]
    driver.click("close_file")
    driver.click("project.close")
    assert driver.workspace.dataset.tables == ()


def test_material_merges_are_shown_changed_and_remembered(driver, tmp_path):
    def groups():
        return sorted(sorted(name for name, _ in own) for _, own in material_groups(driver.workspace.dataset))

    names = ["VP", "VP", "PVC", "旧管"]
    path = write_csv(
        tmp_path / "a.csv", [LEDGER[0], *([*row[:2], names[at % 4], 9] for at, row in enumerate(LEDGER[1:]))]
    )
    driver.open(path)
    driver.click("materials")
    assert driver.find("material_PVC").currentText() == "VP"
    driver.choose("material_PVC", "of its own")
    driver.choose("material_旧管", "VP")
    driver.click("apply_materials")
    assert groups() == [["PVC"], ["VP", "旧管"]]
    start_again(driver)
    driver.open(path)
    assert groups() == [["PVC"], ["VP", "旧管"]]
    driver.click("materials")
    driver.click("usual_merges")
    assert groups() == [["PVC", "VP"], ["旧管"]]


def test_a_refused_file_loses_nothing(driver, bad_cells, tmp_path):
    (tmp_path / "cut.xlsx").write_bytes(bad_cells.read_bytes()[:900])
    driver.open(bad_cells, tmp_path / "cut.xlsx")
    assert "cut.xlsx is damaged" in driver.message()
    assert len(listed(driver)) == 1


def test_a_folded_cell_is_corrected_in_its_true_place(driver, tmp_path):
    rows = [[*HEADERS[:5], "R1", "R3"], *([*row[:5], "Ⅲ", "Ⅰ"] for row in SURVEY)]
    rows[3][6] = "#N/A"
    driver.open(write_csv(tmp_path / "a.csv", rows))
    select_problem(driver, 0)
    view = driver.find("cells")
    assert view.model().headerData(view.currentIndex().row(), Qt.Orientation.Vertical) == "4"
    view.model().setData(view.currentIndex(), "II")
    driver.settle()
    assert (driver.workspace.dataset.tables[0].edits.cells, problems(driver.workspace.dataset)) == ({(3, 6): "II"}, [])


def test_each_role_stays_above_its_column_in_a_wide_table(driver, tmp_path):
    rows = [[*row, *(f"x{at}" for at in range(30))] for row in LEDGER]
    driver.open(write_csv(tmp_path / "a.csv", rows))
    view = driver.find("cells")
    preview = view.parent()
    driver.qtbot.waitUntil(lambda: len(preview.choices) == 34)
    assert [choice.x() for choice in preview.choices] == [view.columnViewportPosition(at) for at in range(34)]


def test_a_half_typed_header_row_is_dropped_with_its_file(driver, tmp_path):
    driver.open(write_csv(tmp_path / "a.csv", LEDGER))
    spin = driver.find("header_row")
    spin.selectAll()
    driver.qtbot.keyClicks(spin, "3")
    driver.click("close_file")
    # As when the box loses the focus.
    spin.interpretText()
    driver.settle()
    assert (driver.workspace.dataset.tables, driver.message()) == ((), None)


def figures(driver):
    return [each.text() for each in driver.in_view("figure")]


def test_a_stand_in_year_is_asked_about_and_the_figures_follow_the_answer(driver, tmp_path):
    mains = [[*row[:4], 1900, *row[5:]] if at % 4 == 0 else row for at, row in enumerate(hamlet.MAINS)]
    book = [hamlet.BOOK_HEADERS, *hamlet.REPAIRS, hamlet.REPAIRS[0], [61, "1995-05-01", *hamlet.REPAIRS[0][2:]]]
    driver.open(write_xlsx(tmp_path / "a.xlsx", 台帳=[hamlet.LEDGER_HEADERS, *mains], 漏水=book))
    km, unknown = (f"{sum(row[3] for row in rows) / 1000:.1f}" for rows in (mains, mains[::4]))
    assert figures(driver) == [km, "60", unknown, "2"]
    assert "60 of 62 rows usable" in listed(driver)[1]
    assert "does it stand for “not known”?" in driver.text_in_view()
    assert [
        each.objectName()
        for each in driver.window.findChildren(QPushButton)
        if each.isVisible() and each.objectName().startswith("go_")
    ] == ["go_breaks"]
    area = driver.window.centralWidget()
    assert (area.horizontalScrollBar().maximum(), area.verticalScrollBar().maximum()) == (0, 0)

    driver.choose("answer_stand_in:1900_4", "a real year")
    assert (figures(driver), driver.in_view("caution")) == ([km, "60", "2"], [])
    driver.click("explain")
    driver.choose("answer_stand_in:1900_4", "not known")
    assert figures(driver) == [km, "60", unknown, "2"]


def test_what_a_run_would_refuse_is_not_offered(driver, tmp_path):
    book = [["修繕日", "管路番号"], *([row[1], f"X{row[0] * 7}"] for row in hamlet.REPAIRS)]
    driver.open(write_xlsx(tmp_path / "a.xlsx", 台帳=[hamlet.LEDGER_HEADERS, *hamlet.MAINS], 漏水=book))
    assert not driver.find("go_breaks").isEnabled()
    assert "Check which column is the pipe ID" in driver.text_in_view()

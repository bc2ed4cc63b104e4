import re
from datetime import date

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from pipecare_gui.tables.dataset import Dataset, load
from tests.support.files import write_csv, write_xlsx
from tests.support.office import (
    BREAKS,
    HEADERS,
    SURVEY,
    changed,
    expected,
    notices,
    ods_cell,
    problems,
    reads_clean,
    rewrite,
    spans,
    table_of,
    write_book,
    write_dbf,
    write_ods,
    write_xls,
)  # fmt: skip

ROWS = [HEADERS, *SURVEY]
MERGED = [HEADERS, *([row[0], row[1] if at % 20 == 0 else None, *row[2:]] for at, row in enumerate(SURVEY))]


@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
def test_text_files(tmp_path, encoding, delimiter):
    rows = [[*HEADERS, "備考"], *([*row, "髙田①工区, 200㎜"] for row in SURVEY)]
    assert notices(reads_clean(write_csv(tmp_path / "調査 1.txt", rows, encoding, delimiter))) == []


def test_euc(tmp_path):
    rows = changed(6, {"Ⅰ": "I", "Ⅱ": "II", "Ⅲ": "III", "劣化なし": "劣化なし"}.get)
    reads_clean(write_csv(tmp_path / "a.csv", [HEADERS, *rows], "euc_jp"))


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_damaged_bytes_cost_only_their_own_cells(tmp_path, encoding):
    rows = [["備考", *HEADERS], *(["@" if at % 20 == 1 else "", *row] for at, row in enumerate(SURVEY))]
    rows[5][7] = "@"
    path = write_csv(tmp_path / "a.csv", rows, encoding)
    path.write_bytes(path.read_bytes().replace(b"@", b"\x81"))
    dataset = load([path])
    assert spans(dataset) == expected(SURVEY[:4] + SURVEY[5:])
    assert (problems(dataset), notices(dataset)) == ([("H6", "cause.unreadable")], ["notice.damaged_text"])


def test_western_text_and_padding_with_nul(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("pipe_id,installed,length_m,material\nM1\0\0,1980,5,Tië Gömâ-Giçmämö\0\n".encode("cp1252"))
    assert table_of(path).frame.to_numpy().tolist() == [["M1", 19800000, 5, "Tië Gömâ-Giçmämö"]]


def test_decimal_commas(tmp_path):
    rows = changed(3, lambda length: str(length).replace(".", ","))
    assert notices(reads_clean(write_csv(tmp_path / "a.csv", [HEADERS, *rows], delimiter=";"))) == []


@pytest.mark.parametrize("name", ["a.xlsx", "a.xlsm", "a.csv", "a.xls", "a"])
def test_a_workbook_under_any_name(tmp_path, name):
    reads_clean(write_xlsx(tmp_path / name, 調査=ROWS))


def test_text_named_as_a_workbook(tmp_path):
    reads_clean(write_csv(tmp_path / "a.xls", ROWS, "cp932", "\t"))


def test_xls_with_merged_cells(tmp_path):
    reads_clean(write_xls(tmp_path / "a.xls", MERGED, [(1, 20, 1), (21, 40, 1), (41, 60, 1)]))


def test_ods_with_merged_cells_and_a_comment(tmp_path):
    rows = [HEADERS, *changed(1, lambda cell: cell and ods_cell(cell, 'table:number-rows-spanned="20"'), MERGED[1:])]
    comment = "<office:annotation><text:p>要確認</text:p></office:annotation>"
    rows[1][6] = ods_cell(rows[1][6]).replace("<text:p>", f"{comment}<text:p>")
    reads_clean(write_ods(tmp_path / "a.ods", rows))


def test_ods_dates(tmp_path):
    assert table_of(write_ods(tmp_path / "a.ods", BREAKS)).frame["date"].tolist()[:2] == [20120101, 20130202]


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_dbf(tmp_path, encoding):
    headers = (
        HEADERS if encoding == "cp932" else ["PIPE_ID", "管種", "管径", "延長", "INST_YEAR", "INSPECTED", "緊急度"]
    )
    reads_clean(write_dbf(tmp_path / "a.dbf", [headers, *SURVEY], encoding, deleted=[0]), rows=SURVEY[1:])


def test_pasted_cells():
    text = "".join("\t".join(map(str, row)) + "\r\n" for row in ROWS).replace("延長(m)", '"延長\n(m)"')
    dataset = Dataset().with_pasted(text, "Pasted")
    assert spans(dataset) == expected()
    assert [path.name for path in dataset.with_pasted(text, "Pasted").paths] == ["Pasted 1", "Pasted 2"]


def test_furigana_strict_xml_and_a_wrong_size_tag(tmp_path):
    def change(name, content):
        content = content.replace(b"</t></", '</t><rPh sb="0" eb="1"><t>フリガナ</t></rPh></'.encode())
        content = re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1"', content)
        for old, new in ((b"spreadsheetml/2006", b"spreadsheetml"), (b"officeDocument/2006", b"officeDocument")):
            content = content.replace(b"schemas.openxmlformats.org/" + old, b"purl.oclc.org/ooxml/" + new)
        return content

    reads_clean(rewrite(write_book(tmp_path / "a.xlsx", ROWS), change))


@pytest.mark.parametrize("form", ["yyyy-mm-dd", "General"])
def test_the_1904_epoch(tmp_path, form):
    def change(book):
        book.epoch = CALENDAR_MAC_1904
        for (cell,) in book.active["B2:B51"]:
            cell.value, cell.number_format = (cell.value - date(1904, 1, 1)).days, form

    table = table_of(write_book(tmp_path / "a.xlsx", BREAKS, change=change))
    assert table.frame["date"].tolist() == [int(f"{day:%Y%m%d}") for _, day in BREAKS[1:]]


def test_years_in_cells_formatted_as_dates(tmp_path):
    def change(book):
        for (cell,) in book.active["E2:E61"]:
            cell.number_format = "yyyy/m/d"

    reads_clean(write_book(tmp_path / "a.xlsx", ROWS, change=change))


def test_an_id_that_looks_like_a_formula_is_text_unless_it_is_one(tmp_path):
    rows = [list(row) for row in ROWS]
    rows[1][0] = "=1+1"
    assert load([write_csv(tmp_path / "a.csv", rows)]).tables[0].frame["pipe_id"].iloc[0] == "=1+1"
    assert problems(load([write_book(tmp_path / "a.xlsx", rows)])) == [("A2", "cause.formula")]


def test_formulas_and_errors(tmp_path):
    rows = [list(row) for row in ROWS]
    rows[1][4], rows[2][4], rows[3][5], rows[60][6] = "=1990+5", "=1990+6", "#N/A", "#REF!"
    path = write_book(tmp_path / "a.xlsx", rows)
    rewrite(path, lambda _, content: re.sub(rb"1990\+5</f>(<v ?/>|<v></v>)", b"1990+5</f><v>1995</v>", content))
    dataset = load([path])
    assert problems(dataset) == [("E3", "cause.formula"), ("F4", "cause.error_cell"), ("G61", "cause.error_cell")]
    assert [each.value for each in dataset.tables[0].problems] == ["=1990+6", "#N/A", "#REF!"]
    assert dataset.tables[0].frame["installed"].iloc[0] == 19950000


def test_hidden_and_example_sheets_are_not_stacked(tmp_path):
    def change(book):
        for name in ("記入例", "old"):
            book.copy_worksheet(book.active).title = name
        book["old"].sheet_state = "hidden"

    reads_clean(write_book(tmp_path / "a.xlsx", ROWS, change=change))

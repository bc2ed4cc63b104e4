"""What office systems write: web pages and XML under an xls name, and faulty dbf, ods and xls files."""

import csv
import io
import json
import quopri
import struct
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.formats import delimited, regular_text
from pipecare_gui.tables.formats.grid import MAX_COLUMNS
from pipecare_gui.tables.formats.sheets import read_file
from tests.support.files import refusal, write_csv, write_xlsx
from tests.support.office import (
    BREAKS,
    HEADERS,
    SURVEY,
    notices,
    problems,
    reads_clean,
    rewrite,
    table_of,
    write_dbf,
    write_ods,
    write_xls,
)

ROWS = [HEADERS, *SURVEY]


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def cells_of(path):
    return [sheet.cells.tolist() for sheet in read_file(path)]


def html_table(rows, closed=True):
    cell, row = ("<td>{}</td>", "<tr>{}</tr>\n") if closed else ("<TD>{}", "<TR>{}\n")
    return f"<table>{''.join(row.format(''.join(map(cell.format, each))) for each in rows)}</table>"


def excel_xml(before="", **sheets):
    def cell(value):
        if str(value).startswith("<"):
            return value
        kind = "String" if isinstance(value, str) else "DateTime" if isinstance(value, date) else "Number"
        return f'<Cell><Data ss:Type="{kind}">{value}{"T00:00:00.000" * (kind == "DateTime")}</Data></Cell>'

    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    body = "".join(
        f'<Worksheet ss:Name="{name}"><Table>{"".join("<Row>" + "".join(map(cell, row)) + "</Row>" for row in rows)}'
        "</Table></Worksheet>"
        for name, rows in sheets.items()
    )
    return (
        f'<?xml version="1.0" encoding="Shift_JIS"?>{before}<Workbook xmlns={space} xmlns:ss={space}>{body}</Workbook>'
    )


@pytest.mark.parametrize("encoding", ["cp932", "utf-8", "utf-16"])
@pytest.mark.parametrize("closed", [True, False])
def test_a_web_page_whatever_charset_it_declares(tmp_path, encoding, closed):
    head = '<head><meta charset="shift_jis"><style>td {}</style><script>x = "<td>"</script></head>'
    page = f"<html>{head}<body><h1>調査結果</h1>{html_table(ROWS, closed)}<p>以上</p></body></html>"
    assert notices(reads_clean(written(tmp_path / "a.xls", page, encoding))) == []


@pytest.mark.parametrize(
    "page",
    [
        html_table(ROWS[:1]) + html_table(ROWS[1:]),
        html_table(ROWS[:30]) + "<p>2ページ</p>" + html_table([HEADERS, *ROWS[30:]]),
        html_table([["調査結果"], [html_table(ROWS)]]),
    ],
    ids=["headers apart", "a table on each page", "inside a frame"],
)
def test_tables_of_a_page_go_one_under_another(tmp_path, page):
    reads_clean(written(tmp_path / "a.xls", page))


def test_spans_furigana_and_full_values_in_a_page(tmp_path):
    page = (
        "<table><tr><td rowspan=2><ruby>陶管<rt>トウカン</rt></ruby><td colspan=2>a&amp;b<br>c<td>&nbsp;<td>d"
        '<tr><td x:num="123456789012">1.23E+11<td x:num="7">007<td x:num="42095">2015/4/1'
        "<td><select><option>Ⅰ<option selected>Ⅱ<option>Ⅲ</select></table>"
    )
    (sheet,) = read_file(written(tmp_path / "a.xls", page))
    assert sheet.cells.tolist() == [["陶管", "a&b\nc", "", "", "d"], ["", 123456789012, "007", "2015/4/1", "Ⅱ"]]
    assert sheet.merged.tolist() == [[0, 0, 1, 0], [0, 1, 0, 2]]


def test_a_page_that_was_cut_off_says_so(tmp_path):
    dataset = load([written(tmp_path / "a.xls", html_table(ROWS)[:-25])])
    assert ([cause for _, cause in problems(dataset)], notices(dataset)) == (["cause.cut_off"], ["notice.ends_early"])


FRAME = '<html><xml><x:Name>調査</x:Name><x:WorksheetSource HRef="a.files/sheet001.htm"/></xml><frameset></html>'


def test_mhtml(tmp_path):
    parts = {"a.htm": FRAME, "a.files/sheet001.htm": html_table(ROWS), "a.files/tabstrip.htm": html_table([["調査"]])}
    text = 'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="next"\r\n\r\n'
    for name, page in parts.items():
        text += f"--next\r\nContent-Location: file:///C:/{name}\r\nContent-Transfer-Encoding: quoted-printable\r\n"
        body = quopri.encodestring(page.encode("cp932")).decode()
        text += f'Content-Type: text/html; charset="shift_jis"\r\n\r\n{body}\r\n'
    (table,) = reads_clean(written(tmp_path / "a.xls", f"{text}--next--\r\n")).tables
    assert table.sheet.name == "調査"


def test_a_page_never_opens_the_files_that_it_links_to(tmp_path):
    (tmp_path / "a.files").mkdir()
    written(tmp_path / "a.files" / "sheet001.htm", html_table(ROWS))
    assert "a.xls is a web page whose sheets (調査)" in refusal("inspect", written(tmp_path / "a.xls", FRAME))


def test_excel_xml(tmp_path):
    rows = [list(row) for row in ROWS]
    rows[1][1] = (
        '<Cell ss:MergeDown="1"><Data ss:Type="String">ヒューム管</Data><Comment><Data>注</Data></Comment></Cell>'
    )
    rows[2][1:3] = [f'<Cell ss:Index="3"><Data ss:Type="Number">{rows[2][2]}</Data></Cell>']
    reads_clean(written(tmp_path / "a.xls", "\r\n" + excel_xml(調査=rows), "cp932"))
    assert table_of(written(tmp_path / "b.xml", excel_xml(漏水=BREAKS))).frame["date"].iloc[1] == 20130202


def test_errors_and_formulas_in_excel_xml(tmp_path):
    rows = [list(row) for row in ROWS]
    rows[1][4], rows[2][4] = '<Cell><Data ss:Type="Error">#N/A</Data></Cell>', '<Cell ss:Formula="=1990+5"/>'
    dataset = load([written(tmp_path / "a.xls", excel_xml(調査=rows))])
    assert problems(dataset) == [("E2", "cause.error_cell"), ("E3", "cause.formula")]


def test_entities_are_never_expanded(tmp_path):
    other = written(tmp_path / "other.txt", "VP")
    for entity in (f'SYSTEM "{other.as_uri()}"', '"VP"'):
        text = excel_xml(f"<!DOCTYPE Workbook [<!ENTITY e {entity}>]>", 調査=[*ROWS, ["&e;"]])
        assert "a.xls is damaged" in refusal("inspect", written(tmp_path / "a.xls", text))


def test_ods_drop_downs_hide_no_sheet(tmp_path):
    before = (
        '<style:style style:name="s"/><table:content-validations><table:content-validation>'
        '<table:error-message table:display="false"/></table:content-validation></table:content-validations>'
        '<table:table table:style-name="s" '
    )
    path = write_ods(tmp_path / "a.ods", ROWS)
    reads_clean(rewrite(path, lambda _, content: content.replace(b"<table:table ", before.encode())))
    hiding = b'"s"><style:table-properties table:display="false"/></style:style>'
    assert read_file(rewrite(path, lambda _, content: content.replace(b'"s"/>', hiding)))[0].hidden


@pytest.mark.parametrize("stated", [0, 59, 61, 2**31])
def test_a_dbf_with_a_wrong_record_count(tmp_path, stated):
    path = write_dbf(tmp_path / "a.dbf", ROWS)
    content = path.read_bytes()
    path.write_bytes(content[:4] + struct.pack("<I", stated) + content[8:])
    assert notices(reads_clean(path)) == ["notice.record_count"]


@pytest.mark.parametrize(("encoding", "kept"), [("utf-8", "xダクタイル鋳"), ("cp932", "xダクタイル鋳鉄管Ｋ")])
def test_a_dbf_value_cut_inside_a_character(tmp_path, encoding, kept):
    path = write_dbf(tmp_path / "a.dbf", [["管種", "ID"], ["@" * 20, 10**17 + 1]], encoding)
    path.write_bytes(path.read_bytes().replace(b"@" * 20, "xダクタイル鋳鉄管Ｋ形".encode(encoding)[:20]))
    (sheet,) = read_file(path)
    assert sheet.cells.tolist() == [["管種", "ID"], [kept, "100000000000000001"]]
    assert [each.key for each in sheet.notices] == ["notice.cut_values"]


def test_xls_errors_are_problems(tmp_path):
    path = write_xls(tmp_path / "a.xls", [*ROWS[:3], [*ROWS[3][:2], True, *ROWS[3][3:6], True], *ROWS[4:]])
    content = path.read_bytes()
    for column, code in ((2, b"\x2a"), (6, b"\x07")):
        at = content.index(struct.pack("<4H", 0x205, 8, 3, column)) + 10
        content = content[:at] + code + b"\x01" + content[at + 2 :]
    path.write_bytes(content)
    assert [cells_of(path)[0][3][column] for column in (2, 6)] == ["#N/A", "#DIV/0!"]
    assert ("G4", "cause.error_cell") in problems(load([path]))


def test_a_protected_xls_is_called_protected(tmp_path):
    path = write_xls(tmp_path / "a.xls", ROWS)
    # The record that follows the workbook's first becomes the one that announces encryption.
    path.write_bytes(path.read_bytes().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00"))
    assert "a.xls is protected by a password" in refusal("inspect", path)


@pytest.mark.parametrize("row", [1, 50])
def test_a_very_long_cell(tmp_path, row):
    rows = [[*HEADERS, "備考"], *([*each, ""] for each in SURVEY)]
    rows[row][-1] = "1.5 2.5, " * 30_000
    reads_clean(write_csv(tmp_path / "a.csv", rows))


@pytest.mark.parametrize("form", ["csv", "xlsx", "ods", "html", "xml"])
def test_too_many_columns(tmp_path, form):
    rows, path = [[f"c{at}" for at in range(MAX_COLUMNS + 1)]] * 2, tmp_path / "a.xls"
    {
        "csv": lambda: write_csv(path, rows),
        "xlsx": lambda: write_xlsx(path, a=rows),
        "ods": lambda: write_ods(path, rows),
        "html": lambda: written(path, html_table(rows)),
        "xml": lambda: written(path, excel_xml(a=rows)),
    }[form]()
    assert "a.xls has more than the limit of 2,000 columns" in refusal("inspect", path)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<table>" + '<tr><td rowspan="9999">' * 2100, "limit of 2,000 columns"),
        ("<table><tr><td>" + "<a " * 30_000, "is damaged"),
        (excel_xml(**{f"s{at}": [] for at in range(1001)}), "limit of 1,000 sheets"),
    ],
    ids=["spans", "open tags", "sheets"],
)
def test_markup_that_would_stall_is_refused(tmp_path, text, said):
    assert said in refusal("inspect", written(tmp_path / "a.xls", text))


def test_empty_columns_do_not_count_towards_the_limit(tmp_path):
    reads_clean(write_csv(tmp_path / "a.csv", [[*row, *[""] * 16_000] for row in ROWS]))


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("data", [[{"id": 1, "year": 1980}] * 3, {"rows": [1, 2]}, ROWS, [1.5, 2], []])
def test_json_is_refused_by_name(tmp_path, data, indent):
    assert "a.txt is JSON" in refusal("inspect", written(tmp_path / "a.txt", json.dumps(data, indent=indent)))


def test_headers_in_brackets_are_not_json(tmp_path):
    assert cells_of(written(tmp_path / "a.csv", "[1],{id}\n2,3\n")) == [[["[1]", "{id}"], ["2", "3"]]]


_CELLS = st.sampled_from(["", " ", "\u3000", " a", "007", "NA", "Ⅲ", "a,b", 'a"b', "a\nb", "\r\n", "\t", "#", "\\"])


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.lists(_CELLS, max_size=4), min_size=12, max_size=25),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "cp932", "utf-16"]),
    st.sampled_from([",", "\t"]),
    st.sampled_from(["", 'x"y,1\n', '"x"y,1\n', '"a,1\nb",2\n', "last,row", "\ra,b"]),
)
def test_the_quick_way_through_text_agrees_with_the_slow_one(rows, quoting, encoding, delimiter, tail):
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([*row, "end", "."] if row else [] for row in rows)
    given_ = (text.getvalue() + tail).encode(encoding), encoding, delimiter, "a.csv", lambda _: None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regular_text, "BLOCK_BYTES", 150)
        quick = regular_text.split_regular(*given_)
    if quick is not None:
        slow = delimited.split_any(*given_)
        assert (quick.cells.tolist(), quick.widths) == (slow.cells.tolist(), slow.widths)
        assert quick.last_width == slow.last_width


def test_a_large_file_goes_the_quick_way_and_still_finds_a_stray_quote(tmp_path, monkeypatch):
    monkeypatch.setattr(regular_text, "BLOCK_BYTES", 500)
    path = write_csv(tmp_path / "a.csv", ROWS, "cp932")
    with monkeypatch.context() as patch:
        patch.delattr(delimited, "split_any")
        reads_clean(path)
    path.write_bytes(path.read_bytes().replace(b"1005,", b'"1005,').replace(b"1008,", b'1008",'))
    with pytest.raises(UserError, match="row 6"):
        load([path])

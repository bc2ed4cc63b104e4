import random
import zipfile

import pytest

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Cancelled
from pipecare_gui.tables.dataset import Dataset, load
from pipecare_gui.tables.formats import grid
from tests.support.files import refusal, write_csv, write_xlsx
from tests.support.office import (
    HEADERS,
    SURVEY,
    expected,
    notices,
    ods_cell,
    problems,
    reads_clean,
    rewrite,
    spans,
    write_book,
    write_dbf,
    write_ods,
    write_xls,
)  # fmt: skip

ROWS = [HEADERS, *SURVEY]
WRITERS = {"xlsx": write_book, "xls": write_xls, "ods": write_ods, "dbf": write_dbf}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b" \r\n,,\r\n", "is empty"),
        (b"%PDF-1.7 text", "not an Excel or CSV"),
        (b"\x89PNG\r\n\x1a\n" + random.Random(1).randbytes(5000), "not an Excel or CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"\x00\x00\x27\x0a" + bytes(100), "台帳.dbf"),
        (b'pipe_id,installed,length_m\nM1,"1980,5\nM2,1981,6\nM3,1982,7\n', "row 2"),
    ],
    ids=range(7),
)
def test_refused_by_name(tmp_path, content, words):
    (tmp_path / "台帳.xlsx").write_bytes(content)
    message = refusal("inspect", tmp_path / "台帳.xlsx")
    assert "台帳.xlsx" in message
    assert words in message


def test_a_zip_of_other_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "x")
    assert "unpack it" in refusal("inspect", tmp_path / "a.zip")


@pytest.mark.parametrize("form", WRITERS)
def test_a_file_that_was_cut_off(tmp_path, form):
    path = WRITERS[form](tmp_path / f"a.{form}", ROWS)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert f"a.{form} is damaged" in refusal("inspect", path)


def test_a_text_file_that_was_cut_off_loses_its_last_row(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(b"pipe_id,installed,length_m,material\nM1,1980,35,VP\nM2,1981,36,VP\nM3,1982,3")
    assert problems(load([path])) == [("A4", "cause.cut_off")]


def test_a_stray_comma_is_not_read_as_a_shifted_row(tmp_path):
    rows = [["pipe_id", "installed", "length_m"], ["M1", 1980, 35], ["M2", 1981, 1, 200], ["M3", 1982, 9]]
    assert problems(load([write_csv(tmp_path / "a.csv", rows)])) == [("C3", "cause.too_many_cells")]


def test_a_workbook_that_inflates(tmp_path):
    path = write_book(tmp_path / "a.xlsx", ROWS)
    rewrite(path, lambda name, content: content + b" " * 60_000_000 * ("sheet1" in name))
    assert "a.xlsx would unpack to 60 MB" in refusal("inspect", path)


@pytest.mark.parametrize("cell", ["XFD1048576", "CL1048576", "A1048576", "XFD3"])
def test_a_stray_cell_far_away(tmp_path, cell):
    path = write_book(tmp_path / "a.xlsx", ROWS, change=lambda book: book.active.__setitem__(cell, "x"))
    (table,) = reads_clean(path).tables
    assert (table.source.cells.shape, table.notices[0].params["cell"]) == ((61, 7), cell)


def test_a_stray_cell_in_other_formats(tmp_path):
    far = f'<table:table-row><table:table-cell table:number-columns-repeated="16383"/>{ods_cell("x")}</table:table-row>'
    paths = write_ods(tmp_path / "a.ods", ROWS, far), write_xls(tmp_path / "a.xls", [*ROWS, *[[]] * 20_000, ["x"]])
    assert [notices(reads_clean(path)) for path in paths] == [["notice.stray_cells"]] * 2


def test_an_ods_cell_that_repeats_without_end(tmp_path):
    cell = ods_cell("x", 'table:number-columns-repeated="16000"')
    path = write_ods(
        tmp_path / "a.ods", ROWS, f'<table:table-row table:number-rows-repeated="500000">{cell}</table:table-row>'
    )
    assert "a.ods has more than the limit" in refusal("inspect", path)


def test_too_many_rows_lose_nothing_that_was_open(tmp_path, monkeypatch):
    dataset = load([write_csv(tmp_path / "a.csv", ROWS)])
    monkeypatch.setattr(grid, "MAX_ROWS", 100)
    with pytest.raises(UserError, match=r"b\.csv reaches as far as cell G122"):
        dataset.with_file(write_csv(tmp_path / "b.csv", ROWS * 2))
    assert spans(dataset) == expected()


def test_progress_rises_and_can_cancel_at_any_step(tmp_path):
    path, shares = write_xlsx(tmp_path / "a.xlsx", 甲=ROWS, 乙=ROWS), []
    Dataset().with_file(path, lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    for limit in (0.1, 0.5, 0.9):

        def progress(share, _, limit=limit):
            if share > limit:
                raise Cancelled

        with pytest.raises(Cancelled):
            Dataset().with_file(path, progress)

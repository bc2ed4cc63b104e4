import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

from pipecare_gui import __version__
from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.report.model import Chart, Series
from pipecare_gui.report.xlsx.workbook import write_workbook
from pipecare_gui.tables.dataset import load
from tests.support.files import refusal, result, write_csv
from tests.support.towns.mains import ledger_rows, simulate, write_town

TOWN = simulate(12, km=30, rates=(1, 1, 1))
ODD_IDS = ["=1+1", "007", "+81", "@SUM(A1)", "1E5", "<a&b>"]


@pytest.fixture
def files(tmp_path):
    mains, breaks = write_town(tmp_path, TOWN)
    odd = [[name, "VP", 1970, 50, 100] for name in ODD_IDS]
    return write_csv(mains, [*ledger_rows(TOWN), *odd, ["bad", "VP", 1970, "long", 100]]), breaks


def cells(sheet):
    return [cell.value for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_the_workbook_says_what_the_json_says(files, tmp_path):
    answer = result("breaks", *files, "--xlsx", tmp_path / "報告 1.xlsx")
    book = load_workbook(tmp_path / "報告 1.xlsx")
    summary = "\n".join(cells(book["Summary"]))
    assert all(finding["text"] in summary for finding in answer["findings"])
    assert book["Summary"]._charts and book["Charts"]._charts
    assert book["Forecast"]["B4"].value == pytest.approx(answer["forecast"][0]["breaks"]["value"])
    assert book["Forecast"]["B4"].number_format == "#,##0.0"
    assert answer["left_out"][0]["cell"] in cells(book["Rows left out"])
    assert __version__ in book["Settings"]["A2"].value
    assert all(int(sheet.page_setup.paperSize) == 9 for sheet in book)


def test_ids_stay_text(files, tmp_path):
    result("breaks", *files, "--xlsx", tmp_path / "out.xlsx")
    ranking = next(sheet for sheet in load_workbook(tmp_path / "out.xlsx") if sheet["B3"].value == "Pipe ID")
    assert ranking.auto_filter.ref.endswith(str(3 + len(TOWN.network) + len(ODD_IDS)))
    assert {cell.value for cell in ranking["B"] if cell.data_type == "s"} >= set(ODD_IDS)


def test_a_source_file_is_never_written(files):
    before = files[0].read_bytes()
    for flag in ("--xlsx", "--curves", "--pdf"):
        assert "source" in refusal("run", "breaks", *files, flag, files[0])
    assert files[0].read_bytes() == before


def test_a_file_that_excel_has_open_is_left_as_it_was(files, tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError

    out = tmp_path / "out.xlsx"
    out.write_bytes(b"last year's")
    monkeypatch.setattr(Path, "replace", locked)
    assert "open in Excel" in refusal("run", "breaks", *files, "--xlsx", out)
    assert out.read_bytes() == b"last year's"
    assert not list(tmp_path.glob(".*"))


def test_bars_categories_and_gaps_make_native_charts(files, tmp_path):
    x, y = np.arange(3), np.array([1.0, np.nan, 3.0])
    charts = [
        Chart("bars", "x", "y", [Series("a", x, y, "bar", "blue", y / 2, y * 2), Series("b", x, y, "dash", "black")]),
        Chart("names", "x", "y", [Series("a", x, y, "points", "blue")], categories=["=1+1", "b", "c"]),
    ]
    write_workbook([replace(ANALYSES["breaks"].run(load(files), {}), charts=charts)], tmp_path / "out.xlsx", "en")
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        bars, names = (book.read(f"xl/charts/chart{at}.xml").decode() for at in (1, 2))
    assert all(part in bars for part in ("barChart", "lineChart", "errBars"))
    assert "=1+1" in names
    assert ">nan<" not in bars + names

"""Every kind of workbook is one that Excel will open."""

import zipfile
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pytest
from openpyxl import load_workbook

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.intake.problem_list import write_problem_list
from pipecare_gui.analyses.intake.templates import write_templates
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Chart, Column, Finding, Grid, Report, Series, Style
from pipecare_gui.report.xlsx.saving import save_workbook
from pipecare_gui.report.xlsx.sheet import SheetWriter
from pipecare_gui.report.xlsx.workbook import write_workbook
from pipecare_gui.tables.dataset import load
from pipecare_gui.tables.formats.sheets import read_file
from tests.support.office import rewrite
from tests.support.open_xml import open_xml_faults

ODD = "_x0041_ <&> =1"


@pytest.fixture
def every_part(tmp_path):
    """A workbook with every style of series on every kind of axis, a total, page breaks and awkward text."""
    x, y = np.arange(3), np.array([1.0, np.nan, 3.0])
    series = [Series(ODD, x, y, style, "blue", y / 2, y * 2) for style in get_args(Style)]
    lines = [each for each in series if each.style != "bar"]
    charts = [
        Chart(ODD, "x", "y", lines),
        Chart(ODD, "x", "y", series),
        Chart(ODD, "x", "y", lines, categories=[ODD, "b", "c"]),
        Chart(ODD, "x", "y", [replace(each, x=x + 2027) for each in lines], x_is_year=True, x_is_fiscal=True),
    ]
    grid = Grid("g", "List", [Column("", "Name", [ODD] * 3), Column("", "Cost", y, 0, summed=True)], new_pages=[2])
    findings = [Finding("a", "answer", Text("window.saved", file=ODD))]
    report = Report("breaks", Text("sheet.total"), findings, charts, [grid], replace(grid, title="Left"), [], [], [])
    write_workbook([report], tmp_path / "parts.xlsx", "ja")
    return tmp_path / "parts.xlsx"


def part(path, name):
    with zipfile.ZipFile(path) as book:
        return book.read(name).decode()


def test_every_part_is_valid(every_part):
    assert open_xml_faults(every_part) == []


def test_the_check_finds_a_chart_element_out_of_order(every_part):
    right, wrong = b'<idx val="0"/><order val="0"/>', b'<order val="0"/><idx val="0"/>'
    rewrite(every_part, lambda name, xml: xml.replace(right, wrong) if name.endswith("chart1.xml") else xml)
    faults = open_xml_faults(every_part)
    assert faults and all("chart1.xml" in each for each in faults)


def test_text_that_looks_like_a_character_code_stays_as_written(every_part):
    sheets = {sheet.name: list(sheet.cells.flat) for sheet in read_file(every_part)}
    assert ODD in sheets["List"]
    assert f"保存しました：{ODD}" in sheets["概要"]
    assert "_x005F_x0041_" in part(every_part, "xl/charts/chart3.xml")
    assert "_x005F_x005F" not in part(every_part, "xl/charts/chart3.xml")


def test_page_breaks_are_not_overridden_and_the_folded_column_has_its_button(every_part):
    book = load_workbook(every_part)
    broken = [sheet for sheet in book if sheet.row_breaks.count]
    assert broken
    assert all(not sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.scale >= 80 for sheet in broken)
    assert book["設定"].sheet_format.outlineLevelCol == 1


def test_a_japanese_axis_names_its_fiscal_years_by_era(every_part):
    assert "<v>R9</v>" in part(every_part, "xl/charts/chart4.xml")


def test_a_formula_is_saved_with_its_value(tmp_path):
    def fill(book, _):
        out = SheetWriter(book, "Sums", "en", [10, 10, 10])
        out.append([out.cell(1.5, "number"), out.cell("|2</f><v/>", "label"), out.formula("SUM(A1:B1)", 1.5, "number")])
        return []

    save_workbook(path := tmp_path / "sums.xlsx", "Sums", "en", fill, [])
    assert list(load_workbook(path)["Sums"].values) == [(1.5, "|2</f><v/>", "=SUM(A1:B1)")]
    assert load_workbook(path, data_only=True)["Sums"]["C1"].value == 1.5
    assert open_xml_faults(path) == []


def first_rows(grid):
    return replace(grid, columns=[replace(each, values=each.values[:1]) for each in grid.columns], new_pages=())


def test_the_workbook_of_every_sample_is_valid(tmp_path):
    dataset = cache(lambda path: load([path]))
    reports = [each.run(dataset(each.sample("ja")), {}) for each in ANALYSES.values() if not each.variant_of]
    # The check takes a millisecond a cell, and further rows and charts are written as the first are.
    short = [
        replace(
            each,
            grids=list(map(first_rows, each.grids)),
            charts=each.charts[:1],
            findings=each.findings[:2],
            settings=each.settings[:1],
        )
        for each in reports
    ]
    write_workbook(short, tmp_path / "town.xlsx", "ja")
    assert open_xml_faults(tmp_path / "town.xlsx") == []


def test_the_template_and_the_list_of_problems_are_valid(tmp_path):
    write_templates(tmp_path / "template.xlsx", "ja", [])
    write_problem_list(load([ANALYSES["breaks"].sample("ja")]), tmp_path / "problems.xlsx", "ja")
    assert open_xml_faults(tmp_path / "template.xlsx") + open_xml_faults(tmp_path / "problems.xlsx") == []

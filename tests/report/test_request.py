"""The request and its papers, from plans that are made up here."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from pipecare_gui.analyses.common.problems import problem_grid
from pipecare_gui.core.currency import YEN
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Chart, Column, Finding, Grid, Report, Series, Spending, WorkItem
from pipecare_gui.report.request import make_request
from pipecare_gui.report.xlsx.request import write_request_workbook
from pipecare_gui.ui.pdf.request import write_request_pdf
from pipecare_gui.ui.shell.app import application
from tests.support.drawn_town import drawn_town
from tests.support.open_xml import open_xml_faults

MARKUP = "=SUM(1,2) <b>&amp;_x0041_"


def plan(key, costs, account="water", findings=(), **changes):
    items = [WorkItem(f"{key} street {at}", cost, "VP 75", 100.4, 1, at) for at, cost in enumerate(costs, 1)]
    line = Series("plan", np.arange(2027, 2032), np.arange(5.0), "line", "blue")
    spending = Spending(
        key=key, title=key, account=account, position=len(key), currency=YEN, first_year="", years=2, quantity="",
        costs=[sum(costs), 9e6], prices="own", year=2027, items=items, effect=f"{key} is done.", basis="Records.",
        outlook=Chart("Leaks", "", "", [line], x_is_year=True, x_is_fiscal=True),
    )  # fmt: skip
    coming = Grid("jobs", "Jobs", [Column("", "Job", [each.name for each in items])], in_request=True)
    return Report(
        key, Text("request.works"), findings, [], [coming], problem_grid([]), [], [], [],
        is_plan=True, spending=replace(spending, **changes), map=drawn_town(),
    )  # fmt: skip


def pdf_pages(request, path, language="en"):
    if not shutil.which("pdftotext"):
        pytest.skip("poppler is not installed")
    application()
    write_request_pdf(request, path, language)
    text = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True).stdout.decode()
    return text.split("\f")[:-1]


def test_the_amount_is_the_sum_of_the_lines_as_printed_and_accounts_stay_apart():
    reports = [plan("sewers", [7e6], "sewer"), plan("mains", [1_000_400, 2_000_400]), plan("a wells", [300_400])]
    request = make_request(reports)
    assert request.as_json() == {
        "year": 2027,
        "accounts": [{"name": "water", "amount": 3_300_000}, {"name": "sewer", "amount": 7_000_000}],
    }
    assert [(line.kind, line.cost, line.number) for line in request.accounts[0].lines()] == [
        ("work", 3000, 0), ("item", 1000, 1), ("item", 2000, 2), ("work", 300, 0), ("item", 300, 0), ("total", 3300, 0),
    ]  # fmt: skip


@pytest.mark.parametrize("most", [2, 3, 7])
def test_a_shortened_table_keeps_its_total(most):
    (account,) = make_request([plan("mains", [1e6] * 9), plan("a wells", [2e5] * 2)]).accounts
    items = [line for line in account.lines(most) if line.kind == "item"]
    assert len(items) == most
    assert sum(line.cost for line in items) == account.lines(most)[-1].cost == account.amount == 9400


@pytest.mark.parametrize(("change", "why"), [({"year": 2020}, "another year"), ({"currency": "CAD"}, "another unit")])
def test_a_plan_that_cannot_be_added_is_left_out_and_named(change, why):
    (account,) = make_request([plan("mains", [1e6]), plan("a wells", [2e5], **change)]).accounts
    assert account.amount == 1000
    assert why in render(account.effects[-1], "en")


def test_no_work_is_a_statement_and_not_a_request():
    request = make_request([plan("mains", [], statement="The budget reaches no job.")])
    with pytest.raises(UserError) as refusal:
        request.require_work()
    assert "The budget reaches no job." in render(refusal.value.text, "en")


def test_the_page_has_the_assumptions_and_the_weightiest_warning():
    warnings = [Finding("a", "trust", Text("request.total"), "warning", official=each) for each in ("", "Few.")]
    warnings[1] = replace(warnings[1], code="b")
    (account,) = make_request([plan("mains", [1e6], findings=warnings, prices="assumed")]).accounts
    assert render(account.page_caution, "en") == "The amounts are rough, since they rest on assumed prices. Few."
    assert len(account.cautions) == 3
    backlog = Finding("c", "answer", Text("request.total"), "warning", official="A backlog.")
    (account,) = make_request([plan("mains", [1e6], findings=[*warnings, backlog], prices="own")]).accounts
    assert render(account.page_caution, "en") == "A backlog. Few."


@pytest.mark.parametrize(("jobs", "pages"), [(1, 1), (8, 1), (40, 2), (300, 2)])
def test_an_account_takes_one_page_or_two(tmp_path, jobs, pages):
    text = pdf_pages(make_request([plan("mains", [1_234_000] * jobs)], MARKUP), tmp_path / "要求 書.pdf")
    assert len(text) == pages
    assert all(f"{1234 * jobs:,}" in each for each in text)
    assert MARKUP in text[0]
    assert (f"street {jobs}" in text[-1]) == (jobs < 300)


def test_the_workbook_adds_its_own_lines_and_keeps_text_as_text(tmp_path):
    mains = plan("mains", [1e6, 2e6])
    items = [replace(mains.spending.items[0], name=MARKUP), mains.spending.items[1]]
    reports = [replace(mains, spending=replace(mains.spending, items=items)), plan("a wells", [3e5])]
    write_request_workbook(make_request([*reports, plan("sewers", [7e6], "sewer")]), path := tmp_path / "r.xlsx", "ja")
    assert open_xml_faults(path) == []
    book, shown = load_workbook(path), load_workbook(path, data_only=True)
    assert len(book.sheetnames) == 6
    assert all(each.sheet_properties.pageSetUpPr.fitToPage for each in book if each.sheet_state == "visible")
    sheet, sums = book.worksheets[0], []
    for (cell,) in sheet.iter_rows(min_col=sheet.max_column):
        if cell.data_type == "f" and "SUBTOTAL" not in cell.value:
            assert shown.worksheets[0][cell.coordinate].value == shown.worksheets[0][cell.value[1:]].value == 3300
        elif cell.data_type == "f":
            cells = sheet[cell.value.removeprefix("=SUBTOTAL(9,").removesuffix(")")]
            sums.append(sum(each.value for (each,) in cells if each.data_type == "n"))
            assert shown.worksheets[0][cell.coordinate].value == sums[-1]
    assert sums == [3000, 300, 3300]
    assert [cell.data_type for row in sheet.iter_rows() for cell in row if "<b>" in str(cell.value)] == ["s"]

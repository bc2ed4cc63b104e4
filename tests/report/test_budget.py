"""The budget summary says what the plans say."""

import numpy as np
import pytest
from openpyxl import load_workbook

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import render
from pipecare_gui.project.file import read_project, write_project
from pipecare_gui.report.budget import budget_summary
from pipecare_gui.report.totals import total_row
from pipecare_gui.report.xlsx.workbook import write_workbook
from pipecare_gui.tables.dataset import load


def plan(name, **settings):
    analysis = ANALYSES[name]
    return analysis.run(load([analysis.sample("en")]), settings)


def table(*reports):
    return {column.key: column.cells("en") for column in budget_summary(reports).grid.columns}


def notes(*reports):
    return " ".join(render(each, "en") for each in budget_summary(reports).notes)


@pytest.fixture(scope="module")
def plans():
    return [plan("wells"), plan("programme"), plan("renewal")]


def test_each_row_is_its_plan_in_thousands_of_yen(plans):
    wells, programme, renewal = (each.figures for each in plans)
    by_risk = next(each["years"] for each in renewal["scenarios"] if each["name"] == "risk")
    costs = [
        [each["cost"] / 1000 for each in by_risk],
        [each["cost"] / 1000 for each in programme["years"]],
        [each["total"] / 1000 for each in wells["spending"]],
    ]
    shown = table(*plans)
    assert shown["years"] == [40, 10, 20]
    assert shown["first_cost"] == [round(each[0]) for each in costs]
    assert shown["average_cost"] == [round(sum(each) / years) for each, years in zip(costs, (40, 10, 20), strict=True)]


def test_the_total_is_the_sum_of_what_is_printed(plans):
    total = {column.key: column.values[0] for column in total_row(budget_summary(plans).grid)}
    assert total["first_cost"] == sum(table(*plans)["first_cost"])
    assert total["years"] == ""


def test_two_currencies_are_never_added(plans):
    dollars = plan("programme", currency="USD", cost_per_m="12")
    assert total_row(budget_summary([plans[2], dollars]).grid) == []
    assert table(plans[2], dollars)["unit"][1] == "USD"
    assert table(dollars)["first_cost"] == [round(dollars.figures["years"][0]["cost"])]


def test_assumed_prices_are_named(plans):
    own = plan("programme", cost_per_m="1500")
    assert table(plans[1])["prices"] + table(own)["prices"] == ["Assumed", "The utility's"]
    assert "not quotations" in notes(plans[1]) and "not quotations" not in notes(own)


def test_a_forecast_alone_or_spans_with_no_lengths_give_no_budget(tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text(
        "age,grade\n" + "".join(f"{age},{1 + age // 25}\n" for age in np.arange(200) % 70), encoding="utf-8"
    )
    bare = [ANALYSES[name].run(load([path]), {"model": "markov"}) for name in ("programme", "renewal")]
    assert budget_summary([plan("breaks"), *bare]) is None


def test_the_workbook_opens_on_the_budget_and_lists_every_sheet(plans, tmp_path):
    write_workbook(plans, tmp_path / "out.xlsx", "en")
    summary, contents, *others = load_workbook(tmp_path / "out.xlsx")
    top = {value for row in summary.iter_rows(max_row=12, values_only=True) for value in row}
    assert top >= set(table(*plans)["first_cost"])
    listed = {value for row in contents.values for value in row}
    assert listed >= {sheet.title for sheet in others if sheet.sheet_state == "visible"}


def test_a_saved_project_gives_the_same_budget(driver, tmp_path):
    driver.tool("sample")
    reports = [driver.run(name) for name in ("wells", "programme", "renewal")]
    write_project(driver.workspace.project, tmp_path / "town.pipecare")
    reopened = read_project(tmp_path / "town.pipecare").project.current_reports()
    assert (table(*reopened), notes(*reopened)) == (table(*reports), notes(*reports))

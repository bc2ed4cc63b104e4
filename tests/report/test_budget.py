"""The budget summary says what the plans say."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import render
from pipecare_gui.project.file import read_project, write_project
from pipecare_gui.project.model import Project, Result
from pipecare_gui.report.budget import budget_summary
from pipecare_gui.report.request import make_request
from pipecare_gui.report.totals import total_row
from pipecare_gui.report.xlsx.workbook import write_workbook
from pipecare_gui.tables.dataset import load


def plan(name, **settings):
    analysis = ANALYSES[name]
    return analysis.run(load([analysis.sample("en")]), settings)


def table(*reports):
    """The rows of every account's table, by column."""
    cells = defaultdict(list)
    for budget in budget_summary(reports):
        for column in budget.grid.columns:
            cells[column.key] += column.cells("en")
    return cells


def notes(*reports):
    return " ".join(render(each, "en") for budget in budget_summary(reports) for each in budget.notes)


def totals(*reports):
    rows = (total_row(budget.grid) for budget in budget_summary(reports))
    return [next((column.values[0] for column in row if column.key == "first_cost"), None) for row in rows]


def spending(report, **changes):
    return replace(report, spending=replace(report.spending, **changes))


@pytest.fixture(scope="module")
def plans():
    return [plan(name, start="2027") for name in ("wells", "programme", "renewal")]


def test_each_row_is_its_plan_in_thousands_of_yen_and_water_comes_first(plans):
    wells, programme, renewal = (each.spending for each in plans)
    shown = table(*plans)
    assert shown["years"] == [each.years for each in (renewal, wells, programme)]
    assert shown["average_cost"] == [round(sum(each.costs) / each.years / 1000) for each in (renewal, wells, programme)]


def test_the_first_year_is_what_the_request_asks_for_and_no_total_crosses_accounts(plans):
    water, sewer = (each.amount for each in make_request(plans).accounts)
    assert totals(*plans) == [water, None]
    assert sum(table(*plans)["first_cost"]) == water + sewer


def test_two_currencies_or_two_years_are_never_added(plans):
    dollars = spending(plans[0], currency="USD", costs=[1234.0], items=())
    assert totals(plans[2], dollars) == totals(plans[2], spending(plans[0], year=2028)) == [None]
    assert table(plans[2], dollars)["unit"][1] == "USD"
    assert table(dollars)["first_cost"] == [1234]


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
    assert budget_summary([plan("breaks"), *bare]) == []


def test_the_workbook_opens_on_the_budget_and_lists_every_sheet(plans, tmp_path):
    write_workbook(plans, tmp_path / "out.xlsx", "en")
    summary, contents, *others = load_workbook(tmp_path / "out.xlsx")
    top = {value for row in summary.iter_rows(max_row=22, values_only=True) for value in row}
    assert top >= set(table(*plans)["first_cost"])
    listed = {value for row in contents.values for value in row}
    assert listed >= {sheet.title for sheet in others if sheet.sheet_state == "visible"}


def test_a_saved_project_gives_the_same_budget(plans, tmp_path):
    dataset = load([ANALYSES["wells"].sample("en")])
    results = {each.analysis: Result(each, dataset, {}) for each in plans}
    write_project(Project(dataset, results=results), tmp_path / "town.pipecare")
    reopened = read_project(tmp_path / "town.pipecare").project.current_reports()
    assert (table(*reopened), notes(*reopened)) == (table(*plans), notes(*plans))

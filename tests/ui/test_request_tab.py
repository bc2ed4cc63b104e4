"""From a village's own records to a saved budget request, through the real controls."""

import json
import re
import shutil
import subprocess

import pytest
from openpyxl import load_workbook
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLabel

from pipecare_gui.core.years import next_fiscal_year
from tests.support.files import command, refusal, write_xlsx
from tests.support.towns import villages


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    """A ledger with routes, and a repair book with no pipe ids."""
    town = villages.village(3)
    book = town.book_rows(columns=("路線名", "場所", "管種", "口径"))
    path = tmp_path_factory.mktemp("village") / "水道 台帳.xlsx"
    return write_xlsx(path, 管路台帳=[villages.LEDGER, *town.ledger], 漏水修繕記録=book)


@pytest.fixture
def planned(driver, village):
    driver.open(village)
    driver.click("run_all")
    return driver


def follow(driver):
    driver.qtbot.waitUntil(lambda: driver.window.commands.request.state != "working", timeout=300_000)
    driver.settle()


def amount_in_view(driver):
    first = next(each for each in driver.find("request_body").findChildren(QLabel, "figure") if each.isVisible())
    return int(first.text().replace(",", ""))


def test_three_clicks_lead_from_the_start_screen_to_a_saved_request(driver, village, tmp_path):
    driver.pick(village)
    driver.save_as(tmp_path / "要求書.pdf")
    for name in ("open_files", "run_all", "request_pdf"):
        driver.click(name)
    assert driver.message() is None
    assert (tmp_path / "要求書.pdf").read_bytes().startswith(b"%PDF")
    account = driver.window.tabs.request.shown
    assert account.year == next_fiscal_year()
    assert all("号線" in driver.workspace.say(line.name) for line in account.lines()[:-1])


def test_the_request_gives_its_prices_and_leads_to_where_its_jobs_are_changed(planned):
    planned.type("setting_budget", "60000")
    follow(planned)
    account, say = planned.window.tabs.request.shown, planned.workspace.say
    assert "With up to 60,000 thousand yen a year" in say(account.effects[0])
    assert re.match(r"Past leaks include a share [^.]+\. Renewal is priced at [\d,]+ yen", say(account.basis[-1]))
    assert ("is not requested" in say(account.basis[-1])) == (account.amount < 54_000)
    planned.click("to_jobs")
    assert planned.in_view("fix_year")


def test_one_amount_is_in_the_window_the_pdf_the_workbook_and_the_json(planned, village, tmp_path):
    planned.type("setting_budget", "60000")
    planned.type("utility", "<b>Yamakawa</b>")
    follow(planned)
    amount = amount_in_view(planned)
    assert 40_000 < amount <= 60_000
    for ending in ("pdf", "xlsx"):
        planned.save_as(tmp_path / f"request.{ending}")
        planned.click(f"request_{ending}")

    rows = list(load_workbook(tmp_path / "request.xlsx", data_only=True).worksheets[0].values)
    assert [row[-1] for row in rows if "Total" in row] == [amount]
    assert sum(row[-1] for row in rows if isinstance(row[0], int)) == amount
    settings = ["--set", "budget=60000000", "--set", f"start={next_fiscal_year()}"]
    _, out, _ = command("run", "renewal", village, *settings, "--request", tmp_path / "command.xlsx", "--json")
    result = json.loads(out)
    assert result["request"] == {"year": next_fiscal_year(), "accounts": [{"name": "water", "amount": 1000 * amount}]}
    assert sum(job["cost"] for job in result["jobs"] if job["year"] == next_fiscal_year()) == 1000 * amount
    if shutil.which("pdftotext"):
        text = subprocess.run(["pdftotext", tmp_path / "request.pdf", "-"], capture_output=True).stdout.decode()
        assert len(re.findall(f"{amount:,}", text)) >= 2
        assert "<b>Yamakawa</b>" in text


def test_a_request_that_is_out_of_date_cannot_be_saved(planned):
    planned.type("setting_budget", "30000")
    assert not planned.find("request_pdf").isEnabled()
    assert not planned.find("key_figures").isEnabled()
    follow(planned)
    assert planned.find("request_pdf").isEnabled()
    assert 0 < amount_in_view(planned) <= 30_000


def test_a_budget_that_cannot_be_used_or_buys_nothing_gives_a_statement(planned):
    planned.type("setting_budget", "lots")
    follow(planned)
    assert planned.message() is None
    assert "lots" in planned.text_in_view()
    assert not planned.in_view("key_figures")
    planned.type("setting_budget", "1")
    follow(planned)
    assert amount_in_view(planned) == 0
    assert planned.workspace.say(planned.workspace.results["renewal"].report.spending.statement) in planned.text()
    assert not planned.find("request_pdf").isEnabled()


def test_a_cancelled_request_waits_to_be_worked_out_again(planned):
    planned.type("setting_budget", "30000")
    planned.window.commands.request.try_again()
    planned.workspace.cancel()
    planned.settle()
    assert "not up to date" in planned.text_in_view()
    planned.click("try_again")
    assert amount_in_view(planned) <= 30_000


def test_the_year_and_pasted_prices_reach_the_plan(planned):
    planned.choose("request_year", str(next_fiscal_year() + 1))
    planned.click("prices")
    QGuiApplication.clipboard().setText("".join(f"φ{size}\t50,000\n" for size in (75, 100, 150, 200, 300)))
    planned.click("paste_prices")
    planned.click("close_settings")
    follow(planned)
    account = planned.window.tabs.request.shown
    assert account.year == next_fiscal_year() + 1
    assert all(line.cost == pytest.approx(50 * line.length_m, abs=50) for line in account.lines()[:-1])
    assert planned.find("prices").text().startswith("Own prices")
    assert "prices_assumed" not in [each.finding.code for each in account.cautions]


def test_with_no_data_the_tab_says_what_to_open(driver):
    driver.window.tabs.show_request()
    assert "Open a ledger" in driver.text_in_view()
    driver.click("to_data")
    assert driver.find("open_files")


def test_the_command_writes_no_empty_request(village, tmp_path):
    said = refusal("run", "renewal", village, "--set", "budget=1000", "--request", tmp_path / "request.xlsx")
    assert "no work to request" in said
    assert not list(tmp_path.iterdir())

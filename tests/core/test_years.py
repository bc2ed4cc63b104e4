from datetime import date

from pipecare_gui.core.text import Text, render
from pipecare_gui.core.years import era_name, fiscal_year


def test_a_fiscal_year_begins_in_april():
    assert [fiscal_year(date(2027, month, 1)) for month in (3, 4)] == [2026, 2027]


def test_years_are_named_by_era():
    assert [era_name(year) for year in (1925, 1988, 1989, 2018, 2019)] == [
        "1925",
        "昭和63",
        "平成元",
        "平成30",
        "令和元",
    ]
    assert era_name(2027, short=True) == "R9"
    year = Text("common.fiscal_year", year=2027)
    assert (render(year, "ja"), render(year, "en")) == ("令和9年度", "FY2027")

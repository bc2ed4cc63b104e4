"""Seeded properties of the date, number and header parsers."""

import random
from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from pipecare_gui.tables.common.vocabulary import header_unit
from pipecare_gui.tables.layout.headers import Header, ranks
from pipecare_gui.tables.values.dates import parse_date
from pipecare_gui.tables.values.numbers import comma_is_decimal, parse_size
from tests.benchmarks import fuzz_reading

ERAS = [(date(2019, 5, 1), "令和", "R"), (date(1989, 1, 8), "平成", "H"), (date(1926, 12, 25), "昭和", "S")]
ROLES = {
    "管路番号": "pipe_id",
    "布設年度": "installed",
    "調査年月日": "inspected",
    "緊急度": "grade",
    "Year laid": "installed",
}
days = st.dates(date(1928, 1, 1), date(2060, 12, 31))


def typed(data, text):
    """In a mixture of full and half width, with spaces around it."""
    wide = data.draw(st.lists(st.booleans(), min_size=len(text), max_size=len(text)))
    letters = (
        chr(ord(each) + 0xFEE0) if full and "!" <= each <= "~" else each for each, full in zip(text, wide, strict=True)
    )
    return data.draw(st.sampled_from(["", " ", "\u3000"])) + "".join(letters) + data.draw(st.sampled_from(["", "\xa0"]))


@given(days, st.data())
def test_every_spelling_of_a_day_is_that_day(day, data):
    start, name, letter = next(era for era in ERAS if day >= era[0])
    year, month = day.year - start.year + 1, day.month
    spellings = [
        f"{name}{'元' if year == 1 else year}年{month}月{day.day}日", f"{letter}{year}.{month}.{day.day}",
        f"{name[0]}{year:02}/{day:%m/%d}", f"{letter}{year:02}{day:%m%d}", f"{day:%Y%m%d}", f"{day:%Y-%m-%d} 00:00:00",
        f"{day.year}年{month}月{day.day}日", f"{day:%d.%m.%Y}",
    ]  # fmt: skip
    cells = [day, float((day - date(1899, 12, 30)).days), *(typed(data, each) for each in spellings)]
    assert {parse_date(cell) for cell in cells} == {int(f"{day:%Y%m%d}")}


@given(st.integers(1, 9_999_999), st.booleans(), st.booleans(), st.sampled_from(["", "m", " m"]), st.data())
def test_every_spelling_of_a_length_is_that_length(hundredths, comma, grouped, unit, data):
    text = f"{hundredths / 100:{',' * grouped}.2f}"
    cell = typed(data, (text.translate(str.maketrans(",.", ".,")) if comma else text) + unit)
    assert comma_is_decimal([cell])[0] == comma
    assert parse_size(cell, comma, "m", "m") == hundredths / 100


@given(st.sampled_from(list(ROLES)), st.sampled_from([" ", "\n", "\u3000"]), st.data())
def test_a_header_keeps_its_role_however_it_is_broken(name, gap, data):
    cut = data.draw(st.integers(1, len(name) - 1))
    for header in (
        Header(typed(data, name[:cut] + gap + name[cut:])),
        Header(name[:cut], name[cut:]),
        Header("諸元", name),
    ):
        found = ranks(header.parts)
        assert min(found, key=found.get) == ROLES[name]


@given(st.sampled_from(["mm", "m", "km"]), st.sampled_from(["({})", " [{}]", "{}", "\n(単位:{})"]), st.data())
def test_a_header_gives_its_unit(unit, form, data):
    header = typed(data, "延長" + form.format(unit))
    assert (header_unit(header), "length_m" in ranks((header,))) == (unit, True)


@given(st.text(max_size=20) | st.floats() | st.dates())
def test_any_cell_is_read_or_refused(cell):
    fuzz_reading.try_cells([cell], str(cell))


def test_a_short_run_of_the_fuzzer():
    rng = random.Random(0)
    for trial in fuzz_reading.TRIALS * 10:
        trial(rng)

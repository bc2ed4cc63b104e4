import json
import random

import pytest

from pipecare_gui.tables.storage import datasets
from tests.support.files import command, findings, result, write_csv, write_xlsx
from tests.support.hamlet import BOOK_HEADERS, LEDGER_HEADERS, MAINS, REPAIRS, codes, make_mains, opened, years

OLD = [row[4] < 1990 and int(row[5][2:-2]) % 2 == 0 for row in MAINS]
UNKNOWN = [0 if old else row[4] for row, old in zip(MAINS, OLD, strict=True)]


def dated(year, marked=OLD):
    return [
        LEDGER_HEADERS,
        *([*row[:4], year, *row[5:]] if old else row for row, old in zip(MAINS, marked, strict=True)),
    ]


@pytest.mark.parametrize("year", [1800, 1900, "1900-01-01", "明治33年", 1955, 1962, 2005])
def test_a_stand_in_is_unknown_and_asked_about(tmp_path, year):
    dataset = opened(tmp_path, dated(year))
    assert years(dataset) == [0 if each == year else each for each in UNKNOWN]
    assert codes(dataset) == ["placeholder_year"]


def test_the_forecast_is_that_of_the_same_file_with_blanks(tmp_path):
    book = [BOOK_HEADERS, *REPAIRS]
    stand_in, blank = (
        result("breaks", write_xlsx(tmp_path / f"{at}.xlsx", 台帳=dated(year), 漏水=book))
        for at, year in enumerate((1900, None))
    )
    assert (stand_in["forecast"], stand_in["pipes"]) == (blank["forecast"], blank["pipes"])
    assert f"on {sum(OLD)} rows" in findings(stand_in, "placeholder_year")[0]


def test_the_answer_brings_the_year_back_and_is_stored(tmp_path):
    dataset = opened(tmp_path, dated(1900))
    real = dataset.with_layout(
        dataset.tables[0].source, lambda table: table.layout.with_answer(4, "stand_in:1900", "real")
    )
    description, blobs = datasets.pack(real)
    again = datasets.unpack(json.loads(json.dumps(description)), blobs)
    assert (years(again).count(1900), codes(again)) == (sum(OLD), [])


def test_a_year_before_the_material_was_made(tmp_path):
    wrong = [row[1] == "HPPE" for row in MAINS]
    rows = [[*row[:4], 1950 + at % 9, *row[5:]] if wrong[at] else row for at, row in enumerate(MAINS)]
    dataset = opened(tmp_path, [LEDGER_HEADERS, *rows])
    assert [year == 0 for year in years(dataset)] == wrong
    # Beside a year of renewal, the material is the new pipe's.
    renewed = [[*row, 2010 if wrong[at] else ""] for at, row in enumerate(rows)]
    assert 0 not in years(opened(tmp_path, [[*LEDGER_HEADERS, "更新年度"], *renewed]))


REAL = {
    "a building boom": lambda rng, row: rng.randint(1973, 1977) if rng.random() < 0.5 and row[1] != "HPPE" else row[4],
    "years in fives": lambda rng, row: row[4] // 5 * 5 + 5,
    "a village built at once": lambda rng, row: 1980 if row[4] < 2000 else row[4],
    "a town as old as 1900": lambda rng, row: rng.randint(1890, 1960) if row[1] == "CIP" else row[4],
    "cast iron called ductile": lambda rng, row: rng.randint(1930, 2000) if row[1] == "DIP" else row[4],
}


@pytest.mark.parametrize("name", REAL)
def test_real_years_are_left_alone(tmp_path, name):
    rng = random.Random(1)
    rows = [[*row[:4], REAL[name](rng, row), *row[5:]] for row in MAINS]
    dataset = opened(tmp_path, [LEDGER_HEADERS, *rows])
    assert (years(dataset), codes(dataset)) == ([row[4] for row in rows], [])


def test_long_routes_do_not_make_spikes(tmp_path):
    assert [seed for seed in range(12) if codes(opened(tmp_path, [LEDGER_HEADERS, *make_mains(seed, 50)]))] == []


def test_a_sewer_survey_has_stand_ins_too(tmp_path):
    rows = [[at, 1900 if at % 4 == 0 else 1970 + at % 40, 2020, "ⅠⅡⅢ"[at % 3]] for at in range(120)]
    path = write_csv(tmp_path / "a.csv", [["管渠番号", "布設年度", "調査年度", "緊急度"], *rows])
    found = json.loads(command("inspect", path, "--json")[1])
    assert (found["tables"][0]["usable_rows"], found["findings"][0]["code"]) == (90, "placeholder_year")

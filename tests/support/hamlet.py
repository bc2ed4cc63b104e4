"""A small made-up ledger and repair book, as rows to be saved in one way or another."""

import random
from datetime import date, timedelta

import numpy as np

from pipecare_gui.analyses.common.ledgers import read_breaks, read_ledger
from pipecare_gui.analyses.common.problems import table_findings
from pipecare_gui.tables.dataset import load
from tests.support.files import write_csv

LEDGER_HEADERS = ["管路番号", "管種", "口径", "延長", "布設年度", "路線名", "地区"]
BOOK_HEADERS = ["番号", "修繕年月日", "場所", "管種", "口径", "管路番号"]
_MATERIALS = {1962: ("ACP", "CIP", "VP"), 1975: ("VP", "DIP"), 1995: ("HIVP", "DIP"), 2006: ("HPPE", "DIP")}


def make_mains(seed=3, routes=80):
    """Routes of a few mains each, which share their year, material and diameter."""
    rng, rows = random.Random(seed), []
    for route in range(1, routes + 1):
        year, bore, area = rng.randint(1962, 2011), rng.choice([50, 75, 100, 150]), rng.choice(["本郷", "川向", "宮下"])
        material = rng.choice(_MATERIALS[max(first for first in _MATERIALS if first <= year)])
        for _ in range(1 + int(rng.expovariate(1 / 3.5))):
            rows.append(
                [f"H-{len(rows) + 1:04}", material, bore, round(rng.uniform(3, 150), 1), year, f"村道{route}号線", area]
            )
    return rows


def _make_repairs(mains):
    rng = random.Random(4)
    days = sorted(date(2012, 4, 1) + timedelta(rng.randrange(4700)) for _ in range(60))
    broken = rng.choices(mains, [(2015 - row[4]) ** 2 for row in mains], k=len(days))
    return [
        [at, day, f"大字{main[6]}{rng.randint(1, 900)}番地先", main[1], main[2], main[0]]
        for at, (day, main) in enumerate(zip(days, broken, strict=True), 1)
    ]


MAINS = make_mains()
REPAIRS = _make_repairs(MAINS)
METRES = round(sum(row[3] for row in MAINS), 1)
DATES = [int(f"{row[1]:%Y%m%d}") for row in REPAIRS]


def era(year):
    return f"R{year - 2018}" if year > 2018 else f"H{year - 1988}" if year > 1988 else f"S{year - 1925}"


def opened(folder, ledger=None, book=None, **options):
    paths = [write_csv(folder / "台帳.csv", ledger or [LEDGER_HEADERS, *MAINS])]
    return load(paths + ([write_csv(folder / "漏水修繕.csv", book)] if book else []), **options)


def metres(dataset):
    return round(float(read_ledger(dataset, "water")["length_m"].sum()), 1)


def metres_by(dataset, *roles):
    """The length of each combination of the roles' values, with years as years."""
    ledger, totals = read_ledger(dataset, "water"), {}
    columns = [ledger[role] // 10_000 if role == "installed" else ledger[role] for role in roles]
    for length, *key in zip(ledger["length_m"], *columns, strict=True):
        totals[tuple(key)] = totals.get(tuple(key), 0) + length
    return {key: round(total, 1) for key, total in totals.items()}


def years(dataset):
    return np.nan_to_num(read_ledger(dataset, "water")["installed"] // 10_000).tolist()


def dates(dataset):
    return read_breaks(dataset)["date"].tolist()


def codes(dataset):
    """Of the findings on how the tables were read, other than those on their layout."""
    return [each.code for table in dataset.tables for each in table_findings(table) if each.code != "layout"]

"""Simulated villages, with the records that a village keeps.

They are messy in ways that the model does not assume: factors are log-normal, each material ages at its own pace from
a level that is not the reference's, a route may be of two vintages, and the book has slips of the pen.
"""

from dataclasses import dataclass

import numpy as np

from tests.support.files import write_csv

FIRST_YEAR, LAST_YEAR, AHEAD = 2012, 2025, 10
YEARS = np.arange(FIRST_YEAR, LAST_YEAR + AHEAD + 1)
DISTRICTS = ("東山", "西山", "東山田", "北沢", "南原", "栗林", "桜台", "石坂")
# The years in which each was laid, how commonly, and its usual breaks per km-year at age 40.
KINDS = {
    "ACP": (1958, 1972, 1.5, 0.7),
    "CIP": (1958, 1970, 1.0, 0.25),
    "VP": (1964, 1990, 2.0, 0.35),
    "DIP(A)": (1968, 1990, 1.5, 0.06),
    "HIVP": (1984, 2012, 2.0, 0.1),
    "DIP(K)": (1986, 2012, 2.0, 0.025),
    "HPPE": (2004, 2023, 1.0, 0.015),
    "DIP(GX)": (2011, 2023, 1.0, 0.01),
}
LEDGER = ["管路番号", "管種", "口径", "延長", "布設年度", "路線名", "地区"]


@dataclass
class Village:
    ledger: list  # rows, under LEDGER
    rates: np.ndarray  # expected breaks of each main in each of YEARS, in an average winter
    breaks: np.ndarray  # those that happened, or will
    book: list  # a dict for each recorded break, in order of date

    def truth(self, year):
        return self.rates[:, year - FIRST_YEAR].sum()

    def outcome(self, year):
        return self.breaks[:, year - FIRST_YEAR].sum()

    def book_rows(self, ids=0.0, columns=("場所", "管種", "口径")):
        """With a header. `ids` is the share of the rows that name their main."""
        rows = [["修繕年月日", *columns, *(["管路番号"] if ids else [])]]
        for each in self.book:
            named = [each["管路番号"] if each["lot"] < ids else ""] if ids else []
            rows.append([each["修繕年月日"], *(each[name] for name in columns), *named])
        return rows

    def write(self, folder, book=None, ledger=None):
        ledger = [LEDGER, *self.ledger] if ledger is None else ledger
        return write_csv(folder / "mains.csv", ledger), write_csv(folder / "book.csv", book or self.book_rows())


def village(seed, routes=190, slope=None, level_sd=0.4, year_sd=0.15, slips=0.03, on_stubs=0.15):
    """About 330 m of main for each route. With no `slope`, b is drawn from 0.7 to 2.0 for the village.

    `on_stubs` of the breaks are booked on a stub of the same route and vintage, where there is one.
    """
    rng = np.random.default_rng([seed, 14])
    slope = rng.uniform(0.7, 2.0) if slope is None else slope
    whole = rng.lognormal(0, level_sd)
    curves = {
        name: (whole * rng.lognormal(0, level_sd) * kind[3], slope + rng.normal(0, 0.15))
        for name, kind in KINDS.items()
    }
    ground = dict(zip(DISTRICTS, rng.lognormal(-0.03, 0.25, len(DISTRICTS)), strict=True))
    ledger, rates = [], []
    for route in range(1, routes + 1):
        district, street = str(rng.choice(DISTRICTS)), rng.lognormal(-0.32, 0.8)
        laid, name, diameter = _laying(rng)
        for _ in range(rng.integers(2, 10)):
            if rng.random() < 0.04:
                laid, name, diameter = _laying(rng)
            length = round(rng.uniform(1, 5) if rng.random() < 0.25 else rng.lognormal(4.15, 0.6), 1)
            ledger.append([f"P-{len(ledger) + 1:04}", name, diameter, length, laid, f"村道{route}号線", district])
            level = curves[name][0] * (diameter / 100) ** -0.4 * street * ground[district] * rng.lognormal(-0.05, 0.32)
            age = YEARS - laid
            rates.append(
                length / 1000 * level * (np.maximum(age, 0.5) / 40) ** curves[name][1] * (np.sign(age) + 1) / 2
            )
    breaks = rng.poisson(np.array(rates) * rng.lognormal(-(year_sd**2) / 2, year_sd, len(YEARS)))
    main, column = np.nonzero(breaks[:, YEARS <= LAST_YEAR])
    pairs = np.repeat(np.column_stack([main, YEARS[column]]), breaks[main, column], axis=0)
    stubs = {(row[1], *row[4:]): row for row in ledger if row[3] < 10}
    book = []
    for at, year in pairs:
        row = ledger[at]
        book.append(entry(stubs.get((row[1], *row[4:]), row) if rng.random() < on_stubs else row, year, rng, slips))
    return Village(ledger, np.array(rates), breaks, sorted(book, key=lambda each: each["修繕年月日"]))


def _laying(rng):
    laid = int(np.clip(rng.triangular(1958, 1982, 2023), 1958, 2023))
    weights = np.array([common * (first <= laid <= last) for first, last, common, _ in KINDS.values()])
    return laid, str(rng.choice(list(KINDS), p=weights / weights.sum())), int(rng.choice([50, 75, 75, 100, 100, 150]))


def entry(main, year, rng, slips=0.0, month=None):
    """A row of the book for a break on this row of the ledger."""
    each = dict(zip(LEDGER, main, strict=True))
    each["修繕年月日"] = f"{year}-{month or rng.integers(1, 13):02}-{rng.integers(1, 29):02}"
    each["場所"], each["lot"] = f"大字{each['地区']}{rng.integers(1, 999)}番地先", rng.random()
    if rng.random() < slips:
        each["口径"] = int(rng.choice([50, 75, 100, 150]))
    if rng.random() < slips:
        each[str(rng.choice(["管種", "場所"]))] = ""
    return each

"""Writes the made-up town's mains in resources/samples, once in each language. Run it with the project's Python."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from openpyxl import Workbook
from streets import DISTRICTS, ORIGIN, Line, Route, length_of, point_on, river, routes, wkt

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.framework.analysis import Template
from pipecare_gui.analyses.intake.templates import template_sheet
from pipecare_gui.core.text import LANGUAGES, Text

# The years of the repair book, and the first in which the crews noted where they dug.
YEARS, FIRST_POSITIONS = range(2011, 2026), 2018
# The years of laying, whether it is for small mains, breaks per km-year at age 40, and b.
MATERIALS = {
    "CIP": ((1955, 1969), False, 0.20, 1.2),
    "DIP(A)": ((1970, 1984), False, 0.045, 1.6),
    "DIP(K)": ((1985, 2011), False, 0.025, 1.6),
    "DIP(GX)": ((2012, 2024), False, 0.01, 1.6),
    "ACP": ((1955, 1963), True, 0.40, 1.5),
    "VP": ((1964, 1987), True, 0.19, 2.0),
    "HIVP": ((1988, 2005), True, 0.09, 1.8),
    "HPPE": ((2006, 2024), True, 0.02, 1.0),
}
# How the ground of each district wears its mains.
GROUND = (1.0, 0.7, 1.9, 0.9, 0.6, 1.1)
MONTHS = np.array([14, 12, 8, 6, 6, 6, 9, 9, 6, 6, 7, 11]) / 100
JAPANESE = {
    "main": "配水管", "service": "給水管", "repaired": "修繕済", "cancelled": "取消", "unknown": "不明", "yes": "○",
}  # fmt: skip
LEDGER = (
    "pipe_id", "route", "area", "material", "diameter_mm", "length_m", "installed", "trunk", "consequence", "geometry",
)  # fmt: skip
BOOK = (
    "date", "address", "route", "material", "diameter_mm", "what_broke", "status", Text("gis.sample_x"),
    Text("gis.sample_y"),
)  # fmt: skip
BANKS = ({"ja": "右岸", "en": "South bank"}, {"ja": "左岸", "en": "North bank"})


class Main(NamedTuple):
    route: Route
    line: Line
    laid: int
    material: str
    diameter: int
    frailty: float
    year_lost: bool


def lay_mains(rng: np.random.Generator) -> Iterator[Main]:
    """Each street was laid in a few jobs, the outer ones later, and some have been relaid since."""
    for route in routes():
        first = DISTRICTS[route.district].settled + 22 * route.remoteness
        frailty, blocks = rng.gamma(1.3, 1 / 1.3), list(route.blocks)
        is_small = not route.is_trunk and rng.random() < 0.62
        diameter = int(
            rng.choice([150, 200, 250] if route.is_trunk else [50, 75, 75, 100] if is_small else [75, 100, 150])
        )
        while blocks:
            count = int(rng.integers(3, 9))
            laid = int(np.clip(first + rng.normal(0, 4), 1955, 2024))
            if rng.random() < 0.2 + (laid < 1970) * 0.2:
                laid = int(rng.integers(min(laid + 25, 2005), 2025))
            material = next(
                name
                for name, ((start, end), small, *_) in MATERIALS.items()
                if start <= laid <= end and small == is_small
            )
            is_lost = laid < 1985 and rng.random() < 0.06
            for line in blocks[:count]:
                yield Main(
                    route, line, laid, material, diameter, frailty * rng.gamma(3, 1 / 3), is_lost and rng.random() < 0.7
                )
            del blocks[:count]


def make_town() -> tuple[list[list[Any]], list[list[Any]]]:
    """The ledger and the repair book. A cell that differs by language is a dict."""
    rng = np.random.default_rng(2026)
    winters, mains = rng.lognormal(0, 0.12, len(YEARS)), list(lay_mains(rng))
    ledger: list[list[Any]] = []
    book: list[list[Any]] = []

    def repair(main: Main, year: int, part: str = "main", status: str = "repaired") -> None:
        day = date(year, int(rng.choice(12, p=MONTHS)) + 1, int(rng.integers(1, 29)))
        district, lot = DISTRICTS[main.route.district].names, int(rng.integers(1, 900))
        address = {"ja": f"{district['ja']}{lot}番地先", "en": f"By lot {lot}, {district['en']}"}
        # As a surveyor writes them, with X north.
        east, north = np.round(ORIGIN + point_on(main.line, rng.random()) + rng.normal(0, 2.5, 2), 1).tolist()
        pipe = [main.material.partition("(")[0], main.diameter] if part == "main" else ["PE", 20]
        position = [north, east] if year >= FIRST_POSITIONS else [None, None]
        book.append([day, address, main.route.names if rng.random() < 0.95 else None, *pipe, part, status, *position])

    for number, main in enumerate(mains, 1):
        route, metres, (*_, rate, b) = main.route, round(length_of(main.line), 1), MATERIALS[main.material]
        rate *= GROUND[route.district] * (main.diameter / 100) ** -0.5 * main.frailty * metres / 1000
        for year, winter in zip(YEARS, winters, strict=True):
            for _ in range(rng.poisson(rate * (max(year - main.laid, 0) / 40) ** b * winter)):
                repair(main, year)
        consequence = 3 if route.is_trunk else 2 if main.diameter >= 150 else 1
        ledger.append(
            [
                f"{number:04}", route.names, DISTRICTS[route.district].names, main.material, main.diameter, metres,
                "unknown" if main.year_lost else main.laid, "yes" if route.is_trunk else None, consequence,
                wkt(main.line),
            ]
        )  # fmt: skip

    # The untidiness of real records.
    for part, status, count in (("service", "repaired", 9), ("main", "cancelled", 2)):
        for _ in range(count):
            repair(mains[rng.integers(len(mains))], int(rng.choice(YEARS)), part, status)
    return ledger, sorted(book, key=lambda row: row[0])


def main() -> None:
    sheets: list[tuple[str, Any]] = [
        ("gis.sample_ledger", LEDGER),
        ("kind.breaks", BOOK),
        ("gis.sample_river", ("remarks", "geometry")),
    ]
    town = [*make_town(), [[name, wkt(bank)] for name, bank in zip(BANKS, river(), strict=True)]]
    for language in LANGUAGES:
        book = Workbook(write_only=True)
        book.properties.creator = "PipeCare"
        words = JAPANESE if language == "ja" else {}
        for (title, columns), rows in zip(sheets, town, strict=True):
            out = template_sheet(book, Template(Text(title), Text("template.sample"), columns), language)
            for row in rows:
                out.append([cell[language] if isinstance(cell, dict) else words.get(cell, cell) for cell in row])
        book.save(ANALYSES["breaks"].sample(language))


if __name__ == "__main__":
    main()

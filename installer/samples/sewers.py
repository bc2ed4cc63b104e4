"""Writes the made-up town's sewers in resources/samples, once in each language. Run it with the project's Python."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
from openpyxl import Workbook
from streets import DISTRICTS, Line, Route, length_of, pieces_of, routes, wkt

from pipecare_gui.analyses.framework.analysis import Template
from pipecare_gui.analyses.intake.templates import template_sheet
from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.text import LANGUAGES, Text
from pipecare_gui.models.defects.urgency import URGENCIES, A, Rules, rate_rank, urgency

SURVEYED, YEARS, SPAN_METRES = 0.64, range(2014, 2026), 38
DEFECTS = ("corrosion", "sag", "breakage", "crack", "joint", "infiltration", "lateral", "roots")
SHAPES = np.array([2.6, 1.7, 2.2, 2.0, 1.9, 2.0, 1.5, 2.3])
# Mean years at rank c, and then at rank b.
STAYS = np.array([[11, 11], [12, 16], [10, 11], [13, 25], [12, 12], [15, 30], [25, 50], [12, 25]])
NEVER = np.inf
# Share of the spans, years of laying, metres in one pipe, and the Weibull scale of each defect's onset.
MATERIALS = {
    "HP": (0.46, (1962, 2008), 2.43, [47, 64, 66, 50, 38, 56, 130, 90]),
    "Clay": (0.17, (1958, 1996), 1.0, [NEVER, 46, 41, 31, 34, 50, 110, 49]),
    "VU": (0.37, (1978, 2021), 4.0, [NEVER, 42, 125, 105, 68, 95, 120, 130]),
}
# The districts that have sewers, and how their ground wears them. The outskirts have septic tanks.
GROUND, OUTSKIRTS = {0: 1.0, 1: 0.9, 2: 1.25, 4: 0.85}, 0.72
# How many times sooner concrete corrodes.
CORROSION = {"foul": 1.0, "combined": 0.85, "storm": 0.45, "corrosive": 2.0}
# The chance that a span of each urgency was renewed before its survey came round.
RENEWED = (0.0, 0.0, 0.04, 0.35)
WORDS = {
    "ja": {"foul": "汚水", "combined": "合流", "storm": "雨水", "yes": "○"}
    | {"HP": "ヒューム管", "Clay": "陶管", "VU": "塩ビ管"},
    "en": {"foul": "Foul", "combined": "Combined", "storm": "Storm", "HP": "Concrete", "VU": "PVC"}
    | dict(zip(URGENCIES, ("None", "III", "II", "I"), strict=True)),
}  # fmt: skip
LEDGER = (
    "pipe_id",
    "installed",
    "length_m",
    "material",
    "diameter_mm",
    "sewer_kind",
    "area",
    "corrosive",
    "pipe_count",
    "route",
    "geometry",
)
SURVEY: tuple[str | Text, ...] = (
    "pipe_id",
    "inspected",
    Text("sewer_sample.grade"),
    "renewed",
    *(Text(f"defect.{each}") for each in DEFECTS),
)


def inspect(arrivals: np.ndarray, age: int, pipes: int) -> tuple[int, list[str | None]]:
    """The urgency and the ranks at an age. `arrivals[defect]` has the ages of reaching c, b and a."""
    ranks = (arrivals <= age).sum(axis=1)
    decisive = A in (ranks[DEFECTS.index("breakage")], ranks[DEFECTS.index("joint")])
    rate = rate_rank(np.bincount(ranks[2:], minlength=4)[None], np.array([pipes]), np.array([decisive]), Rules())
    cells = [(" CBA" if at < 2 else " cba")[rank].strip() or None for at, rank in enumerate(ranks)]
    return int(urgency(np.array([[*ranks[:2], *rate]]), Rules())[0]), cells


def lay_sewers(rng: np.random.Generator) -> Iterator[tuple[Route, Line, str, int, int, str, bool]]:
    """Each span's route and line, then its material, year, diameter and kind, and whether it is to be surveyed.

    A few blocks at a time were laid together, and are surveyed together.
    """
    for route in routes():
        blocks = list(route.blocks) if route.district in GROUND and route.remoteness < OUTSKIRTS else []
        while blocks:
            since = DISTRICTS[route.district].settled
            material = str(rng.choice(list(MATERIALS), p=[each[0] for each in MATERIALS.values()]))
            material = "HP" if route.is_trunk else "VU" if material == "Clay" and since > 1980 else material
            first, last = MATERIALS[material][1]
            laid = int(rng.integers(max(first, since), last + 1))
            sizes = [500, 600, 800] if route.is_trunk else [250, 300, 400] if material == "HP" else [150, 200, 200, 250]
            storm = 0.22 if material == "HP" else 0.04
            kind = "storm" if rng.random() < storm else "combined" if laid < 1980 and rng.random() < 0.55 else "foul"
            job, count = (
                (material, laid, int(rng.choice(sizes)), kind, rng.random() < SURVEYED),
                int(rng.integers(1, 4)),
            )
            for block in blocks[:count]:
                # Beside the main, and not on it.
                for line in pieces_of(block + np.array([1.5, -2.0]), max(round(length_of(block) / SPAN_METRES), 1)):
                    yield route, line, *job
            del blocks[:count]


def make_town() -> tuple[list[list[Any]], list[list[Any]]]:
    rng = np.random.default_rng(2026)
    ledger: list[list[Any]] = []
    survey: list[list[Any]] = []

    def day(year: int) -> date:
        return date(year, int(rng.integers(5, 13)), int(rng.integers(1, 29)))

    for number, (route, line, material, laid, diameter, kind, is_surveyed) in enumerate(lay_sewers(rng), 1):
        *_, pipe_metres, scales = MATERIALS[material]
        span, area, metres = f"S{number:04}", DISTRICTS[route.district].names, round(length_of(line), 1)
        pipes = int(np.ceil(metres / pipe_metres))
        corrosive = material == "HP" and kind != "storm" and rng.random() < 0.09
        recorded, mark = None if number % 311 == 0 else laid, "yes" if corrosive else None
        ledger.append([span, recorded, metres, material, diameter, kind, area, mark, pipes, route.names, wkt(line)])

        arrivals = np.column_stack([np.array(scales) * rng.weibull(SHAPES), rng.gamma(2, STAYS / 2)]).cumsum(axis=1)
        arrivals /= GROUND[route.district] * rng.lognormal(0, 0.15)
        arrivals[0] /= CORROSION["corrosive" if corrosive else kind]
        if not (corrosive or is_surveyed):
            continue
        year = int(rng.integers(max(YEARS[0], laid + 2), YEARS[-1] + 1))
        grade, cells = inspect(arrivals, year - laid, pipes)
        if rng.random() < RENEWED[grade]:
            survey.append([span, day(year), None, "yes", *[None] * len(DEFECTS)])
            continue
        again = year + 5 in YEARS and grade < 3 and (corrosive or rng.random() < 0.08)
        # Now and then the surveyor judges a span worse than the rules do.
        stricter = not again and grade in (1, 2) and rng.random() < 0.012
        survey.append([span, day(year), URGENCIES[grade + stricter], None, *cells])
        if again:
            grade, cells = inspect(arrivals, year + 5 - laid, pipes)
            survey.append([span, day(year + 5), URGENCIES[grade], None, *cells])
    return ledger, sorted(survey, key=lambda row: row[1])


def main() -> None:
    town = make_town()
    for language in LANGUAGES:
        book = Workbook(write_only=True)
        book.properties.creator = "PipeCare"
        for name, columns, rows in zip(("ledger", "survey"), [LEDGER, SURVEY], town, strict=True):
            template = Template(Text(f"sewer_sample.{name}"), Text("template.sample"), columns)
            out = template_sheet(book, template, language)
            for row in rows:
                out.append(
                    [cell[language] if isinstance(cell, dict) else WORDS[language].get(cell, cell) for cell in row]
                )
        book.save(RESOURCES / "samples" / f"sample-sewers-{language}.xlsx")


if __name__ == "__main__":
    main()

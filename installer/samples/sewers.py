"""Writes the made-up town's sewers in resources/samples, once in each language. Run it with the project's Python."""

from datetime import date
from typing import Any

import numpy as np
from openpyxl import Workbook

from pipecare_gui.analyses.framework.analysis import Template
from pipecare_gui.analyses.intake.templates import template_sheet
from pipecare_gui.core.paths import RESOURCES
from pipecare_gui.core.text import LANGUAGES, Text
from pipecare_gui.models.defects.urgency import URGENCIES, A, Rules, rate_rank, urgency

SPANS, SURVEYED, YEARS = 1500, 0.64, range(2014, 2026)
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
AREAS = {"A": 1.0, "B": 0.9, "C": 1.25, "D": 1.0, "E": 0.85, "F": 1.05}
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


def make_town() -> tuple[list[list[Any]], list[list[Any]]]:
    rng = np.random.default_rng(2026)
    ledger: list[list[Any]] = []
    survey: list[list[Any]] = []

    def day(year: int) -> date:
        return date(year, int(rng.integers(5, 13)), int(rng.integers(1, 29)))

    for number in range(1, SPANS + 1):
        material = str(rng.choice(list(MATERIALS), p=[each[0] for each in MATERIALS.values()]))
        _, (first, last), pipe_metres, scales = MATERIALS[material]
        span, laid, area = f"S{number:04}", int(rng.integers(first, last + 1)), str(rng.choice(list(AREAS)))
        metres = round(float(np.clip(rng.normal(36, 11), 12, 75)), 1)
        pipes = int(np.ceil(metres / pipe_metres))
        diameter = int(rng.choice([250, 300, 400, 500, 600, 800] if material == "HP" else [150, 200, 200, 250]))
        storm = 0.22 if material == "HP" else 0.04
        kind = "storm" if rng.random() < storm else "combined" if laid < 1980 and rng.random() < 0.55 else "foul"
        corrosive = material == "HP" and kind != "storm" and rng.random() < 0.09
        recorded, mark = None if number % 311 == 0 else laid, "yes" if corrosive else None
        ledger.append([span, recorded, metres, material, diameter, kind, area, mark, pipes])

        arrivals = np.column_stack([np.array(scales) * rng.weibull(SHAPES), rng.gamma(2, STAYS / 2)]).cumsum(axis=1)
        arrivals /= AREAS[area] * rng.lognormal(0, 0.15)
        arrivals[0] /= CORROSION["corrosive" if corrosive else kind]
        if not (corrosive or rng.random() < SURVEYED):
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
                out.append([WORDS[language].get(cell, cell) for cell in row])
        book.save(RESOURCES / "samples" / f"sample-sewers-{language}.xlsx")


if __name__ == "__main__":
    main()

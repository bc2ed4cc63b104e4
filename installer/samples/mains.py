"""Writes the made-up sample town in resources/samples, once in each language. Run it with the project's Python."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from openpyxl import Workbook

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.intake.templates import template_sheet
from pipecare_gui.core.text import LANGUAGES, Text

MAINS, YEARS = 1400, range(2011, 2026)
# Share of the mains, years of laying, breaks per km-year at age 40, and b.
MATERIALS = {
    "DIP": (0.42, (1972, 2024), 0.025, 1.6),
    "VP": (0.30, (1964, 2002), 0.16, 2.2),
    "CIP": (0.10, (1955, 1974), 0.16, 1.2),
    "ACP": (0.04, (1958, 1972), 0.36, 1.5),
    "PE": (0.14, (1998, 2024), 0.04, 1.0),
}
AREAS = {"A": 1.0, "B": 0.7, "C": 1.9, "D": 0.9, "E": 0.6, "F": 1.1}
MONTHS = np.array([14, 12, 8, 6, 6, 6, 9, 9, 6, 6, 7, 11]) / 100
JAPANESE = {"main": "配水管", "service": "給水管", "repaired": "修繕済", "cancelled": "取消", "unknown": "不明"}


def make_town() -> dict[str, list[list[Any]]]:
    rng = np.random.default_rng(2026)
    winters = rng.lognormal(0, 0.15, len(YEARS))
    mains: list[list[Any]] = []
    breaks: list[list[Any]] = []

    def add_break(pipe: str, year: int, part: str = "main", status: str = "repaired") -> None:
        breaks.append([pipe, date(year, int(rng.choice(12, p=MONTHS)) + 1, int(rng.integers(1, 29))), part, status])

    for number in range(1, MAINS + 1):
        material = str(rng.choice(list(MATERIALS), p=[each[0] for each in MATERIALS.values()]))
        _, (first, last), rate, b = MATERIALS[material]
        pipe, laid, area = f"{number:04}", int(rng.integers(first, last + 1)), str(rng.choice(list(AREAS)))
        metres = round(float(np.clip(rng.lognormal(4.55, 0.6), 15, 600)), 1)
        diameter = int(rng.choice([50, 75, 100, 150] if material in ("VP", "PE") else [75, 100, 150, 200, 300]))
        rate *= AREAS[area] * (diameter / 100) ** -0.5 * rng.gamma(0.9, 1 / 0.9) * metres / 1000
        for year, winter in zip(YEARS, winters, strict=True):
            for _ in range(rng.poisson(rate * (max(year - laid, 0) / 40) ** b * winter)):
                add_break(pipe, year)
        consequence = 3 if diameter >= 200 else 2 if rng.random() < 0.15 else 1
        mains.append(
            [pipe, "unknown" if number % 233 == 0 else laid, metres, material, diameter, None, consequence, area]
        )

    # The untidiness of real records.
    for part, status, count in (("service", "repaired", 9), ("main", "cancelled", 2)):
        for _ in range(count):
            add_break(mains[rng.integers(MAINS)][0], int(rng.choice(YEARS)), part, status)
    for number in (9001, 9002, 9003):
        add_break(str(number), int(rng.choice(YEARS)))
    return {"pipes": mains, "breaks": sorted(breaks, key=lambda row: row[1])}


def main() -> None:
    town = make_town()
    for language in LANGUAGES:
        book = Workbook(write_only=True)
        book.properties.creator = "PipeCare"
        for template, rows in zip(ANALYSES["breaks"].templates, town.values(), strict=False):
            out = template_sheet(book, replace(template, note=Text("template.sample")), language)
            for row in rows:
                out.append([JAPANESE.get(cell, cell) if language == "ja" else cell for cell in row])
        book.save(ANALYSES["breaks"].sample(language))


if __name__ == "__main__":
    main()

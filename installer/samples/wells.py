"""Writes the made-up town's well log in resources/samples, once in each language. Run it with the project's Python."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.analyses.intake.templates import template_sheet
from pipecare_gui.core.text import LANGUAGES, Text
from pipecare_gui.report.xlsx.sheet import new_book

LAST_YEAR, JUMP, NOISE = 2025, 0.06, 0.025
WORDS = {"en": {"well": "Well {}"}, "ja": {"well": "{}号井", "test": "揚水試験", "cleaning": "洗浄"}}


@dataclass(frozen=True)
class Well:
    drilled: int
    capacity: float  # m³ a day for each metre
    rate: float
    decline: float
    recovery: float
    cleaned: tuple[int, ...]
    unrecorded: int = 0  # the year of a cleaning that the log lacks
    sinking: float = 0.0  # of the static level, in metres a year


WELLS = (
    Well(1999, 180, 1200, 0.035, 0.6, (2009, 2015, 2021)),
    Well(2005, 95, 700, 0.075, 0.55, (2011, 2015, 2019, 2023)),
    Well(2009, 240, 1500, 0.003, 0.5, (), sinking=0.25),
    Well(2007, 130, 900, 0.05, 0.7, (2021,), unrecorded=2016),
    Well(2019, 150, 1000, 0.04, 0.5, ()),
)


def make_log() -> list[list[Any]]:
    rng, rows = np.random.default_rng(14), []
    for number, well in enumerate(WELLS, 1):
        health, depth = 1.0, rng.uniform(8, 20)
        for year in range(well.drilled, LAST_YEAR + 1):
            day = date(year, 10, 1) + timedelta(days=int(rng.integers(30)))
            depth += well.sinking
            if (LAST_YEAR - year) % 2 == 0:
                rows.append([number, day, *_test(well, health, depth, rng)])
            if year in (*well.cleaned, well.unrecorded):
                won = (1 - health) * rng.normal(well.recovery, 0.07)
                health += won
                if year != well.unrecorded:
                    cost = round(800_000 + 7_000_000 * won, -4)
                    rows.append([number, day + timedelta(days=21), "cleaning", None, None, None, None, cost])
                    rows.append([number, day + timedelta(days=28), *_test(well, health, depth, rng)])
            health *= math.exp(-well.decline / 2 - rng.gamma(rng.poisson(well.decline / 2 / JUMP), JUMP))
    return rows


def _test(well: Well, health: float, depth: float, rng: np.random.Generator) -> list[Any]:
    rate, static = round(well.rate * rng.uniform(0.95, 1.05), -1), depth + rng.normal(0, 0.2)
    drawdown = rate / (well.capacity * health * rng.lognormal(0, NOISE))
    return ["test", rate, round(static, 2), round(static + drawdown, 2), None, 120_000]


def main() -> None:
    analysis, rows = ANALYSES["wells"], make_log()
    for language in LANGUAGES:
        book, words = new_book(), WORDS[language]
        book.properties.creator = "PipeCare"
        out = template_sheet(book, replace(analysis.templates[0], note=Text("template.sample")), language)
        for number, day, event, *figures in rows:
            out.append([words["well"].format(number), day, words.get(event, event), *figures])
        book.save(analysis.sample(language))


if __name__ == "__main__":
    main()

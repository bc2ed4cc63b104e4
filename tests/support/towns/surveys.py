"""Simulated sewer towns as an office keeps them: a ledger, and surveys that miss, prefer or misread spans."""

from dataclasses import dataclass

import numpy as np

from tests.support.files import write_csv
from tests.support.towns.grades import SURVEY_YEAR, Town, make_town

NAMES = np.array(["劣化なし", "Ⅲ", "Ⅱ", "Ⅰ"])
MATERIALS = np.array(["HP", "VU", "陶管"])
# Ⅱ, which a span of speed 1 reaches at 50 years on average.
ACTION = 2
STAYS = (28.0, 22.0, 18.0)


@dataclass
class Office:
    """Ages are those in SURVEY_YEAR."""

    town: Town
    length_m: np.ndarray
    random: np.random.Generator
    rows: list

    @classmethod
    def make(cls, spans, seed=0, **town):
        random = np.random.default_rng([seed, 3])
        town = make_town(spans, seed, **{"stays": STAYS, "ages": (12, 60)} | town)
        return cls(town, random.uniform(20, 50, spans).round(1), random, [])

    @property
    def life(self):
        """The network's mean age at ACTION."""
        return float((self.town.lives[self.town.group] * sum(STAYS[:ACTION]) / sum(STAYS)).mean())

    def grade_in(self, year):
        return self.town.grade_at(self.town.age + year - SURVEY_YEAR)

    def read(self, year, misread=0.0, ends_halved=False):
        """A share `misread` of the readings are off by a grade, or half of that at the ends of the scale."""
        true = self.grade_in(year)
        step = (self.random.random(len(true)) < misread) * self.random.choice([-1, 1], len(true))
        outside = (true + step < 0) | (true + step >= len(NAMES))
        return np.where(outside, true if ends_halved else true - step, true + step)

    def choose(self, share, ratio=1.0):
        """Marks about `share` of the spans, those that need action being `ratio` times as likely."""
        weight = np.where(self.grade_in(SURVEY_YEAR) >= ACTION, ratio, 1.0)
        return self.random.random(len(weight)) < share * weight / weight.mean()

    def survey(self, year=SURVEY_YEAR, chosen=True, **reading):
        grade = self.read(year, **reading)
        self.rows += [[f"S{at}", year, NAMES[grade[at]]] for at in np.flatnonzero(np.broadcast_to(chosen, len(grade)))]
        return self

    def save(self, folder, **more):
        """The ledger, with `more` columns, and the survey."""
        columns = {
            "pipe_id": [f"S{at}" for at in range(len(self.length_m))],
            "material": MATERIALS[self.town.group],
            "installed": (SURVEY_YEAR - self.town.age).astype(int),
            "length_m": self.length_m,
            **more,
        }
        ledger = write_csv(folder / "sewer-ledger.csv", [list(columns), *zip(*columns.values(), strict=True)])
        return ledger, write_csv(folder / "survey.csv", [["pipe_id", "inspected", "緊急度"], *self.rows])

    def follow(self, programme, grades, levelled=True, misread=0.0, shortest=1):
        """The metres inspected in each year of a programme, from the JSON of it and of the grades.

        A span is inspected in its planned year, and then at the interval for the grade found, until it needs action.
        If `levelled`, it keeps all its planned years for as long as its grade stays the same.
        """
        years = [each["year"] for each in programme["years"]]
        read, metres = {year: self.read(year, misread) for year in years}, dict.fromkeys(years, 0.0)
        intervals = {group["name"]: group["interval_years"] for group in grades["groups"]}
        for span in programme["pipes"]:
            at, year = int(span["pipe_id"][1:]), span["planned"]
            later = [int(each) for each in span["all_years"].split(", ")[1:]] if levelled else None
            while year in metres:
                metres[year] += span["length_m"]
                grade = read[year][at]
                if grade >= ACTION:
                    break
                if later is not None and NAMES[grade] == (span["grade"] or NAMES[0]):
                    year = later.pop(0) if later else None
                else:
                    later, year = None, year + max(shortest, int(intervals[span["material"]][grade]))
        return np.array(list(metres.values()))

"""Simulated sewer surveys whose truth is known."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gamma

from pipecare_gui.models.grades.likelihood import Evidence
from pipecare_gui.models.grades.records import UNSEEN, Profiles, Sightings
from tests.support.files import write_csv

STAYS = (20.0, 25.0, 15.0)
SURVEY_YEAR = 2020


@dataclass
class Town:
    group: np.ndarray
    age: np.ndarray
    arrivals: np.ndarray  # [span, grade - 1]: the ages of entering each grade after the best
    renewed: np.ndarray
    lives: np.ndarray  # of each group: the mean age on reaching the worst grade

    def grade_at(self, age):
        return (self.arrivals <= np.reshape(age, (-1, 1))).sum(axis=1)

    def evidence(self, listed=True):
        kept = ~self.renewed | listed
        grade, groups = np.where(self.renewed, UNSEEN, self.grade_at(self.age)), len(self.lives)
        sightings = Sightings.once(self.group[kept], self.age[kept], grade[kept])
        return Evidence(
            sightings, Profiles(np.arange(groups), np.zeros((groups, 0))), self.arrivals.shape[1] + 1, groups
        )

    def save(self, path, listed=True, names="123456789", **more):
        """As one table of inspections. `more` are further columns."""
        grade = np.where(self.renewed, "", np.array(list(names))[self.grade_at(self.age)])
        columns = {
            "pipe_id": [f"S{at}" for at in range(len(grade))],
            "material": [f"G{at}" for at in self.group],
            "length_m": np.full(len(grade), 30),
            "installed": (SURVEY_YEAR - self.age).astype(int),
            "inspected": np.full(len(grade), SURVEY_YEAR),
            "grade": grade,
            "renewed": np.where(self.renewed, "yes", ""),
            **more,
        }
        rows = [
            row
            for row, lost in zip(zip(*columns.values(), strict=True), self.renewed, strict=True)
            if listed or not lost
        ]
        return write_csv(path, [list(columns), *rows])


def make_town(spans, seed=0, stays=STAYS, shapes=1.0, speeds=(1.0,), lost=(), ages=(5, 60), factor=1.0):
    """Stays are Weibull in continuous time, with these means. `lost` is the share renewed of the last grades."""
    random, speeds, shapes = np.random.default_rng(seed), np.asarray(speeds), np.broadcast_to(shapes, len(stays))
    group = np.arange(spans) % len(speeds)
    draws = random.weibull(shapes, (spans, len(stays))) * np.asarray(stays) / gamma(1 + 1 / shapes)
    arrivals = draws.cumsum(axis=1) / (speeds[group] * factor)[:, None]
    age = random.integers(ages[0], ages[1] + 1, spans).astype(float)
    town = Town(group, age, arrivals, np.zeros(spans, dtype=bool), sum(stays) / speeds)
    chance = np.append(np.zeros(len(stays) + 1 - len(lost)), lost)
    town.renewed = random.random(spans) < chance[town.grade_at(age)]
    return town


def gamma_speeds(groups, seed=0, phi=10.0):
    return np.random.default_rng([seed, 1]).gamma(phi, 1 / phi, groups)

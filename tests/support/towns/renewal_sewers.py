"""A simulated town's sewers as the files that a utility would have."""

import numpy as np

from tests.support.files import write_csv

LAST_SURVEY = 2024
# Mean years in each of the first three grades of four.
STAYS = {"HP": np.array([20.0, 25.0, 15.0]), "VU": np.array([40.0, 50.0, 30.0])}


def write_sewers(folder, seed=0, count=400, surveyed=0.9):
    """The two files, and for each span its length and the year in which it truly reaches the last grade."""
    rng = np.random.default_rng([seed, 3])
    installed = rng.integers(1965, 2016, count)
    material = np.where(rng.random(count) < (installed - 1965) / 50, "VU", "HP")
    arrivals = rng.exponential([STAYS[each] for each in material]).cumsum(axis=1)
    length, ids = rng.uniform(15, 60, count).round(1), np.array([f"S{at}" for at in range(count)])
    inspected = rng.integers(LAST_SURVEY - 5, LAST_SURVEY + 1, count)
    grade = 1 + (arrivals <= (inspected - installed)[:, None]).sum(axis=1)
    area, corrosive = rng.choice(list("ABCD"), count), np.where(np.arange(count) % 25 == 0, "yes", "")
    ledger = [
        ("pipe_id", "installed", "length_m", "material", "diameter_mm", "area", "corrosive"),
        *zip(ids, installed, length, material, rng.choice([200, 300, 600], count), area, corrosive, strict=True),
    ]
    seen = rng.random(count) < surveyed
    survey = [("pipe_id", "inspected", "grade"), *zip(ids[seen], inspected[seen], grade[seen], strict=True)]
    paths = write_csv(folder / "sewers.csv", ledger), write_csv(folder / "survey.csv", survey)
    return paths, length, installed + arrivals[:, -1]

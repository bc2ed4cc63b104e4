"""A simulated village whose mains lie along streets, with a stub at every valve, and its true rates of breaks."""

from dataclasses import dataclass

import numpy as np

from tests.support.files import write_csv

FIRST_YEAR, LAST_YEAR = 2012, 2025
# The years in which each was laid, its breaks per km-year at age 40, and the power of age.
MATERIALS = {"ACP": (1958, 1975, 0.6, 1.3), "VP": (1970, 1998, 0.25, 1.3), "DIP": (1982, 2020, 0.04, 1.3)}
_BLOCK_M = 1000


@dataclass(frozen=True)
class Village:
    columns: dict[str, np.ndarray]  # of the ledger, by role
    at_40: np.ndarray  # each main's true breaks a year at age 40
    booked: list[tuple[str, int]]  # the pipe id and the year of each break, as the repair book has them

    def true_breaks(self, years):
        """By year and main, if nothing is renewed."""
        power = np.array([MATERIALS[each][3] for each in self.columns["material"]])
        return self.at_40 * (np.maximum(np.asarray(years)[:, None] - self.columns["installed"], 0) / 40) ** power

    def true_new_breaks(self, ages):
        """For a metre of new ductile iron."""
        return MATERIALS["DIP"][2] / 1000 * (np.maximum(ages, 0.5) / 40) ** MATERIALS["DIP"][3]

    def write(self, folder, without=("geometry",), **more):
        columns = {role: values for role, values in self.columns.items() if role not in without} | more
        ledger = write_csv(folder / "mains.csv", [tuple(columns), *zip(*columns.values(), strict=True)])
        return ledger, write_csv(folder / "breaks.csv", [("pipe_id", "date"), *self.booked])


def simulate_village(seed, routes=190, on_stubs=0.4, route_shape=1.0, pipe_shape=8.0):
    """Frailty lies mostly in the street. A share of the breaks is booked on the stub before the main that broke."""
    rng, rows, frailty = np.random.default_rng([seed, 11]), [], []
    for route in range(routes):
        material = rng.choice(list(MATERIALS), p=[0.12, 0.43, 0.45])
        laid, diameter = rng.integers(*MATERIALS[material][:2]), rng.choice([50, 75, 100, 150])
        x, y, soil = route % 10 * 2 * _BLOCK_M, route // 10 * 100, rng.gamma(route_shape, 1 / route_shape)
        for _ in range(rng.integers(1, 6)):
            for length in (round(rng.uniform(1, 6), 1), round(rng.uniform(25, 190), 1)):
                line = f"LINESTRING ({x - 9000:.1f} {y - 9000}, {x + length - 9000:.1f} {y - 9000})"
                name = f"Street {route + 1}", "NSEW"[route * 4 // routes] + " ward"
                rows.append((f"H-{len(rows) + 1}", laid, length, material, diameter, *name, line))
                frailty.append(soil * rng.gamma(pipe_shape, 1 / pipe_shape) * MATERIALS[material][2])
                x += length
    roles = "pipe_id", "installed", "length_m", "material", "diameter_mm", "route", "area", "geometry"
    columns = dict(zip(roles, map(np.array, zip(*rows, strict=True)), strict=True))
    village = Village(columns, np.array(frailty) * columns["length_m"] / 1000, [])
    years = np.arange(FIRST_YEAR, LAST_YEAR + 1)
    counts = rng.poisson(village.true_breaks(years))
    for year, pipe in zip(*(np.repeat(each, counts[counts > 0]) for each in np.nonzero(counts)), strict=True):
        booked_on = pipe - pipe % 2 if rng.random() < on_stubs else pipe
        village.booked.append((columns["pipe_id"][booked_on], years[year]))
    return village


def breaks_avoided(village, study, years):
    """Over the plan's first years: what renewal by risk says that it avoids, and what it truly does."""
    plan, calendar = study.risk.plan, study.ground.forecast.years[:years]
    assert study.ground.forecast.pipe_id.tolist() == village.columns["pipe_id"].tolist()
    first = (plan.replaces < 0) & (plan.time < years)
    pipe, age = plan.pipe[first], np.arange(years)[:, None] - plan.time[first]
    gain = village.true_breaks(calendar)[:, pipe] - village.true_new_breaks(age) * village.columns["length_m"][pipe]
    true = ((np.sign(age) + 1) / 2 * plan.share[first] * gain).sum()
    return float((study.ground.none.plan.harm - plan.harm)[:years].sum()), float(true)

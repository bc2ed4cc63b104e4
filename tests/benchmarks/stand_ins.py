"""How often a lone spike of years is found, and how often real years are taken for one.

python -m tests.benchmarks.stand_ins
"""

import numpy as np

from pipecare_gui.tables.checks.stand_ins import find_stand_ins
from pipecare_gui.tables.values.ambiguities import Ambiguities

TOWNS = 200
# The years that a boom lasts, and the share of the routes that are given the first year in place of their own.
CASES = {"no stand-in": (0, 0), "a boom of 2 years": (2, 0), "a boom of 5 years": (5, 0)}
CASES |= {f"{share:.0%} in the first year": (0, share) for share in (0.08, 0.15, 0.3)}


def town(rng, routes, boom, share):
    """Routes of 5.5 mains on average, which share a year and a material. A boom lays 40% of them."""
    years = rng.triangular(1960, rng.integers(1970, 2000), 2021, routes).astype(int)
    if boom:
        years = np.where(rng.random(routes) < 0.4, rng.integers(1965, 2000) + rng.integers(0, boom, routes), years)
    eras = [rng.choice(names, routes) for names in (["ACP", "CIP", "VP"], ["VP", "DIP"], ["HIVP", "DIP", "PE"])]
    materials = np.choose(np.digitize(years, [1975, 1995]), eras).astype(object)
    old = years < 1992
    years[old & (rng.random(routes) < share / old.mean())] = years.min()
    route = np.repeat(np.arange(routes), rng.geometric(1 / 5.5, routes))
    return {
        "pipe_id": np.arange(len(route)),
        "installed": years[route] * 10_000.0,
        "material": materials[route],
        "length_m": rng.exponential(60, len(route)),
        "route": route.astype(str).astype(object),
    }


def main():
    rng = np.random.default_rng(0)
    for name, case in CASES.items():
        found = [
            np.mean([find_stand_ins(town(rng, routes, *case), Ambiguities()).any() for _ in range(TOWNS)])
            for routes in (40, 200, 1500)
        ]
        print(f"{name}: a year was taken as unknown in", ", ".join(f"{each:.0%}" for each in found), "of the towns")


if __name__ == "__main__":
    main()

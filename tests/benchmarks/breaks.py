"""python -m tests.benchmarks.breaks [FOLDER WITH kitchener-mains.csv AND kitchener-breaks.csv]"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.analyses.breaks.inputs import prepare
from pipecare_gui.analyses.breaks.references import choose_reference
from pipecare_gui.models.breaks.forecast import Forecast
from pipecare_gui.models.breaks.poisson import PoissonModel
from pipecare_gui.models.ranking import share_caught
from pipecare_gui.tables.dataset import load
from tests.benchmarks.measure import pipecare_cost
from tests.support.files import result
from tests.support.towns.mains import BROAD, LAST_YEAR, varied
from tests.support.towns.villages import AHEAD, FIRST_YEAR, village
from tests.support.towns.villages import LAST_YEAR as LAST_VILLAGE_YEAR

# Kitchener's columns that say where a break was, and those that each kind of repair book keeps.
PLACING = ("ASSETID", "ROADSEGMENTID", "ASSET_SIZE", "ASSET_MATERIAL", "ASSET_YEAR_INSTALLED", "STREET", "X", "Y")
BOOKS = {"ids": PLACING, "road segment": PLACING[1:], "material and diameter": PLACING[2:4]}


def coverage(towns=200):
    rows = []
    for seed in range(towns):
        town = varied(seed)
        fit = PoissonModel(town.network, [BROAD] * 3).fit(town.records)
        total = Forecast(fit, town.network, LAST_YEAR + 1).totals(1)
        rows.append((total.low[0] <= town.next_year_breaks <= total.high[0], total.value[0] >= 10))
    inside, large = np.array(rows).T
    print(f"Next year's 90% range holds the outcome in {inside.mean():.1%} of {towns} towns (target: 85% or more)")
    print(f"  and in {inside[large].mean():.1%} of the {large.sum()} that expect ten or more (target: 97% or less)")


def villages(count=100):
    """The recording window is given, so that the years compared are always the same."""
    print("Villages (targets: within 5% next year and 15% ten years on; the ranges hold 85% to 97%)")
    settings = BreaksSettings({"records_from": str(FIRST_YEAR), "records_to": str(LAST_VILLAGE_YEAR)})
    years = LAST_VILLAGE_YEAR + 1, LAST_VILLAGE_YEAR + AHEAD
    for name, ids in (("ids", 1), ("half the ids", 0.5), ("no ids", 0)):
        rows = []
        for seed in range(count):
            town = village(seed)
            with tempfile.TemporaryDirectory() as folder:
                inputs = prepare(load(town.write(Path(folder), town.book_rows(ids))), settings)
            curves = choose_reference(settings, inputs.groups, inputs.materials).curves
            fit = PoissonModel(inputs.network, curves, families=inputs.families).fit(inputs.records)
            value, low, high = Forecast(fit, inputs.network, years[0]).totals(AHEAD).at([0, -1])
            truth, seen = (np.array([each(year) for year in years]) for each in (town.truth, town.outcome))
            rows.append([*value, *truth, *((low <= seen) & (seen <= high)), bool(inputs.unusual)])
        means = np.mean(rows, axis=0)
        bias, held = means[:2] / means[2:4] - 1, means[4:6]
        print(
            f"  {name}: {bias[0]:+.1%} and {bias[1]:+.1%}; held {held[0]:.1%} and {held[1]:.1%};"
            f" a year wrongly called unusual in {means[6]:.1%}"
        )


def read(folder):
    return [pd.read_csv(folder / f"kitchener-{name}.csv", dtype=str) for name in ("mains", "breaks")]


def written(folder, mains, breaks, columns):
    paths = Path(folder) / "mains.csv", Path(folder) / "breaks.csv"
    mains.to_csv(paths[0], index=False)
    breaks.drop(columns=[each for each in PLACING if each not in columns]).to_csv(paths[1], index=False)
    return paths


def rankings(mains, breaks):
    """Scored on the later breaks whose main is known, whatever the fit was told."""
    print("The next five years' breaks on the top 10% of length (targets for 2011: 48%, 46% and 34%)")
    known = breaks[breaks["BREAK_TYPE"] == "MAIN"].merge(mains, left_on="ASSETID", right_on="WATMAINID")
    year = known["INCIDENT_DATE"].str[:4].astype(int)
    for last in (2006, 2011):
        later, shares = known["ASSETID"][year.between(last + 1, last + 5)].value_counts(), []
        for name, columns in BOOKS.items():
            with tempfile.TemporaryDirectory() as folder:
                pipes = pd.DataFrame(
                    result("breaks", *written(folder, mains, breaks, columns), records_to=last)["pipes"]
                )
            pipes = pipes[pipes["installed"] <= last]
            found = pipes["pipe_id"].map(later).fillna(0).to_numpy()
            shares.append(
                f"{name} {share_caught(pipes['rate'].to_numpy(), pipes['length_m'].to_numpy(), found)[10]:.1%}"
            )
        oldest = share_caught(-pipes["installed"].to_numpy(), pipes["length_m"].to_numpy(), found)[10]
        print(f"  fitted to {last}, {found.sum():.0f} breaks: {', '.join(shares)}; oldest first {oldest:.1%}")


def speed(mains, breaks):
    def copied(rows, keys):
        return pd.concat(rows.assign(**{key: rows[key] + f"-{copy}" for key in keys}) for copy in range(10))

    print("Files to result (targets: twice the time with ids, 600 MB, and twelve times for ten times the rows)")
    tenfold = copied(mains, ["WATMAINID", "ROADSEGMENTID"]), copied(breaks, ["ASSETID", "ROADSEGMENTID", "GLOBALID"])
    with_ids = None
    for name, columns in BOOKS.items():
        with tempfile.TemporaryDirectory() as folder:
            once, ten = (
                pipecare_cost("run", "breaks", *written(folder, *tables, columns), "--json", "--pipes", repeats=repeats)
                for tables, repeats in (((mains, breaks), 2), (tenfold, 1))
            )
        with_ids = with_ids or once
        print(
            f"  {name}: {once}, {once.cpu_seconds / with_ids.cpu_seconds:.2f} times that with ids; ten times the rows"
            f" take {ten.cpu_seconds / once.cpu_seconds:.1f} times the CPU"
            f" and {ten.megabytes / once.megabytes:.1f} times the memory",
            flush=True,
        )


def main():
    if len(sys.argv) > 1:
        tables = read(Path(sys.argv[1]))
        speed(*tables)
        rankings(*tables)
    villages()
    coverage()


if __name__ == "__main__":
    main()

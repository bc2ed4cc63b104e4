"""python -m tests.benchmarks.breaks [FOLDER WITH kitchener-mains.csv AND kitchener-breaks.csv]"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from pipecare_gui.models.breaks.forecast import Forecast
from pipecare_gui.models.breaks.poisson import PoissonModel
from tests.benchmarks.measure import pipecare_cost
from tests.support.files import result
from tests.support.towns.mains import BROAD, LAST_YEAR, varied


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


def back_tests(files):
    print("Share of the hidden breaks on the top 5% and 10% of length (target for 2012-2016: 31% and 50%)")
    for last in (2011, 2016):
        test = result("breaks", *files, records_to=last)["back_test"]
        shares = {name: [f"{top['value']:.1%}" for top in tops.values()] for name, tops in test["caught"].items()}
        print(f"  {test['from']}-{test['to']}, {test['breaks']} breaks: {shares}")


def speed(files):
    once = pipecare_cost("run", "breaks", *files, "--json", "--pipes", repeats=3)
    print(f"Files to result: {once} (target: 5 s, 500 MB)")
    with tempfile.TemporaryDirectory() as folder:
        for path, key in zip(files, ("WATMAINID", "ASSETID"), strict=True):
            rows = pd.read_csv(path, dtype=str)
            copies = [rows.assign(**{key: rows[key] + f"-{copy}"}) for copy in range(10)]
            pd.concat(copies).to_csv(Path(folder) / path.name, index=False)
        tenfold = pipecare_cost("run", "breaks", *Path(folder).iterdir(), "--json", "--pipes", repeats=1)
    times = tenfold.cpu_seconds / once.cpu_seconds, tenfold.megabytes / once.megabytes
    print(f"Ten times the rows: {tenfold}; {times[0]:.1f} times the time, {times[1]:.1f} the memory (target: 12)")


def main():
    if len(sys.argv) > 1:
        files = [Path(sys.argv[1]) / f"kitchener-{name}.csv" for name in ("mains", "breaks")]
        speed(files)
        back_tests(files)
    coverage()


if __name__ == "__main__":
    main()

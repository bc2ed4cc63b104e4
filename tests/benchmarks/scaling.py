"""python -m tests.benchmarks.scaling [ANALYSIS...]: ten times the rows, from files to JSON."""

import sys
import tempfile
from pathlib import Path

from pipecare_gui.analyses.catalogue import PACKAGES
from tests.benchmarks.enlarged import enlarged
from tests.benchmarks.measure import pipecare_cost


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or PACKAGES:
            copies = 3 if name == "wells" else 13
            small, large = (
                pipecare_cost("run", name, *enlarged(name, count, Path(folder)), "--json", repeats=repeats)
                for count, repeats in ((copies, 2), (10 * copies, 1))
            )
            times = large.cpu_seconds / small.cpu_seconds, large.megabytes / small.megabytes
            print(f"{name}, the sample {copies} times: {small}. Tenfold: {large}")
            print(f"  {times[0]:.1f} times the time and {times[1]:.1f} times the memory (target: 12)", flush=True)


if __name__ == "__main__":
    main()

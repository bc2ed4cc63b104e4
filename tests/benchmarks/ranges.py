"""python -m tests.benchmarks.ranges [TOWNS OF EACH SORT]"""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.ranges import estimates, outside
from tests.support.towns.mixed import TOWNS, reports_of


def main():
    count = int(sys.argv[1]) if sys.argv[1:] and sys.argv[1].isdigit() else 10
    reports, checked, wrong = Counter(), 0, 0
    for seed in range(1, count + 1):
        for sort in TOWNS:
            with TemporaryDirectory() as folder:
                for report in reports_of(sort, seed, Path(folder)):
                    found = estimates(report)
                    reports[report.analysis] += 1
                    checked += len(found)
                    for each in outside(found):
                        wrong += 1
                        print(f"  {sort} {seed}, {report.analysis} {each}", flush=True)
    print(f"{wrong} outside their ranges (target: 0), of {checked:,} estimates in {dict(reports)}")


if __name__ == "__main__":
    main()

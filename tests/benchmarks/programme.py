"""The inspection programme on simulated towns, against the linear-programming bound.

python -m tests.benchmarks.programme
"""

import time

import numpy as np

from pipecare_gui.planning.programme import plan_inspections, unnoticed_m, when_due
from pipecare_gui.planning.spans import Programme
from tests.support.towns.plans import chances, is_on_time, lowest_peak, town

TOWNS = 100


def soonest_first(spans, capacity_m):
    """The peer for a short capacity: the longest overdue first."""
    due, visits = spans.due.copy(), np.zeros((spans.years, len(spans)), dtype=bool)
    for year in range(spans.years):
        order = np.argsort(due, kind="stable")
        taken = order[np.cumsum(spans.length_m[order]) <= capacity_m]
        visits[year, taken], due[taken] = True, year + spans.interval[taken]
    return Programme.of(spans, visits)


def main():
    late, rows = 0, []
    for seed in range(TOWNS):
        spans = town(seed)
        bound, plain, plans = lowest_peak(spans), when_due(spans), plan_inspections(spans, chances(spans))
        if plans.chosen.peak > 1.05 * bound:
            longest = spans.length_m[spans.due < spans.years].max()
            print(f"  town {seed}: peak {plans.chosen.peak:.0f} m, bound {bound:.0f} m, longest span {longest:.0f} m")
        late += not is_on_time(spans, plans.chosen.visits)
        visits = [(each.by_district(spans) > 0).sum() for each in (plans.chosen, plans.scattered)]
        work = plans.chosen.length_m.sum() / plain.length_m.sum()
        rows.append([plans.chosen.peak / bound, plain.peak / bound, work, visits[0] / visits[1]])
    peak, unlevelled, work, visits = np.array(rows).T - 1
    print(f"towns with a late inspection: {late} of {TOWNS} (target 0)")
    print(f"peak above the bound: mean {peak.mean():.1%}, worst {peak.max():.1%} (target 5%)")
    print(f"  each span when due: mean {unlevelled.mean():.0%}, worst {unlevelled.max():.0%}")
    print(f"all the work, against each span when due: mean {work.mean():+.1%}, worst {work.max():+.1%}")
    print(f"visits to a district, against none kept together: mean {visits.mean():+.0%}")

    ratios = []
    for seed in range(TOWNS // 5):
        spans = town(seed, years=10)
        chance, capacity = chances(spans), 0.7 * when_due(spans).length_m.mean()
        plans = plan_inspections(spans, chance, capacity).chosen, soonest_first(spans, capacity)
        ours, peer = (unnoticed_m(spans, each, chance).sum() for each in plans)
        ratios.append(ours / peer - 1)
    print(f"unnoticed length at 70% of the capacity, against longest overdue first: mean {np.mean(ratios):+.1%}")

    for count, years in ((5_000, 10), (5_000, 50), (196_000, 10)):
        spans, start = town(3, count, years), time.process_time()
        plan_inspections(spans, chances(spans))
        print(f"{count:,} spans over {years} years: {time.process_time() - start:.1f} s CPU")


if __name__ == "__main__":
    main()

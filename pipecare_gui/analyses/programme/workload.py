"""The work to expect from following the programme, with the spans that will be found worse."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.grades import study as grades
from pipecare_gui.models.arrays import Z90, Array, Band, Check
from pipecare_gui.models.grades.fit import SEED
from pipecare_gui.planning.follow_up import Rule, Wear, follow, within_capacity
from pipecare_gui.planning.spans import Programme, Spans

FEWEST_RUNS, MAX_RUNS = 20, 200
# Of spans times years, over all the runs.
_MAX_STEPS = 10_000_000
# For what the runs leave out: that the choice between the Markov and the Weibull model may be wrong.
_WIDER = 1.1


@dataclass(frozen=True)
class Workload:
    """Lengths are in metres. The first year's is known, and is the programme's own."""

    length_m: Band  # by year, within the capacity
    later_m: Band  # the mean of the years after the first
    needed_m: Array  # by year, whatever the capacity
    found: Band  # by year: the spans that the inspections find to need action


def expected_work(
    source: grades.Study, own: Array, years: Array, spans: Spans, plan: Programme, capacity_m: float, check: Check
) -> Workload:
    """Follows the plan many times, each under a draw of the curves. `own` are the places of `spans` in `source`.

    The plan is made again each year, so a repeat may come as it is levelled now or when it is due. Half do each.
    """
    runs = int(np.clip(_MAX_STEPS / max(len(spans) * len(years), 1), FEWEST_RUNS, MAX_RUNS))
    rule = Rule(
        np.maximum(source.spans.grade[own], 0), source.spans.group[own], source.whole_intervals, source.caps[own]
    )
    random, done, draws = (
        np.random.default_rng(SEED),
        list[Array](),
        source.affordable_draws(years, FEWEST_RUNS, runs),
    )
    for draw in range(draws):
        worse, kind, misread = source.wear(years, draw)
        for _ in range(runs // draws):
            check()
            done.append(follow(spans, plan, rule, Wear(kind[own], worse, misread), len(done) % 2 == 0, random))
    needed, found = np.array(done).swapaxes(0, 1)
    length = within_capacity(needed, capacity_m)
    yearly = _band(length, capacity_m)
    for each in yearly:
        each[0] = round(plan.length_m[0], 6)
    later = length[:, 1:].mean(axis=1) if len(years) > 1 else length[:, 0]
    return Workload(yearly, _band(later, capacity_m), needed.mean(axis=0), _band(found))


def _band(runs: Array, most: float = np.inf) -> Band:
    """From the mean and the spread, which few runs give more steadily than their ends."""
    mean, reach = runs.mean(axis=0), Z90 * runs.std(axis=0, ddof=1) * _WIDER * (1 + 1.5 / len(runs))
    return Band(*(np.clip(mean + side * reach, 0, most).round(6) for side in (0, -1, 1)))

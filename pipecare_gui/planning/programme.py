"""The years in which each span is inspected: level, on time where capacity allows, and district by district."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.planning.greedy_fill import fill
from pipecare_gui.planning.levelling import even_out
from pipecare_gui.planning.lp_relaxation import level_loads
from pipecare_gui.planning.milp import lower_peak
from pipecare_gui.planning.spans import Programme, Spans

# How many years early a span may be taken, to go with its district. Each is tried.
_PULLS = (1.5, 4.0, 12.0, 100.0)
# What keeping districts together may add to the peak year and to all the work.
DEARER_PEAK, DEARER_WORK = 0.02, 0.03
PLANS_TRIED = len(_PULLS) + 2


@dataclass(frozen=True)
class Programmes:
    scattered: Programme  # on time, with no thought for districts
    on_time: Programme
    chosen: Programme  # within the capacity


def plan_inspections(
    spans: Spans,
    chance: Array,
    capacity_m: float = np.inf,
    urgent: Array | None = None,
    shortest: int = 1,
    check: Check = lambda: None,
) -> Programmes:
    """`chance` is that of needing action, by time and span. `urgent` spans are the last to be put off.

    No span is brought forward to within `shortest` years of its last inspection.
    """
    scattered = even_out(
        spans, _year_by_year(spans, 0.0, shortest, check), keep_districts=False, shortest=shortest, check=check
    )
    if shortest == 1:
        scattered = even_out(spans, lower_peak(spans, scattered), keep_districts=False, shortest=shortest, check=check)
    on_time = (
        _gathered(spans, scattered, capacity_m, shortest, check) if spans.district.max(initial=-1) > 0 else scattered
    )
    if on_time.peak <= capacity_m:
        return Programmes(scattered, on_time, on_time)
    urgent = np.zeros(len(spans), dtype=bool) if urgent is None else urgent
    return Programmes(scattered, on_time, _rationed(spans, chance, capacity_m, urgent, shortest, check))


def _gathered(spans: Spans, scattered: Programme, capacity_m: float, shortest: int, check: Check) -> Programme:
    def costs_little(programme: Programme) -> bool:
        # Every year counts, since overdue spans can make the first a peak that hides the others.
        peaks, allowed = (np.maximum.accumulate(each.length_m[::-1]) for each in (programme, scattered))
        return bool(
            programme.peak <= min((1 + DEARER_PEAK) * scattered.peak, capacity_m)
            and peaks[:-1].max(initial=0.0) <= (1 + DEARER_PEAK) * allowed[:-1].max(initial=0.0)
            and programme.length_m.sum() <= (1 + DEARER_WORK) * scattered.length_m.sum()
        )

    tried = [
        even_out(
            spans, _year_by_year(spans, pull, shortest, check), keep_districts=True, shortest=shortest, check=check
        )
        for pull in _PULLS
    ]
    # The sum of roots is least when each district's work falls in few years.
    return min([scattered, *filter(costs_little, tried)], key=lambda each: np.sqrt(each.by_district(spans)).sum())


def _year_by_year(spans: Spans, pull: float, shortest: int, check: Check) -> Programme:
    """The rest of the plan is solved afresh each year, so that the errors of rounding do not add up."""
    due, visits = np.maximum(spans.due, 0), np.zeros((spans.years, len(spans)), dtype=bool)
    for time in range(spans.years):
        check()
        visits[time] = due == time
        early, target = _worth_bringing_forward(spans, due, time, pull, shortest)
        room = target - spans.length_m[visits[time]].sum()
        sizes = spans.length_m[early]
        visits[time, early[np.cumsum(sizes) - sizes / 2 < room]] = True
        due[visits[time]] = time + spans.interval[visits[time]]
    return Programme.of(spans, visits)


def _worth_bringing_forward(spans: Spans, due: Array, time: int, pull: float, shortest: int) -> tuple[Array, float]:
    """The spans that are not due yet, the best to take now first, and the length that this year should have."""
    left = spans.years - time
    own = np.flatnonzero(due < spans.years)
    if len(own) == 0:
        return own, 0.0
    slack, interval = np.maximum(due[own] - time, 0), spans.interval[own]
    length, district = spans.length_m[own], spans.district[own]
    loads = level_loads(left, slack, interval, length)
    kind = np.searchsorted(loads.intervals, np.minimum(interval, left))

    # The solution takes the soonest due of each interval. `distance` is how far the others are from being taken.
    distance = np.zeros(len(own))
    for at, share in enumerate(loads.length_m[:, 0]):
        queue = np.flatnonzero(kind == at)
        queue = queue[np.argsort(slack[queue], kind="stable")]
        beyond = np.cumsum(length[queue]) - length[queue] / 2 - share
        edge = slack[queue][beyond < 0].max(initial=0)
        distance[queue] = slack[queue] - edge + np.where(beyond < 0, -0.25, 0.25)
    if pull:
        distance -= pull * _readiness(district, length, distance < 0)[district + 1]
    # An inspection that does not put the next one further off is of no use.
    useful = (slack > 0) & (slack <= interval - shortest)
    order = np.lexsort((district if pull else np.zeros(len(own)), distance))
    return own[order[useful[order]]], float(loads.length_m[:, 0].sum())


def _readiness(district: Array, length: Array, taken: Array) -> Array:
    """From 0 to 1, by the rank of each district in the share of it that this year takes anyway. Unknown comes first."""
    whole = np.bincount(district + 1, length)
    share = np.bincount(district + 1, length * taken) / np.maximum(whole, 1e-9)
    rank = np.argsort(np.argsort(-share, kind="stable"), kind="stable")
    return np.append(0.5, 1 - rank[1:] / len(rank))


def _rationed(spans: Spans, chance: Array, capacity_m: float, urgent: Array, shortest: int, check: Check) -> Programme:
    """Each year takes the riskiest of what is due. Room that is left goes to what would overfill a later year."""
    due, visits = spans.due.copy(), np.zeros((spans.years, len(spans)), dtype=bool)
    seen = np.zeros(len(spans))
    for time in range(spans.years):
        check()
        waiting = np.flatnonzero(due <= time)
        risk = (chance[time] - seen)[waiting].astype(np.float32)
        order = waiting[np.lexsort((spans.district[waiting], due[waiting], -risk, ~urgent[waiting]))]
        room = capacity_m
        if (waiting_m := spans.length_m[waiting].sum()) < capacity_m:
            early, target = _worth_bringing_forward(spans, due, time, 0.0, shortest)
            order, room = np.concatenate([order, early]), min(capacity_m, max(target, waiting_m) * (1 + 1e-9))
        taken = order[fill(spans.length_m[order], room)]
        visits[time, taken] = True
        due[taken], seen[taken] = time + spans.interval[taken], chance[time, taken]
    return Programme.of(spans, visits)


def when_due(spans: Spans) -> Programme:
    """Each span in the year that it is due, with no levelling."""
    since = np.arange(spans.years)[:, None] - np.maximum(spans.due, 0)
    return Programme.of(spans, (since >= 0) & (since % spans.interval == 0))


def unnoticed_m(spans: Spans, programme: Programme, chance: Array) -> Array:
    """In each year, the expected length that needs action and that an inspection on time would have found by then."""
    due, seen, lengths = np.maximum(spans.due, 0), np.zeros(len(spans)), np.zeros(spans.years)
    for time, visited in enumerate(programme.visits):
        due[visited], seen[visited] = time + spans.interval[visited], chance[time, visited]
        late = np.flatnonzero(due <= time)
        last_missed = time - (time - due[late]) % spans.interval[late]
        lengths[time] = np.maximum(chance[last_missed, late] - seen[late], 0.0) @ spans.length_m[late]
    return lengths


def next_inspections(spans: Spans, programme: Programme, chance: Array, capacity_m: float) -> Array:
    """The time of each span's next inspection. What the plan never reaches follows it, the riskiest first."""
    visited = programme.visits.any(axis=0)
    times = np.where(visited, programme.visits.argmax(axis=0), np.maximum(spans.due, spans.years))
    missed = np.flatnonzero(~visited & (spans.due < spans.years))
    missed = missed[np.argsort(-chance[-1, missed].astype(np.float32), kind="stable")]
    sizes = np.minimum(spans.length_m[missed], capacity_m)
    times[missed] += ((np.cumsum(sizes) - sizes) / capacity_m).astype(np.int64)
    return times

"""Evening out what whole spans leave uneven, by moving and swapping single inspections."""

import numpy as np

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.planning.spans import Programme, Spans

# Years that differ by less than this share of the higher are level enough.
LEVEL_ENOUGH = 0.005
_MAX_EXCHANGES = 400


def even_out(spans: Spans, programme: Programme, keep_districts: bool, shortest: int, check: Check) -> Programme:
    """No inspection becomes late or comes within `shortest` years of another, and none is added.

    With `keep_districts`, no district gains a year.
    """
    span, time = np.nonzero(programme.visits.T)
    if len(span) == 0:
        return programme
    first, last = np.append(True, span[1:] != span[:-1]), np.append(span[1:] != span[:-1], True)
    length, interval, district = spans.length_m[span], spans.interval[span], spans.district[span]
    # The last column is for the spans with no district, which may go anywhere.
    is_open = np.column_stack([(programme.by_district(spans) > 0) | (not keep_districts), np.ones(spans.years, bool)])
    gap_of = np.minimum(shortest, interval)
    opens = np.maximum(spans.due[span] - interval + gap_of, 0) * (shortest > 1)
    load = programme.length_m.copy()

    def movable(source: int) -> tuple[Array, Array, Array]:
        """The year's inspections that have any freedom, with the first and last year open to each."""
        own = np.flatnonzero(time == source)
        before, after = time[own - 1], np.where(last[own], spans.years, time[(own + 1) % len(time)])
        earliest = np.maximum(np.where(first[own], opens[own], before + gap_of[own]), after - interval[own])
        latest = np.minimum(
            np.where(first[own], np.maximum(spans.due[span[own]], 0), before + interval[own]),
            after - np.where(last[own], 1, gap_of[own]),
        )
        free = earliest < latest
        return own[free], earliest[free], latest[free]

    def towards(free: tuple[Array, Array, Array], target: int) -> Array:
        own, earliest, latest = free
        return own[(earliest <= target) & (target <= latest) & is_open[target, district[own]]]

    for _ in range(_MAX_EXCHANGES):
        check()
        free = [movable(each) for each in range(spans.years)]
        order = np.argsort(load, kind="stable")
        for high, low in ((high, low) for high in order[::-1] for low in order):
            gap = load[high] - load[low]
            if gap <= LEVEL_ENOUGH * load[high] or not len(going := towards(free[high], low)):
                continue
            going, coming = _best_exchange(going, towards(free[low], high), length, gap)
            moved = length[going].sum() - length[coming].sum()
            if (
                min(moved, gap - moved) > 0.1 * LEVEL_ENOUGH * load[high]
                and not np.isin(span[going], span[coming]).any()
            ):
                time[going], time[coming] = low, high
                load[high] -= moved
                load[low] += moved
                break
        else:
            break
    visits = np.zeros_like(programme.visits)
    visits[time, span] = True
    return Programme.of(spans, visits)


def _best_exchange(going: Array, coming: Array, length: Array, gap: float) -> tuple[Array, Array]:
    """The inspections to send and to take back, so that the two years come closest to each other."""
    count = int(np.searchsorted(np.cumsum(length[going]), gap / 2))
    if count > 1:
        return going[:count], coming[:0]
    coming = coming[np.argsort(length[coming], kind="stable")]
    back = np.append(0.0, length[coming])
    above = np.clip(np.searchsorted(back, length[going] - gap / 2), 0, len(back) - 1)
    choices = np.stack([np.maximum(above - 1, 0), above])
    side, best = np.unravel_index(np.abs(length[going] - back[choices] - gap / 2).argmin(), choices.shape)
    return going[best : best + 1], coming[max(choices[side, best] - 1, 0) : choices[side, best]]

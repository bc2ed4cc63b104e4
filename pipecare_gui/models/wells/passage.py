"""What happens to a well between two inspections, on a ladder of healths.

The rungs are evenly spaced in loss, -ln(health). One is at health 1, and the limit lies half a step past the last.
Loss only grows, so a well has failed by a time if and only if its loss has then passed the limit. A failure puts it
back at health 1, from where it may fail again.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel
from pipecare_gui.models.wells.wear import Wear

RUNGS = 128
# Steps of time in the mean life from new to the limit, and in an interval.
_STEPS_A_LIFE, _FEWEST_STEPS, _MAX_STEPS = 12, 12, 48


@dataclass(frozen=True)
class Ladder:
    step: float
    new: int  # the rung of health 1. Those before it are healthier
    rungs: int

    @classmethod
    def between(cls, limit: float, highest: float, rungs: int = RUNGS) -> "Ladder":
        """`rungs` run from health 1 to the limit, unless those above 1 would more than double them."""
        below, above = -math.log(limit), math.log(max(highest, 1.0))
        count = max(2, min(rungs, int(2 * rungs * below / (below + above))))
        step = below / (count - 0.5)
        new = math.ceil(above / step)
        return cls(step, new, new + count)

    @cached_property
    def health(self) -> Array:
        return self.health_at(np.arange(self.rungs))

    def health_at(self, place: Array | float) -> Array:
        return np.asarray(np.exp((self.new - place) * self.step))

    def place_of(self, health: Array | float) -> Array:
        """In rungs, with fractions."""
        return np.asarray(np.minimum(np.maximum(self.new - np.log(health) / self.step, 0.0), self.rungs - 1))


@dataclass(frozen=True)
class Passage:
    years: float
    arrival: Array  # [to, from]: the chance of each rung at the end
    failures: Array  # [time, from]: how many are expected by evenly spaced times, from 0 to the end


@kernel
def falls(drift: float, rate: float, size: float, years: float, steps: int, rungs: int) -> Array:
    """[time, k]: the chance that the loss has grown by k rungs. `drift` and `size` are in rungs.

    The exponential jumps give way to geometric ones, whose sum has the same mean and variance, and for which Panjer's
    recursion needs only two running totals. The drift is shared between the two rungs around it.
    """
    ratio = max((2.0 * size - 1.0) / (2.0 * size + 1.0), 0.0)
    # Of jumps smaller than half a rung, some must count as drift, or they would scatter too much.
    jumping = min(2.0 * size, 1.0)
    drift, rate = drift + rate * size * (1.0 - jumping), rate * size * jumping * (1.0 - ratio)
    table = np.zeros((steps + 1, rungs))
    for time in range(steps + 1):
        count, slide = rate * years * time / steps, drift * years * time / steps
        whole = int(min(slide, rungs))
        chance, plain, weighted = math.exp(-count), 0.0, 0.0
        for k in range(rungs - whole):
            table[time, whole + k] += chance * (1.0 - slide + whole)
            if whole + k + 1 < rungs:
                table[time, whole + k + 1] += chance * (slide - whole)
            plain = chance + ratio * plain
            weighted = plain + ratio * weighted
            chance = count * (1.0 - ratio) * weighted / (k + 1)
    return table


@kernel
def renew(table: Array, new: int) -> tuple[Array, Array, Array]:
    """Solves the renewal equation by the trapezoid rule: a failure in a step restarts half at each of its ends.

    Gives restart[time, from], the chance that the first failure restarts then; ending[time, to], where a well that
    restarts then stands at the end; and failures[time, from], the number expected by then.
    """
    steps, rungs = table.shape[0] - 1, table.shape[1]
    failed = np.zeros((steps + 1, rungs))
    for time in range(1, steps + 1):
        sound = 0.0
        for k in range(rungs):
            sound += table[time, k]
            failed[time, rungs - 1 - k] = max(1.0 - sound, 0.0)
    restart, ending, failures = np.zeros(table.shape), np.zeros(table.shape), np.zeros(table.shape)
    ending[steps, new] = 1.0
    for time in range(1, steps + 1):
        here, again = steps - time, failed[time, new]
        for rung in range(rungs):
            half = 0.5 * (failed[time, rung] - failed[time - 1, rung])
            restart[time - 1, rung] += half
            restart[time, rung] += half
        for rung in range(new, rungs):
            ending[here, rung] = table[time, rung - new]
        for past in range(1, time + 1):
            weight = restart[past, new]
            again += weight * failures[time - past, new]
            for rung in range(rungs):
                ending[here, rung] += weight * ending[here + past, rung]
        again /= 1.0 - restart[0, new]
        for rung in range(rungs):
            ending[here, rung] /= 1.0 - restart[0, new]
            failures[time, rung] = failed[time, rung] + restart[0, rung] * again
        for past in range(1, time):
            weight = failures[time - past, new]
            for rung in range(rungs):
                failures[time, rung] += restart[past, rung] * weight
    return restart, ending, failures


def _add_unfailed(arrival: Array, fall: Array) -> Array:
    """Adds the wells that do not fail to arrival[to, from]."""
    padded = np.concatenate([np.zeros(len(fall) - 1), fall])
    arrival += np.ndarray(arrival.shape, float, padded, 8 * (len(fall) - 1), (8, -8))
    return arrival


def passage(ladder: Ladder, wear: Wear, chances: Array, years: float) -> Passage:
    """Averaged over the cases of `wear`."""
    rungs, life = ladder.rungs, ladder.rungs - ladder.new
    failures, fall = np.zeros((_FEWEST_STEPS + 1, rungs)), np.zeros(rungs)
    restarts, endings, doubled = [np.zeros((0, rungs))], [np.zeros((0, rungs))], []
    cases = zip(wear.drift / ladder.step, wear.jump_rate, wear.size / ladder.step, chances, strict=True)
    for drift, rate, size, chance in cases:
        needed = _STEPS_A_LIFE * years * (drift + rate * min(size, life)) / life
        # A stretch with many failures is solved in part, and the part is joined to itself.
        doublings = math.ceil(math.log2(max(needed / _MAX_STEPS, 1.0)))
        # A multiple of the fewest, so that all the cases count their failures at the same times.
        steps = _FEWEST_STEPS * max(1, math.ceil(needed / 2**doublings / _FEWEST_STEPS))
        table = falls(drift, rate, size, years / 2**doublings, steps, rungs)
        restart, ending, counts = renew(table, ladder.new)
        counts = counts[:: steps // _FEWEST_STEPS]
        if doublings:
            own = _add_unfailed(ending.T @ restart, table[-1])
            for _ in range(doublings):
                counts = np.concatenate([counts[::2], counts[-1] + counts[2::2] @ own])
                own = own @ own
            doubled.append(chance * own)
        else:
            fall += chance * table[-1]
            restarts.append(chance * restart)
            endings.append(ending)
        failures += chance * counts
    arrival = _add_unfailed(np.concatenate(endings).T @ np.concatenate(restarts), fall)
    return Passage(years, sum(doubled, arrival), failures)


def fail_chance(ladder: Ladder, wear: Wear, chances: Array, years: float, health: float) -> float:
    """Of at least one failure in so many years."""
    cases = zip(wear.drift / ladder.step, wear.jump_rate, wear.size / ladder.step, strict=True)
    fall = chances @ np.array([falls(drift, rate, size, years, 1, ladder.rungs)[-1] for drift, rate, size in cases])
    sound = np.interp(ladder.place_of(health), np.arange(ladder.rungs), np.cumsum(fall)[::-1])
    return float(np.clip(1 - sound, 0.0, 1.0))

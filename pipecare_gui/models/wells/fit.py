"""How fast each well declines, with all the wells pooled, by Metropolis sampling.

Each cycle has its own decline. Its logarithm is `typical` + `relapse` x ln(1 + gain / 0.3) + a deviation, since what a
cleaning has won is lost again faster. A well's deviations have the standard deviation `spread`, and the correlation
`carry` from one cycle to the next. The share and the size of the jumps, and the noise of a test, are common to all.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.jit import kernel
from pipecare_gui.models.wells.filtering import filter_cycles
from pipecare_gui.models.wells.logs import Cycles, WellLog

SHARE, SIZE, NOISE, SILENCE, TYPICAL, RELAPSE, SPREAD, CARRY = range(8)
# Normal priors, as a mean and a standard deviation: on the logit of SHARE and CARRY, on RELAPSE as it is, and on the
# logarithm of the others.
PRIOR_MEAN, PRIOR_SD = np.array(
    [
        (logit(0.6), 1.3),
        (math.log(0.1), 0.6),
        (math.log(0.05), 0.8),
        (math.log(0.05), 1.2),
        (math.log(0.07), 0.6),
        (0.25, 0.4),
        (math.log(0.5), 0.6),
        (logit(0.88), 1.2),
    ]
).T
# Made-up or rounded figures may have no noise at all, and the sampler would chase it down for ever.
LEAST_NOISE = 0.003
FASTEST_DECLINE = 3.0
KEPT_DRAWS = 500
_WARM_UP = 0.3


@dataclass(frozen=True)
class DeclineDraws:
    """Draws of what a well is like at its last test."""

    loss: Array  # the mean of its true loss
    loss_sd: Array
    decline: Array
    wander: Array  # the standard deviation of ln(decline) from one cycle to the next
    share: Array  # of the decline that comes in jumps
    size: Array  # the mean of -ln(1 - jump)
    noise: Array


@dataclass(frozen=True)
class Fit:
    cycles: Cycles
    common: Array  # draws by parameters, on the scales of the prior
    log_decline: Array  # draws by cycles
    loss: Array  # draws by cycles by (mean, variance), at each cycle's last test
    break_chance: Array  # for each test of the cycles

    def outlook(self, well: int) -> DeclineDraws:
        cycle = self.cycles.last[well]
        return _outlook(self.common, self.log_decline[:, cycle], *self.loss[:, cycle].T)

    @property
    def noise(self) -> float:
        return float(np.median(_shape(self.common.T)[2]))


def prior_outlook(health: float) -> DeclineDraws:
    """For a well with no log, whose health is taken as exact."""
    rng = np.random.default_rng(0)
    half = rng.standard_normal((1500, len(PRIOR_MEAN) + 1))
    normals = np.concatenate([half, -half])
    common = PRIOR_MEAN + PRIOR_SD * normals[:, :-1]
    log_decline = common[:, TYPICAL] + np.exp(common[:, SPREAD]) * normals[:, -1]
    return _outlook(common, log_decline, np.full(len(common), -math.log(health)), np.zeros(len(common)))


def _outlook(common: Array, log_decline: Array, loss: Array, variance: Array) -> DeclineDraws:
    wander = np.exp(common[:, SPREAD]) * np.sqrt(1 - expit(common[:, CARRY]) ** 2)
    decline = np.minimum(np.exp(log_decline), FASTEST_DECLINE)
    return DeclineDraws(loss, np.sqrt(variance), decline, wander, *_shape(common.T)[:3])


def _shape(common: Array) -> tuple[Array, ...]:
    noise = np.hypot(np.exp(common[NOISE]), LEAST_NOISE)
    return expit(common[SHARE]), np.exp(common[SIZE]), noise, np.exp(common[SILENCE])


@kernel
def accumulate(carry: Array, new: Array) -> Array:
    """x[i] = carry[i] x[i - 1] + new[i]."""
    result, last = np.zeros(len(new)), 0.0
    for at in range(len(new)):
        result[at] = last = carry[at] * last + new[at]
    return result


class _Chain:
    """Every step adapts its own length while it warms up."""

    def __init__(self, cycles: Cycles) -> None:
        self.cycles, self.rng = cycles, np.random.default_rng(1)
        self.relapse = np.log1p(np.clip(cycles.gain, 0.0, 2.0) / 0.3)
        self.follows = ~cycles.is_first
        self.all = np.ones(len(cycles), dtype=bool)
        self.halves = [np.arange(len(cycles)) % 2 == half for half in (0, 1)]
        self.states = np.zeros((len(cycles.years), 3))
        self.common = PRIOR_MEAN.copy()
        # Started with much scatter: a chain whose cycles all agree is slow to learn that they need not.
        self.common[CARRY] = 0.0
        self.pace = self.paces(self.common, self.rng.standard_normal(len(cycles)))
        self.fit = self.likelihood(self.common, self.pace, self.all)
        self.adapting = 0.0
        self.cycle_steps, self.well_steps = np.full(len(cycles), 0.5), np.full(cycles.well[-1] + 1, 0.5)
        self.steps: dict[tuple[int, bool], float] = {}

    def expected(self, common: Array) -> Array:
        return np.asarray(common[TYPICAL] + common[RELAPSE] * self.relapse)

    def likelihood(self, common: Array, pace: Array, wanted: Array) -> Array:
        cycles, (share, size, noise, silence) = self.cycles, map(float, _shape(common))
        # A wild proposal is refused anyway, but must not overflow first.
        decline = np.exp(np.minimum(pace, 10.0))
        return filter_cycles(
            cycles.years, cycles.loss, cycles.bounds, wanted, decline, share, size, noise, silence, self.states
        )

    def chaining(self, common: Array) -> tuple[Array, Array]:
        """How much of each cycle's deviation is carried from the one before, and the size of what is new in it."""
        carry = self.follows * expit(common[CARRY])
        return carry, math.exp(common[SPREAD]) * np.sqrt(1 - carry * carry)

    def surprises(self, common: Array, pace: Array) -> tuple[Array, Array]:
        """What is new in each cycle's pace, as a standard normal, and its scale."""
        deviation, (carry, sd) = pace - self.expected(common), self.chaining(common)
        deviation[1:] -= carry[1:] * deviation[:-1]
        return deviation / sd, sd

    def paces(self, common: Array, surprises: Array) -> Array:
        carry, sd = self.chaining(common)
        return np.asarray(self.expected(common) + accumulate(carry, sd * surprises))

    def pooling(self, common: Array, pace: Array) -> Array:
        """The log density of each cycle's pace, given that of the cycle before."""
        surprises, sd = self.surprises(common, pace)
        return np.asarray(-0.5 * surprises**2 - np.log(sd))

    def move_cycles(self, half: Array) -> None:
        pace = self.pace + half * self.cycle_steps * self.rng.standard_normal(len(half))
        fit = self.likelihood(self.common, pace, half)
        change = self.pooling(self.common, pace) - self.pooling(self.common, self.pace)
        change[:-1] += change[1:].copy()
        taken = half & (-self.rng.standard_exponential(len(half)) < fit - self.fit + change)
        self.pace[taken], self.fit[taken] = pace[taken], fit[taken]
        self.cycle_steps *= np.exp(self.adapting * half * (taken - 0.4))

    def move_wells(self) -> None:
        well, wells = self.cycles.well, len(self.well_steps)
        pace = self.pace + (self.well_steps * self.rng.standard_normal(wells))[well]
        fit = self.likelihood(self.common, pace, self.all)
        change = fit - self.fit + self.pooling(self.common, pace) - self.pooling(self.common, self.pace)
        taken = -self.rng.standard_exponential(wells) < np.bincount(well, change)
        self.pace, self.fit = np.where(taken[well], pace, self.pace), np.where(taken[well], fit, self.fit)
        self.well_steps *= np.exp(self.adapting * (taken - 0.4))

    def move_common(self, which: int, dragging: bool) -> None:
        """With `dragging`, the paces move along with the parameter, which is the better move where data are few."""
        step = self.steps.get((which, dragging), 0.3)
        common, pace, fit = self.common.copy(), self.pace, self.fit
        reach = 8 * PRIOR_SD[which]
        common[which] += min(max(step * self.rng.standard_normal(), -reach), reach)
        if dragging and which == SHARE:
            # The steady part of the decline stays as it is, since precise tests pin it down.
            common[TYPICAL] += math.log(expit(-self.common[SHARE]) / expit(-common[SHARE]))
        if dragging and which == SIZE:
            # Fewer jumps that are larger make much the same scatter.
            common[SHARE] -= 1.5 * (common[SIZE] - self.common[SIZE])
        change = 0.5 * np.sum(((self.common - PRIOR_MEAN) ** 2 - (common - PRIOR_MEAN) ** 2) / PRIOR_SD**2)
        if dragging:
            pace = self.paces(common, self.surprises(self.common, pace)[0])
        if dragging or which < TYPICAL:
            fit = self.likelihood(common, pace, self.all)
            change += fit.sum() - self.fit.sum()
        else:
            change += self.pooling(common, pace).sum() - self.pooling(self.common, pace).sum()
        taken = bool(-self.rng.standard_exponential() < change)
        if taken:
            self.common, self.pace, self.fit = common, pace, fit
        self.steps[which, dragging] = step * math.exp(self.adapting * (taken - 0.4))


# These cost a pass over all the tests, so they take turns, four to a round.
_COSTLY = (
    (SHARE, False), (CARRY, True), (TYPICAL, True), (NOISE, False), (SIZE, False), (SPREAD, True),
    (SILENCE, False), (CARRY, True), (RELAPSE, True), (SHARE, True), (SIZE, True), (CARRY, True),
)  # fmt: skip


def fit_wells(logs: Sequence[WellLog], tick: Callable[[float], None] = lambda _: None, effort: float = 1.0) -> Fit:
    """A small log gets a longer chain: its rounds are cheap, and its answers are less sure."""
    cycles = Cycles.of(logs)
    chain = _Chain(cycles)
    rounds = round(effort * np.clip(6e5 / len(cycles.years), 720, 1500))
    warm_up = round(_WARM_UP * rounds)
    kept = set(np.linspace(warm_up, rounds - 1, KEPT_DRAWS).astype(int).tolist())
    draws, break_chance = [], np.zeros(len(cycles.years))
    for done in range(rounds):
        if done % 10 == 0:
            tick(done / rounds)
        chain.adapting = 0.4 * max(0.0, 1 - done / warm_up)
        for half in chain.halves:
            chain.move_cycles(half)
        chain.move_wells()
        for turn in range(4):
            chain.move_common(*_COSTLY[(4 * done + turn) % len(_COSTLY)])
        for which in (TYPICAL, RELAPSE)[done % 2], SPREAD, CARRY:
            chain.move_common(which, False)
        if done in kept:
            chain.likelihood(chain.common, chain.pace, chain.all)
            draws.append((chain.common, chain.pace.copy(), chain.states[cycles.bounds[1:] - 1, :2]))
            break_chance += chain.states[:, 2] / len(kept)
    common, pace, loss = map(np.array, zip(*draws, strict=True))
    return Fit(cycles, common, pace, loss, break_chance)

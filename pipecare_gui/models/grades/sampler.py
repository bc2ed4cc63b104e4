"""Hamiltonian Monte Carlo on many short chains at once, for a density that is already close to a standard normal."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from pipecare_gui.models.arrays import Array

Density = Callable[[Array], tuple[Array, Array]]
WARM_UP = 8
MAX_R_HAT = 1.01
FEWEST_EFFECTIVE = 400
# A quarter of a turn of a standard normal, which gives independent draws.
_PATH = 1.6
_MAX_LEAPS = 12
_LONGEST_STEP = 0.75
_SHORT_SHARE = 0.1


@dataclass(frozen=True)
class Convergence:
    method: str  # "hmc", "importance", "normal" for the approximation alone, or "mle"
    converged: bool
    draws: int = 0
    effective: float = math.nan  # the least over the parameters
    r_hat: float = math.nan  # the largest


class Chains:
    """`scale` is a square root of the coordinates' rough covariance. The step is tuned to `acceptance`, then fixed."""

    def __init__(
        self, density: Density, start: Array, random: np.random.Generator, scale: Array, acceptance: float
    ) -> None:
        self.density, self.random, self.scale = density, random, scale
        self.here, (self.height, self.slope) = start.copy(), density(start)
        self.step, self.evaluations = min(1.3 / start.shape[1] ** 0.25, _LONGEST_STEP), 0
        self.draws = np.empty((0, *start.shape))  # [draw, chain, coordinate]
        for turn in range(WARM_UP):
            self.step *= math.exp((self._move() - acceptance) * (1.5 - turn / WARM_UP))
            self.step = min(self.step, _LONGEST_STEP)

    def _move(self) -> float:
        """Returns the mean chance of acceptance."""
        # Steps of many sizes, so that a chain in a tight corner gets out of it.
        steps = self.step * self.random.uniform(0.6, 1.3, (len(self.here), 1))
        steps[self.random.random(len(steps)) < _SHORT_SHARE] /= 3
        push = self.random.standard_normal(self.here.shape)
        there, slope, momentum = self.here, self.slope, push
        for _ in range(min(math.ceil(_PATH / self.step), _MAX_LEAPS)):
            momentum = momentum + steps / 2 * (slope @ self.scale)
            there = np.clip(there + steps * (momentum @ self.scale.T), -50, 50)
            height, slope = self.density(there)
            momentum = momentum + steps / 2 * (slope @ self.scale)
            self.evaluations += len(there)
        gain = height - self.height + (push**2 - np.clip(momentum, -1e9, 1e9) ** 2).sum(axis=1) / 2
        chance = np.exp(np.minimum(np.nan_to_num(gain, nan=-np.inf), 0))
        self._accept(chance, there, height, slope)
        return float(chance.mean())

    def _jump(self) -> None:
        """Offers each chain a point drawn afresh from the standard normal, which frees one that is against a wall."""
        there = self.random.standard_normal(self.here.shape)
        height, slope = self.density(there)
        self.evaluations += len(there)
        gain = height - self.height + ((there**2).sum(axis=1) - (self.here**2).sum(axis=1)) / 2
        self._accept(np.exp(np.minimum(np.nan_to_num(gain, nan=-np.inf), 0)), there, height, slope)

    def _accept(self, chance: Array, there: Array, height: Array, slope: Array) -> None:
        moved = self.random.random(len(there)) < chance
        self.here[moved], self.height[moved], self.slope[moved] = there[moved], height[moved], slope[moved]

    def extend(self, length: int, jumps: bool = False) -> None:
        more = np.empty((length, *self.here.shape))
        for turn in range(length):
            if jumps:
                self._jump()
            self._move()
            more[turn] = self.here
        self.draws = np.concatenate([self.draws, more])

    def retuned(self) -> "Chains":
        """New chains with shorter steps, shaped by what these have found."""
        points = self.draws.reshape(-1, self.here.shape[1])
        covariance = 0.7 * np.atleast_2d(np.cov(points.T)) + 0.3 * np.diag(points.var(axis=0) + 0.01)
        start = points[self.random.choice(len(points), len(self.here))]
        return Chains(self.density, start, self.random, np.linalg.cholesky(covariance), 0.9)


def diagnose(draws: Array) -> Convergence:
    """Split R-hat and the effective sample size on normalised ranks, as in Vehtari and others (2021)."""
    half = len(draws) // 2
    split = np.concatenate([draws[:half], draws[half : 2 * half]], axis=1)
    count = half * split.shape[1]
    ranks = split.reshape(count, -1).argsort(axis=0, kind="stable").argsort(axis=0)
    scores = scipy.special.ndtri((ranks + 0.625) / (count + 0.25)).reshape(split.shape)
    spectrum = np.fft.rfft(scores - scores.mean(axis=0), 2 * half, axis=0)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=0)[:half].mean(axis=1) / half
    within = covariance[0] * half / (half - 1)
    pooled = covariance[0] + scores.mean(axis=0).var(axis=0, ddof=1)
    correlation = 1 - (within - covariance) / pooled
    correlation[0] = 1
    pairs = correlation[: half // 2 * 2].reshape(half // 2, 2, -1).sum(axis=1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0)).sum(axis=0) - 1
    effective, r_hat = count / max(float(time.max()), 0.5), float(np.sqrt(pooled / np.maximum(within, 1e-12)).max())
    return Convergence("hmc", r_hat <= MAX_R_HAT and effective >= FEWEST_EFFECTIVE, count, effective, r_hat)

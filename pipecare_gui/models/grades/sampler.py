"""Hamiltonian Monte Carlo on many short chains at once, for a density that is already close to a standard normal."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from pipecare_gui.models.arrays import Array

Density = Callable[[Array], tuple[Array, Array]]
WARM_UP = 10
MOST_R_HAT = 1.05
FEWEST_EFFECTIVE = 150
# A quarter of a turn of a standard normal, which gives independent draws.
_PATH = 1.6
_MOST_LEAPS = 12


@dataclass(frozen=True)
class Convergence:
    method: str  # "hmc", "normal" for the approximation alone, or "mle"
    converged: bool
    draws: int = 0
    effective: float = math.nan  # the least over the parameters
    r_hat: float = math.nan  # the largest


def run_chains(
    density: Density, start: Array, length: int, random: np.random.Generator, scale: Array, acceptance: float
) -> Array:
    """[draw, chain, coordinate]. `scale` is each coordinate's rough standard deviation."""
    here, (height, slope) = start.copy(), density(start)
    step, warm_up = 1.2 / start.shape[1] ** 0.25, max(WARM_UP, length // 6)
    draws = np.empty((length, *start.shape))
    for turn in range(-warm_up, length):
        # Steps of many sizes, so that a chain in a tight corner gets out of it.
        steps = step * random.uniform(0.6, 1.3, (len(here), 1)) * scale
        push = random.standard_normal(here.shape)
        there, new_slope, momentum = here, slope, push
        for _ in range(min(math.ceil(_PATH / step), _MOST_LEAPS)):
            momentum = momentum + steps / 2 * new_slope
            there = np.clip(there + steps * momentum, -50, 50)
            new_height, new_slope = density(there)
            momentum = momentum + steps / 2 * new_slope
        gain = new_height - height + ((push**2).sum(axis=1) - (np.clip(momentum, -1e9, 1e9) ** 2).sum(axis=1)) / 2
        chance = np.exp(np.minimum(np.nan_to_num(gain, nan=-np.inf), 0))
        moved = random.random(len(here)) < chance
        here[moved], height[moved], slope[moved] = there[moved], new_height[moved], new_slope[moved]
        if turn < 0:
            step = min(step * math.exp((chance.mean() - acceptance) * (0.5 - turn / warm_up)), 0.9)
        else:
            draws[turn] = here
    return draws


def diagnose(draws: Array) -> Convergence:
    """Split R-hat and the effective sample size on normalised ranks, as in Vehtari and others (2021)."""
    half = len(draws) // 2
    split = np.concatenate([draws[:half], draws[half : 2 * half]], axis=1)
    count = half * split.shape[1]
    ranks = split.reshape(count, -1).argsort(axis=0, kind="stable").argsort(axis=0)
    scores = ndtri((ranks + 0.625) / (count + 0.25)).reshape(split.shape)
    spectrum = np.fft.rfft(scores - scores.mean(axis=0), 2 * half, axis=0)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=0)[:half].mean(axis=1) / half
    within = covariance[0] * half / (half - 1)
    pooled = covariance[0] + scores.mean(axis=0).var(axis=0, ddof=1)
    correlation = 1 - (within - covariance) / pooled
    correlation[0] = 1
    pairs = correlation[: half // 2 * 2].reshape(half // 2, 2, -1).sum(axis=1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0)).sum(axis=0) - 1
    effective, r_hat = count / max(float(time.max()), 0.5), float(np.sqrt(pooled / np.maximum(within, 1e-12)).max())
    return Convergence("hmc", r_hat <= MOST_R_HAT and effective >= FEWEST_EFFECTIVE, count, effective, r_hat)

"""A fitted grade model: draws of its parameters, and how they were made."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Band
from pipecare_gui.models.grades.likelihood import Likelihood
from pipecare_gui.models.grades.parameters import Layout
from pipecare_gui.models.grades.peak import Funnel, Peak
from pipecare_gui.models.grades.records import Laws, Profiles
from pipecare_gui.models.grades.sampler import Convergence, diagnose, run_chains

SEED = 20_260_401
CHAINS = 12
SHORTEST_CHAIN, LONGEST_CHAIN = 50, 120
NORMAL_DRAWS = 2000
# In the rough seconds of Likelihood.work: what sampling aims to take, and the most that a first attempt may.
USUAL_SECONDS, MOST_SECONDS = 0.7, 8.0
_LEAPS_A_DRAW = 4
_CHECKED_DRAWS = 60
# The normal approximation stands if the importance weights are worth this share of their number.
_LEAST_EFFICIENCY = 0.25


@dataclass(frozen=True)
class Fit:
    peak: Peak
    draws: Array  # in random order; with maximum likelihood, the first is the estimate itself
    convergence: Convergence
    log_likelihood: float | None = None  # with maximum likelihood
    at_limit: bool = False  # whether maximum likelihood ran into one of its limits

    @property
    def likelihood(self) -> Likelihood:
        return self.peak.objective.likelihood

    @property
    def layout(self) -> Layout:
        return self.likelihood.layout

    def laws(self, profiles: Profiles, draws: slice = slice(None)) -> Laws:
        return self.layout.laws(self.draws[draws], profiles)

    def expected(self, chances: Array) -> Array:
        """From a chance at each of the first draws: its posterior mean, or its maximum-likelihood value."""
        return chances.mean(axis=0) if self.log_likelihood is None else chances[0]

    def band(self, values: Array, chances: bool = False) -> Band:
        """From a figure at each of the first draws. One that is not a chance is given by its median."""
        low, median, high = np.quantile(values, [TAIL, 0.5, 1 - TAIL], axis=0)
        value = median if self.log_likelihood is None and not chances else self.expected(values)
        return Band(value, np.minimum(low, value), np.maximum(high, value))

    def speeds(self) -> Band:
        """Relative to the mean of the groups, since only the ratios between them show in the records."""
        speeds = np.exp(self.layout.of("speed", self.draws)) if self.layout.groups > 1 else np.ones((1, 1))
        return self.band(speeds / speeds.mean(axis=1, keepdims=True))


def fit_from(peak: Peak, exact: bool = True) -> Fit:
    """Without `exact`, the normal approximation is taken unchecked: for a figure that is shown only in comparison."""
    random, objective = np.random.default_rng(SEED), peak.objective
    if objective.limits:
        noise = random.standard_normal((NORMAL_DRAWS // 2, len(peak.value)))
        noise = np.vstack([np.zeros(len(peak.value)), np.stack([noise, -noise], axis=1).reshape(NORMAL_DRAWS, -1)])
        low, high = objective.limits
        draws = peak.value + noise @ objective.whitener(peak.curvature, peak.value).T
        draws = np.clip(draws, np.minimum(low, peak.value), np.maximum(high, peak.value))
        stuck = (peak.value < low + 0.05) | (peak.value > high - 0.05)
        stuck[objective.likelihood.layout.parts["loss"]] = False
        total = float(objective.likelihood(peak.value[None])[0][0])
        return Fit(peak, draws, Convergence("mle", peak.reached), total, bool(stuck.any()))

    funnel, seconds_a_turn = Funnel(peak), objective.likelihood.work * CHAINS * _LEAPS_A_DRAW
    if not exact or seconds_a_turn * SHORTEST_CHAIN > MOST_SECONDS:
        points, guessed = funnel.guess(NORMAL_DRAWS, random)
        close = (
            not exact or _efficiency(funnel(points[:_CHECKED_DRAWS])[0] - guessed[:_CHECKED_DRAWS]) > _LEAST_EFFICIENCY
        )
        if close or seconds_a_turn * SHORTEST_CHAIN > 8 * MOST_SECONDS:
            return Fit(peak, funnel.values(points), Convergence("normal", peak.reached and close, NORMAL_DRAWS))

    length = int(np.clip(USUAL_SECONDS / seconds_a_turn, SHORTEST_CHAIN, LONGEST_CHAIN))
    start, scale = funnel.guess(CHAINS, random)[0], np.ones(funnel.size)
    start[:, : len(peak.value)] *= 0.7
    for acceptance in (0.8, 0.88, 0.94):
        chains = run_chains(funnel, start, length, random, scale, acceptance)
        points = chains.reshape(-1, funnel.size)
        draws = funnel.values(points)
        convergence = diagnose(draws.reshape(length, CHAINS, -1))
        if convergence.converged or seconds_a_turn * length > 2 * MOST_SECONDS:
            break
        start, scale, length = points[random.choice(len(points), CHAINS)], points.std(axis=0) + 0.05, 2 * length
    return Fit(peak, random.permutation(draws), convergence)


def _efficiency(log_weights: Array) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.mean() ** 2 / (weights**2).mean())

"""A fitted grade model: draws of its parameters, and how they were made."""

from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Band
from pipecare_gui.models.grades.bend import Bend
from pipecare_gui.models.grades.likelihood import Likelihood
from pipecare_gui.models.grades.parameters import Layout
from pipecare_gui.models.grades.posterior_mode import Funnel, PosteriorMode
from pipecare_gui.models.grades.records import Laws, Profiles
from pipecare_gui.models.grades.sampler import FEWEST_EFFECTIVE, Chains, Convergence, diagnose
from pipecare_gui.models.grades.selection import LEAST_RATIO, MAX_RATIO, MIDDLE_RATIO, supposed_ratios

SEED = 20_260_401
CHAINS = 8
SHORTEST_CHAIN, LONGEST_CHAIN = 60, 100
NORMAL_DRAWS = 2000
# In the rough seconds of Likelihood.work: what sampling aims to take, and the cost after which it stops trying.
USUAL_SECONDS, MAX_SECONDS = 0.25, 6.0
_LEAPS_A_DRAW = 3
_PILOT = 30
# Each lengthens the chains by half. Those that are still far apart after a few are tuned afresh.
_ATTEMPTS, _RETUNE_AT, _STUCK_R_HAT = 11, 2, 1.02
_TRIAL_DRAWS, FEWEST_WEIGHED = 100, 2 * FEWEST_EFFECTIVE
# The approximation is close if the importance weights are worth this share of their number.
_LEAST_EFFICIENCY = 0.5


@dataclass(frozen=True)
class Fit:
    mode: PosteriorMode
    draws: Array  # in random order; with maximum likelihood, the first is the estimate itself
    convergence: Convergence
    log_likelihood: float | None = None  # with maximum likelihood
    at_limit: bool = False  # whether maximum likelihood ran into one of its limits

    @property
    def likelihood(self) -> Likelihood:
        return self.mode.objective.likelihood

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

    def misread(self) -> Band | None:
        """The share of the readings that are off by a grade; None where they are taken as read."""
        if not self.layout.misreads:
            return None
        matrix, seen = self.layout.misread(self.draws), self.likelihood.seen.sum(axis=0)
        true = np.maximum(seen @ np.linalg.pinv(matrix), 0)
        return self.band(1 - np.einsum("dg,dgg->d", true, matrix) / true.sum(axis=1))

    def speeds(self) -> Band:
        """Relative to the mean of the groups, since only the ratios between them show in the records."""
        speeds = np.exp(self.layout.of("speed", self.draws)) if self.layout.groups > 1 else np.ones((1, 1))
        return self.band(speeds / speeds.mean(axis=1, keepdims=True))


def fit_from(mode: PosteriorMode, exact: bool = True) -> Fit:
    """Draws from the posterior around its mode, over all the supposed ratios where suspect spans were chosen.

    Without `exact`, the normal approximation is taken unchecked: for a figure that is shown only in comparison.
    """
    fit, likelihood = _draw(mode, exact), mode.objective.likelihood
    if likelihood.evidence.selection is None:
        return fit
    low, high = (mode.moved(likelihood.supposing(ratio)) - mode.value for ratio in (LEAST_RATIO, MAX_RATIO))
    away = np.log(supposed_ratios(len(fit.draws)) / MIDDLE_RATIO)[:, None] / np.log(MAX_RATIO / MIDDLE_RATIO)
    return replace(fit, draws=fit.draws + away * (high - low) / 2 + away**2 * (high + low) / 2)


def _draw(mode: PosteriorMode, exact: bool) -> Fit:
    """Importance sampling where the normal approximation is close, and Hamiltonian Monte Carlo where it is not."""
    random = np.random.default_rng(SEED)
    if mode.objective.limits:
        return _around_the_maximum(mode, *mode.objective.limits, random)
    funnel, work = Funnel(mode), mode.objective.likelihood.work
    points, guessed = funnel.guess(NORMAL_DRAWS, random)
    if not exact:
        return Fit(mode, funnel.values(points), Convergence("normal", mode.reached, NORMAL_DRAWS))
    log_weights = funnel(points[:_TRIAL_DRAWS])[0] - guessed[:_TRIAL_DRAWS]
    close, count = _efficiency(log_weights) > _LEAST_EFFICIENCY, max(FEWEST_WEIGHED, int(USUAL_SECONDS / work))
    least_seconds = work * CHAINS * _LEAPS_A_DRAW * SHORTEST_CHAIN
    if (close and work * count > MAX_SECONDS / 2) or least_seconds > 4 * MAX_SECONDS:
        return Fit(mode, funnel.values(points), Convergence("normal", mode.reached and close, NORMAL_DRAWS))
    if close:
        rest = slice(_TRIAL_DRAWS, count)
        log_weights = np.append(log_weights, funnel(points[rest])[0] - guessed[rest])
        if _efficiency(log_weights) > _LEAST_EFFICIENCY:
            return _resample(funnel, points[:count], log_weights, random)
    length = int(np.clip(SHORTEST_CHAIN * USUAL_SECONDS / least_seconds, SHORTEST_CHAIN, LONGEST_CHAIN))
    return _sample(funnel, length, work, random)


def _resample(funnel: Funnel, points: Array, log_weights: Array, random: np.random.Generator) -> Fit:
    """Each point is kept in proportion to its weight, which turns the approximation into the posterior itself."""
    running, count = np.cumsum(np.exp(log_weights - log_weights.max())), 2 * len(points)
    kept = np.searchsorted(running, (np.arange(count) + 0.5) / count * running[-1])
    convergence = Convergence("importance", True, len(points), len(points) * _efficiency(log_weights))
    return Fit(funnel.mode, funnel.values(points[random.permutation(kept)]), convergence)


def _sample(funnel: Funnel, length: int, work: float, random: np.random.Generator) -> Fit:
    """Chains that have not converged are tuned afresh from their draws, or lengthened, for as long as there is time."""
    start = funnel.guess(CHAINS, random)[0]
    start[:, : funnel.layout.size] *= 0.7
    chains, bend, spent = Chains(funnel, start, random, np.eye(funnel.size), 0.8), None, 0.0
    bent = funnel.layout.losses > 1
    for attempt in range(_ATTEMPTS):
        # The first draws of a posterior that is known to curve serve only to learn its shape.
        more = len(chains.draws) // 2 or (_PILOT if bent and not attempt else length)
        chains.extend(more, jumps=bend is not None)
        points = chains.draws.reshape(-1, funnel.size)
        points = points if bend is None else bend.points(points)
        draws = funnel.values(points)
        convergence = diagnose(draws.reshape(len(chains.draws), CHAINS, -1))
        if convergence.converged or spent + work * chains.evaluations > MAX_SECONDS:
            break
        if (attempt == 0 and bent) or (attempt in (_RETUNE_AT, 5) and convergence.r_hat > _STUCK_R_HAT):
            spent += work * chains.evaluations
            if bent:
                bend = Bend(funnel, points, funnel.layout.of("loss", draws)[:, -2])
                start = 0.7 * random.standard_normal((CHAINS, funnel.size))
                chains = Chains(bend, start, random, np.eye(funnel.size), 0.9 if attempt else 0.8)
            else:
                chains = chains.retuned()
    return Fit(funnel.mode, random.permutation(draws), convergence)


def _around_the_maximum(mode: PosteriorMode, low: Array, high: Array, random: np.random.Generator) -> Fit:
    likelihood = mode.objective.likelihood
    noise = random.standard_normal((NORMAL_DRAWS, len(mode.value)))
    noise[0] = 0
    draws = mode.value + noise @ mode.objective.whitener(mode.curvature, mode.value).T
    draws = np.clip(draws, np.minimum(low, mode.value), np.maximum(high, mode.value))
    stuck = (mode.value < low + 0.05) | (mode.value > high - 0.05)
    # That no span of a grade was renewed is an answer, not a failure.
    stuck[likelihood.layout.parts["loss"]] = False
    total = float(likelihood(mode.value[None])[0][0])
    return Fit(mode, draws, Convergence("mle", mode.reached), total, bool(stuck.any()))


def _efficiency(log_weights: Array) -> float:
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.mean() ** 2 / (weights**2).mean())

"""The peak of the posterior or of the likelihood, and the normal approximation around it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.bfgs import minimise
from pipecare_gui.models.grades.likelihood import Likelihood
from pipecare_gui.models.grades.parameters import speed_prior, spread_prior

FIRST_PHI = 8.0
LOG_SPREADS = np.linspace(-6.0, 0.8, 273)
_STEP = 1e-5
_WALL = 50.0
_LEAST_CURVATURE = 0.1


@dataclass(frozen=True)
class Objective:
    """The log posterior at a given phi; or, with `limits`, the log-likelihood, which falls away outside them."""

    likelihood: Likelihood
    limits: tuple[Array, Array] | None = None
    phi: float = FIRST_PHI

    @cached_property
    def _anchor(self) -> Array:
        """The likelihood cannot tell faster groups from faster rates, nor the speed of a group that was never seen.

        This precision settles both, and leaves the maximum as it is.
        """
        likelihood, layout = self.likelihood, self.likelihood.layout
        group = likelihood.evidence.profiles.group[likelihood.pasts.profile[likelihood.past]]
        seen = (np.bincount(group, likelihood.seen.sum(axis=1), layout.groups) > 0).astype(float)
        return np.outer(seen, seen) + 4 * np.diag(1 - seen) if layout.groups > 1 else np.zeros((0, 0))

    def without_speed_prior(self, values: Array) -> tuple[Array, Array]:
        total, gradient = self.likelihood(values)
        if self.limits:
            outside = values - np.clip(values, *self.limits)
            return total - _WALL / 2 * (outside**2).sum(axis=1), gradient - _WALL * outside
        mean, precision = self.likelihood.layout.prior
        pull = (values - mean) @ precision
        return total - (pull * (values - mean)).sum(axis=1) / 2, gradient - pull

    def __call__(self, values: Array) -> tuple[Array, Array]:
        total, gradient = self.without_speed_prior(values)
        speeds = self.likelihood.layout.parts["speed"]
        if self.limits:
            pull = values[:, speeds] @ self._anchor
            total -= (pull * values[:, speeds]).sum(axis=1) / 2
            gradient[:, speeds] -= pull
        else:
            density, slope, _ = speed_prior(values[:, speeds], np.full(len(values), self.phi))
            total += density
            gradient[:, speeds] += slope
        return total, gradient

    def curvature(self, value: Array) -> Array:
        """Without the speeds' prior. Groups do not touch each other, so one difference serves all their speeds."""
        size, first = len(value), self.likelihood.layout.parts["speed"].start
        own = size if self.likelihood.correction == "conditional" else first
        moves = np.vstack([np.eye(size)[:own], np.arange(size) >= own, np.zeros(size)])
        gradient = self.without_speed_prior(value + _STEP * moves)[1]
        change = (gradient[-1] - gradient[:-1]) / _STEP
        matrix = np.diag(change[-1])
        matrix[:own], matrix[own:, :own] = change[:own], change[:own, own:].T
        return (matrix + matrix.T) / 2

    def whitener(self, curvature: Array, value: Array) -> Array:
        """W such that value + W z is the normal approximation, for a standard normal z."""
        layout, matrix = self.likelihood.layout, curvature.copy()
        speeds = layout.parts["speed"]
        matrix[speeds, speeds] += (
            self._anchor if self.limits else self.phi * np.diag(_secant(layout.of("speed", value)))
        )
        sizes, axes = np.linalg.eigh(matrix)
        return axes / np.sqrt(np.maximum(np.abs(sizes), _LEAST_CURVATURE))

    def optimise(self, start: Array, curvature: Array, tolerance: float) -> tuple[Array, bool]:
        """The peak, to `tolerance` standard deviations, and whether it was reached."""
        whitener = self.whitener(curvature, start)

        def descent(z: Array) -> tuple[float, Array]:
            total, gradient = self((start + whitener @ z)[None])
            return -total[0], -gradient[0] @ whitener

        lowest, gradient = minimise(descent, len(start), tolerance)
        return start + whitener @ lowest, bool(np.abs(gradient).max() < max(0.05, 2 * tolerance))


def _secant(log_speeds: Array) -> Array:
    """The curvature of the parabola that meets the gamma's log density at its peak and at these values, over phi."""
    away = np.where(np.abs(log_speeds) < 1e-3, 1e-3, log_speeds)
    return 2 * (np.expm1(away) - away) / away**2


@dataclass(frozen=True)
class PosteriorMode:
    objective: Objective
    value: Array
    curvature: Array
    reached: bool

    def moved(self, likelihood: Likelihood) -> Array:
        """The peak of a likelihood that differs little from this one, and has the same parameters."""
        return replace(self.objective, likelihood=likelihood).optimise(self.value, self.curvature, 0.02)[0]


def find_mode(likelihood: Likelihood, bayes: bool) -> PosteriorMode:
    layout = likelihood.layout
    spans = likelihood.seen.sum(axis=1)
    usual_years = max(float(spans @ likelihood.years / max(spans.sum(), 1)), 0.1)
    objective = Objective(likelihood, None if bayes else layout.limits(usual_years))
    value = layout.prior[0].copy()
    value[layout.parts["rate"]] = np.log(_grades_a_year(likelihood, usual_years))
    for tolerance in (0.02, 1e-3 if bayes else 1e-5):
        curvature = objective.curvature(value)
        if bayes and layout.groups > 1 and tolerance < 0.02:
            log_spread = Funnel(PosteriorMode(objective, value, curvature, True)).centre
            objective = replace(objective, phi=float(np.exp(-2 * log_spread)))
        value, reached = objective.optimise(value, curvature, tolerance)
    return PosteriorMode(objective, value, objective.curvature(value), reached)


def _grades_a_year(likelihood: Likelihood, usual_years: float) -> float:
    sightings = likelihood.evidence.sightings
    passed = np.maximum(sightings.grade - np.maximum(sightings.grade_before, 0), 0)[likelihood.rows]
    return float((passed.sum() + 1) / (len(passed) + 1) / usual_years)


class Funnel:
    """Coordinates in which the posterior, with phi free, is nearly a standard normal.

    Given phi, the posterior is about normal with a precision that is linear in phi. One set of axes makes that
    precision diagonal for every phi, so the mean and the scale along each axis are simple functions of it. The last
    coordinate is ln(1 / sqrt(phi)), standardised. With one group there is no phi, and the map is linear.
    """

    def __init__(self, mode: PosteriorMode) -> None:
        self.mode, self.layout = mode, mode.objective.likelihood.layout
        self.grouped = self.layout.groups > 1
        self.size = self.layout.size + self.grouped
        log_speeds = self.layout.of("speed", mode.value)
        whitener, secant = mode.objective.whitener(mode.curvature, mode.value), _secant(log_speeds)
        own = whitener[self.layout.parts["speed"]]
        stiffness, turn = np.linalg.eigh(own.T * secant @ own)
        self._axes, self._stiffness = whitener @ turn, np.clip(stiffness, 0, 1 / mode.objective.phi)
        self._force = -(secant * log_speeds) @ own @ turn

        phi = np.exp(-2 * LOG_SPREADS)
        mean, precision = self._given(phi)
        density = speed_prior(np.tile(log_speeds, (len(phi), 1)), phi)[0] + spread_prior(LOG_SPREADS)[0]
        density += (mean**2 * precision - np.log(precision)).sum(axis=1) / 2
        self._log_marginal = density - density.max()
        self._marginal = np.exp(self._log_marginal) / np.exp(self._log_marginal).sum()
        self.centre = float(self._marginal @ LOG_SPREADS)
        self._scale = float(np.sqrt(self._marginal @ (LOG_SPREADS - self.centre) ** 2)) + 0.01

    def _given(self, phi: Array) -> tuple[Array, Array]:
        extra = (phi - self.mode.objective.phi)[:, None]
        precision = 1 + extra * self._stiffness
        return extra * self._force / precision, precision

    def _log_spread(self, points: Array) -> Array:
        return np.clip(self.centre + self._scale * points[:, -1], -9.0, 3.0)

    def guess(self, count: int, random: np.random.Generator) -> tuple[Array, Array]:
        """Points drawn from the approximation, and its log density at them, up to a constant."""
        points = random.standard_normal((count, self.size))
        density = -(points[:, : self.layout.size] ** 2).sum(axis=1) / 2
        if self.grouped:
            places = random.choice(len(LOG_SPREADS), count, p=self._marginal)
            points[:, -1] = (LOG_SPREADS[places] - self.centre) / self._scale
            density += self._log_marginal[places]
        return points, density

    def values(self, points: Array) -> Array:
        if not self.grouped:
            return self.mode.value + points @ self._axes.T
        mean, precision = self._given(np.exp(-2 * self._log_spread(points)))
        return self.mode.value + (mean + points[:, :-1] / np.sqrt(precision)) @ self._axes.T

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The exact log posterior in these coordinates, and its gradient."""
        values = self.values(points)
        total, gradient = self.mode.objective.without_speed_prior(values)
        if not self.grouped:
            return total, gradient @ self._axes
        log_spread = self._log_spread(points)
        phi = np.exp(-2 * log_spread)
        mean, precision = self._given(phi)
        density, slope, d_phi = speed_prior(self.layout.of("speed", values), phi)
        gradient[:, self.layout.parts["speed"]] += slope
        along, root, tightening = gradient @ self._axes, np.sqrt(precision), self._stiffness / precision
        shift = self._force / precision - tightening * (mean + points[:, :-1] / root / 2)
        d_phi += (along * shift - tightening / 2).sum(axis=1)
        prior, d_prior = spread_prior(log_spread)
        total += density + prior - np.log(root).sum(axis=1)
        return total, np.column_stack([along / root, self._scale * (d_prior - 2 * phi * d_phi)])

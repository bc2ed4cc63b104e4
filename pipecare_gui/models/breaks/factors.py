"""What sets a main apart from others like it: a gamma factor of its own, and one that its route shares."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from pipecare_gui.models.arrays import Array

# The priors of the shapes are log-normal about these. A small shape means that mains differ much.
USUAL_SHAPE = 1.0
USUAL_ROUTE_SHAPE = 1.5
USUAL_SHAPE_WITHIN_ROUTE = 4.0
SHAPE_WITHOUT_REPEATS = 0.7
SHAPE_WITHIN_ROUTE_WITHOUT_REPEATS = 2.0
SHAPE_LOG_SD = 1.0
_STEPS = np.linspace(-3.5, 3.5, 29)


class Shapes(NamedTuple):
    """The shapes of the gamma factors, each of which has mean 1."""

    own: float  # of a main, or of a row of counts
    route: float = USUAL_ROUTE_SHAPE  # not used where there are no routes


def usual_shapes(routes: Array | None) -> Shapes:
    return Shapes(USUAL_SHAPE if routes is None else USUAL_SHAPE_WITHIN_ROUTE)


@dataclass(frozen=True)
class Factors:
    """The factors of every main, given its `breaks` and those `expected` of it before any factor.

    A main's own factor is at its posterior mean given its route's, which is at its mode.
    """

    shapes: Shapes
    routes: Array | None  # each main's, from 0
    breaks: Array
    expected: Array
    of_route: Array  # by main; 1 where there are no routes

    @classmethod
    def before_any_record(cls, shapes: Shapes, routes: Array | None, mains: int) -> "Factors":
        return cls(shapes, routes, np.zeros(mains), np.zeros(mains), np.ones(mains))

    @cached_property
    def own(self) -> Array:
        return (self.shapes.own + self.breaks) / (self.shapes.own + self.of_route * self.expected)

    @cached_property
    def both(self) -> Array:
        return self.own * self.of_route

    @cached_property
    def passed_on(self) -> Array:
        """The share of a rise in a main's expected breaks that a fall in its own factor does not take back."""
        return self.shapes.own / (self.shapes.own + self.of_route * self.expected)

    def by_route(self, values: Array) -> Array:
        """The sum over each main's route, by main."""
        assert self.routes is not None
        return np.bincount(self.routes, values)[self.routes]

    @cached_property
    def route_precision(self) -> Array:
        """Of the logarithm of the route's factor, by main. It is infinite where there are no routes."""
        if self.routes is None:
            return np.full(len(self.breaks), np.inf)
        return self.by_route(self.both * self.expected * self.passed_on) + self.shapes.route * self.of_route

    def loss(self) -> float:
        """The breaks expected with the factors, plus the factors' negative log prior."""
        loss = self.both @ self.expected + self.shapes.own * (self.own - 1 - np.log(self.own)).sum()
        if self.routes is not None:
            each = (self.of_route - 1 - np.log(self.of_route)) / self.by_route(np.ones(len(self.routes)))
            loss += self.shapes.route * each.sum()
        return float(loss)

    def response(self, shares: Array) -> tuple[Array, float]:
        """How the factors act on the logarithm of a total that the mains have these `shares` of.

        Returns how far it falls for each further break expected of a main in the past, and its variance from them.
        """
        pull = shares * self.of_route * self.passed_on / self.shapes.own
        variance = shares**2 @ (1 / (self.shapes.own + self.breaks))
        if self.routes is not None:
            moved = self.by_route(shares * self.passed_on) / self.route_precision
            pull += moved * self.both * self.passed_on
            variance += moved @ (shares * self.passed_on)
        return pull, float(variance)


def gamma_shape(observed: Array, expected: Array, usual: float, within: Array | float = 0.0) -> float:
    """The posterior mean, on the log scale, of the shape of the units' gamma factors.

    `within` is the variance, relative to the square of its mean, that a unit has apart from that factor.
    """
    within, broken = np.broadcast_to(within, observed.shape), observed > 0
    log_likelihoods = np.empty(len(_STEPS))
    for index, shape in enumerate(usual * np.exp(SHAPE_LOG_SD * _STEPS)):
        whole = 1 / ((1 + 1 / shape) * (1 + within) - 1)
        shapes, counts = whole[broken], observed[broken]
        log_likelihoods[index] = (gammaln(shapes + counts) - gammaln(shapes) - counts * np.log(shapes)).sum()
        log_likelihoods[index] -= (whole + observed) @ np.log1p(expected / whole)
    return _posterior_shape(log_likelihoods, usual)


def learn_shapes(
    routes: Array | None, expected: Array, on_main: Array, on_route: Array, breaks: float, repeats: bool = True
) -> Shapes:
    """The shapes, from those of all the `breaks` whose main is known (`on_main`), or at least its route (`on_route`).

    The arrays are by main. Shared breaks are no evidence: spread evenly, they would make all mains look alike. So
    would records that cannot show `repeats` on one main.
    """
    if routes is None:
        usual = USUAL_SHAPE if repeats else SHAPE_WITHOUT_REPEATS
        return Shapes(gamma_shape(on_main, expected * on_main.sum() / max(breaks, 1), usual))
    route_expected = np.bincount(routes, expected)
    # The chance that two breaks of a route are on one main, if its mains have no factors of their own.
    together = np.bincount(routes, expected**2) / np.maximum(route_expected**2, 1e-300)
    own = _shape_within_routes(np.bincount(routes, on_main), np.bincount(routes, on_main * (on_main - 1)), together)
    own = own if repeats else SHAPE_WITHIN_ROUTE_WITHOUT_REPEATS
    known = route_expected * on_route.sum() / max(breaks, 1)
    return Shapes(own, gamma_shape(np.bincount(routes, on_route), known, USUAL_ROUTE_SHAPE, together / own))


def _shape_within_routes(breaks: Array, pairs_on_one_main: Array, together: Array) -> float:
    """From how many pairs of a route's breaks are on one main. A route's n breaks count as n - 1 pairs."""
    used = (breaks > 1) & (together > 0) & (together < 0.99)
    trials, hits, together = breaks[used] - 1, pairs_on_one_main[used] / breaks[used], together[used]
    shapes = USUAL_SHAPE_WITHIN_ROUTE * np.exp(SHAPE_LOG_SD * _STEPS)[:, None]
    chance = together * (shapes + 1) / (shapes + together)
    return _posterior_shape(np.log(chance) @ hits + np.log1p(-chance) @ (trials - hits), USUAL_SHAPE_WITHIN_ROUTE)


def _posterior_shape(log_likelihoods: Array, usual: float) -> float:
    log_weights = log_likelihoods - _STEPS**2 / 2
    return float(usual * np.exp(SHAPE_LOG_SD * np.average(_STEPS, weights=np.exp(log_weights - log_weights.max()))))

"""Poisson likelihoods, with the gamma factors of mains and routes, or of rows of counts, taken out."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks import kernels
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import Design
from pipecare_gui.models.breaks.factors import Factors, Shapes
from pipecare_gui.models.breaks.fit import PipeHistory
from pipecare_gui.models.breaks.records import CountRecords, Network, PipeRecords
from pipecare_gui.models.breaks.sharing import Sharing

MAX_SWEEPS = 60
# The factors have settled when a sweep moves none by more than this share.
SETTLED = 1e-4


class Evaluation(NamedTuple):
    loss: float  # the negative log-likelihood, less terms that do not depend on the parameters
    gradient: Array
    information: Array  # were every break's main known
    expected: Array  # breaks of each unit, before any factor


class Likelihood(Protocol):
    size: int

    def __call__(self, theta: Array, shapes: Shapes) -> Evaluation: ...

    def lost_information(self) -> Array | None:
        """What the last evaluation's information overstates, since some breaks are shared; None if none is."""


class PipeLikelihood:
    """Of breaks one by one. A shared break's likelihood is the sum of its candidates' rates.

    The factors are at their best for the parameters. Each evaluation looks for them from where the last one ended.
    """

    def __init__(self, network: Network, records: PipeRecords, design: Design, start: Factors | None = None) -> None:
        self.network, self.records, self.design, self.factors = network, records, design, start
        self.size = design.size + len(records.years)
        cohorts, self.cohort = network.cohorts
        # These three are by cohort.
        self.group, self.log_ages = cohorts.group, log_age(cohorts.ages(records.years))
        self.recorded = cohorts.watched(records.years) * records.coverage
        self.certain = np.bincount(records.break_pipe, minlength=len(network)).astype(float)
        # The certain breaks enter only through the sum of their design rows.
        broken, column = self.cohort[records.break_pipe], records.break_year - records.years[0]
        self.statistic = design.transposed(self.certain, self.size)
        self.statistic += np.bincount(2 * self.group[broken] + 1, self.log_ages[broken, column], self.size)
        self.statistic += np.bincount(design.size + column, minlength=self.size)
        self.sharing = records.shared and Sharing(records.shared, network, int(records.years[0]))
        self._order = None if network.routes is None else np.argsort(network.routes, kind="stable")

    def __call__(self, theta: Array, shapes: Shapes) -> Evaluation:
        design, sharing = self.design, self.sharing
        factors = self._settle(theta, shapes)
        scale, profile = self._scale, self._profile
        loss = factors.loss() - self.certain @ np.log(factors.both) - self.statistic @ theta
        gradient = -self.statistic
        if sharing:
            over, weighed = sharing.over(profile), scale * factors.both
            rates = sharing.rates(weighed, over)
            loss -= sharing.count @ np.log(rates)
            by_age = sharing.spread(weighed, sharing.over(profile * self.log_ages), sharing.count / rates)
            gradient -= design.transposed(factors.breaks - self.certain, self.size)
            gradient -= np.bincount(2 * self.network.group + 1, by_age, self.size)
            gradient -= np.bincount(design.size + sharing.column, sharing.count, self.size)

        half, sums = np.zeros((self.size, self.size)), np.zeros((len(profile), 4))
        kernels.pipe_information(
            scale * factors.of_route, self.cohort, factors.breaks, design.columns, design.values, profile,
            self.log_ages, self.group, design.size, shapes.own, sums, gradient, half,
        )  # fmt: skip
        if self._order is not None and factors.routes is not None:
            kernels.route_information(
                self._order, factors.routes, scale * factors.both * factors.passed_on, factors.route_precision,
                self.cohort, design.columns, design.values, profile, sums, self.group, design.size,
                np.zeros(self.size), np.zeros((2, self.size), dtype=np.int64), half,
            )  # fmt: skip
        information = half + half.T
        np.fill_diagonal(information, half.diagonal())
        return Evaluation(float(loss), gradient, information, factors.expected)

    def _settle(self, theta: Array, shapes: Shapes) -> Factors:
        """Shares the breaks by the rates and updates the factors by the shares, in turn, until neither moves."""
        network, sharing = self.network, self.sharing
        by_year = self.log_ages * theta[2 * self.group + 1][:, None] + theta[self.design.size :]
        self._scale = network.length_km * np.exp(self.design.log_rates(theta))
        self._profile = self.recorded * np.exp(by_year)
        expected = self._scale * self._profile.sum(axis=1)[self.cohort]
        start = self.factors or Factors.before_any_record(shapes, network.routes, len(network))
        routes = np.zeros(len(network), dtype=np.int64) if network.routes is None else network.routes
        of_route, work = np.ones(routes.max() + 1), np.empty((routes.max() + 1, 2))
        of_route[routes] = start.of_route
        both, breaks = replace(start, shapes=shapes, expected=expected).both, self.certain
        route_shape = np.inf if network.routes is None else shapes.route
        over = sharing.over(self._profile) if sharing else None
        for _ in range(MAX_SWEEPS):
            if sharing and over is not None:
                breaks = sharing.shares(self._scale * both, over, self.certain)
            if (
                kernels.improve_factors(breaks, expected, routes, shapes.own, route_shape, of_route, work, both)
                < SETTLED
            ):
                break
        self.factors = Factors(shapes, network.routes, breaks, expected, of_route[routes])
        return self.factors

    @cached_property
    def _rows(self) -> tuple[csr_array, csr_array]:
        """The mains' rows of the design, and the place of each main's slope."""
        mains, terms = self.design.columns.shape
        return (
            csr_array(
                (self.design.values.ravel(), self.design.columns.ravel(), terms * np.arange(mains + 1)),
                shape=(mains, self.size),
            ),
            csr_array((np.ones(mains), 2 * self.network.group + 1, np.arange(mains + 1)), shape=(mains, self.size)),
        )

    def lost_information(self) -> Array | None:
        """Each candidate counts by the share of its information that the factors have not taken up already."""
        factors, sharing = self.factors, self.sharing
        if not sharing or factors is None:
            return None
        left = factors.passed_on
        if factors.routes is not None:
            left = left * factors.shapes.route * factors.of_route / factors.route_precision
        weighed = self._scale * factors.both
        rates = sharing.rates(weighed, sharing.over(self._profile))
        return sharing.lost_information(weighed * left, self._profile, self.log_ages, rates, *self._rows)

    def history(self) -> PipeHistory:
        """As of the last evaluation."""
        assert self.factors is not None
        factors, scale, profile, sharing = self.factors, self._scale, self._profile, self.sharing
        on_route, by_cohort = self.certain, None
        if sharing and self.records.shared:
            over, weighed = sharing.over(profile), scale * factors.both
            known = sharing.count * self.records.shared.on_route / sharing.rates(weighed, over)
            on_route, by_cohort = on_route + sharing.spread(weighed, over, known), sharing.by_cohort(weighed, profile)
        by_age = scale * (profile * self.log_ages).sum(axis=1)[self.cohort]
        return PipeHistory(factors, self.certain, on_route, by_cohort, by_age, scale, profile)


class CountLikelihood:
    def __init__(self, records: CountRecords, design: Design) -> None:
        self.records = records
        self.size = design.size + len(records.years)
        self.observed = records.breaks
        self.log_ages = log_age(records.cell_age)
        self.year_column = design.size + np.searchsorted(records.years, records.year)

    def lost_information(self) -> None:
        return None

    def __call__(self, theta: Array, shapes: Shapes) -> Evaluation:
        records, rows, shape = self.records, len(self.observed), shapes.own
        expected, jacobian = np.zeros(rows), np.zeros((rows, self.size))
        kernels.count_means(
            theta, records.cell_row, np.ascontiguousarray(records.cell_group), self.log_ages, records.cell_km,
            self.year_column, expected, jacobian,
        )  # fmt: skip
        slopes = jacobian / expected[:, None]
        damping = shape / (shape + expected)
        loss = (shape + self.observed) @ np.log1p(expected / shape) - self.observed @ np.log(expected)
        gradient = slopes.T @ (damping * (expected - self.observed))
        # Exact for age classes. For a total it omits a term of mean zero, which keeps the matrix positive.
        weights = damping * expected * (shape + self.observed) / (shape + expected)
        return Evaluation(loss, gradient, (slopes.T * weights) @ slopes, expected)

"""Poisson likelihoods, with a gamma factor for each unit (a main, or a row of counts) integrated out."""

from typing import NamedTuple, Protocol

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks import kernels
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import Design
from pipecare_gui.models.breaks.fit import PipeHistory
from pipecare_gui.models.breaks.records import CountRecords, Network, PipeRecords


class Evaluation(NamedTuple):
    loss: float  # the negative log-likelihood, less terms that do not depend on the parameters
    gradient: Array
    information: Array
    expected: Array  # breaks of each unit, before its own factor


class Likelihood(Protocol):
    size: int
    observed: Array  # breaks of each unit

    def __call__(self, theta: Array, shape: float) -> Evaluation: ...


def _gamma_loss(observed: Array, expected: Array, shape: float) -> float:
    return float((shape + observed) @ np.log1p(expected / shape))


class PipeLikelihood:
    def __init__(self, network: Network, records: PipeRecords, design: Design) -> None:
        self.design, self.length_km = design, network.length_km
        self.size = design.size + len(records.years)
        cohorts, self.cohort = network.cohorts
        # These three are by cohort.
        self.group, self.log_ages = cohorts.group, log_age(cohorts.ages(records.years))
        self.recorded = cohorts.service(records.years) * records.coverage
        self.observed = np.bincount(records.break_pipe, minlength=len(network)).astype(float)
        # The breaks enter only through the sum of their design rows.
        broken, column = self.cohort[records.break_pipe], records.break_year - records.years[0]
        self.statistic = design.transposed(self.observed, self.size)
        self.statistic += np.bincount(2 * self.group[broken] + 1, self.log_ages[broken, column], self.size)
        self.statistic += np.bincount(design.size + column, minlength=self.size)

    def _factors(self, theta: Array) -> tuple[Array, Array]:
        """Of each main, and of each cohort in each year. Their product is the breaks expected from the curves."""
        by_year = self.log_ages * theta[2 * self.group + 1][:, None] + theta[self.design.size :]
        return self.length_km * np.exp(self.design.log_rates(theta)), self.recorded * np.exp(by_year)

    def history(self, theta: Array) -> PipeHistory:
        scale, profile = self._factors(theta)
        expected, by_age = (scale * each.sum(axis=1)[self.cohort] for each in (profile, profile * self.log_ages))
        return PipeHistory(self.observed, expected, by_age, scale, profile)

    def __call__(self, theta: Array, shape: float) -> Evaluation:
        (scale, profile), design = self._factors(theta), self.design
        gradient, half = -self.statistic, np.zeros((self.size, self.size))
        kernels.pipe_information(
            scale, self.cohort, self.observed, design.columns, design.values, profile, self.log_ages, self.group,
            design.size, shape, np.zeros((len(profile), 4)), gradient, half,
        )  # fmt: skip
        expected = scale * profile.sum(axis=1)[self.cohort]
        loss = _gamma_loss(self.observed, expected, shape) - self.statistic @ theta
        information = half + half.T
        np.fill_diagonal(information, half.diagonal())
        return Evaluation(loss, gradient, information, expected)


class CountLikelihood:
    def __init__(self, records: CountRecords, design: Design) -> None:
        self.records = records
        self.size = design.size + len(records.years)
        self.observed = records.breaks
        self.log_ages = log_age(records.cell_age)
        self.year_column = design.size + np.searchsorted(records.years, records.year)

    def __call__(self, theta: Array, shape: float) -> Evaluation:
        records, rows = self.records, len(self.observed)
        expected, jacobian = np.zeros(rows), np.zeros((rows, self.size))
        kernels.count_means(
            theta, records.cell_row, np.ascontiguousarray(records.cell_group), self.log_ages, records.cell_km,
            self.year_column, expected, jacobian,
        )  # fmt: skip
        slopes = jacobian / expected[:, None]
        damping = shape / (shape + expected)
        loss = _gamma_loss(self.observed, expected, shape) - self.observed @ np.log(expected)
        gradient = slopes.T @ (damping * (expected - self.observed))
        # Exact for age classes. For a total it omits a term of mean zero, which keeps the matrix positive.
        weights = damping * expected * (shape + self.observed) / (shape + expected)
        return Evaluation(loss, gradient, (slopes.T * weights) @ slopes, expected)

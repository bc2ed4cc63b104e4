"""Poisson likelihoods, with a gamma factor for each unit (a main, or a row of counts) integrated out."""

from typing import NamedTuple, Protocol

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks import kernels
from pipecare_gui.models.breaks.curve import log_age
from pipecare_gui.models.breaks.design import Design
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
        self.design, self.group = design, network.group
        self.size = design.size + len(records.years)
        self.exposure = records.exposure_km(network)
        self.log_ages = log_age(network.ages(records.years))
        self.observed = np.bincount(records.break_pipe, minlength=len(network)).astype(float)

        # The breaks enter only through the sum of their design rows.
        pipe, column = records.break_pipe, records.break_year - records.years[0]
        self.statistic = design.transposed(self.observed, self.size)
        self.statistic += np.bincount(2 * self.group[pipe] + 1, self.log_ages[pipe, column], self.size)
        self.statistic += np.bincount(design.size + column, minlength=self.size)

    def means(self, theta: Array) -> Array:
        """Expected breaks by pipe and year, before the pipe's own factor."""
        means = self.log_ages * theta[2 * self.group + 1][:, None]
        means += self.design.terms(theta).sum(axis=1)[:, None]
        means += theta[self.design.size :]
        np.exp(means, out=means)
        means *= self.exposure
        return means

    def __call__(self, theta: Array, shape: float) -> Evaluation:
        means, design = self.means(theta), self.design
        gradient, half = -self.statistic, np.zeros((self.size, self.size))
        kernels.pipe_information(
            means, self.log_ages, self.group, design.columns, design.values, design.size, self.observed, shape,
            gradient, half,
        )  # fmt: skip
        expected = means.sum(axis=1)
        loss = _gamma_loss(self.observed, expected, shape) - self.statistic @ theta
        return Evaluation(loss, gradient, half + half.T - np.diag(np.diag(half)), expected)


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

"""The vector of parameters: what each entry means, and what is believed of it before the survey."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.records import Laws, Profiles

USUAL_LIFE_YEARS = 60.0
# Normal priors on logarithms: the standard deviation that all grades share, and that of each grade's own part.
RATE_SD = (1.0, 0.8)
SHAPE_MEAN, SHAPE_SD = 0.45, (0.6, 0.35)
COVARIATE_SD = (0.4, 0.3)
# On the log-odds of a new pipe's being in each lower grade.
BIRTH_MEAN, BIRTH_SD = -3.0, 1.5
# On the log-odds of renewal, as (mean, sd) from the worst grade up. A listed span is taken to have been in the worst
# grade until the records show otherwise: a milder prior lengthens life whenever that is so, and the records are few.
LISTED_LOSSES = ((0.0, 2.0), (-6.0, 2.5), (-7.5, 1.5))
UNLISTED_LOSSES = ((0.0, 2.0), (-2.5, 2.0))
# On the log-odds of twice the chance of a misreading, at the ends of the scale and inside it. An end has only one
# side to slip to, so its chance may be anything from half of the others' to all of it.
SLIP_MEANS, SLIP_SD = (-1.6, -1.2), (1.3, 0.35)
# The groups' speeds have a standard deviation, 1 / sqrt(phi), that is half-normal with this scale.
SPREAD_SCALE = 0.5
_LOG_SHAPES = (-1.6, 2.5)


@dataclass(frozen=True)
class Layout:
    grades: int
    groups: int
    covariates: int = 0
    shaped: bool = False
    worst_at_birth: int = 0
    losses: int = 0  # how many of the worst grades have a chance of renewal to estimate
    misreads: bool = False

    @cached_property
    def parts(self) -> dict[str, slice]:
        stays = self.grades - 1
        sizes = {
            "rate": stays,
            "shape": stays * self.shaped,
            "covariate": stays * self.covariates,
            "birth": self.worst_at_birth,
            "loss": self.losses,
            "slip": len(SLIP_MEANS) * self.misreads,
            "speed": self.groups if self.groups > 1 else 0,
        }
        ends = np.cumsum(list(sizes.values())).tolist()
        return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}

    @property
    def size(self) -> int:
        return self.parts["speed"].stop

    def of(self, name: str, values: Array) -> Array:
        return values[..., self.parts[name]]

    def effects(self, values: Array) -> Array:
        """[batch, covariate, grade]."""
        return self.of("covariate", values).reshape(len(values), self.covariates, self.grades - 1)

    def laws(self, values: Array, profiles: Profiles) -> Laws:
        batch = len(values)
        speed = self.of("speed", values)[:, profiles.group] if self.groups > 1 else np.zeros(len(profiles.group))
        log_rate = self.of("rate", values)[:, None, :] + speed[..., None]
        if self.covariates:
            log_rate = log_rate + profiles.covariates @ self.effects(values)
        log_shape, odds = np.zeros((batch, self.grades - 1)), np.zeros((batch, self.grades))
        if self.shaped:
            log_shape[:] = np.clip(self.of("shape", values), *_LOG_SHAPES)
        odds[:, 0] = 1.0
        odds[:, 1 : self.worst_at_birth + 1] = np.exp(np.minimum(self.of("birth", values), 30.0))
        laws = Laws(np.clip(log_rate, -15.0, 8.0), log_shape, odds / odds.sum(axis=1, keepdims=True))
        return laws._replace(misread=self.misread(values)) if self.misreads else laws

    @cached_property
    def _slipping(self) -> Array:
        """[slip, true grade, reading]: what each chance of a misreading adds to the identity."""
        beside = np.eye(self.grades, k=1) + np.eye(self.grades, k=-1)
        sides = beside.sum(axis=1, keepdims=True)
        return (beside / sides - np.eye(self.grades)) * np.array([sides == 1, sides == 2])

    def misread(self, values: Array) -> Array:
        """[batch, true grade, reading]: the chance of each reading. It is off at most half of the time."""
        if not self.misreads:
            return np.tile(np.eye(self.grades), (len(values), 1, 1))
        slips = scipy.special.expit(np.clip(self.of("slip", values), -30, 30)) / 2
        return np.eye(self.grades) + (slips @ self._slipping.reshape(2, -1)).reshape(-1, self.grades, self.grades)

    def gradient(self, laws: Laws, slope: Laws, profiles: Profiles) -> Array:
        """From a gradient with respect to the laws."""
        batch = len(slope.log_rate)
        gradient = np.zeros((batch, self.size))
        gradient[:, self.parts["rate"]] = slope.log_rate.sum(axis=1)
        if self.shaped:
            gradient[:, self.parts["shape"]] = slope.log_shape
        if self.covariates:
            gradient[:, self.parts["covariate"]] = (profiles.covariates.T @ slope.log_rate).reshape(batch, -1)
        if self.worst_at_birth:
            centred = slope.at_birth - (slope.at_birth * laws.at_birth).sum(axis=1, keepdims=True)
            gradient[:, self.parts["birth"]] = (laws.at_birth * centred)[:, 1 : self.worst_at_birth + 1]
        if self.misreads:
            slips = 1 - laws.misread[:, [0, 1], [0, 1]]
            pull = slope.misread.reshape(batch, -1) @ self._slipping.reshape(2, -1).T
            gradient[:, self.parts["slip"]] = pull * slips * (1 - 2 * slips)
        if self.groups > 1:
            places = (self.groups * np.arange(batch)[:, None] + profiles.group).ravel()
            sums = np.bincount(places, slope.log_rate.sum(axis=2).ravel(), batch * self.groups)
            gradient[:, self.parts["speed"]] = sums.reshape(batch, -1)
        return gradient

    @cached_property
    def prior(self) -> tuple[Array, Array]:
        """The mean and the precision of the normal prior, which leaves the speeds to `speed_prior`."""
        stays, mean = self.grades - 1, np.zeros(self.size)
        mean[self.parts["rate"]] = math.log(stays / USUAL_LIFE_YEARS)
        mean[self.parts["shape"]] = SHAPE_MEAN
        mean[self.parts["birth"]] = BIRTH_MEAN
        table = LISTED_LOSSES if self.losses == self.grades else UNLISTED_LOSSES
        losses = [table[min(place, 2)] for place in reversed(range(self.losses))]
        mean[self.parts["loss"]] = [centre for centre, _ in losses]
        by_grade = [RATE_SD, *[SHAPE_SD] * self.shaped, *[COVARIATE_SD] * self.covariates]
        others = [BIRTH_SD**-2] * self.worst_at_birth + [sd**-2 for _, sd in losses]
        speeds = len(self.of("speed", mean))
        blocks = [np.linalg.inv(shared**2 + own**2 * np.eye(stays)) for shared, own in by_grade]
        slips = len(SLIP_MEANS) * self.misreads
        mean[self.parts["slip"]] = SLIP_MEANS[:slips]
        slipping = np.linalg.inv(SLIP_SD[0] ** 2 + SLIP_SD[1] ** 2 * np.eye(slips))
        return mean, scipy.linalg.block_diag(*blocks, np.diag(others), slipping, np.zeros((speeds, speeds)))

    def limits(self, usual_years: float) -> tuple[Array, Array]:
        """What maximum likelihood is kept within, where the records alone would send it to infinity."""
        ends = {
            "rate": (-math.log(max(1000.0, 30 * usual_years)), math.log(100 / usual_years)),
            "shape": (-1.3, 2.3),
            "covariate": (-3.0, 3.0),
            "birth": (-9.0, 4.0),
            "loss": (-9.0, 5.0),
            "slip": (-9.0, 5.0),
            "speed": (-3.0, 3.0),
        }
        low, high = np.zeros((2, self.size))
        for name, part in self.parts.items():
            low[part], high[part] = ends[name]
        return low, high


def speed_prior(log_speeds: Array, phi: Array) -> tuple[Array, Array, Array]:
    """The log density of speeds that are gamma with mean 1 and variance 1/phi; its gradient; and its slope in phi."""
    count, excess = log_speeds.shape[1], np.expm1(np.minimum(log_speeds, 30.0))
    distance = (log_speeds - excess).sum(axis=1)
    density = phi * distance + count * (phi * np.log(phi) - phi - scipy.special.gammaln(phi))
    return density, -phi[:, None] * excess, distance + count * (np.log(phi) - scipy.special.digamma(phi))


def spread_prior(log_spread: Array) -> tuple[Array, Array]:
    """The log density of ln(1 / sqrt(phi)), and its slope."""
    square = np.exp(2 * log_spread) / SPREAD_SCALE**2
    return log_spread - square / 2, 1 - square

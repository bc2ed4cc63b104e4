"""What the two models have in common, so that one likelihood, one sampler and one forecast serve both."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.records import Laws, Sightings


class Pasts(Protocol):
    """The distinct pasts of some sightings. A question is a past and the years since its last sighting.

    Questions must be sorted by past and then by years.
    """

    @property
    def profile(self) -> Array: ...

    def chances(self, laws: Laws, past: Array, years: Array) -> Array:
        """[batch, question, grade]."""

    def table(self, laws: Laws, pasts: Array, years: Array) -> Array:
        """[batch, past, years, grade]: the chances for each of some distinct pasts at each of the years."""

    def gradient(self, laws: Laws, past: Array, years: Array, weights: Array) -> Laws:
        """Of the sum of weights times chances."""

    def work(self, past: Array, years: Array, grades: int) -> float:
        """Roughly, the seconds that `chances` takes for one batch item. A count, so that results never vary."""


@dataclass(frozen=True)
class Reading:
    """Some sightings as a model sees them."""

    pasts: Pasts
    past: Array  # of each sighting
    years: Array  # since the sighting before
    stretched: int = 0  # how many came too quickly for the unit of time, and were put later


class Process(Protocol):
    @property
    def name(self) -> str: ...

    def read(self, sightings: Sightings, worst_at_birth: int) -> Reading: ...

    def years_to(self, laws: Laws) -> Array:
        """[batch, profile, grade]: the mean age on reaching each grade or a worse one."""


def every_question(pasts: Array, years: Array) -> tuple[Array, Array]:
    return np.repeat(pasts, len(years)), np.tile(years, len(pasts))


class PlainPasts(ABC):
    """Pasts that gain nothing from being asked about the same years."""

    @abstractmethod
    def chances(self, laws: Laws, past: Array, years: Array) -> Array: ...

    def table(self, laws: Laws, pasts: Array, years: Array) -> Array:
        chances = self.chances(laws, *every_question(pasts, years))
        return chances.reshape(len(chances), len(pasts), len(years), -1)


def arrival_ages(stays: Array, at_birth: Array, early: float = 0.0) -> Array:
    """From the mean stays. `early` comes off each arrival once, but not off that of a pipe that was laid so."""
    not_beyond = np.cumsum(at_birth, axis=1)[:, None, :-1]
    ages = np.cumsum(stays * not_beyond, axis=2) - early * not_beyond
    return np.concatenate([np.zeros_like(ages[:, :, :1]), ages], axis=2)


def zeros_like(laws: Laws) -> Laws:
    return Laws(*(np.zeros(each.shape) for each in laws))

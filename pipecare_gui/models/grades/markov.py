"""The Markov hazard model: a span leaves each grade at a constant rate."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades import kernels
from pipecare_gui.models.grades.process import PlainPasts, Reading, arrival_ages, zeros_like
from pipecare_gui.models.grades.records import Laws, Sightings

# The kernel's time grows with the fastest rate. A stay of a week is as good as none.
FASTEST_LOG_RATE = 4.0


@dataclass(frozen=True)
class MarkovPasts(PlainPasts):
    """Only the last grade matters."""

    profile: Array
    grade: Array

    def _run(self, laws: Laws, past: Array, years: Array, chances: Array, pull: bool) -> Laws:
        slope, rate = zeros_like(laws), np.exp(np.minimum(laws.log_rate, FASTEST_LOG_RATE), order="C")
        kernels.markov(
            self.profile, self.grade, past, years, rate, laws.at_birth, chances, pull, slope.log_rate, slope.at_birth
        )
        return slope

    def chances(self, laws: Laws, past: Array, years: Array) -> Array:
        chances = np.empty((len(laws.at_birth), len(past), laws.at_birth.shape[1]))
        self._run(laws, past, years, chances, False)
        return chances

    def gradient(self, laws: Laws, past: Array, years: Array, weights: Array) -> Laws:
        return self._run(laws, past, years, weights, True)

    def work(self, past: Array, years: Array, grades: int) -> float:
        return 5e-9 * grades * (len(past) + 50 * len(np.unique(past)))


@dataclass(frozen=True)
class Markov:
    name = "markov"

    def read(self, sightings: Sightings, worst_at_birth: int) -> Reading:
        before = sightings.grade_before
        rows, past = distinct(sightings.profile, before)
        return Reading(MarkovPasts(sightings.profile[rows], before[rows]), past, sightings.years_between)

    def years_to(self, laws: Laws) -> Array:
        return arrival_ages(np.exp(-laws.log_rate), laws.at_birth)

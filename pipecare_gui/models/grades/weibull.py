"""The discrete Weibull multi-stage model: the chance of leaving a grade changes with the time spent in it."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades import kernels
from pipecare_gui.models.grades.process import PlainPasts, Reading, arrival_ages, zeros_like
from pipecare_gui.models.grades.records import NEW, UNSEEN, Laws, Sightings

ROUNDINGS = ("nearest", "up", "down")
UNITS = (1.0, 1 / 2, 1 / 3, 1 / 4, 1 / 6, 1 / 12)
# An automatic unit puts the oldest spans between these numbers of units, and is too long for at most ODD_SHARE.
FEWEST_UNITS, MAX_UNITS = 30, 160
ODD_SHARE = 0.005
# So that 0.3 / 0.1 counts as 3.
_SLACK = 1e-6
_SUMMED_TERMS = 20


@dataclass(frozen=True)
class WeibullPasts(PlainPasts):
    """As kernels.weibull describes them."""

    unit_years: float
    profile: Array
    origin: Array
    seen: Array
    windows: Array

    def _units(self, past: Array, years: Array) -> Array:
        return np.maximum(self.seen[past, 2], 0) + np.round(years / self.unit_years, 8)

    def _run(self, laws: Laws, past: Array, years: Array, chances: Array, pull: bool) -> Laws:
        slope, units, shape = zeros_like(laws), self._units(past, years), np.exp(laws.log_shape)
        log_units = np.log(np.maximum(np.arange(math.ceil(units.max(initial=0)) + 2), 1.0))
        kernels.weibull(
            self.profile, self.origin, self.seen, self.windows, past, units,
            np.add(laws.log_rate, math.log(self.unit_years), order="C"), shape, np.exp(shape[:, :, None] * log_units),
            log_units, laws.at_birth, chances, pull, *slope[:3],
        )  # fmt: skip
        return slope

    def chances(self, laws: Laws, past: Array, years: Array) -> Array:
        chances = np.empty((len(laws.at_birth), len(past), laws.at_birth.shape[1]))
        self._run(laws, past, years, chances, False)
        return np.maximum(chances, 0.0, out=chances)

    def gradient(self, laws: Laws, past: Array, years: Array, weights: Array) -> Laws:
        return self._run(laws, past, years, weights, True)

    def work(self, past: Array, years: Array, grades: int) -> float:
        last = np.flatnonzero(np.diff(past, append=-1))
        end, ahead = self._units(past[last], years[last]), years[last] / self.unit_years
        chains = len(np.unique(self.profile[past[last]])) * end.max(initial=0) * (end.mean() / 2 + 60)
        return float(grades * (2e-10 * (chains + (end * (ahead / 2 + 20)).sum()) + 8e-9 * len(past)))


@dataclass(frozen=True)
class Weibull:
    unit_years: float
    rounding: str = "nearest"
    name = "weibull"

    def _rounded(self, years: Array) -> Array:
        shift = {"nearest": 0.5, "up": 1 - 2 * _SLACK, "down": 0.0}[self.rounding]
        return np.floor(years / self.unit_years + shift + _SLACK).astype(np.int64)

    def read(self, sightings: Sightings, worst_at_birth: int) -> Reading:
        """Each grade takes a unit at least, so a sighting that came sooner than that is put later."""
        rounded, grade = self._rounded(sightings.years), sightings.grade
        least = np.maximum(_grades_passed(sightings, worst_at_birth), 0)
        units, since = rounded.copy(), np.zeros(len(sightings), dtype=np.int64)
        past = np.zeros(len(sightings), dtype=np.int64)
        owner: list[Array] = []  # for each turn, a row that has each of its pasts
        seen: list[Array] = []
        windows: list[Array] = []
        grades, count = np.arange(grade.max(initial=0) + 1), 0
        for turn, rows in enumerate(sightings.turns()):
            if turn == 0:
                picked, place = distinct(sightings.profile[rows], sightings.origin[rows])
                seen.append(np.tile([0, 0, -1], (len(picked), 1)))
                windows.append(np.zeros((len(picked), len(grades), 2), dtype=np.int64))
            else:
                since[rows] = units[rows - 1]
                picked, place = distinct(past[rows - 1], since[rows], grade[rows - 1])
                latest = rows[picked] - 1
                parent = past[latest] - (count - len(seen[-1]))
                first, last, then = seen[-1][parent].T
                entered = (grades > last[:, None]) | (turn == 1)
                window = np.stack([then + 1, units[latest]], axis=1)[:, None, :]
                windows.append(np.where(entered[:, :, None], window, windows[-1][parent]))
                seen.append(np.stack([grade[latest] if turn == 1 else first, grade[latest], units[latest]], axis=1))
            units[rows] = np.maximum(rounded[rows], since[rows] + least[rows])
            past[rows], count = count + place, count + len(picked)
            owner.append(rows[picked])

        rows = np.concatenate(owner)
        order = np.lexsort((sightings.origin[rows], sightings.profile[rows]))
        pasts = WeibullPasts(
            self.unit_years, sightings.profile[rows][order], sightings.origin[rows][order],
            np.concatenate(seen)[order], np.concatenate(windows)[order],
        )  # fmt: skip
        stretched = int(((units > rounded) & (least > 0) & sightings.counted).sum())
        return Reading(pasts, np.argsort(order)[past], (units - since) * self.unit_years, stretched)

    def years_to(self, laws: Laws) -> Array:
        """A mean stay is the sum over x of its chance of lasting beyond x. The far terms are summed as an integral."""
        shape, scale = np.exp(laws.log_shape)[:, None, :], np.exp(-laws.log_rate) / self.unit_years
        per_unit, units = scale**-shape, np.ones(scale.shape)
        for x in range(1, _SUMMED_TERMS):
            units += np.exp(-per_unit * x**shape)
        # gammaincc takes many times as long, for digits that the sum would lose.
        beyond = 1 - scipy.special.gammainc(1 / shape, per_unit * (_SUMMED_TERMS - 0.5) ** shape)
        units += scale * scipy.special.gamma(1 + 1 / shape) * beyond
        early = self.unit_years / 2 if self.rounding == "nearest" else 0.0
        return arrival_ages(units * self.unit_years, laws.at_birth, early)


def _grades_passed(sightings: Sightings, worst_at_birth: int) -> Array:
    before = sightings.grade_before
    return np.where(sightings.grade == UNSEEN, 0, sightings.grade - np.where(before == NEW, worst_at_birth, before))


def choose_unit(sightings: Sightings, worst_at_birth: int) -> float:
    """The longest unit that is fine enough for the ages and for all but the oddest rows."""
    oldest = float(np.quantile(sightings.years, 0.99))
    passed, years = _grades_passed(sightings, worst_at_birth), sightings.years_between
    units = [unit for unit in UNITS if oldest / unit <= MAX_UNITS] or [float(math.ceil(oldest / MAX_UNITS))]
    for unit in units:
        odd = np.count_nonzero(passed > np.floor(years / unit + 0.5))
        if oldest / unit >= FEWEST_UNITS and odd <= max(1, ODD_SHARE * len(sightings)):
            return unit
    return units[-1]

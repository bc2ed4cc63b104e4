"""What a fit says of groups and of single spans."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from pipecare_gui.models.arrays import TAIL, Array, Band, Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades.fit import Fit
from pipecare_gui.models.grades.process import Pasts
from pipecare_gui.models.grades.records import UNSEEN, Profiles, Sightings

AGES = np.arange(101.0)
LONGEST_INTERVAL = 100
INTERVALS = np.geomspace(0.002, LONGEST_INTERVAL, 80)
FEWEST_DRAWS, MAX_DRAWS = 16, 300
# In the rough seconds of Pasts.work.
GROUP_SECONDS, SPAN_SECONDS = 0.2, 0.25
_AGES_FOUND = 5
_FINE_INTERVALS = np.geomspace(INTERVALS[0], LONGEST_INTERVAL, 2000)
_CELLS_AT_ONCE = 1_000_000
_SECONDS_AT_ONCE = 0.1


def _grid(past: Array, years: Array) -> tuple[Array, Array]:
    return np.repeat(past, len(years)), np.tile(years, len(past))


@dataclass(frozen=True)
class Futures:
    """The distinct pasts among some spans, from which their futures follow."""

    fit: Fit
    profiles: Profiles
    pasts: Pasts
    cases: Array  # the pasts that spans have
    case: Array  # of each span

    @classmethod
    def after(cls, fit: Fit, profiles: Profiles, sightings: Sightings, rows: Array) -> "Futures":
        """`rows` are sightings still to come."""
        reading = fit.likelihood.process.read(sightings, fit.layout.worst_at_birth)
        picked, case = distinct(reading.past[rows])
        return cls(fit, profiles, reading.pasts, reading.past[rows][picked], case)

    @classmethod
    def of_new(cls, fit: Fit, profiles: Profiles) -> "Futures":
        """A new pipe of each profile. Its case is its profile."""
        each = np.arange(len(profiles.group))
        return cls.after(fit, profiles, Sightings.once(each, np.zeros(len(each)), np.full(len(each), UNSEEN)), each)

    def _work(self, years: Array) -> float:
        grades = self.fit.layout.grades
        return self.pasts.work(*_grid(self.cases, years[-1:]), grades) + 3e-8 * grades * len(self.cases) * len(years)

    def affordable(self, years: Array, seconds: float, fewest: int = FEWEST_DRAWS) -> slice:
        """The first draws, as many as there is time for."""
        return slice(int(np.clip(seconds / self._work(years), fewest, MAX_DRAWS)))

    def in_parts(self, years: Array, draws: slice, check: Check) -> Iterator[tuple[slice, Array]]:
        """Some of the cases, and their chances [draw, case, years, grade]."""
        laws = self.fit.laws(self.profiles, draws)
        batch, grades = laws.at_birth.shape
        in_time = len(self.cases) * _SECONDS_AT_ONCE / (batch * self._work(years))
        size = max(1, int(min(_CELLS_AT_ONCE / (batch * grades * len(years)), in_time)))
        for at in range(0, len(self.cases), size):
            check()
            chances = self.pasts.chances(laws, *_grid(self.cases[at : at + size], years))
            yield slice(at, at + size), chances.reshape(batch, -1, len(years), grades)

    def chances(self, years: Array, draws: slice, check: Check) -> Array:
        return np.concatenate([part for _, part in self.in_parts(years, draws, check)], axis=1)

    def risk(self, action: int, years: Array, draws: slice, check: Check) -> Array:
        """[draw, case, years]."""
        return np.concatenate([at_least(part, action) for _, part in self.in_parts(years, draws, check)], axis=1)


def at_least(chances: Array, grade: int) -> Array:
    """The chance of this grade or a worse one."""
    return np.minimum(chances @ (np.arange(chances.shape[-1]) >= grade).astype(float), 1.0)


def years_to(fit: Fit, profiles: Profiles, weights: Array) -> Band:
    """[mixture, grade]. Each row of weights is a mixture of the profiles."""
    return fit.band(weights @ fit.likelihood.process.years_to(fit.laws(profiles)))


def shares(fit: Fit, profiles: Profiles, check: Check) -> Array:
    """[draw, profile, age, grade], at AGES."""
    futures = Futures.of_new(fit, profiles)
    return futures.chances(AGES, futures.affordable(AGES, GROUP_SECONDS / 2, 100), check)


def risks(fit: Fit, profiles: Profiles, action: int, ages: Array, check: Check) -> Array:
    """[draw, profile, grade, interval]: the chance that a span found in a grade reaches `action` within INTERVALS.

    In the Weibull model that depends on its age, so it is averaged over the spans that a survey at `ages` finds so.
    """
    found_at = np.quantile(ages, (np.arange(_AGES_FOUND) + 0.5) / _AGES_FOUND) if fit.layout.shaped else np.ones(1)
    shape = (len(profiles.group), action, len(found_at))
    profile, grade, place = (each.ravel() for each in np.indices(shape))
    found = Sightings.once(profile, found_at[place], grade)
    futures = Futures.after(fit, profiles, *found.continued(np.arange(len(found))))
    draws = futures.affordable(INTERVALS, GROUP_SECONDS, 60)
    curves = futures.risk(action, INTERVALS, draws, check)[:, futures.case].reshape(-1, *shape, len(INTERVALS))
    weights = Futures.of_new(fit, profiles).chances(found_at, draws, check)[..., :action].swapaxes(2, 3) + 1e-12
    return np.einsum("dpga,dpgai->dpgi", weights / weights.sum(axis=3, keepdims=True), curves)


def between(curves: Array, years: Array) -> Array:
    """Chances at INTERVALS, along the last axis, at other intervals. On log scales they are nearly straight."""
    logs = np.log(np.maximum.accumulate(np.maximum(curves, 1e-30), axis=-1))
    return np.exp(PchipInterpolator(np.log(INTERVALS), logs, axis=-1)(np.log(years)))


def intervals(curves: Array, risk: float) -> Array:
    """The years in which each curve rises to `risk`; LONGEST_INTERVAL if it takes longer."""
    fine = between(curves, _FINE_INTERVALS).reshape(-1, len(_FINE_INTERVALS))
    return np.array([np.interp(risk, curve, _FINE_INTERVALS) for curve in fine]).reshape(curves.shape[:-1])


@dataclass(frozen=True)
class SpanRisks:
    """The chance of the action grade or worse."""

    table: Array  # [case, whole years since the last sighting]
    today: Band  # of each span
    totals: Array  # [draw, weighting]: today's weighted sums over the spans


def span_risks(futures: Futures, action: int, elapsed: Array, weights: Array, horizon: int, check: Check) -> SpanRisks:
    """`elapsed` is each span's whole years since its last sighting, and `weights` is [span, weighting]."""
    years, fit = np.arange(horizon + 1.0), futures.fit
    rows, moment = distinct(futures.case, elapsed)
    case, since = futures.case[rows], elapsed[rows]
    summed = np.stack([np.bincount(moment, each) for each in weights.T], axis=1)
    table, ends = np.empty((len(futures.cases), len(years)), dtype=np.float32), np.empty((2, len(rows)))
    draws = futures.affordable(years, SPAN_SECONDS)
    totals = np.zeros((len(fit.draws[draws]), weights.shape[1]))
    for cases, chances in futures.in_parts(years, draws, check):
        risk = at_least(chances, action)
        table[cases] = fit.expected(risk)
        own = slice(*np.searchsorted(case, [cases.start, cases.stop]))
        today = risk[:, case[own] - cases.start, since[own]]
        ends[:, own] = np.quantile(today, [TAIL, 1 - TAIL], axis=0, method="median_unbiased")
        totals += today @ summed[own]
    value = table[futures.case, elapsed].astype(float)
    return SpanRisks(table, Band(value, np.minimum(ends[0, moment], value), np.maximum(ends[1, moment], value)), totals)

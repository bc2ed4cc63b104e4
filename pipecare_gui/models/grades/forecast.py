"""What a fit says of groups and of single spans."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipecare_gui.models.arrays import TAIL, Array, Band, Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades.fit import Fit
from pipecare_gui.models.grades.process import Pasts, every_question
from pipecare_gui.models.grades.records import UNSEEN, Laws, Profiles, Sightings
from pipecare_gui.models.grades.selection import among_passed_over, supposed_ratios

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


@dataclass(frozen=True)
class PassedOver:
    """The spans that a survey of suspect spans left out, which are the sounder for that."""

    cell: Array  # as in Selection; -1 for any other span
    age: Array  # at the survey, in whole years


@dataclass(frozen=True)
class Futures:
    """The distinct pasts among some spans, from which their futures follow."""

    fit: Fit
    profiles: Profiles
    pasts: Pasts
    cases: Array  # the pasts that spans have
    case: Array  # of each span
    passed_over: PassedOver | None = None  # by case

    @classmethod
    def after(
        cls, fit: Fit, profiles: Profiles, sightings: Sightings, rows: Array, passed_over: PassedOver | None = None
    ) -> "Futures":
        """The futures of some spans. `rows` are their sightings still to come."""
        reading = fit.likelihood.read(sightings)
        picked, case = distinct(reading.past[rows], *((passed_over.age, passed_over.cell) if passed_over else ()))
        by_case = passed_over and PassedOver(passed_over.cell[picked], passed_over.age[picked])
        return cls(fit, profiles, reading.pasts, reading.past[rows][picked], case, by_case)

    @classmethod
    def of_new(cls, fit: Fit, profiles: Profiles) -> "Futures":
        """A new pipe of each profile. Its case is its profile."""
        each = np.arange(len(profiles.group))
        return cls.after(fit, profiles, Sightings.once(each, np.zeros(len(each)), np.full(len(each), UNSEEN)), each)

    def _work(self, years: Array) -> float:
        grades = self.fit.layout.grades
        if (last := float(years[-1])) not in self._past_work:
            self._past_work[last] = self.pasts.work(*every_question(np.unique(self.cases), years[-1:]), grades)
        return self._past_work[last] + 3e-8 * grades * len(self.cases) * len(years)

    @cached_property
    def _past_work(self) -> dict[float, float]:
        return {}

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
            cases = slice(at, at + size)
            yield cases, self._table(laws, draws, cases, years)

    def _table(self, laws: Laws, draws: slice, cases: slice, years: Array) -> Array:
        selection = self.fit.likelihood.evidence.selection
        if self.passed_over is None or selection is None:
            return self.pasts.table(laws, self.cases[cases], years)
        pasts, place = np.unique(self.cases[cases], return_inverse=True)
        chances = self.pasts.table(laws, pasts, years)[:, place]
        if len(own := np.flatnonzero(self.passed_over.cell[cases] >= 0)):
            then = self.pasts.chances(laws, self.cases[cases][own], self.passed_over.age[cases][own].astype(float))
            ratios = supposed_ratios(draws.stop)[draws][: len(chances)]
            relative = selection.passed_over(ratios)[:, self.passed_over.cell[cases][own]]
            chances[:, own] = among_passed_over(chances[:, own], at_least(then, selection.bad), relative, selection.bad)
        return chances

    def chances(self, years: Array, draws: slice, check: Check) -> Array:
        return np.concatenate([part for _, part in self.in_parts(years, draws, check)], axis=1)

    def risk(self, action: int, years: Array, draws: slice, check: Check) -> Array:
        """[draw, case, years]."""
        return np.concatenate([at_least(part, action) for _, part in self.in_parts(years, draws, check)], axis=1)


def at_least(chances: Array, grade: int) -> Array:
    """The chance of this grade or a worse one."""
    return np.minimum(chances @ (np.arange(chances.shape[-1]) >= grade).astype(float), 1.0)


def newly(risk: Array) -> Array:
    """From risks along the last axis, the first at the sighting itself: those of a span that was not yet so then.

    They differ only where the sighting may have been misread.
    """
    return np.maximum(risk[..., 1:] - risk[..., :1], 0) / np.maximum(1 - risk[..., :1], 1e-6)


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
    curves = newly(futures.risk(action, np.append(0.0, INTERVALS), draws, check))
    curves = curves[:, futures.case].reshape(-1, *shape, len(INTERVALS))
    weights = Futures.of_new(fit, profiles).chances(found_at, draws, check)[..., :action].swapaxes(2, 3) + 1e-12
    return np.einsum("dpga,dpgai->dpgi", weights / weights.sum(axis=3, keepdims=True), curves)


def between(curves: Array, years: Array) -> Array:
    """Chances at INTERVALS, along the last axis, at other intervals. On log scales they are nearly straight."""
    logs = np.log(np.maximum.accumulate(np.maximum(curves, 1e-30), axis=-1))
    # Fritsch and Butland's monotone cubic, as in scipy's PchipInterpolator, which is slow to import.
    rises = np.diff(logs, axis=-1)
    inner = 2 * rises[..., 1:] * rises[..., :-1] / np.maximum(rises[..., 1:] + rises[..., :-1], 1e-300)
    slopes = np.concatenate([rises[..., :1], inner, rises[..., -1:]], axis=-1)
    place = np.log(years / INTERVALS[0]) / np.log(INTERVALS[1] / INTERVALS[0])
    at = np.clip(place.astype(np.int64), 0, len(INTERVALS) - 2)
    part, rise = place - at, rises[..., at]
    bow = (1 - part) * (slopes[..., at] - rise) - part * (slopes[..., at + 1] - rise)
    return np.exp(logs[..., at] + part * (rise + (1 - part) * bow))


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

"""Lengths by age class over the years, and the renewal that falls due. All are plain sums over the pipes."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array

CLASSES = ("sound", "aged", "worn", "unknown")
PERIOD_YEARS = 5
# A pipe is worn past this many standard lives.
WORN_LIVES = 1.5


def age_class(age: Array, life: int) -> Array:
    """A place in CLASSES. An age of NaN is unknown."""
    return np.where(np.isnan(age), 3, (age > life).astype(int) + (age > WORN_LIVES * life))


def health(laid: Array, length_m: Array, years: Array, life: int) -> Array:
    """[year, class]: metres, with nothing renewed."""
    cohorts, cohort = np.unique(laid, return_inverse=True)
    metres = np.bincount(cohort, length_m, len(cohorts))
    return np.array([np.bincount(age_class(year - cohorts, life), metres, len(CLASSES)) for year in years], dtype=float)


def renewal_effect(year: Array, old_laid: Array, length_m: Array, years: Array, life: int) -> Array:
    """[year, class]: the change in `health` when, in each `year`, so many metres laid in `old_laid` are laid anew."""
    change = np.zeros((len(years), len(CLASSES)))
    for done in np.unique(year):
        own, later = year == done, years >= done
        new = health(np.array([float(done)]), length_m[own].sum(keepdims=True), years[later], life)
        change[later] += (new - health(old_laid[own], length_m[own], years[later], life)).reshape(-1, len(CLASSES))
    return change


@dataclass(frozen=True)
class Demand:
    """By period."""

    name: str
    first: Array  # its first year
    last: Array
    length_m: Array  # of the pipes that are there now
    cost: Array
    again_m: Array  # of the pipes that took their place, falling due in turn
    again_cost: Array

    @property
    def yearly_cost(self) -> Array:
        return np.asarray((self.cost + self.again_cost) / (self.last - self.first + 1))

    @property
    def average_cost(self) -> float:
        """For a year."""
        return float((self.cost + self.again_cost).sum() / (self.last[-1] - self.first[0] + 1))


def demand(name: str, due: Array, next_life: Array, length_m: Array, cost: Array, years: Array) -> Demand:
    """`due` is the year in which each pipe reaches its life, or NaN. What is overdue falls due in the first year."""
    first = years[::PERIOD_YEARS]

    def by_period(when: Array) -> Array:
        inside = when <= years[-1]
        period = ((when[inside] - years[0]) // PERIOD_YEARS).astype(np.int64)
        return np.array([np.bincount(period, each[inside], len(first)) for each in (length_m, cost)], dtype=float)

    when = np.maximum(due, years[0])
    now, again = by_period(when), np.zeros((2, len(first)))
    while ((when := when + next_life) <= years[-1]).any():
        again += by_period(when)
    return Demand(name, first, np.minimum(first + PERIOD_YEARS - 1, years[-1]), now[0], now[1], again[0], again[1])

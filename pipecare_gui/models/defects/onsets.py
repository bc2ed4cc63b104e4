"""What the inspections say of when one defect began on each span."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipecare_gui.models.arrays import Array

# Ages are whole years, so a defect seen at age 0 began within the first year.
NEWEST_AGE = 0.5
# With more different ages than this, a fit counts them to a twentieth of a year.
_MAX_AGES = 1000
# The slot, in half years, that stands for infinity.
_ENDLESS = 1000


@dataclass(frozen=True)
class Onsets:
    """On each span, the defect began after the age `sound` and by the age `seen`."""

    sound: Array  # 0 where it was there at the first inspection
    seen: Array  # infinite where it has not been seen
    first: Array  # the age at the first inspection

    def __len__(self) -> int:
        return len(self.seen)

    def __getitem__(self, spans: Array) -> "Onsets":
        return Onsets(self.sound[spans], self.seen[spans], self.first[spans])

    def __add__(self, other: "Onsets") -> "Onsets":
        return Onsets(*(np.append(getattr(self, name), getattr(other, name)) for name in ("sound", "seen", "first")))

    @cached_property
    def found(self) -> Array:
        return np.isfinite(self.seen)

    @cached_property
    def age(self) -> Array:
        """At the first sighting, or else at the last inspection."""
        return np.where(self.found, self.seen, self.sound)

    @classmethod
    def of_one_survey(cls, age: Array, found: Array) -> "Onsets":
        age = np.asarray(age, dtype=float)
        return cls(np.where(found, 0.0, age), np.where(found, age, np.inf), age)

    @classmethod
    def of_inspections(cls, span: Array, age: Array, found: Array, spans: int) -> "Onsets":
        """A defect once seen has begun, whatever later inspections say. A span with none has an infinite `first`."""
        sound, seen, first = np.zeros(spans), np.full(spans, np.inf), np.full(spans, np.inf)
        np.minimum.at(first, span, age)
        np.minimum.at(seen, span[found], age[found])
        before = age < seen[span]
        np.maximum.at(sound, span[before], age[before])
        return cls(sound, seen, first)

    @cached_property
    def tally(self) -> tuple[Array, Array, Array]:
        """The different intervals, as their two ends, and the number of spans in each."""
        sound, seen = self.sound, np.where(self.seen > 0, self.seen, NEWEST_AGE)
        (sounds, left), (seens, right) = _coded(sound, np.floor), _coded(seen, np.ceil)
        pairs, counts = np.unique((left * len(seens) + right).astype(np.int32), return_counts=True)
        return sounds[pairs // len(seens)], seens[pairs % len(seens)], counts.astype(float)


def _coded(ages: Array, outwards: np.ufunc) -> tuple[Array, Array]:
    """Rounding widens each interval, so that none becomes empty."""
    distinct, places = distinct_ages(ages)
    if len(distinct) > _MAX_AGES:
        distinct, rounded = np.unique(outwards(distinct * 20) / 20, return_inverse=True)
        places = rounded[places]
    return distinct, places


def distinct_ages(ages: Array) -> tuple[Array, Array]:
    """The different ages in order, and each span's place among them. Whole and half years need no sorting."""
    halves = np.minimum(2 * ages, _ENDLESS)
    slots = halves.astype(np.intp)
    endless = slots == _ENDLESS
    if (slots != halves).any() or np.isfinite(ages[endless]).any():
        return np.unique(ages, return_inverse=True)
    used = np.bincount(slots) > 0
    taken = np.flatnonzero(used)
    return np.where(taken == _ENDLESS, np.inf, taken / 2), (np.cumsum(used) - 1)[slots]

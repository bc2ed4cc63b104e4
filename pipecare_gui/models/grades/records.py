"""What the grade models are given. Grades count from 0, the best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct

__all__ = ["NEW", "UNSEEN", "Laws", "Profiles", "Sightings", "distinct"]

# The origin of a history that starts with the laying of the pipe.
NEW = -1
# The grade of a span that was renewed before it could be inspected, and of a sighting that is still to come.
UNSEEN = -1


class Profiles(NamedTuple):
    """The kinds of span that the model tells apart."""

    group: Array
    covariates: Array  # [profile, covariate], standardised


class Laws(NamedTuple):
    """How each profile deteriorates, for a batch of parameter values. Also the gradient with respect to them."""

    log_rate: Array  # [batch, profile, grade]: of leaving the grade, a year
    log_shape: Array  # [batch, grade]: zero in the Markov model
    at_birth: Array  # [batch, grade]: the shares of new pipes
    misread: Array = np.zeros((0, 0, 0))  # [batch, true grade, reading]; empty where grades are taken as read


@dataclass(frozen=True)
class Sightings:
    """A row for each time that a span was seen.

    The rows of a history are adjacent and in order. They never improve, unless grades may be misread.
    """

    span: Array
    profile: Array
    follows: Array  # whether it continues the history of the row before
    origin: Array  # NEW, or the grade that the span is taken to have entered when the history starts
    years: Array  # since the history started
    grade: Array
    counted: Array  # off for a sighting that is only the starting point of the next

    def __len__(self) -> int:
        return len(self.span)

    def __getitem__(self, rows: Array) -> "Sightings":
        return Sightings(*(getattr(self, each.name)[rows] for each in fields(self)))

    @classmethod
    def once(cls, profile: Array, age: Array, grade: Array) -> "Sightings":
        """Of spans inspected once each."""
        count = len(age)
        return cls(
            np.arange(count), profile, np.zeros(count, bool), np.full(count, NEW), age, grade, np.ones(count, bool)
        )

    @classmethod
    def joined(cls, parts: Sequence["Sightings"]) -> "Sightings":
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    @property
    def grade_before(self) -> Array:
        return np.where(self.follows, np.roll(self.grade, 1), self.origin)

    @property
    def years_between(self) -> Array:
        return self.years - self.follows * np.roll(self.years, 1)

    def turns(self) -> Iterator[Array]:
        """The rows that come first in their history, then those that come second, and so on."""
        rows, follows = np.flatnonzero(~self.follows), np.append(self.follows, False)
        while len(rows):
            yield rows
            rows = rows[follows[rows + 1]] + 1

    def continued(self, last: Array) -> tuple["Sightings", Array]:
        """With a sighting still to come after each of these rows, which end their histories; and the rows of those."""
        copies = np.ones(len(self), dtype=np.int64)
        copies[last] = 2
        longer, added = self[np.repeat(np.arange(len(self)), copies)], np.cumsum(copies)[last] - 1
        longer.follows[added], longer.grade[added] = True, UNSEEN
        return longer, added

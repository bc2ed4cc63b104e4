"""What a survey did not see: the spans that were renewed before it, and those that it passed over."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipecare_gui.analyses.common.surveys.renewals import cohorts, missed_by_survey, survey_years
from pipecare_gui.analyses.grades.attributes import Sources
from pipecare_gui.analyses.grades.spans import Spans
from pipecare_gui.analyses.grades.visits import Visits, year_of
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.forecast import PassedOver
from pipecare_gui.models.grades.records import UNSEEN, Sightings
from pipecare_gui.models.grades.selection import MIDDLE_RATIO, Selection


@dataclass(frozen=True)
class Sampling:
    """An entry for each span, about the pipe that was first laid there. Years are NaN where they are not known."""

    laid: Array
    renewal: Array  # its year; 0 for a mark with none, and NaN for a span that was not renewed
    cohort: Array
    surveyed_in: Array  # the year of its cohort's survey
    first: Array  # the row of its first sighting; -1 if it has none
    grade: Array  # found then
    in_service: Array
    has_ledger: bool

    @classmethod
    def of(cls, sources: Sources, seen: Visits, group: Array, spans: Spans) -> "Sampling":
        sightings, stamps = seen.sightings, sources.latest("renewed")
        renewal = np.where(stamps > 0, np.nan_to_num(year_of(stamps)), np.nan)
        laid = year_of(sources.numbers("installed"))
        renewal[(renewal > 0) & (renewal <= laid)] = np.nan
        rows = np.flatnonzero(~sightings.follows & ~(seen.year - seen.age > laid[sightings.span] + 1))
        rows = rows[np.argsort(-np.nan_to_num(seen.year[rows]), kind="stable")]
        first = np.full(sources.spans, -1)
        first[sightings.span[rows]] = rows
        grade, cohort = np.where(first >= 0, sightings.grade[first], UNSEEN), cohorts(group, laid)
        surveyed_in = survey_years(cohort, np.where(grade >= 0, seen.year[first], np.nan))
        in_service = np.bincount(spans.number, minlength=len(laid)) > 0
        return cls(laid, renewal, cohort, surveyed_in, first, grade, in_service, bool((spans.ledger_row >= 0).any()))

    @cached_property
    def lost(self) -> Array:
        """Marks the pipes that were renewed before their survey."""
        renewed = (self.renewal <= self.surveyed_in) & (self.laid < self.surveyed_in)
        return (self.grade == UNSEEN) & (renewed | (self.first >= 0))

    @cached_property
    def skipped(self) -> Array:
        """Marks the pipes that were there to be inspected, and were not."""
        return (self.first < 0) & ~self.lost & self.in_service & ~(self.laid >= self.surveyed_in)

    @property
    def share(self) -> float:
        """Of the pipes that were there to be inspected. It is 1 where only the inspected ones are known."""
        inspected = int(np.count_nonzero(self.grade >= 0))
        return inspected / max(inspected + int(np.count_nonzero(self.skipped)), 1)

    def completed(self, seen: Visits, profile: Array, bad: int | None) -> tuple[Visits, Selection | None]:
        """Adds a sighting of each renewed pipe that the survey would have inspected and does not list.

        With `bad`, the survey went to the spans that were suspected of that grade or a worse one.
        """
        firsts, listed = self.first.copy(), self.first >= 0
        if (self.lost & ~listed).any():
            # A renewed pipe was bad, so it would have been reached as often as the other bad ones.
            reached = (self.grade >= 0) * np.where(self.grade < (bad or 0), MIDDLE_RATIO, 1.0)
            own = np.flatnonzero(self.lost | self.skipped | listed)
            spans = own[missed_by_survey(*(each[own] for each in (self.cohort, self.laid, reached, self.lost, listed)))]
            age, firsts[spans] = (self.surveyed_in - self.laid)[spans], len(seen.age) + np.arange(len(spans))
            more = replace(Sightings.once(profile[spans], age, np.full(len(spans), UNSEEN)), span=spans)
            seen = Visits.joined([seen, Visits(more, self.surveyed_in[spans], age)])
        if bad is None:
            return seen, None
        cell = np.full(len(seen.age), -1)
        cell[firsts[firsts >= 0]] = self.cohort[firsts >= 0]
        found = np.bincount(self.cohort, self.grade >= bad)
        sound = np.bincount(self.cohort, self.grade >= 0) - found
        if self.skipped.any() or self.has_ledger:
            spans = np.maximum(found + sound + np.bincount(self.cohort, self.skipped), 1)
        else:
            spans = np.full(len(found), np.inf)
        return seen, Selection(bad, cell, sound, found, spans)

    def passed_over(self, spans: Spans) -> PassedOver:
        own = self.skipped[spans.number] & (spans.grade < 0) & ~spans.renewed
        age = np.nan_to_num(self.surveyed_in[spans.number] - spans.installed).clip(0, None)
        return PassedOver(np.where(own, self.cohort[spans.number], -1), (own * age).astype(np.int64))

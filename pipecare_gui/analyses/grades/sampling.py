"""What a survey did not see: the spans that were renewed before it, and those that it passed over."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipecare_gui.analyses.common.surveys.renewals import cohorts, missed_by_survey, survey_years
from pipecare_gui.analyses.grades.attributes import Sources
from pipecare_gui.analyses.grades.visits import Visits, year_of
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.records import UNSEEN, Sightings


@dataclass(frozen=True)
class Sampling:
    """An entry for each span, about the pipe that was first laid there. Years are NaN where they are not known."""

    laid: Array
    renewal: Array  # its year; 0 for a mark with none, and NaN for a span that was not renewed
    cohort: Array
    surveyed_in: Array  # the year of its cohort's survey
    first: Array  # the row of its first sighting; -1 if it has none
    grade: Array  # found then

    @classmethod
    def of(cls, sources: Sources, seen: Visits, group: Array) -> "Sampling":
        sightings, stamps = seen.sightings, sources.latest("renewed")
        renewal = np.where(stamps > 0, np.nan_to_num(year_of(stamps)), np.nan)
        laid = year_of(sources.numbers("installed"))
        renewal[(renewal > 0) & (renewal <= laid)] = np.nan
        rows = np.flatnonzero(~sightings.follows & ~(seen.year - seen.age > laid[sightings.span] + 1))
        rows = rows[np.argsort(-np.nan_to_num(seen.year[rows]), kind="stable")]
        first = np.full(sources.spans, -1)
        first[sightings.span[rows]] = rows
        grade, cohort = np.where(first >= 0, sightings.grade[first], UNSEEN), cohorts(group, laid)
        return cls(
            laid, renewal, cohort, survey_years(cohort, np.where(grade >= 0, seen.year[first], np.nan)), first, grade
        )

    @cached_property
    def lost(self) -> Array:
        """Marks the pipes that were renewed before their survey."""
        return (self.grade == UNSEEN) & ((self.renewal <= self.surveyed_in) | (self.first >= 0))

    def with_renewed(self, seen: Visits, profile: Array) -> Visits:
        """The visits, and a sighting of each renewed pipe that the survey would have inspected and does not list."""
        lost = self.lost & ((self.first >= 0) | (self.laid < self.surveyed_in))
        if not (lost & (self.first < 0)).any():
            return seen
        spans = missed_by_survey(self.cohort, self.laid, self.grade >= 0, lost, self.first >= 0)
        age = (self.surveyed_in - self.laid)[spans]
        more = Sightings.once(profile[spans], age, np.full(len(spans), UNSEEN))
        more.span[:] = spans
        return Visits.joined([seen, Visits(more, self.surveyed_in[spans], age)])

"""What the inspection planner is given, and what it gives."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array


@dataclass(frozen=True)
class Spans:
    """Times count in years from 0, the first of the plan."""

    years: int
    due: Array  # of the next inspection; below 0 when overdue
    interval: Array  # the most years from one inspection to the next, 1 or more
    length_m: Array
    district: Array  # codes from 0; -1 where not known

    def __len__(self) -> int:
        return len(self.due)


@dataclass(frozen=True)
class Programme:
    visits: Array  # marks, by time and span
    length_m: Array  # by time

    @classmethod
    def of(cls, spans: Spans, visits: Array) -> "Programme":
        return cls(visits, np.array([spans.length_m[each].sum() for each in visits]))

    @property
    def peak(self) -> float:
        return float(self.length_m.max())

    def late(self, spans: Spans) -> Array:
        """Marks, by time, the spans that are due and not inspected."""
        due, late = spans.due.copy(), np.zeros_like(self.visits)
        for time, visited in enumerate(self.visits):
            late[time] = (due <= time) & ~visited
            due[visited] = time + spans.interval[visited]
        return late

    def by_district(self, spans: Spans) -> Array:
        """Metres by time and district."""
        codes, count = spans.district + 1, int(spans.district.max(initial=-1)) + 2
        return np.array([np.bincount(codes[each], spans.length_m[each], count)[1:] for each in self.visits])

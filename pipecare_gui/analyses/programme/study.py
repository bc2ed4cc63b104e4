"""The programme, before any of it is put into words."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipecare_gui.analyses.common.groups import district_codes
from pipecare_gui.analyses.framework.pacing import creeping, part_of
from pipecare_gui.analyses.grades import study as grades
from pipecare_gui.analyses.grades.for_plans import draw_count, first_year, lengths
from pipecare_gui.analyses.programme.declaration import ProgrammeSettings
from pipecare_gui.analyses.programme.workload import MAX_RUNS, Workload, expected_work
from pipecare_gui.core.currency import currency_code
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.ranges import ranged
from pipecare_gui.planning.programme import PLANS_TRIED, Programmes, next_inspections, plan_inspections, unnoticed_m
from pipecare_gui.planning.spans import Spans
from pipecare_gui.report.amounts import AmountUnit

# Yen for a metre of camera survey. A round assumption, not a survey or an official schedule.
ASSUMED_COST = 2000.0


@dataclass(frozen=True)
class Shortfall:
    """The metres that need action, and go unnoticed because their inspection is put off."""

    yearly: Band
    average: Band


@dataclass(frozen=True)
class Study:
    grades: grades.Study
    years: Array
    length_m: Array  # of every span
    own: Array  # the places of those that are to be inspected, which `spans` and the arrays below follow
    spans: Spans
    district_header: str
    districts: list[str]
    chance: Array  # of needing action, by year and span
    capacity_m: float
    plans: Programmes
    late: Array  # marks, by year and span
    shortfall: Shortfall | None
    workload: Workload
    cost_per_m: float
    cost_is_given: bool
    currency: str  # as core.currency codes it

    @property
    def has_lengths(self) -> bool:
        """With none at all, kilometres and money would be made up, so the work is told in spans."""
        return self.grades.spans.has_lengths

    @property
    def unit(self) -> AmountUnit:
        return AmountUnit.of(self.currency)

    @cached_property
    def planned(self) -> Array:
        """The year of the next inspection."""
        return self.years[0] + next_inspections(self.spans, self.plans.chosen, self.chance, self.capacity_m)


def make_study(source: grades.Study, settings: ProgrammeSettings, progress: Progress) -> Study:
    years, length_m = first_year(source, settings) + np.arange(settings.years), lengths(source)
    own = np.flatnonzero(~source.needs_action)
    header, names = next(iter(source.spans.areas), ""), source.spans.district
    district = district_codes(names[own])
    codes, first = np.unique(district, return_index=True)
    spans = Spans(
        len(years),
        source.due[own].astype(np.int64) - years[0],
        source.repeat_interval[own].astype(np.int64),
        length_m[own],
        district,
    )

    def chances(draw: int | None = None) -> Array:
        return np.ascontiguousarray(source.risk(years, draw)[own].T)

    chance, capacity_m = chances(), round((settings.capacity_km or np.inf) * 1000, 6)
    check = creeping(part_of(progress, 0.0, 0.6), Text("programme.step"), 3 * PLANS_TRIED * len(years))
    plans = plan_inspections(spans, chance, capacity_m, source.spans.corrosive[own], source.shortest, check)
    late, shortfall = plans.chosen.late(spans), None
    if late.any():
        value, draws = unnoticed_m(spans, plans.chosen, chance), []
        for draw in range(draw_count(source)):
            progress(0.6 + 0.2 * draw / draw_count(source), Text("programme.step"))
            draws.append(unnoticed_m(spans, plans.chosen, chances(draw)))
        shortfall = Shortfall(ranged(value, np.array(draws)), ranged(value.mean(), np.mean(draws, axis=1)))
    check = creeping(part_of(progress, 0.8, 1.0), Text("programme.step"), MAX_RUNS)
    workload = expected_work(source, own, years, spans, plans.chosen, capacity_m, check)
    return Study(
        source, years, length_m, own, spans, header, names[own][first[codes >= 0]].tolist(), chance, capacity_m, plans,
        late, shortfall, workload, settings.cost_per_m or ASSUMED_COST, bool(settings.cost_per_m),
        currency_code(settings.currency),
    )  # fmt: skip

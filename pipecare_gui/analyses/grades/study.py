"""All that a run works out, before any of it is put into words. The programme and the renewal plans start here too."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pipecare_gui.analyses.common.groups import Group
from pipecare_gui.analyses.common.problems import account_of, reading_findings
from pipecare_gui.analyses.framework.memo import Memo
from pipecare_gui.analyses.grades.assumptions import assumption_findings
from pipecare_gui.analyses.grades.coverage import Gap, find_gaps
from pipecare_gui.analyses.grades.declaration import AFTER_THE_FIT, TABLES, GradesSettings
from pipecare_gui.analyses.grades.diagnostics import diagnostic_findings
from pipecare_gui.analyses.grades.fitting import Fitted, make_fit
from pipecare_gui.analyses.grades.inputs import prepare
from pipecare_gui.analyses.grades.risks import OLDEST, ActionRisks, action_risks
from pipecare_gui.analyses.grades.scale import Scale
from pipecare_gui.analyses.grades.spans import Spans
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band, Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades import forecast
from pipecare_gui.models.grades.forecast import Futures
from pipecare_gui.models.grades.weibull import Weibull
from pipecare_gui.report.model import Finding
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Problem, Table

# `draw` may be anything below this. Different draws are independent samples of the fitted parameters.
DRAWS = 200


@dataclass(frozen=True)
class Study:
    """Arrays of spans follow `spans`. A grade is a place in `grades`."""

    fitted: Fitted
    outlook: ActionRisks
    action: int  # this grade and the worse ones need action
    accepted_risk: float
    shortest: int  # interval, in whole years. A span's cap comes before it
    caps: Array  # each span's longest interval, in whole years
    gaps: list[Gap]
    findings: list[Finding]  # the verdict, then the rest of "trust" and "data", with the rows left out
    tables: list[Table]  # that were used
    problems: list[Problem]
    found: dict[str, Any]  # for GradesSettings.used
    check: Check

    @property
    def spans(self) -> Spans:
        return self.fitted.inputs.spans

    @property
    def ledger(self) -> Stack | None:
        """`spans.ledger_row` are places in it."""
        return self.fitted.inputs.ledger

    @property
    def groups(self) -> list[Group]:
        return self.fitted.inputs.groups

    @property
    def scale(self) -> Scale:
        return self.fitted.inputs.scale

    @property
    def grades(self) -> tuple[str, ...]:
        """Their names, best first."""
        return self.scale.names

    @property
    def as_of(self) -> int:
        """The year that counts as today."""
        return self.fitted.inputs.as_of

    @property
    def needs_action(self) -> Array:
        """Marks the spans that were found at the action grade or worse."""
        return self.spans.grade >= self.action

    def risk(self, years: Array, draw: int | None = None) -> Array:
        """[span, year], as float32: the chance of the action grade or worse in these calendar years, if left alone.

        It is the estimate, or the chance under one draw. Before a span's `start` it stays at its value then.
        """
        (rows, kind), since = self._alike, self._since(years)
        futures, table, horizon = self.outlook.futures, self.outlook.risks.table, int(since.max(initial=0))
        if draw is not None or horizon >= table.shape[1]:
            table = self._table(futures, np.arange(horizon + 1.0), draw)
        return table[futures.case[rows, None], since].take(kind, axis=0)

    @cached_property
    def _alike(self) -> tuple[Array, Array]:
        """Spans with the same past and the same start have the same future."""
        return distinct(self.outlook.futures.case, self.spans.start)

    def _since(self, years: Array) -> Array:
        """[kind of `_alike`, year]: the years since `start`."""
        return np.clip(np.asarray(years, dtype=np.int64) - self.spans.start[self._alike[0], None], 0, 2 * OLDEST)

    def wear(self, years: Array, draw: int) -> tuple[Array, Array, Array]:
        """Under one draw: the chances, each span's kind, and the chances of misreading, as follow_up.Wear has them."""
        (rows, kind), since, futures = self._alike, self._since(years), self.outlook.futures
        chances = futures.chances(np.arange(since.max(initial=0) + 1.0), slice(draw + 1, draw + 2), self.check)[0]
        worse = 1 - np.cumsum(chances[futures.case[rows, None], since, :-1], axis=2)
        misread = self.fitted.fit.layout.misread(self.fitted.fit.draws[draw + 1 : draw + 2])[0]
        return np.ascontiguousarray(worse.transpose(1, 2, 0)), kind, misread

    def affordable_draws(self, years: Array, fewest: int, most: int) -> int:
        """How many draws of `wear` there is time for."""
        horizon = np.arange(self._since(years).max(initial=0) + 1.0)
        return min(self.outlook.futures.affordable(horizon, 2 * forecast.SPAN_SECONDS, fewest).stop, most, DRAWS)

    def new_risk(self, ages: Array, draw: int | None = None) -> Array:
        """[span, age]: the same for a new pipe of the span's group and covariates, at these ages in years."""
        asked, place = np.unique(np.asarray(ages, dtype=float), return_inverse=True)
        futures = Futures.of_new(self.fitted.fit, self.fitted.inputs.evidence.profiles)
        return self._table(futures, asked, draw)[:, place].take(futures.case[self.spans.profile], axis=0)

    def _table(self, futures: Futures, years: Array, draw: int | None) -> Array:
        # The first draw of maximum likelihood is the estimate itself.
        draws = futures.affordable(years, forecast.SPAN_SECONDS) if draw is None else slice(draw + 1, draw + 2)
        parts = futures.in_parts(years, draws, self.check)
        risks = [self.fitted.fit.expected(forecast.at_least(part, self.action)) for _, part in parts]
        return np.concatenate(risks).astype(np.float32)

    @cached_property
    def uncapped_interval(self) -> Array:
        """The whole years from each span's `start` that keep its chance within the accepted risk, or `shortest`."""
        return np.maximum(self._years_within_risk, self.shortest)

    @cached_property
    def _years_within_risk(self) -> Array:
        table, case = self.outlook.risks.table[:, : forecast.LONGEST_INTERVAL + 1], self.outlook.futures.case
        risks = forecast.newly(table) if self.fitted.fit.layout.misreads else table[:, 1:]
        return (risks <= self.accepted_risk).sum(axis=1)[case]

    @property
    def wears_too_fast(self) -> Array:
        """Marks the inspected spans whose chance is above the accepted risk within the shortest interval."""
        return (
            (self._years_within_risk < np.minimum(self.shortest, self.caps))
            & (self.spans.grade >= 0)
            & ~self.needs_action
        )

    @cached_property
    def due(self) -> Array:
        """The year of each span's next inspection, which may be past. NaN for one that needs action instead."""
        return np.where(self.needs_action, np.nan, self.spans.start + np.minimum(self.uncapped_interval, self.caps))

    @cached_property
    def group_intervals(self) -> Band:
        """[group, grade], for the grades before the action grade, in years and uncapped. The network comes last."""
        value, low, high = (forecast.intervals(each, self.accepted_risk) for each in self.outlook.curves)
        return Band(value, high, low)

    @cached_property
    def whole_intervals(self) -> Array:
        """The same as a programme uses them: in whole years, and no less than `shortest`."""
        return np.maximum(np.floor(self.group_intervals.value), self.shortest).astype(np.int64)

    @cached_property
    def repeat_interval(self) -> Array:
        """Whole years, capped, between each span's later inspections if they find it as it was last found.

        A span never inspected is taken to be found in the best grade. NaN for one that needs action.
        """
        years = np.where(self.spans.grade >= 0, self.uncapped_interval, self.whole_intervals[self.spans.group, 0])
        return np.where(self.needs_action, np.nan, np.minimum(years, self.caps))


@dataclass
class _Kept:
    fitted: Fitted
    outlooks: dict[int, ActionRisks] = field(default_factory=dict)


_FITS: Memo[_Kept] = Memo()


def study(dataset: Dataset, settings: GradesSettings, progress: Progress) -> Study:
    """`settings` must declare all of declaration.SETTINGS, and may declare more."""

    def fit() -> _Kept:
        inputs = prepare(dataset, settings, progress)
        # A grade that is not on the scale is refused before the long work.
        inputs.scale.action_grade(settings.action_grade)
        return _Kept(make_fit(inputs, settings, progress))

    def check() -> None:
        progress(0.92, Text("step.forecast"))

    if settings.min_interval > (longest := settings.max_interval or forecast.LONGEST_INTERVAL):
        raise UserError("error.grades_intervals", shortest=settings.min_interval, longest=longest)
    # Only a survey of suspect spans changes the fit, and then so does the grade that they were suspected of.
    after = {*AFTER_THE_FIT, "surveyed"} - ({"surveyed", "action_grade"} if settings.surveyed == "suspect" else set())
    kept = _FITS.get(dataset, settings.fingerprint(but=after), fit)
    fitted, inputs = kept.fitted, kept.fitted.inputs
    action = inputs.scale.action_grade(settings.action_grade)
    if action not in kept.outlooks:
        kept.outlooks[action] = action_risks(fitted, action, check)
    caps = np.where(inputs.spans.corrosive, min(settings.corrosive_interval, longest), longest)
    tables, problems = account_of(inputs.stacks)
    gaps = find_gaps(inputs.spans)
    findings = [
        *diagnostic_findings(fitted, action, gaps, settings.surveyed),
        *assumption_findings(fitted, action, settings),
        *reading_findings(dataset, tables, problems, TABLES),
    ]
    found = _found_settings(fitted, action)
    return Study(
        fitted, kept.outlooks[action], action, settings.risk, settings.min_interval, caps, gaps, findings, tables,
        problems, found, check,
    )  # fmt: skip


def _found_settings(fitted: Fitted, action: int) -> dict[str, Any]:
    inputs = fitted.inputs
    found: dict[str, Any] = {
        "grades": inputs.scale.names,
        "action_grade": inputs.scale.names[action],
        "as_of": inputs.as_of,
        "by": inputs.by,
        "covariates": "none",
        "renewed": "correct" if fitted.wants_correction else "ignore",
        "day_one": "estimate" if inputs.evidence.worst_at_birth else "ignore",
    }
    if inputs.derivation is None:
        found |= {each.key: None for each in GradesSettings.declared if each.scope == "urgency"}
    if isinstance(fitted.process, Weibull):
        return found | {"unit_years": fitted.process.unit_years}
    return found | {"rounding": None}

"""Each well's forecast and plan, under the settings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.analyses.wells.fitting import TESTED, FittedLog
from pipecare_gui.analyses.wells.inputs import History
from pipecare_gui.analyses.wells.prices import Logged, Prices, make_prices
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import TAIL, Array, Band, Check
from pipecare_gui.models.wells.control import plan_year
from pipecare_gui.models.wells.fit import DeclineDraws, prior_outlook
from pipecare_gui.models.wells.forecast import Cleaning, forecast, sample_paths
from pipecare_gui.models.wells.logs import WellLog
from pipecare_gui.models.wells.plan import STATED_RECOVERY_STEP, Plan, Terms, make_plan, prospect
from pipecare_gui.models.wells.recovery import NO_CLEANINGS, fit_recovery
from pipecare_gui.models.wells.wear import Stated, Wear

FORECAST_YEARS, LONGEST_FORECAST = 10, 40
USUAL_INTERVAL = 2
MANY_WELLS = 50
_APRIL = 0.249  # as a share of the year
RULES = ("best", "trade", "full", "none")


@dataclass(frozen=True)
class Well:
    history: History
    decline: Band  # like `recovery`, one estimate
    fitted_decline: Band  # before what the user stated
    wear: Wear  # at the middle decline
    recovery: Band
    forecast: Band  # by years after the last test
    paths: tuple[Array, Array]
    untested_years: float  # from the last test to the start of the plan
    health_now: float
    plan: Plan | None
    is_due: bool  # for a test in the year that the plan starts
    range_now: Band  # `health_now`, with the range of a test made then

    @property
    def name(self) -> Words:
        return self.history.name

    def level(self, health: float, with_unit: bool = True) -> Words:
        """In the well's own figures, if it has any."""
        first, unit = self.history.first_capacity, self.history.unit
        if first is None:
            return Text("wells_say.share", health=health) if with_unit else f"{health:.0%}"
        value = f"{float(f'{health * first:.3g}'):,.12g}"
        return Text("wells_say.capacity", value=value, unit=unit) if unit and with_unit else value


@dataclass(frozen=True)
class Study:
    evidence: FittedLog | None
    wells: list[Well]
    stated: Stated
    terms: Terms
    prices: Prices
    start: int | None  # the calendar year, if there is one

    @cached_property
    def ranked(self) -> list[Well]:
        """The most urgent first."""
        return sorted(
            self.wells, key=lambda well: (-round(well.plan.fail_chance[0], 4) if well.plan else 0, well.health_now)
        )

    @cached_property
    def planned(self) -> list[tuple[Well, Plan]]:
        return [(well, well.plan) for well in self.ranked if well.plan]

    def subject(self, well: Well) -> Words:
        """What is said of an only well belongs on the summary."""
        return well.name if len(self.wells) > 1 else ""

    def after_years(self, inspection: int) -> float:
        """The first is number 1."""
        return round(inspection * self.terms.interval, 6)

    def year(self, inspection: int) -> float:
        """In the calendar if there is one, else from now."""
        after = self.after_years(inspection)
        return after if self.start is None else self.start + int(plan_year(after))

    def when(self, inspection: int) -> Text:
        if self.start is None:
            return Text("wells_say.in_years", years=round(self.after_years(inspection), 1))
        return Text("wells_say.in_fiscal_year", year=self.year(inspection))

    def inspection_name(self, number: int) -> Text:
        key = "inspection_in_years" if self.start is None else "inspection_in_fiscal_year"
        return Text(f"wells_say.{key}", number=number, year=round(self.year(number), 1))

    def named(self, well: Well, text: Text) -> Text:
        """A well that was typed in has no name of its own."""
        return Text("wells_say.named", well=well.name, text=text) if self.evidence else text

    def year_name(self, plan_year: int) -> Text:
        if self.start is None:
            return Text("wells_say.plan_year", year=plan_year) if plan_year else Text("budget.now")
        return Text("common.fiscal_year", year=self.start + plan_year)

    @property
    def plans(self) -> list[Plan]:
        return [plan for _, plan in self.planned]

    def total(self, part: str) -> Band:
        """A part of Spending for all the wells, over all the years, not discounted."""
        return by_pace(lambda outcome: self.by_year(outcome, part).sum())

    @property
    def yearly_cost(self) -> Band:
        return Band(*(each / self.terms.years for each in self.total("total")))

    def cost_by_inspections(self) -> dict[int, float]:
        """For all the wells, at the counts that were tried for each."""
        tables = [plan.cost_by_inspections for _, plan in self.planned]
        shared = [count for count in tables[0] if all(count in each for each in tables)]
        return {count: sum(table[count] for table in tables) for count in shared}

    def plan_years(self) -> tuple[Array, slice]:
        """The years of the spending, and which of them to show: year 0 if it is a whole year's, or has work."""
        total = self.by_year("best", "total")
        shown = slice(0 if total[0] or self.terms.from_year_zero else 1, None)
        return (np.arange(len(total)) + (self.start or 0))[shown], shown

    def first_year_note(self) -> Words:
        if not self.by_year("best", "total")[0] or self.terms.from_year_zero:
            return ""
        return Text("wells_say.at_once_in_fiscal" if self.start else "wells_say.at_once_in_zero", year=self.start)

    def by_year(self, outcome: str, part: str) -> Array:
        """A part of Spending, for all the wells."""
        return np.asarray(np.sum([getattr(plan.outcomes[outcome].spending, part) for _, plan in self.planned], axis=0))


def by_pace(value_of: Callable[[str], Array | float]) -> Band:
    """A figure under the best rule, with the span of the same figure if clogging is slow, as expected, and fast."""
    values = np.array([value_of(outcome) for outcome in ("best", "slow", "fast")])
    return Band(values[0], values.min(axis=0), values.max(axis=0))


def total_cost(plans: Sequence[Plan]) -> Band:
    return by_pace(lambda outcome: sum(plan.outcomes[outcome].cost for plan in plans))


def rule_costs(plans: Sequence[Plan]) -> list[float]:
    """For each of RULES: the best rule's cost, and what the other adds to it, then or later."""
    return [sum(plan.cost + plan.outcomes[rule].extra for plan in plans) for rule in RULES]


def make_study(evidence: FittedLog | None, settings: WellsSettings, progress: Progress) -> Study:
    stated = Stated(settings.decline, settings.jump_rate, settings.jump_mean)
    prices = make_prices(settings, evidence.logged if evidence else Logged())
    count = settings.inspections
    count = max(round(settings.horizon / USUAL_INTERVAL) - 1, 1) if count is None else count
    is_small = evidence is None or len(evidence.histories) <= MANY_WELLS
    if evidence:
        histories, recovery = evidence.histories, evidence.recovery
        outlooks = [evidence.fit.outlook(at) for at in range(len(histories))]
    else:
        histories, recovery = [_typed_well(settings)], fit_recovery(NO_CLEANINGS, 1)
        outlooks = [prior_outlook(histories[0].health)]
    fastest = max(np.median(each.decline) for each in outlooks) if stated.decline is None else stated.decline
    if stated.by_jumps > fastest * (1 + 1e-9):
        raise UserError("error.jumps_exceed_decline", jumps=stated.by_jumps, decline=fastest)

    start, now, is_later = _start(histories, settings.start)
    ongoing = settings.ending == "ongoing" and count > 0
    terms = Terms(
        settings.limit, settings.horizon, count, settings.discount, prices.costs, is_small, ongoing,
        from_year_zero=ongoing and is_later,
    )  # fmt: skip
    wells, step = [], Text("step.planning_wells")
    for at, (history, outlook) in enumerate(zip(histories, outlooks, strict=True)):
        tick = partial(progress, TESTED + (0.95 - TESTED) * at / len(histories), step)
        tick()
        won = Band(*(np.array(each[at] if settings.recovery is None else settings.recovery) for each in recovery))
        is_due = bool(evidence and is_later and count)
        planned = terms if settings.plan == "yes" else None
        wells.append(_well(history, outlook, stated, won, now, is_due, planned, tick))
    return Study(evidence, wells, stated, terms, prices, start)


def _typed_well(settings: WellsSettings) -> History:
    log = WellLog(np.zeros(1), np.array([settings.health or 1.0]), np.zeros(0), np.zeros(0, dtype=int))
    unit = settings.capacity_unit or ""
    return History(Text("wells_say.this_well"), log, settings.first_capacity, unit, False, np.full(1, np.nan))


def _start(histories: list[History], typed: int | None) -> tuple[int | None, float, bool]:
    """The plan's first year, its first moment, and whether that year is later than the log.

    Never today's date, so that a result can be repeated. A typed year is a 年度, which begins in April.
    """
    dated = [each.log.latest for each in histories if each.is_dated]
    if not dated:
        return typed, math.nan, typed is not None
    last, recorded = max(dated), math.floor(max(dated) - _APRIL)
    if typed is None:
        return math.floor(last), last, False
    if typed < recorded:
        raise UserError("error.start_before_log", start=typed, year=recorded)
    return typed, typed + max(last % 1, _APRIL) if typed > recorded else last, typed > recorded


def _well(
    history: History, outlook: DeclineDraws, stated: Stated, recovery: Band, now: float, is_due: bool,
    terms: Terms | None, tick: Check,
) -> Well:  # fmt: skip
    log = history.log
    fitted = np.quantile(outlook.decline, [0.5, TAIL, 1 - TAIL])
    wear = stated.wear(fitted, outlook.share.mean(), np.median(outlook.size))
    gap = (now if history.is_dated else log.latest) - log.years[-1]
    done = log.untested_cleaning
    # A moment after the test at the soonest, since year 0 of the forecast is the test itself.
    cleaning = None if done is None else Cleaning(max(done - log.years[-1], 1e-6), float(recovery.value))
    span = min(math.floor(gap) + FORECAST_YEARS, LONGEST_FORECAST)

    health, since = history.health, gap
    if cleaning:
        health *= math.exp(-wear.decline[0] * cleaning.after_years)
        health, since = health + cleaning.recovery * max(1 - health, 0.0), max(gap - cleaning.after_years, 0.0)
    health = max(health * math.exp(-wear.decline[0] * since), 1e-6)

    value, low, high = map(float, recovery)
    if low == high:
        low, high = max(value - STATED_RECOVERY_STEP, 0.0), min(value + STATED_RECOVERY_STEP, 1.0)
    seen = replace(prospect(outlook, stated, health, (value, low, high)), is_due=is_due)
    plan = make_plan(seen, terms, tick) if terms else None
    then = forecast(outlook, stated, np.array([gap]), cleaning)
    range_now = Band(np.array(health), np.minimum(then.low[0], health), np.maximum(then.high[0], health))
    ahead = forecast(outlook, stated, np.arange(span + 1.0), cleaning)
    paths = sample_paths(outlook, stated, span, cleaning)
    return Well(
        history, Band(*wear.decline), Band(*fitted), wear, recovery, ahead, paths, gap, health, plan, is_due, range_now
    )

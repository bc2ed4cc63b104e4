"""The plan tables as numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from pipecare_gui.analyses.assets.ageing import Demand, demand, health
from pipecare_gui.analyses.assets.declaration import AssetsSettings, networks
from pipecare_gui.analyses.assets.inputs import Inventory, from_ledger, from_survey
from pipecare_gui.analyses.assets.kinds import Kind, classify
from pipecare_gui.analyses.assets.plans import RECENT_YEARS, Accidents, Planned, plan_renewal, recent_accidents
from pipecare_gui.analyses.assets.survey import SurveyTables, survey_tables
from pipecare_gui.analyses.common.missing import Missing, estimate_missing
from pipecare_gui.analyses.common.plans.prices import Costs, unit_costs
from pipecare_gui.analyses.framework.pacing import part_of
from pipecare_gui.analyses.grades import study as grades
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.renewal import declaration as renewal
from pipecare_gui.analyses.renewal.study import STANDARD_LIFE
from pipecare_gui.core.currency import currency_code
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.tables.dataset import Dataset

# In standard lives: a sewer's target life where no survey gives one, and the most that is taken from a curve that
# runs past the oldest span surveyed.
USUAL_TARGET, LONGEST_EXTRAPOLATED = 1.5, 2.0
Part = TypeVar("Part")


@dataclass(frozen=True)
class RenewalRate:
    first: int
    last: int
    share: float  # of the length, for a year
    is_recorded: bool  # else it is all that was laid, extensions too


@dataclass(frozen=True)
class Study:
    network: str
    years: Array
    life: int  # the standard one
    pipes: Inventory
    kinds: list[Kind]
    kind: Array  # of each pipe, as a place in `kinds`
    lives: dict[str, int]  # the realistic ones, by the key of their setting
    costs: Costs
    unit: AmountUnit
    last_record: int  # the year
    accidents: Accidents | None
    survey: grades.Study | None
    surveyed: SurveyTables | None
    planned: Planned | None
    missing: Missing | None  # estimates of the years that the ledger lacks. No table rests on them
    refusals: list[Text]  # why the records, or the plan, could not be used

    @property
    def start(self) -> int:
        return int(self.years[0])

    @cached_property
    def cost(self) -> Array:
        """Of renewing each pipe."""
        return np.asarray(self.pipes.length_m * self.costs.per_m[self.costs.size])

    @property
    def value(self) -> float:
        return float(self.cost.sum())

    @cached_property
    def realistic_life(self) -> Array:
        return np.array([self.lives[kind.life_key] for kind in self.kinds])[self.kind]

    @cached_property
    def health(self) -> Array:
        """[year, class]: metres, with nothing renewed."""
        return health(self.pipes.laid, self.pipes.length_m, self.years, self.life)

    @property
    def planned_health(self) -> Array | None:
        return np.maximum(self.health + self.planned.effect, 0.0) if self.planned else None

    def over_life(self, metres: Array) -> Array:
        """The share of all the length that is aged or worn, from lengths by class."""
        return np.asarray(metres[..., 1:3].sum(axis=-1) / self.pipes.total_m)

    @property
    def undated_m(self) -> float:
        return self.pipes.metres(np.isnan(self.pipes.laid))

    def metres_of(self, wanted: Callable[[Kind], bool]) -> float:
        return self.pipes.metres(np.array([wanted(kind) for kind in self.kinds])[self.kind])

    def family_m(self, family: str) -> float:
        return self.metres_of(lambda kind: kind.family == family)

    def seismic_m(self, *classes: str) -> float:
        return self.metres_of(lambda kind: kind.seismic in classes)

    @cached_property
    def demands(self) -> tuple[Demand, Demand]:
        """At the standard life, and at realistic ones."""
        return self._demands(self.pipes.laid)

    @property
    def undated_yearly_cost(self) -> float | None:
        """What the pipes with no year would add to the realistic demand, if they were laid as estimated."""
        if self.missing is None:
            return None
        return self._demands(np.where(np.isnan(self.pipes.laid), self.missing.year, np.nan))[1].average_cost

    def _demands(self, laid: Array) -> tuple[Demand, Demand]:
        """At realistic lives, a new pipe lasts at least as long as what is laid today: fused polyethylene, or PVC."""
        pipes, standard = self.pipes, np.full(len(self.kind), self.life)
        next_life = np.maximum(
            self.realistic_life, self.lives.get("life_hppe" if self.network == "mains" else "life_pvc", 0)
        )
        return (
            demand("statutory", laid + standard, standard, pipes.length_m, self.cost, self.years),
            demand("realistic", laid + self.realistic_life, next_life, pipes.length_m, self.cost, self.years),
        )

    @property
    def yearly_saving(self) -> float:
        """In the long run, by renewing at realistic lives and not at the standard one."""
        return float(self.cost @ (1 / self.life - 1 / self.realistic_life))

    @cached_property
    def renewal_rate(self) -> RenewalRate:
        """Over the years before the start. The very last counts only if the records reach it."""
        last, pipes = min(max(self.last_record, self.start - 2), self.start - 1), self.pipes
        first, is_recorded = last - RECENT_YEARS + 1, bool(pipes.renewed.any())
        recent = (pipes.renewed if is_recorded else pipes.dated) & (pipes.laid >= first) & (pipes.laid <= last)
        return RenewalRate(first, last, pipes.metres(recent) / RECENT_YEARS / pipes.total_m, is_recorded)

    @property
    def accident_rate(self) -> float | None:
        """A year, for each 100 km."""
        records = self.accidents
        return records.count / records.years / (self.pipes.total_m / 1e5) if records else None


def make_study(dataset: Dataset, settings: AssetsSettings, progress: Progress) -> Study:
    network, refusals = _network(dataset, settings), list[Text]()

    def attempt(make: Callable[[], Part]) -> Part | None:
        """The ledger's own tables stand, whatever is wrong with the other records."""
        try:
            return None if refusals else make()
        except UserError as error:
            refusals.append(error.text)
            return None

    pipes = from_ledger(dataset, network, partial(progress, 0.0, Text("step.preparing")))
    fitting, can_plan = part_of(progress, 0.05, 0.5), network in renewal.networks(dataset)
    accidents, survey = None, None
    if network == "mains":
        accidents = attempt(lambda: recent_accidents(dataset, settings, fitting))
    elif can_plan:
        fit = partial(grades.study, dataset, settings.borrow(GradesSettings), fitting)
        survey = attempt(fit) if pipes else fit()
    if pipes is None:
        assert survey is not None
        pipes = from_survey(survey)
    if not pipes.total_m > 0:
        raise UserError("assets_error.no_length", files=[path.name for path in dataset.paths])

    inspected = np.nanmax(survey.spans.inspected, initial=0) if survey else 0
    last_record = int(max(pipes.last_year, accidents.last if accidents else 0, inspected)) or date.today().year
    years = (settings.start or last_record + 1) + np.arange(settings.years)
    life, planned = settings.standard_life or STANDARD_LIFE[network], None
    surveyed = survey_tables(survey, int(years[0]), settings.consequence) if survey else None
    if can_plan and settings.plan == "yes":
        planning = part_of(progress, 0.5, 1.0)
        planned = attempt(partial(plan_renewal, dataset, settings, network, pipes, years, life, planning))
    (kinds, kind), missing = classify(pipes, network), None
    if pipes.ledger is not None and pipes.last_year and np.isnan(pipes.laid).any():
        check = partial(progress, 1.0, Text("step.forecast"))
        missing = estimate_missing(pipes.ledger, "water" if network == "mains" else "sewer", check=check)
    return Study(
        network, years, life, pipes, kinds, kind, _lives(settings, network, kinds, life, surveyed),
        unit_costs(network, pipes.diameter_mm, settings), AmountUnit.of(currency_code(settings.currency)), last_record,
        accidents, survey, surveyed, planned, missing, refusals,
    )  # fmt: skip


def _network(dataset: Dataset, settings: AssetsSettings) -> str:
    found = networks(dataset)
    network = settings.network or next(iter(found), "either")
    # The user may say which network a ledger is of, where nothing in it does.
    if network not in found and not (settings.network and dataset.ledgers("water" if network == "mains" else "sewer")):
        raise UserError(f"assets_error.no_{network}", files=[path.name for path in dataset.paths])
    return network


def _lives(
    settings: AssetsSettings, network: str, kinds: list[Kind], life: int, surveyed: SurveyTables | None
) -> dict[str, int]:
    if network == "mains":
        return {key: settings[key] for key in ("life_hppe", *(kind.life_key for kind in kinds))}
    found = {"target_life": USUAL_TARGET * life}
    if settings.target_life:
        found = {"target_life": settings.target_life}
    elif surveyed:
        longest = max(LONGEST_EXTRAPOLATED * life, surveyed.oldest_seen)
        surveys = {"target_life": float(surveyed.life.value), **surveyed.lives}
        found = {key: min(each, longest) for key, each in surveys.items()}
    keys = ("target_life", *(kind.life_key for kind in kinds))
    return {key: settings[key] or max(round(found.get(key, found["target_life"])), 1) for key in keys}

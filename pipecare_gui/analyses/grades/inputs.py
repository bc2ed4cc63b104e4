"""From the tables to the spans, their histories and their profiles."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from pipecare_gui.analyses.common.groups import Group
from pipecare_gui.analyses.common.missing import Missing
from pipecare_gui.analyses.common.surveys.sources import graded_tables
from pipecare_gui.analyses.common.surveys.spans import estimate_years, find_ages, join_survey, read_sewers
from pipecare_gui.analyses.common.surveys.urgency import Derivation, fill_grades
from pipecare_gui.analyses.grades import visits
from pipecare_gui.analyses.grades.attributes import Sources, find_groups
from pipecare_gui.analyses.grades.covariates import Term, find_covariates, make_profiles
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.grades.improvements import settle_improvements
from pipecare_gui.analyses.grades.sampling import Sampling
from pipecare_gui.analyses.grades.scale import Scale, find_scale, key_of, trend_in
from pipecare_gui.analyses.grades.spans import Spans, collect_spans
from pipecare_gui.analyses.grades.visits import Visits
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.grades.forecast import PassedOver
from pipecare_gui.models.grades.likelihood import Evidence
from pipecare_gui.models.grades.records import UNSEEN, Profiles, Sightings
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.grades import SOUND

# Fewer new pipes with defects than this are taken for slips of the pen.
FEWEST_FAULTY_AT_BIRTH = 3
# The work grows with the kinds of span. The Markov model by maximum likelihood can afford far more.
MAX_PROFILES, MAX_PROFILES_MLE = 400, 20_000


@dataclass(frozen=True)
class Inputs:
    stacks: list[Stack]
    ledger: Stack | None
    missing: Missing | None  # the ledger's years, where it lacks some
    derivation: Derivation | None
    scale: Scale
    by: str
    groups: list[Group]
    group_profiles: Profiles  # with the covariates at each group's mean
    terms: list[Term]
    constant: list[str]  # covariates that were dropped
    classes: int | None  # into which numeric covariates were put
    evidence: Evidence  # with the renewed spans
    age: Array  # at each of its sightings; NaN where it is not known
    spans: Spans
    surveyed_share: float  # of the spans that could have been inspected
    passed_over: PassedOver | None  # by span, where suspect spans were chosen
    as_of: int
    odd: Counter[str]  # how many rows of each odd sort there were

    @property
    def graded(self) -> Array:
        """Marks the sightings whose grade the models have to explain."""
        return self.evidence.sightings.counted & (self.evidence.sightings.grade != UNSEEN)

    @property
    def renewed(self) -> int:
        return int((self.evidence.sightings.grade == UNSEEN).sum())

    @property
    def group_inspections(self) -> Array:
        group = self.evidence.profiles.group[self.evidence.sightings.profile[self.graded]]
        return np.bincount(group, minlength=len(self.groups))

    @property
    def has_ages(self) -> bool:
        """Pairs of grades may give only the years between them."""
        return bool(np.isfinite(self.age[self.graded]).any())

    @property
    def all_have_ages(self) -> bool:
        return bool(np.isfinite(self.age[self.graded]).all())

    @cached_property
    def oldest(self) -> Array:
        """The greatest age inspected in each group, or 0. The network comes last."""
        known, oldest = self.graded & np.isfinite(self.age), np.zeros(len(self.groups))
        np.maximum.at(oldest, self.evidence.profiles.group[self.evidence.sightings.profile[known]], self.age[known])
        return np.append(oldest, oldest.max())


def prepare(dataset: Dataset, settings: GradesSettings, progress: Progress) -> Inputs:
    def check() -> None:
        progress(0.03, Text("step.preparing"))

    ledger, waiting, rows, pairs, derivation, missing = _read(dataset, settings, check)
    check()
    surveys = _present(rows, pairs)
    sources = _number_spans(ledger, _present(waiting, rows, pairs))
    check()
    scale = _scale(rows, pairs, settings)
    check()
    odd: Counter[str] = Counter()
    found = []
    if rows is not None:
        visits.place_grades(rows, "grade", scale, may_be_renewed=True)
        visits.date_inspections(rows, odd)
        found.append(visits.from_inspections(rows))
    if pairs is not None:
        visits.place_grades(pairs, "grade_before", scale)
        visits.place_grades(pairs, "grade", scale)
        found.append(visits.from_pairs(pairs, odd))
    check()
    sources, seen = _without_lost_spans(sources, found)
    usual_action = scale.action_grade(None)
    sightings, misreads = settle_improvements(seen.sightings, usual_action, settings.estimate == "bayes", odd)
    seen = replace(seen, sightings=sightings)
    worst_at_birth = _day_one(seen.sightings, settings, odd)
    graded = seen.sightings.counted & (seen.sightings.grade != UNSEEN)
    if not (seen.sightings.years_between[graded] > 0).any():
        raise UserError("error.grades_no_time", table=[title for stack in surveys for title in stack.title])

    by = "+".join(_listed(settings.by)) or "none"
    if settings.by is None and any(stack.has("material") for stack in surveys):
        by = "material"
    groups, group = find_groups(sources, by, check)
    check()
    inspected = np.bincount(seen.sightings.span[graded], minlength=sources.spans) > 0
    terms, covariates, constant = find_covariates(sources, _listed(settings.covariates), inspected)
    check()
    most = MAX_PROFILES_MLE if (settings.model, settings.estimate) == ("markov", "mle") else MAX_PROFILES
    profiles, profile, classes = make_profiles(group, covariates, most)
    sizes = np.bincount(group)
    means = np.array([np.bincount(group, column) / sizes for column in covariates.T]).reshape(len(terms), len(groups))
    seen = replace(seen, sightings=replace(seen.sightings, profile=profile[seen.sightings.span]))
    as_of = settings.as_of or date.today().year
    check()
    spans = collect_spans(sources, ledger, missing, rows, seen, group, profile, as_of, check)
    sampling = Sampling.of(sources, seen, group, spans)
    bad = scale.action_grade(settings.action_grade) if settings.surveyed == "suspect" else None
    seen, selection = sampling.completed(seen, profile, bad)
    evidence = Evidence(seen.sightings, profiles, len(scale.names), len(groups), worst_at_birth, misreads, selection)
    return Inputs(
        [*_present(ledger, rows, pairs), *(derivation.stacks if derivation else ())], ledger, missing, derivation,
        scale, by, groups, Profiles(np.arange(len(groups)), means.T), terms, constant, classes, evidence,
        seen.age, spans, sampling.share, sampling.passed_over(spans) if selection else None, as_of, odd,
    )  # fmt: skip


def _present(*stacks: Stack | None) -> list[Stack]:
    return [stack for stack in stacks if stack is not None]


def _listed(value: Sequence[str] | None) -> tuple[str, ...]:
    return value if isinstance(value, tuple) else ()


def _read(
    dataset: Dataset, settings: GradesSettings, check: Check
) -> tuple[Stack | None, Stack | None, Stack | None, Stack | None, Derivation | None, Missing | None]:
    """The ledger, the rows of spans not yet inspected, the inspections and the pairs; and what was filled in."""
    tables, paired = graded_tables(dataset), dataset.filled("grade_pairs")
    if not tables and not paired:
        raise UserError("error.grades_no_survey", files=[path.name for path in dataset.paths])
    ledger, waiting, rows, derivation, missing = read_sewers(dataset, check), None, None, None, None
    if tables:
        survey = join_survey(ledger, "inspections", tables, check)
        waiting = visits.not_yet_inspected(survey.rows)
        missing = estimate_years(survey, check)
        find_ages(survey)
        rows, derivation = survey.rows, fill_grades(dataset, survey, settings, lambda *_: check())
    pairs = join_survey(ledger, "grade_pairs", paired, check).rows if paired else None
    return ledger, waiting, rows, pairs, derivation, missing


def _number_spans(ledger: Stack | None, surveys: list[Stack]) -> Sources:
    """Gives each stack a `span` column. A row with no id is a span of its own."""
    stacks, listed = _present(ledger, *surveys), 0 if ledger is None else len(ledger)
    span = np.concatenate([np.arange(listed) if stack is ledger else stack["place"] for stack in stacks])
    keys = np.concatenate([stack["key"] for stack in stacks])
    nameless = keys == ""
    unlisted = (span < 0) & ~nameless
    codes, others = factorize(keys[unlisted])
    span[unlisted] = listed + codes
    span[nameless] = listed + len(others) + np.arange(nameless.sum())
    for stack, own in zip(stacks, np.split(span, np.cumsum([len(stack) for stack in stacks])), strict=False):
        stack["span"] = own
    return Sources(stacks, int(span.max()) + 1)


def _without_lost_spans(sources: Sources, found: list[Visits]) -> tuple[Sources, Visits]:
    """Numbers the spans again, without those whose every row was left out."""
    kept = np.bincount(np.concatenate([stack["span"] for stack in sources.stacks]), minlength=sources.spans) > 0
    number = np.cumsum(kept) - 1
    for stack in sources.stacks:
        stack["span"] = number[stack["span"]]
    seen = Visits.joined(found)
    seen = replace(seen, sightings=replace(seen.sightings, span=number[seen.sightings.span]))
    return Sources(sources.stacks, int(kept.sum())), seen


def _scale(rows: Stack | None, pairs: Stack | None, settings: GradesSettings) -> Scale:
    cells, ages, before, after = [], [], [], []
    if rows is not None:
        order = np.lexsort((rows["age"], rows["span"]))
        grade, again = rows["grade"][order], np.diff(rows["span"][order]) == 0
        cells, ages, before, after = [grade], [rows["age"][order]], [grade[:-1][again]], [grade[1:][again]]
    if pairs is not None:
        cells += [pairs["grade_before"], pairs["grade"]]
        ages.append(np.full(2 * len(pairs), np.nan))
        before.append(pairs["grade_before"])
        after.append(pairs["grade"])
    surveys = _present(rows, pairs)
    scale = find_scale(
        np.concatenate(cells),
        [header for stack in surveys for header in stack.headers("grade")],
        trend_in(*map(np.concatenate, (cells, ages, before, after))),
        settings.grades,
        [title for stack in surveys for title in stack.title],
    )
    if scale.names[0] == SOUND and not settings.grades:
        scale = replace(scale, names=(_own_word_for_sound(surveys[0]), *scale.names[1:]))
    return scale.reversed() if settings.reverse_grades == "yes" else scale


def _own_word_for_sound(rows: Stack) -> str:
    """The reader gives one spelling for all, and it is Japanese. The survey's own is the one its user knows."""
    written = rows.read("grade", "raw")
    counts = Counter(() if written is None else written[rows["grade"] == SOUND])
    return max(sorted(word for word in counts if key_of(word) == key_of(SOUND)), key=counts.__getitem__, default=SOUND)


def _day_one(sightings: Sightings, settings: GradesSettings, odd: Counter[str]) -> int:
    """The worst grade in which the model lets a pipe be laid. Maximum likelihood keeps to the papers: the best."""
    faulty = visits.faulty_at_birth(sightings)
    odd["faulty_at_birth"] = int(faulty.sum())
    usual = settings.estimate == "bayes" and faulty.sum() >= FEWEST_FAULTY_AT_BIRTH
    if settings.day_one == "estimate" or (settings.day_one is None and usual):
        return int(sightings.grade[faulty].max(initial=1))
    visits.start_where_found(sightings, faulty)
    return 0

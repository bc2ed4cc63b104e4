"""Choosing the model and the correction, fitting them, and the fits that are made only for comparison."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.framework.pacing import Ticker
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.grades.inputs import Inputs
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band, Check
from pipecare_gui.models.grades import forecast
from pipecare_gui.models.grades.checks import Contest, HoldOut, folds, hold_out
from pipecare_gui.models.grades.fit import Fit, fit_from
from pipecare_gui.models.grades.likelihood import Correction, Evidence, Likelihood
from pipecare_gui.models.grades.markov import Markov
from pipecare_gui.models.grades.posterior_mode import PosteriorMode, find_mode
from pipecare_gui.models.grades.process import Process
from pipecare_gui.models.grades.records import UNSEEN
from pipecare_gui.models.grades.weibull import ROUNDINGS, Weibull, choose_unit

FEWEST_TO_TEST = 50
# Ages are alike when their standard deviation is under this share of their mean.
ALIKE = 0.1
MAX_UNITS = 2500
UNIT_FACTORS = np.array([0.5, 1.0, 2.0, 4.0])
# Past this, in the rough seconds of Likelihood.work, only the chosen rounding is tried at the other units.
_CHEAP_WORK = 0.002


@dataclass(frozen=True)
class Fitted:
    """In each array of groups, the whole network comes last."""

    inputs: Inputs
    fit: Fit
    why: str  # this model: "given", "contest", "few" or "pairs"
    contest: Contest | None
    rival: Array | None  # the network's years_to by the Weibull model, where it led but not clearly
    held: HoldOut | None
    held_age: Array  # at each of its rows; the years since the sighting before, where ages are not known
    ages_alike: bool
    wants_correction: bool
    mixtures: Array  # [group, group]: the identity, and the groups' shares of the spans
    years_to: Band  # [group, grade]
    uncorrected: Band | None  # the same, with the renewals ignored
    shares: Array  # [group, age, grade]
    worse: Band  # [group, age, grade]: the share in each grade or a worse one
    by_unit: dict[str, Array]  # for each rounding, the network's years_to at each of UNIT_FACTORS

    @property
    def correction(self) -> Correction:
        return self.fit.likelihood.correction

    @property
    def process(self) -> Process:
        return self.fit.likelihood.process

    def beyond_records(self, grade: int) -> Array:
        """Marks the groups whose mean age at the grade is above every age at which they were inspected."""
        return (self.years_to.value[:, grade] > self.inputs.oldest) & self.inputs.has_ages


def make_fit(inputs: Inputs, settings: GradesSettings, progress: Progress) -> Fitted:
    tick = Ticker(progress, 0.05, 150)
    tick.begin(Text("step.fitting"), 0.3)
    bayes, sightings = settings.estimate == "bayes", inputs.evidence.sightings
    wanted = settings.renewed == "correct" or (settings.renewed is None and inputs.renewed > 0)
    times = sightings.years_between[inputs.graded]
    alike = bool(times.std() < ALIKE * times.mean())
    correction = _correction(inputs.renewed > 0, bayes, alike) if wanted else "none"
    survivors = sightings.grade != UNSEEN
    kept = np.flatnonzero(survivors | (correction in ("listed", "conditional")))
    evidence = inputs.evidence.of_rows(kept)

    why, names = _candidates(inputs, settings)
    processes = [Markov() if name == "markov" else _weibull(evidence, settings) for name in names]
    modes = [find_mode(Likelihood(evidence, process, correction, tick), bayes) for process in processes]
    tick.begin(Text("step.grades_testing"), 0.45)
    fold = folds(evidence)
    tested = [hold_out(mode, fold) for mode in modes] if inputs.graded.sum() >= FEWEST_TO_TEST else []
    contest = Contest.between(*tested) if len(tested) == 2 else None
    chosen = int(contest is not None and contest.weibull_wins)
    held = tested[chosen] if tested else None
    tick.begin(Text("step.grades_ranges"), 0.8)
    fit = fit_from(modes[chosen])

    tick.begin(Text("step.forecast"), 0.9)
    sizes = np.bincount(inputs.spans.group, minlength=len(inputs.groups))
    mixtures, profiles = np.vstack([np.eye(len(sizes)), sizes / sizes.sum()]), inputs.group_profiles
    uncorrected = None
    if correction != "none":
        plain = Likelihood(inputs.evidence.of_rows(survivors), processes[chosen], "none", tick)
        uncorrected = forecast.years_to(fit_from(find_mode(plain, bayes), exact=False), profiles, mixtures)
    rival = None
    if contest and contest.lead > 0 and not chosen:
        rival = mixtures[-1] @ _years_at_mode(modes[1].objective.likelihood, modes[1].value, inputs)
    shares = forecast.shares(fit, profiles, tick)
    shares = np.concatenate([shares, np.tensordot(shares, mixtures[-1], (1, 0))[:, None]], axis=1)
    ages = inputs.age if inputs.all_have_ages else sightings.years_between
    return Fitted(
        inputs, fit, why, contest, rival, held, ages[kept][held.rows if held else slice(0)], alike, wanted, mixtures,
        forecast.years_to(fit, profiles, mixtures), uncorrected, fit.expected(shares),
        fit.band(shares @ np.tri(evidence.grades), chances=True), _by_unit(fit.mode, inputs, mixtures[-1], tick),
    )  # fmt: skip


def _correction(listed: bool, bayes: bool, alike: bool) -> Correction:
    """Where the ages are alike, only the prior on which grades get renewed is left to go on."""
    if listed and bayes:
        return "listed"
    return "none" if alike else "conditional" if listed else "unlisted"


def _candidates(inputs: Inputs, settings: GradesSettings) -> tuple[str, list[str]]:
    sightings = inputs.evidence.sightings
    if settings.model != "auto":
        return "given", [settings.model]
    if inputs.graded.sum() < FEWEST_TO_TEST:
        return "few", ["markov"]
    if inputs.odd["pairs_without_age"] > 0.1 * np.count_nonzero(sightings.counted):
        return "pairs", ["markov"]
    return "contest", ["markov", "weibull"]


def _weibull(evidence: Evidence, settings: GradesSettings) -> Weibull:
    unit = settings.unit_years or choose_unit(evidence.sightings, evidence.worst_at_birth)
    oldest = float(evidence.sightings.years.max())
    if settings.unit_years and oldest / unit > MAX_UNITS:
        raise UserError("error.grades_unit_short", unit=unit, oldest=oldest, least=oldest / MAX_UNITS * 1.05)
    return Weibull(unit, settings.rounding)


def _years_at_mode(likelihood: Likelihood, value: Array, inputs: Inputs) -> Array:
    return likelihood.process.years_to(likelihood.layout.laws(value[None], inputs.group_profiles))[0]


def _by_unit(mode: PosteriorMode, inputs: Inputs, weights: Array, check: Check) -> dict[str, Array]:
    """From the modes alone, which is enough to show which way the result moves."""
    own = mode.objective.likelihood
    if not isinstance(own.process, Weibull):
        return {}

    def years_to(process: Weibull) -> Array:
        likelihood = Likelihood(own.evidence, process, own.correction, check)
        return weights @ _years_at_mode(likelihood, mode.moved(likelihood), inputs)

    units, roundings = UNIT_FACTORS * own.process.unit_years, ROUNDINGS
    return {
        rounding: np.array([years_to(Weibull(unit, rounding)) for unit in units])
        for rounding in roundings
        if rounding == own.process.rounding or own.work < _CHEAP_WORK
    }

"""How well a model predicts spans that it has not seen."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades.fit import SEED
from pipecare_gui.models.grades.likelihood import Evidence
from pipecare_gui.models.grades.posterior_mode import PosteriorMode
from pipecare_gui.models.grades.records import UNSEEN
from pipecare_gui.models.ranking import share_caught

FOLDS = 5
BAND_WIDTHS = (1, 2, 5, 10, 20, 50)
MAX_BANDS = 12
# A band's share is off if the gap is this large, and this many standard errors.
NOTABLE_GAP, NOTABLE_ERRORS, FEWEST_IN_BAND = 0.05, 3.5, 20


def folds(evidence: Evidence) -> Array:
    """Of each sighting. A span stays whole, and the order of the rows in the file plays no part."""
    sightings = evidence.sightings
    span = np.unique(sightings.span, return_inverse=True)[1]
    traits = [np.bincount(span, each) for each in (sightings.grade, sightings.years, sightings.profile)]
    fold = np.empty(span.max() + 1, dtype=np.int64)
    fold[np.lexsort(traits)] = np.random.default_rng(SEED).permutation(len(fold)) % FOLDS
    return fold[span]


@dataclass(frozen=True)
class HoldOut:
    """Each inspection's grade, as predicted from its own past by a fit on the other folds."""

    rows: Array  # of the sightings
    grade: Array
    chances: Array  # [row, grade]

    @property
    def scores(self) -> Array:
        return np.log(self.chances[np.arange(len(self.rows)), self.grade])


def hold_out(mode: PosteriorMode, fold: Array) -> HoldOut:
    likelihood = mode.objective.likelihood
    fold, chances = fold[likelihood.rows], np.zeros((len(likelihood.rows), likelihood.layout.grades))
    for each in np.unique(fold):
        training = likelihood.of_some(fold != each)
        chances[fold == each] = training.survivors(mode.moved(training))[likelihood.question[fold == each]]
    grade = likelihood.evidence.sightings.grade[likelihood.rows]
    seen = grade != UNSEEN
    return HoldOut(likelihood.rows[seen], grade[seen], chances[seen])


@dataclass(frozen=True)
class Contest:
    """The Weibull model's lead over the Markov model, in the log chance of the held-out grades."""

    lead: float
    error: float

    @classmethod
    def between(cls, markov: HoldOut, weibull: HoldOut) -> "Contest":
        # One impossible-looking row should not settle it.
        gaps = np.clip(weibull.scores - markov.scores, -5, 5)
        return cls(float(gaps.sum()), float(gaps.std() * np.sqrt(len(gaps))))

    @property
    def weibull_wins(self) -> bool:
        """The simpler model stands unless it is clearly beaten."""
        return self.lead > max(2.0, self.error)


@dataclass(frozen=True)
class AgeBands:
    width: int
    start: Array
    mean_age: Array
    count: Array
    observed: Array  # [band, grade], as shares
    predicted: Array
    error: Array

    @property
    def off(self) -> Array:
        gap = np.abs(self.observed - self.predicted)
        return (gap > NOTABLE_GAP) & (gap > NOTABLE_ERRORS * self.error) & (self.count >= FEWEST_IN_BAND)[:, None]


def band_width(ages: Array) -> int:
    oldest = np.quantile(ages, 0.99)
    return next((width for width in BAND_WIDTHS if oldest < MAX_BANDS * width), BAND_WIDTHS[-1])


def by_age(held: HoldOut, ages: Array) -> AgeBands:
    width = band_width(ages)
    start, band, count = np.unique(ages // width * width, return_inverse=True, return_counts=True)

    def means(values: Array) -> Array:
        return np.stack([np.bincount(band, column) / count for column in values.T], axis=1)

    observed, predicted = means(held.grade[:, None] == np.arange(held.chances.shape[1])), means(held.chances)
    # Two spans' worth is added, because the normal approximation fails for a grade that is rare in the band.
    error = np.sqrt((means(held.chances * (1 - held.chances)) + 2 / count[:, None]) / count[:, None])
    return AgeBands(width, start, np.bincount(band, ages) / count, count, observed, predicted, error)


def caught(score: Array, bad: Array) -> Array:
    """The share of the bad spans among each of TOP_SHARES of all the spans."""
    return share_caught(score, None, bad)


def concordance(score: Array, bad: Array) -> float:
    """The chance that a bad span scores above a sound one: the area under the ROC curve."""
    tie = np.unique(score, return_inverse=True)[1]
    sound, found = np.bincount(tie, ~bad), np.bincount(tie, bad)
    return float(found @ (np.cumsum(sound) - sound / 2) / found.sum() / sound.sum())

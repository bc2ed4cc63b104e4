"""The log-likelihood of a survey, with any corrections for renewed spans, for their choice and for misreading."""

import copy
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades.misreading import read_with_slips
from pipecare_gui.models.grades.parameters import Layout
from pipecare_gui.models.grades.process import Process, Reading
from pipecare_gui.models.grades.records import Profiles, Sightings
from pipecare_gui.models.grades.selection import MIDDLE_RATIO, Selection

# "listed" is the joint likelihood of the grades and the renewals. "conditional" is Matsumoto and Kaito's equation 37,
# with Q averaged over the renewed spans too. "unlisted" is the likelihood of the survivors alone.
Correction = Literal["none", "listed", "conditional", "unlisted"]
# Added to each chance, which rounding could otherwise leave at zero.
_FLOOR = 1e-13
_SECONDS_BETWEEN_CHECKS = 0.03


@dataclass(frozen=True)
class Evidence:
    sightings: Sightings
    profiles: Profiles
    grades: int
    groups: int
    worst_at_birth: int = 0  # the worst grade that a new pipe can have
    misreads: bool = False  # whether a reading may be off by a grade
    selection: Selection | None = None  # None for a fair sample

    def of_rows(self, rows: Array) -> "Evidence":
        selection = self.selection and replace(self.selection, cell=self.selection.cell[rows])
        return replace(self, sightings=self.sightings[rows], selection=selection)


class Likelihood:
    """Sightings that pose the same question are counted together."""

    def __init__(
        self, evidence: Evidence, process: Process, correction: Correction, check: Check = lambda: None
    ) -> None:
        self.evidence, self.process, self.correction, self.check = evidence, process, correction, check
        sightings, grades = evidence.sightings, evidence.grades
        losses = {"listed": grades, "unlisted": min(2, grades - 1)}.get(correction, 0)
        self.layout = Layout(
            grades, evidence.groups, evidence.profiles.covariates.shape[1], process.name == "weibull",
            evidence.worst_at_birth, losses, evidence.misreads,
        )  # fmt: skip
        reading = self.read(sightings)
        self.pasts, self.stretched = reading.pasts, reading.stretched
        self.rows = np.flatnonzero(sightings.counted)
        cells = [evidence.selection.cell] if evidence.selection else []
        picked, self.question = distinct(*(each[self.rows] for each in (reading.past, reading.years, *cells)))
        asked = self.rows[picked]
        self._cell = cells[0][asked] if cells else np.zeros(0, dtype=np.int64)
        self._preference = self._preferring(MIDDLE_RATIO)
        self.past, self.years = reading.past[asked], reading.years[asked].astype(float)
        # A span that was renewed unseen is in the last column.
        self.outcome = sightings.grade[self.rows] % (grades + 1)
        before = sightings.grade_before[asked]
        self._strata = (before == np.unique(before)[:, None]).astype(float)
        self.work = 2.5 * self.pasts.work(self.past, self.years, grades) + 2e-8 * grades * len(asked) + 3e-5
        self._count(slice(None))

    def read(self, sightings: Sightings) -> Reading:
        """These sightings, or any others, as the model sees them."""
        if self.evidence.misreads:
            return read_with_slips(self.process, sightings, self.evidence.worst_at_birth, self.evidence.grades)
        return self.process.read(sightings, self.evidence.worst_at_birth)

    def _preferring(self, ratio: float) -> Array | None:
        """[question, grade]: how likely a span was to be chosen, as a multiple of a sound one."""
        if (selection := self.evidence.selection) is None:
            return None
        ratios = np.append(selection.ratios(np.array([ratio]))[0], 1.0)[self._cell]
        return np.where(np.arange(self.evidence.grades) >= selection.bad, ratios[:, None], 1.0)

    def supposing(self, ratio: float) -> "Likelihood":
        """The same, if bad spans were this many times as likely to be chosen."""
        other = copy.copy(self)
        other._preference = self._preferring(ratio)
        return other

    def _count(self, kept: Array | slice) -> None:
        width = self.layout.grades + 1
        tally = np.bincount((self.question * width + self.outcome)[kept], minlength=len(self.past) * width)
        tally = tally.reshape(-1, width).astype(float)
        self.seen, self.renewed = tally[:, :-1].copy(), tally[:, -1].copy()

    def of_some(self, kept: Array) -> "Likelihood":
        """`kept` marks entries of `rows`."""
        some = copy.copy(self)
        some._count(kept)
        return some

    def _chances(self, values: Array) -> Array:
        """[batch, question, reading], among the spans that the survey chose."""
        laws = self.layout.laws(values, self.evidence.profiles)
        chances = self.pasts.chances(laws, self.past, self.years)
        return self._chosen((chances @ laws.misread if self.layout.misreads else chances) + _FLOOR)

    def _chosen(self, chances: Array) -> Array:
        if self._preference is None:
            return chances
        weighted = chances * self._preference
        return weighted / weighted.sum(axis=2, keepdims=True)

    def as_true(self, counts: Array, value: Array) -> Array:
        """Counts of readings [..., grade], with the survey's mean preference and the misreadings taken out."""
        if self._preference is not None:
            counts = counts / np.average(self._preference, axis=0, weights=self.seen.sum(axis=1))
        return np.maximum(counts @ np.linalg.pinv(self.layout.misread(value[None])[0]), 0)

    def retention(self, values: Array) -> Array:
        """[batch, grade]: the chance that a span in each grade was not renewed before its inspection."""
        kept = np.ones((len(values), self.layout.grades))
        if self.layout.losses:
            kept[:, -self.layout.losses :] = scipy.special.expit(-np.clip(self.layout.of("loss", values), -30, 30))
        elif self.correction == "conditional":
            expected = (self.seen.sum(axis=1) + self.renewed) @ self._chances(values)
            kept = np.clip(self.seen.sum(axis=0) / expected, 1e-3, 1.0)
        return kept

    def survivors(self, value: Array) -> Array:
        """[question, grade]: the chances for a span that is still there to be inspected."""
        chances = self._chances(value[None])[0] * self.retention(value[None])
        return chances / chances.sum(axis=1, keepdims=True)

    def __call__(self, values: Array) -> tuple[Array, Array]:
        """The log-likelihood at each row of values, and its gradient."""
        size = max(1, int(_SECONDS_BETWEEN_CHECKS / self.work))
        parts = [self._evaluate(values[at : at + size]) for at in range(0, len(values), size)]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def _evaluate(self, values: Array) -> tuple[Array, Array]:
        self.check()
        layout, profiles, seen = self.layout, self.evidence.profiles, self.seen
        laws = layout.laws(values, profiles)
        true = self.pasts.chances(laws, self.past, self.years)
        read = true @ laws.misread if layout.misreads else true
        read += _FLOOR
        chances = self._chosen(read)
        total, weights = np.log(chances).reshape(len(values), -1) @ seen.ravel(), seen / chances
        d_loss = np.zeros((len(values), layout.grades))
        if self.correction == "conditional":
            spans = self._strata * (seen.sum(axis=1) + self.renewed)
            shares = spans / np.maximum(spans.sum(axis=1, keepdims=True), 1)
            averaged, counts = shares @ chances + _FLOOR, self._strata @ seen
            total -= (counts * np.log(averaged)).sum(axis=(1, 2))
            weights -= shares.T @ (counts / averaged)
        elif self.correction != "none":
            kept, by_grade = self.retention(values), seen.sum(axis=0)
            # Each renewed span has the chance of being lost; or each survivor is divided by that of being kept.
            listed = self.correction == "listed"
            factor, counts = (1 - kept, self.renewed) if listed else (kept, -seen.sum(axis=1))
            mixed = (chances @ factor[:, :, None])[:, :, 0]
            total += np.log(kept) @ by_grade + np.log(mixed) @ counts
            ratio = counts / mixed
            weights += ratio[:, :, None] * factor[:, None, :]
            d_factor = (ratio[:, None, :] @ chances)[:, 0]
            d_loss = (1 - kept) * (kept * (d_factor if listed else -d_factor) - by_grade)
        if self._preference is not None:
            weights = (weights - (weights * chances).sum(axis=2, keepdims=True)) * chances / read
        if layout.misreads:
            slope = self.pasts.gradient(laws, self.past, self.years, weights @ laws.misread.swapaxes(1, 2))
            slope = slope._replace(misread=slope.misread + true.swapaxes(1, 2) @ weights)
        else:
            slope = self.pasts.gradient(laws, self.past, self.years, weights)
        gradient = layout.gradient(laws, slope, profiles)
        gradient[:, layout.parts["loss"]] = d_loss[:, layout.grades - layout.losses :]
        return total, gradient

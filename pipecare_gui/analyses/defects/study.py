"""Every defect in every group, fitted and put in order."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.analyses.common.groups import Group
from pipecare_gui.analyses.common.surveys.urgency import Derivation
from pipecare_gui.analyses.common.surveys.wording import Defect
from pipecare_gui.analyses.defects.declaration import DefectsSettings
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.renewed import StandIns, stand_ins
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.defects.fit import DefectFit, Estimate, fit_defect
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.models.defects.tiers import tiers
from pipecare_gui.models.defects.weibull import Weibull

METHODS = ("onset", "kaplan-meier")
# A mean this many times the oldest age surveyed rests on the curve's form, not on the survey.
FAR = 1.5
# At this many times, a mean or the end of its range is no figure at all.
ABSURD = 10.0
# By 緊急度, from 劣化なし to Ⅰ: the supposed odds that such a span was renewed, relative to each other.
_RENEWAL_ODDS = np.array([0, 0, 1, 3])


@dataclass(frozen=True)
class Result:
    """One method's answer for one defect."""

    status: str
    curve: Weibull | None
    value: float = math.nan  # the mean age of onset, and its range; NaN where there is none
    low: float = math.nan
    high: float = math.nan
    more_than: int | None = None  # to be said in place of a mean that is far beyond the ages seen
    rank: int | None = None
    tier: int | None = None

    @property
    def has_mean(self) -> bool:
        """One that is shown as a figure."""
        return self.curve is not None and self.more_than is None


@dataclass(frozen=True)
class DefectStudy:
    place: int  # among the chosen defects
    defect: Defect
    fit: DefectFit
    results: dict[str, Result]
    result: Result  # by the method chosen

    @property
    def spans(self) -> int:
        return len(self.fit.onsets)

    @property
    def found(self) -> int:
        return int(self.fit.onsets.found.sum())


@dataclass(frozen=True)
class GroupStudy:
    place: int
    group: Group
    spans: int
    youngest: float
    oldest: float
    defects: list[DefectStudy]  # in order, and then those that have no rank

    @property
    def ranked(self) -> list[DefectStudy]:
        return [each for each in self.defects if each.result.rank]

    @property
    def undated_but_commoner(self) -> list[DefectStudy]:
        """One that most spans have at every age has no mean, but it is not later than the first in the order."""
        share = self.ranked[0].found / self.ranked[0].spans
        return [each for each in self.defects if not each.result.curve and each.found / each.spans > share]


def renewed_before(inputs: Inputs, derivation: Derivation | None) -> StandIns:
    """Those pipes are taken to have been like the spans at 緊急度Ⅱ or Ⅰ, or with no ranks, like any with a defect."""
    bad = inputs.entries.any_found.astype(int)
    if derivation is not None:
        bad = _RENEWAL_ODDS[np.where(derivation.recorded >= 0, derivation.recorded, derivation.derived).clip(0)]
    return stand_ins(inputs.renewed, inputs.survey.ledger, inputs.survey.rows, inputs.last_rows, bad)


def make_study(inputs: Inputs, missed: StandIns, settings: DefectsSettings, progress: Progress) -> list[GroupStudy]:
    """The groups that were surveyed, the largest first."""
    rows = inputs.survey.rows
    group_of = rows["group"][inputs.last_rows]
    sizes = np.bincount(group_of)
    places = [int(place) for place in np.argsort(-sizes, kind="stable") if sizes[place]]
    fits: dict[int, dict[int, DefectFit]] = {place: {} for place in places}
    for defect in range(len(inputs.defects)):
        onsets = inputs.onsets(defect)
        known = inputs.known[missed.like, defect]
        renewed = Onsets.of_one_survey(missed.age, inputs.found[missed.like, defect])
        for place in places:
            progress(0.3 + 0.5 * defect / len(inputs.defects), Text("defects.fitting"))
            if (own := (group_of == place) & np.isfinite(onsets.first)).any():
                fits[place][defect] = fit_defect(onsets[own], renewed[known & (rows["group"][missed.like] == place)])
    studies = []
    for place in places:
        ages = rows["age"][group_of[rows["span"]] == place]
        defects = _in_order(inputs, fits[place], float(ages.max()), settings)
        studies.append(GroupStudy(place, inputs.groups[place], int(sizes[place]), ages.min(), ages.max(), defects))
    return studies


def _in_order(
    inputs: Inputs, fits: dict[int, DefectFit], oldest: float, settings: DefectsSettings
) -> list[DefectStudy]:
    rankable = {at for at in fits if inputs.defects[at].sort != "infiltration" or settings.rank_infiltration == "yes"}
    by_method = {}
    for method in METHODS:
        results = {at: _result(fit.onset if method == "onset" else fit.paper, oldest) for at, fit in fits.items()}
        curves = {at: curve for at in sorted(rankable) if (curve := results[at].curve)}
        order = sorted(curves, key=lambda at: float(curves[at].mean.value))
        for rank, (at, tier) in enumerate(zip(order, tiers([curves[at] for at in order]), strict=True), 1):
            results[at] = replace(results[at], rank=rank, tier=tier)
        by_method[method] = results
    chosen = by_method[settings.method]
    studies = [
        DefectStudy(at, inputs.defects[at], fit, {name: each[at] for name, each in by_method.items()}, chosen[at])
        for at, fit in fits.items()
    ]
    return sorted(studies, key=lambda each: (each.result.rank or math.inf, each.result.curve is None, -each.found))


def _result(estimate: Estimate, oldest: float) -> Result:
    if estimate.curve is None:
        return Result(estimate.status, None)
    value, low, high = map(float, estimate.curve.mean)
    more_than = None
    if value > FAR * oldest:
        least = min(low, FAR * oldest)
        more_than = int(least // 5 * 5 if least >= 20 else least)
    if value > ABSURD * oldest:
        return Result(estimate.status, estimate.curve, more_than=more_than)
    return Result(
        estimate.status, estimate.curve, value, low, high if high < ABSURD**2 * oldest else math.nan, more_than
    )

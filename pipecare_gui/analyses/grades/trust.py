"""How far to trust the curves, the correction and the ranking."""

from collections.abc import Iterator

import numpy as np

from pipecare_gui.analyses.findings import Phrases, first_few
from pipecare_gui.analyses.grades.fitting import FEWEST_TO_TEST, Fitted
from pipecare_gui.analyses.grades.ranking import rank_held_out
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades import checks
from pipecare_gui.models.grades.weibull import Weibull
from pipecare_gui.report.model import Finding

FEW_INSPECTIONS, FEW_AT_ACTION, FEW_IN_GROUP = 100, 10, 10
# The ratio of the ends of a life's range from which it is too wide to plan with.
WIDE_RANGE = 2.0
# A correction for renewals that are not listed tells nothing if the range of the share renewed is this wide.
WIDE_LOSS = 0.5
NOTABLE_SHARE = 0.1
TOP_PERCENT = 20
GOOD_RANKING, FAIR_RANKING = 0.85, 0.7
_MOST_NAMED = 8
_TRUST = Phrases("trust", "grades_trust")


def trust_findings(fitted: Fitted, action: int) -> list[Finding]:
    return [
        *_enough_data(fitted, action),
        *_renewals(fitted, action),
        *_fit(fitted),
        *_beyond_ages(fitted, action),
        *_rival(fitted, action),
        _ranking(fitted, action),
        _model(fitted),
        _TRUST.say("range"),
    ]


def _groups(fitted: Fitted, marked: Array) -> list[Words]:
    labels = [group.label for group, own in zip(fitted.inputs.groups, marked, strict=True) if own]
    return first_few(labels, _MOST_NAMED, "grades_trust.more")


def _enough_data(fitted: Fitted, action: int) -> Iterator[Finding]:
    inputs, life, names = fitted.inputs, fitted.years_to, fitted.inputs.scale.names
    sightings = inputs.evidence.sightings
    count = int(inputs.graded.sum())
    at_action = int((inputs.graded & (sightings.grade >= action) & (sightings.grade_before < action)).sum())
    if count < FEW_INSPECTIONS:
        yield _TRUST.warn("few_data", "few_inspections", count=count)
    elif at_action < FEW_AT_ACTION:
        yield _TRUST.warn("few_data", "few_at_action", count=at_action, grade=names[action])
    elif life.high[-1, action] > WIDE_RANGE * life.low[-1, action]:
        yield _TRUST.warn("few_data", "wide_range")
    if len(inputs.groups) > 1 and count >= FEW_INSPECTIONS and (thin := inputs.group_inspections < FEW_IN_GROUP).any():
        key = "thin_groups" if fitted.fit.log_likelihood is None else "thin_groups_mle"
        warn = key != "thin_groups" or fitted.mixtures[-1] @ thin > NOTABLE_SHARE
        yield _TRUST.say("few_data", key, warn=warn, least=FEW_IN_GROUP, groups=_groups(fitted, thin))
    seen = np.bincount(sightings.grade[sightings.grade >= 0], minlength=len(names))
    if unseen := [name for name, times in zip(names, seen, strict=True) if not times]:
        yield _TRUST.warn("grade_never_seen", "never_seen", grades=unseen)
    if fitted.fit.at_limit:
        yield _TRUST.warn("few_data", "at_limit")


def _renewals(fitted: Fitted, action: int) -> Iterator[Finding]:
    fit, inputs = fitted.fit, fitted.inputs
    if not fitted.wants_correction:
        if inputs.renewed:
            yield _TRUST.warn("renewal_ignored", count=inputs.renewed)
        else:
            yield _TRUST.say("renewal_not_listed")
    elif fitted.ages_alike:
        yield _TRUST.warn("renewal_unknown", "alike_uncorrected" if fitted.correction == "none" else "alike_assumed")
    elif fitted.correction == "unlisted":
        lost = fit.band(1 - fit.likelihood.retention(fit.draws)[:, -1])
        params = {"grade": inputs.scale.names[-1], **lost.estimate()}
        if lost.high - lost.low > WIDE_LOSS:
            yield _TRUST.warn("renewal_unknown", "loss_unknown", **params)
        else:
            yield _TRUST.say("renewal_inferred", "loss_inferred", **params)


def _fit(fitted: Fitted) -> Iterator[Finding]:
    inputs, fit = fitted.inputs, fitted.fit
    if not fit.convergence.converged:
        yield _TRUST.warn("not_converged", "rough_ranges" if fit.convergence.method == "normal" else "not_converged")
    if isinstance(fitted.process, Weibull):
        if count := fit.likelihood.stretched:
            many = count > 0.02 * inputs.graded.sum()
            yield _TRUST.say("unit_too_long", "stretched", warn=many, count=count, unit=fitted.process.unit_years)
        if count := inputs.odd["pairs_without_age"]:
            yield _TRUST.warn("pairs_without_age", count=count)
    if fitted.held is None:
        return
    bands = checks.by_age(fitted.held, fitted.held_age)
    gaps = np.abs(bands.observed - bands.predicted)
    if bands.off.any():
        band, grade = np.unravel_index(np.argmax(gaps * bands.off), gaps.shape)
        yield _TRUST.warn(
            "poor_fit", "age_gaps", count=int(bands.off.any(axis=1).sum()), first=bands.start[band],
            last=bands.start[band] + bands.width, grade=inputs.scale.names[grade],
            observed=bands.observed[band, grade], predicted=bands.predicted[band, grade],
        )  # fmt: skip
    else:
        overall = bands.count @ (bands.observed - bands.predicted) / bands.count.sum()
        yield _TRUST.say("fit_check", "fit_good", points=round(100 * float(np.abs(overall).max()), 1))


def _beyond_ages(fitted: Fitted, action: int) -> Iterator[Finding]:
    inputs, spans = fitted.inputs, fitted.inputs.spans
    known = inputs.graded & np.isfinite(inputs.age)
    if not known.any():
        return
    oldest = np.zeros(len(inputs.groups))
    np.maximum.at(oldest, inputs.evidence.profiles.group[inputs.evidence.sightings.profile[known]], inputs.age[known])
    life, grade = fitted.years_to.value[:, action], inputs.scale.names[action]
    if life[-1] > oldest.max():
        yield _TRUST.warn("beyond_ages", "life_beyond", oldest=oldest.max(), grade=grade)
    elif len(oldest) > 1 and (beyond := life[:-1] > oldest).any():
        yield _TRUST.say("beyond_ages", "groups_beyond", groups=_groups(fitted, beyond), grade=grade)
    if (older := (inputs.as_of - spans.installed > oldest.max()).mean()) > NOTABLE_SHARE:
        yield _TRUST.warn("beyond_ages", "spans_beyond", oldest=oldest.max(), share=older)


def _ranking(fitted: Fitted, action: int) -> Finding:
    ranking = rank_held_out(fitted, action)
    if ranking is None:
        return Finding("no_back_test", "trust", Text("grades_trust.no_back_test"), place="risk", beside="pipes")
    quality = (
        "good" if ranking.concordance >= GOOD_RANKING else "fair" if ranking.concordance >= FAIR_RANKING else "weak"
    )
    text = Text(
        "grades_trust.back_test", top=TOP_PERCENT, share=ranking.caught[TOP_PERCENT],
        by_age=ranking.caught_by_age[TOP_PERCENT], right=ranking.concordance,
        quality=Text(f"grades_trust.ranking_{quality}"),
    )  # fmt: skip
    return Finding("back_test", "trust", text, place="risk", beside="back_test")


def _rival(fitted: Fitted, action: int) -> Iterator[Finding]:
    life, slack = fitted.years_to.estimate((-1, action)), 1 + NOTABLE_SHARE
    if fitted.rival is not None and not life["low"] / slack < fitted.rival[action] < life["high"] * slack:
        yield _TRUST.warn("models_disagree", "rival", years=fitted.rival[action], life=life["value"])


def _model(fitted: Fitted) -> Finding:
    name = fitted.process.name
    key = f"chose_{name}" if fitted.why == "contest" else f"model_{fitted.why}"
    return _TRUST.say("model", key, model=Text(f"grades_choice.model_{name}"), least=FEWEST_TO_TEST)

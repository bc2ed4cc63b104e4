"""How far to trust the curves, the correction and the ranking."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.framework.findings import Phrases, first_few
from pipecare_gui.analyses.grades.coverage import Gap, coverage_findings
from pipecare_gui.analyses.grades.fitting import FEWEST_TO_TEST, Fitted
from pipecare_gui.analyses.grades.ranking import rank_held_out
from pipecare_gui.analyses.grades.wording import grade_name, or_worse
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
# The ranking beats age alone if its top holds this much more of the bad spans.
CLEAR_GAIN = 0.02
# Up to this, chains that have not converged leave only the ends of the ranges in doubt.
ROUGH_R_HAT = 1.05
_MAX_NAMED = 8
_DIAGNOSTICS = Phrases("trust", "grades_trust")


def diagnostic_findings(fitted: Fitted, action: int, gaps: list[Gap], surveyed: str) -> list[Finding]:
    coverage = list(coverage_findings(fitted.inputs, gaps, surveyed, action))
    # Where much of the network is of a material that was never surveyed, that is why the records are too few.
    explained = any(each.code == "material_not_surveyed" and each.level == "warning" for each in coverage)
    checks_made = [
        *coverage,
        *_enough_data(fitted, action, explained),
        *_renewals(fitted, action),
        *_fit(fitted),
        *_beyond_ages(fitted, action),
        *_rival(fitted, action),
    ]
    doubtful = fitted.inputs.scale.is_doubtful or any(
        each.level == "warning" or each.code == "survey_suspect" for each in checks_made
    )
    verdict = _DIAGNOSTICS.say("verdict", "verdict_rough" if doubtful else "verdict_sound")
    return [verdict, *checks_made, *_ranking(fitted, action), _model(fitted), _DIAGNOSTICS.say("range")]


def _groups(fitted: Fitted, marked: Array) -> list[Words]:
    labels = [group.label for group, own in zip(fitted.inputs.groups, marked, strict=True) if own]
    return first_few(labels, _MAX_NAMED, "grades_trust.more")


def _enough_data(fitted: Fitted, action: int, explained: bool) -> Iterator[Finding]:
    inputs, life, names = fitted.inputs, fitted.years_to, fitted.inputs.scale.names
    sightings = inputs.evidence.sightings
    count = int(inputs.graded.sum())
    at_action = int((inputs.graded & (sightings.grade >= action) & (sightings.grade_before < action)).sum())
    if count < FEW_INSPECTIONS:
        yield _DIAGNOSTICS.warn("few_data", "few_inspections", count=count)
    elif at_action < FEW_AT_ACTION:
        yield _DIAGNOSTICS.warn("few_data", "few_at_action", count=at_action, grade=or_worse(inputs.scale, action))
    elif life.high[-1, action] > WIDE_RANGE * life.low[-1, action] and not explained:
        yield _DIAGNOSTICS.warn("few_data", "wide_range")
    thin = (inputs.group_inspections < FEW_IN_GROUP) & (inputs.group_inspections >= explained)
    if len(inputs.groups) > 1 and count >= FEW_INSPECTIONS and thin.any():
        key = "thin_groups" if fitted.fit.log_likelihood is None else "thin_groups_mle"
        warn = key != "thin_groups" or fitted.mixtures[-1] @ thin > NOTABLE_SHARE
        yield _DIAGNOSTICS.say("few_data", key, warn=warn, least=FEW_IN_GROUP, groups=_groups(fitted, thin))
    seen = np.bincount(sightings.grade[sightings.grade >= 0], minlength=len(names))
    if unseen := [grade_name(inputs.scale, grade) for grade, times in enumerate(seen) if not times]:
        yield _DIAGNOSTICS.warn("grade_never_seen", "never_seen", grades=unseen)
    if fitted.fit.at_limit:
        yield _DIAGNOSTICS.warn("few_data", "at_limit")


def _renewals(fitted: Fitted, action: int) -> Iterator[Finding]:
    fit, inputs = fitted.fit, fitted.inputs
    if not fitted.wants_correction:
        if inputs.renewed:
            yield _DIAGNOSTICS.warn("renewal_ignored", count=inputs.renewed)
        else:
            yield _DIAGNOSTICS.say("renewal_not_listed")
    elif fitted.ages_alike:
        yield _DIAGNOSTICS.warn(
            "renewal_unknown", "alike_uncorrected" if fitted.correction == "none" else "alike_assumed"
        )
    elif fitted.correction == "unlisted":
        lost = fit.band(1 - fit.likelihood.retention(fit.draws)[:, -1])
        params = {"grade": grade_name(inputs.scale, -1), **lost.estimate()}
        if lost.high - lost.low > WIDE_LOSS:
            yield _DIAGNOSTICS.warn("renewal_unknown", "loss_unknown", **params)
        else:
            yield _DIAGNOSTICS.say("renewal_inferred", "loss_inferred", **params)


def _fit(fitted: Fitted) -> Iterator[Finding]:
    inputs, fit = fitted.inputs, fitted.fit
    if not fit.convergence.converged:
        is_close = fit.convergence.method == "normal" or fit.convergence.r_hat <= ROUGH_R_HAT
        yield _DIAGNOSTICS.warn("not_converged", "rough_ranges" if is_close else "not_converged")
    if isinstance(fitted.process, Weibull):
        if count := fit.likelihood.stretched:
            say = _DIAGNOSTICS.warn if count > 0.02 * inputs.graded.sum() else _DIAGNOSTICS.detail
            yield say("unit_too_long", "stretched", count=count, unit=fitted.process.unit_years)
        if count := inputs.odd["pairs_without_age"]:
            yield _DIAGNOSTICS.warn("pairs_without_age", count=count)
    if fitted.held is None:
        return
    bands = checks.by_age(fitted.held, fitted.held_age)
    gaps = np.abs(bands.observed - bands.predicted)
    if bands.off.any():
        band, grade = np.unravel_index(np.argmax(gaps * bands.off), gaps.shape)
        yield _DIAGNOSTICS.warn(
            "poor_fit", "age_gaps" if inputs.all_have_ages else "interval_gaps",
            count=int(bands.off.any(axis=1).sum()), first=bands.start[band], last=bands.start[band] + bands.width,
            grade=grade_name(inputs.scale, int(grade)),
            observed=bands.observed[band, grade], predicted=bands.predicted[band, grade],
        )  # fmt: skip
    else:
        overall = bands.count @ (bands.observed - bands.predicted) / bands.count.sum()
        yield _DIAGNOSTICS.detail("fit_check", "fit_good", points=round(100 * float(np.abs(overall).max()), 1))


def _beyond_ages(fitted: Fitted, action: int) -> Iterator[Finding]:
    inputs, beyond = fitted.inputs, fitted.beyond_records(action)
    if not inputs.has_ages:
        return
    oldest, grade = inputs.oldest[-1], grade_name(inputs.scale, action)
    if beyond[-1]:
        yield _DIAGNOSTICS.warn("beyond_ages", "life_beyond", oldest=oldest, grade=grade)
    elif beyond.any():
        yield _DIAGNOSTICS.essential("beyond_ages", "groups_beyond", groups=_groups(fitted, beyond[:-1]))
    if (older := (inputs.as_of - inputs.spans.installed > oldest).mean()) > NOTABLE_SHARE:
        yield _DIAGNOSTICS.warn("beyond_ages", "spans_beyond", oldest=oldest, share=older)


def _ranking(fitted: Fitted, action: int) -> Iterator[Finding]:
    ranking = rank_held_out(fitted, action)
    if ranking is None:
        yield replace(_DIAGNOSTICS.say("no_back_test"), place="risk", beside="first")
        return
    right, share, by_age = ranking.concordance, ranking.caught[TOP_PERCENT], ranking.caught_by_age[TOP_PERCENT]
    quality = "good" if right >= GOOD_RANKING else "fair" if right >= FAIR_RANKING else "weak"
    if quality != "weak" and share < by_age + CLEAR_GAIN:
        quality = "as_age"
    verdict = Text(f"grades_trust.ranking_{quality}")
    found = _DIAGNOSTICS.essential("back_test", top=TOP_PERCENT, share=share, by_age=by_age, quality=verdict)
    yield replace(found, place="risk", beside="back_test")
    yield _DIAGNOSTICS.detail("back_test_auc", right=right, by_age=ranking.concordance_by_age)


def _rival(fitted: Fitted, action: int) -> Iterator[Finding]:
    life, slack = fitted.years_to.estimate((-1, action)), 1 + NOTABLE_SHARE
    if fitted.rival is not None and not life["low"] / slack < fitted.rival[action] < life["high"] * slack:
        yield _DIAGNOSTICS.warn("models_disagree", "rival", years=fitted.rival[action], life=life["value"])


def _model(fitted: Fitted) -> Finding:
    name = fitted.process.name
    key = f"chose_{name}" if fitted.why == "contest" else f"model_{fitted.why}"
    return _DIAGNOSTICS.detail("model", key, model=Text(f"grades_choice.model_{name}"), least=FEWEST_TO_TEST)

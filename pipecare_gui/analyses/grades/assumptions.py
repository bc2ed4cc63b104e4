"""What the result was made from, and what was assumed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.grades.diagnostics import NOTABLE_SHARE
from pipecare_gui.analyses.grades.fitting import Fitted
from pipecare_gui.analyses.grades.wording import or_worse
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding

_ASSUMPTIONS = Phrases("data", "grades_basis")


def assumption_findings(fitted: Fitted, action: int, settings: GradesSettings) -> list[Finding]:
    inputs, spans, scale = fitted.inputs, fitted.inputs.spans, fitted.inputs.scale
    basis = Text(f"grades_basis.order_{'labels' if scale.basis == 'urgency' else scale.basis}")
    order = {"grades": list(scale.names), "basis": basis, "action": or_worse(scale, action)}
    findings = [
        _ASSUMPTIONS.say(
            "grade_order", "order_doubtful" if scale.is_doubtful else "order", warn=scale.is_doubtful, **order
        ),
        _ASSUMPTIONS.say("used", inspections=int(inputs.graded.sum()), spans=len(spans)),
        *_odd_rows(fitted),
        *_assumptions(fitted, settings),
    ]
    return findings + (inputs.derivation.findings if inputs.derivation else [])


def _odd_rows(fitted: Fitted) -> Iterator[Finding]:
    inputs, fit = fitted.inputs, fitted.fit
    if (misread := fit.misread()) is not None:
        yield _ASSUMPTIONS.essential("misread", count=inputs.odd["misread"], **misread.estimate())
    if count := inputs.odd["improved"]:
        again = count + np.count_nonzero(inputs.evidence.sightings.follows)
        yield _ASSUMPTIONS.say("grade_improved", warn=bool(count > max(2, NOTABLE_SHARE * again)), count=count)
    if inputs.evidence.worst_at_birth:
        faulty = fit.band(1 - fit.laws(inputs.group_profiles).at_birth[:, 0]).estimate()
        yield _ASSUMPTIONS.detail("defect_at_age_0", "day_one", count=inputs.odd["faulty_at_birth"], **faulty)
    elif count := inputs.odd["faulty_at_birth"]:
        yield _ASSUMPTIONS.detail("defect_at_age_0", "day_one_ignored", count=count)
    if inputs.odd["age_assumed"] and fitted.wants_correction:
        yield _ASSUMPTIONS.detail("renewed_age_assumed", count=inputs.odd["age_assumed"])


def _assumptions(fitted: Fitted, settings: GradesSettings) -> Iterator[Finding]:
    inputs, spans = fitted.inputs, fitted.inputs.spans
    unseen = (spans.grade < 0) & ~spans.renewed
    if unseen.any():
        yield _ASSUMPTIONS.say("never_inspected", count=int(unseen.sum()))
    if inputs.missing is not None:
        yield from (replace(each, code="year_assumed") for each in inputs.missing.findings)
    elif count := int((unseen & spans.year_assumed).sum()):
        yield _ASSUMPTIONS.say("year_assumed", warn=count > NOTABLE_SHARE * len(spans), count=count)
    if count := int(spans.date_assumed.sum()):
        yield _ASSUMPTIONS.warn("date_assumed", count=count, year=inputs.as_of)
    if count := int((spans.inspected > inputs.as_of).sum()):
        yield _ASSUMPTIONS.warn("inspected_later", count=count, year=inputs.as_of)
    if count := int(spans.corrosive.sum()):
        yield _ASSUMPTIONS.say("corrosive", count=count, years=settings.corrosive_interval)
    if inputs.terms:
        yield _ASSUMPTIONS.say("covariates", names=list(dict.fromkeys(term.column for term in inputs.terms)))
    for term in inputs.terms:
        if term.missing:
            yield _ASSUMPTIONS.say(
                "covariate_missing",
                warn=term.missing > NOTABLE_SHARE * len(spans),
                name=term.column,
                count=term.missing,
            )
    if inputs.constant:
        yield _ASSUMPTIONS.warn("covariate_constant", names=inputs.constant)
    if inputs.classes:
        yield _ASSUMPTIONS.detail("covariates_classed", count=inputs.classes)

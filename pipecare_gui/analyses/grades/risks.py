"""The risks that follow from a fit and an action grade, whatever the risk that the user accepts."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.grades.fitting import Fitted
from pipecare_gui.models.arrays import Z90, Array, Band, Check
from pipecare_gui.models.grades import forecast
from pipecare_gui.models.grades.forecast import Futures, SpanRisks

YEARS_AHEAD = 50
# An older span is forecast as if it were this old.
OLDEST = 200


@dataclass(frozen=True)
class ActionRisks:
    curves: Band  # [group, grade, interval], as forecast.risks; the whole network comes last
    found: Array  # [group, grade]: the spans last found so
    futures: Futures
    risks: SpanRisks
    needing_action: Band  # today: the spans, and their metres


def action_risks(fitted: Fitted, action: int, check: Check) -> ActionRisks:
    inputs, fit, spans = fitted.inputs, fitted.fit, fitted.inputs.spans
    ages = inputs.evidence.sightings.years[inputs.graded]
    curves = forecast.risks(fit, inputs.group_profiles, action, ages, check)
    found = np.zeros((len(inputs.groups), action))
    waiting = (spans.grade >= 0) & (spans.grade < action)
    np.add.at(found, (spans.group[waiting], spans.grade[waiting]), 1)
    weights = found + 1e-6 * fitted.mixtures[-1][:, None]
    network = np.einsum("dpgi,pg->dgi", curves, weights / weights.sum(axis=0))
    banded = fit.band(np.concatenate([curves, network[:, None]], axis=1), chances=True)

    futures = Futures.after(fit, inputs.evidence.profiles, spans.sightings, spans.next_sighting, inputs.passed_over)
    elapsed = np.clip(inputs.as_of - spans.start, 0, OLDEST)
    horizon = max(forecast.LONGEST_INTERVAL, int(elapsed.max()) + YEARS_AHEAD)
    sizes = np.column_stack([np.ones(len(spans)), np.nan_to_num(spans.length_m)])
    risks = forecast.span_risks(futures, action, elapsed, sizes, horizon, check)
    # The range of a total allows for the luck of each span as well as for doubt about the curves.
    chance = risks.today.value
    total, spread = chance @ sizes, Z90 * np.sqrt(risks.totals.var(axis=0) + (chance * (1 - chance)) @ sizes**2)
    certain = (spans.grade >= action + fit.layout.misreads) @ sizes
    needing = Band(
        total, np.clip(total - spread, np.minimum(certain, total), None), np.minimum(total + spread, sizes.sum(axis=0))
    )
    return ActionRisks(banded, np.vstack([found, found.sum(axis=0)]), futures, risks, needing)

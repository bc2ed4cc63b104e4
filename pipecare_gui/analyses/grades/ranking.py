"""How well the model ranks the spans that it was not fitted to."""

from dataclasses import dataclass

from pipecare_gui.analyses.grades.fitting import Fitted
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.grades import checks
from pipecare_gui.models.grades.forecast import at_least

FEW_TO_RANK = 15


@dataclass(frozen=True)
class Ranking:
    """How the held-out inspections that found the action grade were ranked, by the model and by age."""

    spans: int
    bad: int
    caught: Array  # at TOP_SHARES
    caught_by_age: Array
    concordance: float
    concordance_by_age: float


def rank_held_out(fitted: Fitted, action: int) -> Ranking | None:
    if fitted.held is None:
        return None
    # A span that was at the action grade already would flatter the test.
    open_question = fitted.fit.likelihood.evidence.sightings.grade_before[fitted.held.rows] < action
    bad, age = fitted.held.grade[open_question] >= action, fitted.held_age[open_question]
    if min(bad.sum(), (~bad).sum()) < FEW_TO_RANK:
        return None
    chance = at_least(fitted.held.chances[open_question], action)
    return Ranking(
        len(bad), int(bad.sum()), checks.caught(chance, bad), checks.caught(age, bad),
        checks.concordance(chance, bad), checks.concordance(age, bad),
    )  # fmt: skip

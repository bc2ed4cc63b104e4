"""What a survey adds to the tables of sewers: the town's own target life, and chance against damage."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.assets.inputs import from_survey
from pipecare_gui.analyses.assets.kinds import classify
from pipecare_gui.analyses.common.ledgers import consequence_weights
from pipecare_gui.analyses.grades.for_plans import draw_count, ledger_numbers, lengths
from pipecare_gui.analyses.grades.study import Study as GradesStudy
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.ranges import ranged

OLDEST = 200
# The upper ends of the first four classes of five.
CHANCES = (0.1, 0.25, 0.5, 0.75)
DIAMETERS_MM = (200, 300, 500, 1000)
CLASS_COUNT = 5
_AGES = np.arange(0, OLDEST + 1, 4)
_MAX_DRAWS = 60
_FEWEST_SURVEYED = 20


@dataclass(frozen=True)
class SurveyTables:
    grade: str  # this one and the worse ones need action
    life: Band  # the age at which half the length is there; OLDEST if it is later
    lives: dict[str, float]  # the same for each material that has been surveyed enough, by the key of its setting
    oldest_seen: float  # the greatest age at an inspection
    matrix_m: Array  # [chance, damage], the least first
    damage_from: str  # "consequence", "diameter" or "nothing"

    @property
    def is_extrapolated(self) -> bool:
        return bool(self.life.value > self.oldest_seen)


def _half_life(survey: GradesStudy, length: Array, draw: int | None = None) -> float:
    survey.check()
    share = (length / length.sum()).astype(np.float32) @ survey.new_risk(_AGES, draw)
    return float(np.interp(0.5, np.maximum.accumulate(share), _AGES))


def _lives_by_material(survey: GradesStudy, length: Array) -> dict[str, float]:
    kinds, kind = classify(from_survey(survey), "sewers")
    return {
        each.life_key: _half_life(survey, length * (kind == at))
        for at, each in enumerate(kinds)
        if each.life_key != "target_life" and np.sum(survey.spans.last_found[kind == at] >= 0) >= _FEWEST_SURVEYED
    }


def _damage(survey: GradesStudy, direction: str) -> tuple[Array, str]:
    """From 0. The ledger's own levels are spread over the five classes; else diameter decides, and a trunk is last."""
    spans = survey.spans
    if (weights := consequence_weights(spans.consequence, direction)) is not None and np.ptp(weights):
        levels, level = np.unique(weights, return_inverse=True)
        return np.round(level * (CLASS_COUNT - 1) / (len(levels) - 1)).astype(np.int64), "consequence"
    known, trunk = spans.diameter_mm > 0, ledger_numbers(survey, "trunk") > 0
    sizes = np.where(known, spans.diameter_mm, np.median(spans.diameter_mm[known]) if known.any() else 0)
    classes = np.where(trunk, CLASS_COUNT - 1, np.searchsorted(DIAMETERS_MM, sizes))
    return classes, "diameter" if known.any() or trunk.any() else "nothing"


def survey_tables(survey: GradesStudy, start: int, direction: str) -> SurveyTables:
    spans, length = survey.spans, lengths(survey)
    draws = [_half_life(survey, length, draw) for draw in range(min(draw_count(survey), _MAX_DRAWS))]
    life = ranged(np.array(_half_life(survey, length)), np.array(draws))
    chance = np.searchsorted(CHANCES, survey.risk(np.array([start]))[:, 0], side="right")
    damage, damage_from = _damage(survey, direction)
    matrix = np.bincount(chance * CLASS_COUNT + damage, np.nan_to_num(spans.length_m), CLASS_COUNT**2)
    oldest = float(np.nanmax(spans.inspected - spans.installed, initial=0))
    grade, lives = survey.grades[survey.action], _lives_by_material(survey, length)
    return SurveyTables(grade, life, lives, oldest, matrix.reshape(CLASS_COUNT, -1), damage_from)

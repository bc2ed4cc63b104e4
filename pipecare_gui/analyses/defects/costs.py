"""The unit costs of repair, as they are typed: 腐食=500,000, クラック=12万."""

import re
import unicodedata
from collections.abc import Sequence

from pipecare_gui.analyses.common.surveys.columns import is_named
from pipecare_gui.analyses.common.surveys.wording import Defect
from pipecare_gui.core.errors import UserError

_COST = re.compile(
    r"\s*(?:([^=:,、;]+)[=:])?\s*[¥$€£]?(\d{1,3}(?:,\d{3})+|\d{1,12})(\.\d+)?\s*([千万]?)円?\s*(?:[,、;]|$)"
)
_TIMES = {"": 1, "千": 1_000, "万": 10_000}


def unit_costs(typed: str | None, defects: Sequence[Defect]) -> dict[int, float]:
    """By place among the defects. A cost with no name is for all that are not named."""
    text, at = unicodedata.normalize("NFKC", typed or "").strip(), 0
    costs: dict[int, float] = {}
    others = None
    while at < len(text):
        found = _COST.match(text, at)
        if not found or (not found[1] and others is not None):
            raise UserError("error.repair_costs", value=typed)
        cost, at = float(found[2].replace(",", "") + (found[3] or "")) * _TIMES[found[4]], found.end()
        if not found[1]:
            others = cost
        elif own := [place for place, defect in enumerate(defects) if is_named(defect, found[1].strip())]:
            costs |= dict.fromkeys(own, cost)
        else:
            names = [defect.name for defect in defects]
            raise UserError("error.unknown_defect", key="repair_costs", name=found[1].strip(), names=names)
    return costs if others is None else dict.fromkeys(range(len(defects)), others) | costs

"""The inspection programme as JSON."""

from typing import Any

from pipecare_gui.analyses.programme.findings import needed_km
from pipecare_gui.analyses.programme.study import Study


def figures(study: Study) -> dict[str, Any]:
    plan, length, action = study.plans.chosen, study.spans.length_m, study.grades.needs_action

    def amount(marked: Any, metres: Any) -> dict[str, Any]:
        return {"pipes": int(marked.sum()), "length_m": round(float(metres[marked].sum()), 6)}

    return {
        "years": [
            {"year": int(year), **amount(visited, length), "cost": round(float(metres * study.cost_per_m), 6)}
            for year, visited, metres in zip(study.years, plan.visits, plan.length_m, strict=True)
        ],
        "has_lengths": study.has_lengths,
        "overdue": amount(study.spans.due < 0, length),
        "needing_action": amount(action, study.length_m),
        "put_off": amount(study.late.any(axis=0), length),
        "capacity_needed_km": needed_km(study.plans.scattered.peak),
        "added_unnoticed_m": study.shortfall and study.shortfall.average.estimate(),
    }

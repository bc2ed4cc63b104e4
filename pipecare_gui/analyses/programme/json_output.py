"""The inspection programme as JSON."""

from typing import Any

from pipecare_gui.analyses.programme.answer import needed_km
from pipecare_gui.analyses.programme.study import Study


def figures(study: Study) -> dict[str, Any]:
    plan, length, action = study.plans.chosen, study.spans.length_m, study.grades.needs_action

    def amount(marked: Any, metres: Any) -> dict[str, Any]:
        return {"pipes": int(marked.sum()), "length_m": round(float(metres[marked].sum()), 6)}

    return {
        "years": [
            {
                "year": int(year),
                **amount(plan.visits[time], length),
                "cost": round(float(plan.length_m[time] * study.cost_per_m), 6),
                "expected_length_m": study.workload.length_m.estimate(time),
                "expected_found": study.workload.found.estimate(time),
            }
            for time, year in enumerate(study.years)
        ],
        "later_length_m": study.workload.later_m.estimate(),
        "has_lengths": study.has_lengths,
        "overdue": amount(study.spans.due < 0, length),
        "needing_action": amount(action, study.length_m),
        "put_off": amount(study.late.any(axis=0), length),
        "capacity_needed_km": needed_km(study.plans.scattered.peak),
        "added_unnoticed_m": study.shortfall and study.shortfall.average.estimate(),
    }

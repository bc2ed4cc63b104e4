"""The work of the year in which the plan starts, well by well."""

from dataclasses import dataclass
from typing import Literal

from pipecare_gui.analyses.wells.study import Study, Well


@dataclass(frozen=True)
class Task:
    well: Well
    kind: Literal["rebuild", "clean", "test"]
    cost: float  # rounded as it is printed


def opening_work(study: Study) -> list[Task]:
    """The rebuilding, then the cleanings, then the tests, each with the most urgent well first."""
    costs, printed = study.terms.costs, study.prices.printed
    return [
        *(Task(well, "rebuild", printed(costs.failure)) for well, plan in study.planned if plan.has_failed),
        *(Task(well, "clean", printed(plan.cost_now)) for well, plan in study.planned if plan.amount_now),
        *(Task(well, "test", printed(costs.inspection)) for well, _ in study.planned if well.is_due),
    ]

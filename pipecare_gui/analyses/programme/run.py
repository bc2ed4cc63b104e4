"""The inspection programme, from tables to a Report."""

from functools import partial
from typing import Any

from pipecare_gui.analyses.common.problems import problem_grid, source_lines
from pipecare_gui.analyses.framework.pacing import part_of
from pipecare_gui.analyses.framework.settings import Settings
from pipecare_gui.analyses.grades import study as grades
from pipecare_gui.analyses.programme.charts import all_charts
from pipecare_gui.analyses.programme.findings import all_findings, needed_km
from pipecare_gui.analyses.programme.grids import all_grids
from pipecare_gui.analyses.programme.study import Study, make_study
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: Settings, progress: Progress) -> Report:
    source = grades.study(dataset, settings, part_of(progress, 0.0, 0.6))
    study = make_study(source, settings, part_of(progress, 0.6, 0.95))
    check = partial(progress, 0.95, Text("programme.step"))
    check()
    findings, charts = all_findings(study, settings), all_charts(study)
    check()
    found = {
        "capacity_km": Text("programme.no_limit"),
        "max_interval": Text("programme.no_limit"),
        "start": int(study.years[0]),
        "cost_per_m": study.cost_per_m,
        "currency": study.money.currency,
    }
    return Report(
        "programme",
        Text("programme.title"),
        findings,
        charts,
        all_grids(study, check),
        problem_grid(source.problems),
        settings.used(source.found | found),
        source_lines(source.tables),
        dataset.paths,
        _figures(study),
    )


def _figures(study: Study) -> dict[str, Any]:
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

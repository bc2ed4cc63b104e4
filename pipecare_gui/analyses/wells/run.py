"""The well plan, from a log or from the form alone to a Report."""

from typing import Any

import numpy as np

from pipecare_gui.analyses.problems import problem_grid, reading_findings, source_lines
from pipecare_gui.analyses.settings import Settings
from pipecare_gui.analyses.wells.answer import answer_findings
from pipecare_gui.analyses.wells.charts import all_charts, plan_years
from pipecare_gui.analyses.wells.declaration import TABLES
from pipecare_gui.analyses.wells.evidence import evidence_of
from pipecare_gui.analyses.wells.grids import all_grids
from pipecare_gui.analyses.wells.signs import all_signs, sign_findings
from pipecare_gui.analyses.wells.study import Study, Well, make_study
from pipecare_gui.analyses.wells.trust import trust_findings
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.wells.plan import Plan, amount_at
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset

TYPED_WELL_ID = "1"


def run(dataset: Dataset, settings: Settings, progress: Progress) -> Report:
    evidence = evidence_of(dataset, progress)
    if evidence is None and dataset.tables and not settings.given("health"):
        raise UserError("error.no_well_log", files=[path.name for path in dataset.paths])
    study = make_study(evidence, settings, progress)
    progress(0.95, Text("step.forecast"))
    used, problems = (evidence.stack.tables, evidence.stack.problems) if evidence else ([], [])
    signs = all_signs(study)
    findings = [
        *answer_findings(study),
        *trust_findings(study, settings),
        *sign_findings(study, signs),
        *reading_findings(dataset, used, problems, TABLES),
    ]
    charts, grids = all_charts(study), all_grids(study, signs)
    progress(0.98, Text("step.forecast"))
    return Report(
        "wells",
        Text("wells_say.title"),
        findings,
        charts,
        grids,
        problem_grid(problems),
        settings.used(_found_settings(study)),
        source_lines(used) or [Text("wells_basis.form")],
        dataset.paths,
        _figures(study),
    )


def _found_settings(study: Study) -> dict[str, Any]:
    def over_wells(values: list[float]) -> float | Text:
        return (
            float(f"{values[0]:.3g}")
            if len(values) == 1
            else Text("wells_say.from_to", low=min(values), high=max(values))
        )

    found: dict[str, Any] = {
        "health": None if study.evidence else 1.0,
        "recovery": over_wells([float(well.recovery.value) for well in study.wells]),
        **{
            key: over_wells([float(getattr(well.wear, key)[0]) for well in study.wells])
            for key in ("decline", "jump_rate", "jump_mean")
        },
    }
    if study.planned:
        found |= {"inspections": study.terms.inspections, "start": study.start, **study.prices.found}
    return found


def _figures(study: Study) -> dict[str, Any]:
    test = study.evidence and study.evidence.back_test
    ranks = {id(well): rank for rank, well in enumerate(study.ranked, 1)}
    spending = []
    if study.planned:
        years, shown = plan_years(study)
        parts = {
            part: study.by_year("best", part)[shown] for part in ("inspections", "cleaning", "emergencies", "total")
        }
        spending = [
            {"year": int(year), **{part: float(values[at]) for part, values in parts.items()}}
            for at, year in enumerate(years)
        ]
    return {
        "start": study.start,
        "wells": [_well_figures(study, well) | {"rank": ranks[id(well)]} for well in study.wells],
        "spending": spending,
        "back_test": test and {
            "tests": len(test.seen), "in_range": test.held, "mean_error": test.error,
            "common_rate_error": test.common_rate_error,
        },
    }  # fmt: skip


def _well_figures(study: Study, well: Well) -> dict[str, Any]:
    plan = well.plan
    costs = {
        "expected_cost": "best",
        "cost_full_cleaning": "full",
        "cost_no_cleaning": "none",
        "cost_trade_rule": "trade",
    }
    return {
        "well_id": well.name if study.evidence else TYPED_WELL_ID,
        "health": well.history.health,
        "health_now": well.health_now,
        "first_capacity": well.history.first_capacity,
        "decline": well.decline.estimate(),
        "jump_rate": float(well.wear.jump_rate[0]),
        "jump_mean": float(well.wear.jump_mean[0]),
        "recovery": float(well.recovery.value),
        "recovery_range": well.recovery.estimate(),
        "forecast": [well.forecast.estimate(years) for years in range(len(well.forecast.value))],
        **{key: plan and plan.outcomes[rule].cost for key, rule in costs.items()},
        "failures": plan and {rule: float(plan.outcomes[rule].spending.failures.sum()) for rule in costs.values()},
        "fail_chance": plan and dict(zip(("value", "low", "high"), plan.fail_chance, strict=True)),
        "best_inspections": plan and plan.best_inspections,
        "cost_by_inspections": [list(pair) for pair in plan.cost_by_inspections.items()] if plan else [],
        "rule": _rule(study, well, plan) if plan else [],
    }


def _rule(study: Study, well: Well, plan: Plan) -> list[dict[str, Any]]:
    limit, steps = study.terms.limit, np.arange(1, 101) / 100
    health = np.array([limit, *steps[steps > limit + 1e-9]])
    amounts = amount_at(plan.ladder, plan.rule.targets, health, float(well.recovery.value)).round(5)
    return [
        {
            "year": study.year(number),
            "after_years": study.after_years(number),
            "clean_below": advice.below,
            "amounts": np.column_stack([health, amounts[number]]).tolist(),
        }
        for number, advice in enumerate(plan.advice, 1)
    ]

"""The well plan as JSON."""

from typing import Any

import numpy as np

from pipecare_gui.analyses.wells.study import Study, Well, total_cost
from pipecare_gui.models.arrays import Check
from pipecare_gui.models.wells.plan import Plan, amount_at, cheapest

TYPED_WELL_ID = "1"


def figures(study: Study, check: Check) -> dict[str, Any]:
    test = study.evidence and study.evidence.back_test
    ranks = {id(well): rank for rank, well in enumerate(study.ranked, 1)}
    wells, spending = [], []
    for well in study.wells:
        check()
        wells.append(_well_figures(study, well) | {"rank": ranks[id(well)]})
    if study.planned:
        years, shown = study.plan_years()
        parts = {
            part: study.by_year("best", part)[shown] for part in ("inspections", "cleaning", "emergencies", "total")
        }
        spending = [
            {"year": int(year), **{part: float(values[at]) for part, values in parts.items()}}
            for at, year in enumerate(years)
        ]
    return {
        "start": study.start,
        "used": _used(study.wells),
        "total_cost": total_cost(study.plans).estimate() if study.planned else None,
        "wells": wells,
        "spending": spending,
        "back_test": test and {
            "tests": len(test.seen), "in_range": test.held, "mean_error": test.error,
            "common_rate_error": test.common_rate_error,
        },
    }  # fmt: skip


def _used(wells: list[Well]) -> dict[str, int]:
    histories = [well.history for well in wells]
    return {
        "tests": sum(each.tests for each in histories),
        "cleanings": sum(len(each.log.cleaned) for each in histories),
    }


def _well_figures(study: Study, well: Well) -> dict[str, Any]:
    plan = well.plan
    costs = {
        "expected_cost": "best",
        "cost_full_cleaning": "full",
        "cost_no_cleaning": "none",
        "cost_trade_rule": "trade",
    }
    outcomes = plan.finite.outcomes if plan else {}
    now = plan and plan.amount_now and {"amount": plan.amount_now, "cost": plan.cost_now, "saving": plan.saving_now}
    return {
        "well_id": well.name if study.evidence else TYPED_WELL_ID,
        "health": well.history.health,
        "health_now": well.health_now,
        "first_capacity": well.history.first_capacity,
        "reference_rate": well.history.rates.reference,
        "decline": well.decline.estimate(),
        "jump_rate": float(well.wear.jump_rate[0]),
        "jump_mean": float(well.wear.jump_mean[0]),
        "recovery": float(well.recovery.value),
        "recovery_range": well.recovery.estimate(),
        "forecast": [well.forecast.estimate(years) for years in range(len(well.forecast.value))],
        "used": _used([well]),
        "clean_now": now or None,
        "clean_below": plan.advice[0].below if plan and plan.advice else None,
        "total_cost": plan and total_cost([plan]).estimate(),
        **{key: plan and outcomes[rule].cost for key, rule in costs.items()},
        "failures": plan and {rule: float(outcomes[rule].spending.failures.sum()) for rule in costs.values()},
        "fail_chance": plan and dict(zip(("value", "low", "high"), plan.fail_chance, strict=True)),
        "best_inspections": plan and cheapest(plan.finite.cost_by_inspections),
        "cost_by_inspections": [list(pair) for pair in plan.finite.cost_by_inspections.items()] if plan else [],
        "rule": _rule(study, well, plan) if plan else [],
    }


def _rule(study: Study, well: Well, plan: Plan) -> list[dict[str, Any]]:
    limit, steps = study.terms.limit, np.arange(1, 101) / 100
    health = np.array([limit, *steps[steps > limit + 1e-9]])
    amounts = amount_at(plan.ladder, plan.finite.rule.targets, health, float(well.recovery.value)).round(5)
    # Hundreds of wells make so many pairs that, as lists, they would slow every pass of the garbage collector.
    healths = health.tolist()
    return [
        {
            "year": study.year(number),
            "after_years": study.after_years(number),
            "clean_below": advice.below,
            "amounts": list(zip(healths, amounts[number].tolist(), strict=True)),
        }
        for number, advice in enumerate(plan.finite.advice, 1)
    ]

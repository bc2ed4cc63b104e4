"""The renewal scenarios as JSON."""

from typing import Any

from pipecare_gui.analyses.renewal.study import Scenario, Study


def figures(study: Study) -> dict[str, Any]:
    ground, forecast, sustaining = study.ground, study.ground.forecast, study.ground.sustaining
    measure = "breaks" if forecast.network == "mains" else "share_bad"

    def years(scenario: Scenario) -> list[dict[str, Any]]:
        plan, band = scenario.plan, scenario.yearly
        columns = {
            "year": forecast.years,
            "cost": plan.cost,
            "renewed_m": plan.renewed_m,
            "renewal_rate": plan.renewed_m / ground.length_m,
            measure: band.value,
            f"{measure}_low": band.low,
            f"{measure}_high": band.high,
        }
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    return {
        "network": forecast.network,
        "budget": float(study.budget),
        "holding_budget": {"value": sustaining.budget, "low": sustaining.low, "high": sustaining.high},
        "largest_budget": ground.largest_budget,
        "network_cost": ground.value,
        "has_lengths": forecast.has_lengths,
        "scenarios": [
            {"name": each.name, "average": each.average.estimate(), "years": years(each)} for each in study.scenarios
        ],
    }

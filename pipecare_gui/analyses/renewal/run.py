"""The renewal scenarios, from tables to a Report."""

from typing import Any

from pipecare_gui.analyses.common.problems import problem_grid, source_lines
from pipecare_gui.analyses.framework.settings import Settings
from pipecare_gui.analyses.renewal.charts import all_charts
from pipecare_gui.analyses.renewal.declaration import COST_KEYS, keys_for
from pipecare_gui.analyses.renewal.findings import all_findings
from pipecare_gui.analyses.renewal.grids import all_grids
from pipecare_gui.analyses.renewal.study import Scenario, Study, make_study
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report, SettingUsed
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: Settings, progress: Progress) -> Report:
    study = make_study(dataset, settings, progress)
    forecast = study.ground.forecast
    progress(1.0, Text("renewal.step"))
    return Report(
        "renewal",
        Text(f"renewal.title_{forecast.network}"),
        all_findings(study, settings),
        all_charts(study),
        all_grids(study),
        problem_grid(forecast.problems),
        _settings_used(study, settings),
        source_lines(forecast.tables),
        [*dataset.paths, *forecast.paths],
        _figures(study),
    )


def _settings_used(study: Study, settings: Settings) -> list[SettingUsed]:
    """The other network's settings played no part."""
    ground, forecast = study.ground, study.ground.forecast
    found = {
        **forecast.found,
        **dict(zip(COST_KEYS, ground.costs.per_m.tolist(), strict=True)),
        "budget": float(study.budget),
        "network": forecast.network,
        "start": int(forecast.years[0]),
        "standard_life": ground.life,
        "currency": study.money.currency,
    }
    played = keys_for(forecast.network)
    return [each for each in settings.used(found) if each.key in played]


def _figures(study: Study) -> dict[str, Any]:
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

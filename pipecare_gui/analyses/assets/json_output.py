"""The plan tables as JSON."""

from typing import Any

import numpy as np

from pipecare_gui.analyses.assets.ageing import CLASSES, Demand
from pipecare_gui.analyses.assets.answer import cycle_years
from pipecare_gui.analyses.assets.grids import by_family
from pipecare_gui.analyses.assets.study import Study
from pipecare_gui.models.arrays import Array


def _health(study: Study, metres: Array) -> list[dict[str, Any]]:
    return [
        {"year": year, **{f"{name}_m": length for name, length in zip(CLASSES, row, strict=True)}}
        for year, row in zip(study.years.tolist(), metres.tolist(), strict=True)
    ]


def _demand(demand: Demand) -> dict[str, Any]:
    columns = {
        "from": demand.first, "to": demand.last, "length_m": demand.length_m, "cost": demand.cost,
        "again_m": demand.again_m, "again_cost": demand.again_cost,
    }  # fmt: skip
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    periods = [dict(zip(columns, row, strict=True)) for row in rows]
    return {"name": demand.name, "periods": periods, "yearly_cost": demand.average_cost}


def _laid(study: Study) -> list[dict[str, Any]]:
    years, families, metres = by_family(study, study.pipes.laid)
    return [
        {
            "year": int(years[row]) if np.isfinite(years[row]) else None,
            "material": families[at],
            "length_m": float(metres[row, at]),
        }
        for row, at in np.argwhere(metres > 0)
    ]


def figures(study: Study) -> dict[str, Any]:
    total, is_mains, surveyed, planned = study.pipes.total_m, study.network == "mains", study.surveyed, study.planned
    sustaining, under_plan = planned and planned.sustaining, study.planned_health
    of_mains = {
        "seismic_share": study.seismic_m("yes") / total,
        "conforming_share": study.seismic_m("yes", "good_ground") / total,
        "unknown_joint_m": study.seismic_m("unknown"),
        "cast_iron_m": study.family_m("cip"),
        "asbestos_cement_m": study.family_m("acp"),
        "accidents_per_100_km": study.accident_rate,
    }
    return {
        "network": study.network,
        "start": study.start,
        "length_m": total,
        "unknown_year_m": study.undated_m,
        "over_life_share": float(study.over_life(study.health[0])),
        "renewal_rate": study.renewal_rate.share,
        **(of_mains if is_mains else dict.fromkeys(of_mains)),
        "laid": _laid(study),
        "health": _health(study, study.health),
        "planned_health": [] if under_plan is None else _health(study, under_plan),
        "demand": [_demand(each) for each in study.demands],
        "unknown_year_yearly_cost": study.undated_yearly_cost,
        "network_cost": study.value,
        "yearly_saving": study.yearly_saving,
        "budget": planned and planned.budget,
        "holding_budget": sustaining and {"value": sustaining.budget, "low": sustaining.low, "high": sustaining.high},
        "holding_cycle_years": sustaining and cycle_years(study, sustaining.budget),
        "target_life": surveyed and surveyed.life.estimate(),
        "risk_matrix_m": surveyed and surveyed.matrix_m.tolist(),
    }

"""The order of defects as JSON."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pipecare_gui.analyses.defects.forecast import DefectForecast
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import DefectStudy, GroupStudy


def figures(inputs: Inputs, studies: Sequence[GroupStudy], forecast: DefectForecast, method: str) -> dict[str, Any]:
    new_costs = forecast.bill(lambda each: each.new) if forecast.costs else None
    names = {at: inputs.defects[at].name for at in forecast.outlooks}
    bands = {at: (each.having.band, each.new.band) for at, each in forecast.outlooks.items()}
    return {
        "method": method,
        "used": {"inspections": len(inputs.survey.rows), "pipes": len(inputs.last_rows)},
        "groups": [
            {
                "name": study.group.name,
                "pipes": study.spans,
                "defects": [_defect(each, method) for each in study.defects],
            }
            for study in studies
        ],
        "forecast": [
            {
                "year": int(year),
                "defects": [
                    {"name": names[place], "pipes": having.estimate(at + 1), "new": new.estimate(at)}
                    for place, (having, new) in bands.items()
                ],
                "cost": new_costs and new_costs.estimate(at),
            }
            for at, year in enumerate(forecast.years)
        ],
        "backlog_cost": forecast.bill(lambda each: each.having).estimate(0) if forecast.costs else None,
    }


def _defect(each: DefectStudy, method: str) -> dict[str, Any]:
    by_method = {name: _by_method(each, name) for name in each.results}
    beside = {name: {key: own[key] for key in own if key not in ("curve", "band")} for name, own in by_method.items()}
    return {"name": each.defect.name, "pipes": each.spans, "found": each.found, **by_method[method], "methods": beside}


def _by_method(each: DefectStudy, method: str) -> dict[str, Any]:
    result, fit = each.results[method], each.fit
    ages, free = (fit.ages, fit.free) if method == "onset" else (fit.steps.ages, fit.steps.free.value)
    band = fit.steps.free if method != "onset" else result.curve.free(ages) if result.curve else None
    start = [] if len(ages) and ages[0] == 0 else [[0.0, 1.0]]
    return {
        "status": result.status,
        "shape": result.curve and result.curve.shape,
        "scale": result.curve and result.curve.scale,
        "mean": None if np.isnan(result.value) else {"value": result.value, "low": result.low, "high": result.high},
        "more_than": result.more_than,
        "rank": result.rank,
        "tier": result.tier,
        "curve": start + np.column_stack([ages, free]).tolist(),
        "band": band and np.column_stack([ages, band.low, band.high]).tolist(),
    }

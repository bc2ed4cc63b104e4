"""The sewer grades as JSON."""

from typing import Any

from pipecare_gui.analyses.grades import grids
from pipecare_gui.analyses.grades.fitting import UNIT_FACTORS
from pipecare_gui.analyses.grades.ranking import Ranking
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.models.arrays import Band
from pipecare_gui.models.grades.checks import AgeBands
from pipecare_gui.models.grades.weibull import Weibull


def figures(result: Study) -> dict[str, Any]:
    fitted, grades, speeds = result.fitted, range(len(result.grades)), result.fitted.fit.speeds()
    spans, metres, inspections = grids.group_sizes(result)
    misread = fitted.fit.misread()

    def by_grade(band: Band | None, group: int) -> list[dict[str, float]] | None:
        return None if band is None else [band.estimate((group, grade)) for grade in grades]

    def outcome(group: int) -> dict[str, Any]:
        intervals = result.group_intervals.value[group].tolist()
        return {
            "pipes": int(spans[group]),
            "length_m": round(float(metres[group]), 6),
            "inspections": int(inspections[group]),
            "years_to": by_grade(fitted.years_to, group),
            "years_to_uncorrected": by_grade(fitted.uncorrected, group),
            "interval_years": intervals + [None] * (len(grades) - len(intervals)),
            "shares": fitted.shares[group].tolist(),
        }

    groups = [
        {"name": group.name, "speed": speeds.estimate(at), **outcome(at)} for at, group in enumerate(result.groups)
    ]
    return {
        "model": fitted.process.name,
        "grades": list(result.grades),
        "action_grade": result.grades[result.action],
        "as_of": result.as_of,
        "log_likelihood": fitted.fit.log_likelihood,
        "correction": fitted.correction,
        "misread": None if misread is None else misread.estimate(),
        "surveyed_share": fitted.inputs.surveyed_share,
        "samples": [
            {"material": gap.material, "pipes": gap.spans, "pipe_ids": result.spans.pipe_id[gap.sample].tolist()}
            for gap in result.gaps
        ],
        "unit_years": fitted.process.unit_years if isinstance(fitted.process, Weibull) else None,
        "groups": groups,
        "network": outcome(-1) | {"needing_action": result.outlook.needing_action.estimate(0)},
    }


def check_figures(result: Study, ranking: Ranking | None, bands: AgeBands | None) -> dict[str, Any]:
    fitted = result.fitted
    unit = fitted.process.unit_years if isinstance(fitted.process, Weibull) else 0.0
    return {
        "convergence": vars(fitted.fit.convergence),
        "model_choice": fitted.contest and {"weibull_lead": fitted.contest.lead, "error": fitted.contest.error},
        "by_unit": [
            {"rounding": rounding, "unit_years": float(factor * unit), "years_to": ages.tolist()}
            for rounding, table in fitted.by_unit.items()
            for factor, ages in zip(UNIT_FACTORS, table, strict=True)
        ],
        "fit_check": bands and [
            {"from": float(start), "to": float(start + bands.width), "inspections": int(count),
             "observed": observed.tolist(), "predicted": predicted.tolist()}
            for start, count, observed, predicted in zip(
                bands.start, bands.count, bands.observed, bands.predicted, strict=True
            )
        ],
        "back_test": ranking and {"auc": ranking.concordance, "auc_by_age": ranking.concordance_by_age},
    }  # fmt: skip

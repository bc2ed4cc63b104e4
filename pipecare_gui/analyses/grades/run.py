"""The sewer grades, from tables to a Report."""

from typing import Any

from pipecare_gui.analyses.grades import evidence, grids
from pipecare_gui.analyses.grades.answer import answer_findings
from pipecare_gui.analyses.grades.charts import all_charts
from pipecare_gui.analyses.grades.fitting import UNIT_FACTORS
from pipecare_gui.analyses.grades.study import Study, study
from pipecare_gui.analyses.grades.trust import Ranking, rank_held_out
from pipecare_gui.analyses.problems import problem_grid, source_lines
from pipecare_gui.analyses.settings import Settings
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Band
from pipecare_gui.models.grades.checks import AgeBands, by_age
from pipecare_gui.models.grades.weibull import Weibull
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: Settings, progress: Progress) -> Report:
    result = study(dataset, settings, progress)
    fitted, derivation = result.fitted, result.fitted.inputs.derivation
    ranking = rank_held_out(fitted, result.action)
    bands = by_age(fitted.held, fitted.held_age) if fitted.held else None
    tables = [
        grids.groups_grid(result),
        grids.intervals_grid(result),
        grids.spans_grid(result),
        *([evidence.back_test_grid(ranking)] if ranking else []),
        *([evidence.fit_grid(bands, result.grades)] if bands else []),
        evidence.parameters_grid(fitted),
        *(derivation.grids if derivation else ()),
    ]
    progress(0.96, Text("step.forecast"))
    return Report(
        "grades",
        Text("grades.title"),
        [*answer_findings(result), *result.findings],
        all_charts(result, ranking),
        tables,
        problem_grid(result.problems),
        settings.used(result.found),
        source_lines(result.tables),
        dataset.paths,
        _figures(result) | _checks(result, ranking, bands),
    )


def _figures(result: Study) -> dict[str, Any]:
    fitted, grades, speeds = result.fitted, range(len(result.grades)), result.fitted.fit.speeds()
    spans, metres, inspections = grids.group_sizes(result)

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
        "unit_years": fitted.process.unit_years if isinstance(fitted.process, Weibull) else None,
        "groups": groups,
        "network": outcome(-1) | {"needing_action": result.outlook.needing_action.estimate(0)},
    }


def _checks(result: Study, ranking: Ranking | None, bands: AgeBands | None) -> dict[str, Any]:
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

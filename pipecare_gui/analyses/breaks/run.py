"""The break forecast, from tables to a Report."""

import math
from typing import Any

from pipecare_gui.analyses.breaks import grids
from pipecare_gui.analyses.breaks.answer import answer_findings
from pipecare_gui.analyses.breaks.basis import basis_findings
from pipecare_gui.analyses.breaks.charts import all_charts
from pipecare_gui.analyses.breaks.declaration import TABLES
from pipecare_gui.analyses.breaks.inputs import prepare
from pipecare_gui.analyses.breaks.ranking import rank, ranking_grid
from pipecare_gui.analyses.breaks.references import curves_file
from pipecare_gui.analyses.breaks.study import Study, make_study
from pipecare_gui.analyses.breaks.trust import trust_findings
from pipecare_gui.analyses.groups import EVERYTHING
from pipecare_gui.analyses.problems import problem_grid, reading_findings, source_lines
from pipecare_gui.analyses.settings import Settings
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.breaks.curve import Curve
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: Settings, progress: Progress) -> Report:
    inputs = prepare(dataset, settings)
    study = make_study(inputs, settings, progress)
    progress(0.95, Text("step.forecast"))
    ranking, tables = None, [grids.forecast_grid(study)]
    if inputs.mains is not None:
        ranking = rank(study, inputs.mains, settings["consequence"])
        tables.append(ranking_grid(study, inputs.mains, ranking))
    if study.back_test:
        tables.append(grids.back_test_grid(study, study.back_test))
    tables.append(grids.groups_grid(study))
    saved = None
    if study.updates:
        tables.append(grids.updates_grid(study))
        saved = curves_file(
            inputs.groups, study.fit.curves, settings["model"], float(study.group_km.sum()), inputs.breaks
        )

    used = [table for stack in inputs.stacks for table in stack.tables]
    problems = [problem for stack in inputs.stacks for problem in stack.problems]
    findings = [
        *answer_findings(study, ranking),
        *trust_findings(study),
        *basis_findings(study, ranking, settings),
        *reading_findings(dataset, used, problems, TABLES),
    ]
    return Report(
        "breaks",
        Text("breaks.title"),
        findings,
        all_charts(study),
        tables,
        problem_grid(problems),
        settings.used(_found_settings(study, settings)),
        source_lines(used),
        [*dataset.paths, *filter(None, [study.reference.path])],
        _figures(study, settings),
        saved,
    )


def _found_settings(study: Study, settings: Settings) -> dict[str, Any]:
    inputs = study.inputs
    found: dict[str, Any] = {
        **inputs.period.as_settings(),
        "by": "none" if inputs.groups == [EVERYTHING] else inputs.by,
    }
    if inputs.information == "pipes":
        del found["records_from"]
    if len(set(study.reference.curves)) == 1:
        curve = study.reference.curves[0]
        found |= {"prior_rate_40": math.exp(curve.mean[0]), "prior_b": curve.b, "prior_b_sd": curve.b_sd}
    if settings["model"] != "lognormal":
        found["sigma_y"] = None
    return found


def _figures(study: Study, settings: Settings) -> dict[str, Any]:
    inputs, test = study.inputs, study.back_test

    def groups(curves: tuple[Curve, ...]) -> list[dict[str, Any]]:
        return [
            {"name": group.name, "a": curve.a, "a_sd": curve.a_sd, "b": curve.b, "b_sd": curve.b_sd}
            for group, curve in zip(inputs.groups, curves, strict=True)
        ]

    return {
        "model": settings["model"],
        "information": inputs.information,
        "used": {"pipes": 0 if inputs.mains is None else len(inputs.mains), "breaks": inputs.breaks},
        "records": None if inputs.information == "pipes" else {
            "from": inputs.period.first, "to": inputs.period.last, "coverage": inputs.period.coverage.tolist(),
            "first_month": inputs.period.calendar.first_month,
        },
        "groups": groups(study.fit.curves),
        "forecast": [{"year": int(year), "breaks": study.totals.estimate(at)} for at, year in enumerate(study.years)],
        "updates": [{"year": update.year, "groups": groups(update.curves)} for update in study.updates],
        "back_test": test and {
            "from": int(test.years[0]), "to": int(test.years[-1]), "breaks": test.breaks,
            "caught": {
                name: {f"top_{percent}": band.estimate(percent) for percent in (5, 10)}
                for name, band in test.caught.items()
            },
        },
    }  # fmt: skip

"""The break forecast, from tables to a Report."""

import math
from functools import partial

import numpy as np

from pipecare_gui.analyses.breaks import grids
from pipecare_gui.analyses.breaks.answer import answer_findings
from pipecare_gui.analyses.breaks.assumptions import assumption_findings
from pipecare_gui.analyses.breaks.charts import all_charts
from pipecare_gui.analyses.breaks.declaration import TABLES, BreaksSettings
from pipecare_gui.analyses.breaks.diagnostics import diagnostic_findings
from pipecare_gui.analyses.breaks.json_output import figures
from pipecare_gui.analyses.breaks.key_figures import headlines, key_figures
from pipecare_gui.analyses.breaks.maps import mains_map
from pipecare_gui.analyses.breaks.ranking import rank, ranking_grid
from pipecare_gui.analyses.breaks.references import curves_file
from pipecare_gui.analyses.breaks.study import Study, found_settings, study_of
from pipecare_gui.analyses.common.problems import account_of, problem_grid, reading_findings, source_lines
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: BreaksSettings, progress: Progress) -> Report:
    study = study_of(dataset, settings, progress)
    inputs = study.inputs
    check = partial(progress, 0.95, Text("step.forecast"))
    check()
    ranking, drawn, tables = None, None, [grids.forecast_grid(study)]
    if inputs.mains is not None:
        ranking = rank(study, inputs.mains, settings.consequence)
        tables.append(ranking_grid(study, inputs.mains, ranking, check))
        rows = np.full(len(inputs.network), -1)
        rows[ranking.order] = np.arange(len(ranking.order))
        drawn = mains_map(dataset, study, results=tables[-1].columns, result_rows=rows)
    if study.back_test:
        tables.append(grids.back_test_grid(study, study.back_test))
    tables.append(grids.groups_grid(study))
    saved = None
    if study.updates:
        tables.append(grids.updates_grid(study))
        saved = curves_file(inputs.groups, study.fit.curves, settings.model, float(study.group_km.sum()), inputs.breaks)

    check()
    used, problems = account_of(inputs.stacks)
    findings = [
        *answer_findings(study, ranking),
        *diagnostic_findings(study),
        *assumption_findings(study, ranking, settings),
        *reading_findings(dataset, used, problems, TABLES),
    ]
    check()
    return Report(
        analysis="breaks",
        title=Text("breaks.title"),
        findings=findings,
        charts=all_charts(study),
        grids=tables,
        left_out=problem_grid(problems),
        settings=settings.used(found_settings(study, settings) | _shared_prior(study)),
        sources=source_lines(used),
        source_paths=[*dataset.paths, *filter(None, [study.reference.path])],
        figures=figures(study, settings),
        curves_file=saved,
        headlines=list(headlines(study, ranking)),
        map=drawn,
        key_figures=list(key_figures(study, ranking)),
    )


def _shared_prior(study: Study) -> dict[str, float]:
    """What the reference is for every group alike."""
    first, *others = (
        {"prior_rate_40": math.exp(curve.mean[0]), "prior_b": curve.b, "prior_b_sd": curve.b_sd}
        for curve in study.reference.curves
    )
    return {key: value for key, value in first.items() if all(math.isclose(value, each[key]) for each in others)}

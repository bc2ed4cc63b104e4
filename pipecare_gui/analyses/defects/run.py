"""The order of defects, from tables to a Report."""

from datetime import date
from typing import Any

from pipecare_gui.analyses.common.problems import account_of, problem_grid, reading_findings, source_lines
from pipecare_gui.analyses.common.surveys.settings import UrgencySettings
from pipecare_gui.analyses.common.surveys.urgency import derive
from pipecare_gui.analyses.defects import grids
from pipecare_gui.analyses.defects.answer import answer_findings
from pipecare_gui.analyses.defects.assumptions import assumption_findings
from pipecare_gui.analyses.defects.charts import all_charts
from pipecare_gui.analyses.defects.costs import unit_costs
from pipecare_gui.analyses.defects.declaration import TABLES, DefectsSettings
from pipecare_gui.analyses.defects.diagnostics import diagnostic_findings
from pipecare_gui.analyses.defects.forecast import look_ahead
from pipecare_gui.analyses.defects.inputs import prepare
from pipecare_gui.analyses.defects.json_output import figures
from pipecare_gui.analyses.defects.key_figures import headlines, key_figures
from pipecare_gui.analyses.defects.maps import defect_map
from pipecare_gui.analyses.defects.study import make_study, renewed_before
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: DefectsSettings, progress: Progress) -> Report:
    inputs, method = prepare(dataset, settings, progress), settings.method
    costs = unit_costs(settings.repair_costs, inputs.defects)
    progress(0.25, Text("step.preparing"))
    derivation = derive(inputs.survey.rows, inputs.entries, settings, progress)
    missed = renewed_before(inputs, derivation)
    studies = make_study(inputs, missed, settings, progress)
    forecast = look_ahead(inputs, studies, costs, settings, progress)

    used, problems = account_of(inputs.stacks)
    findings = [
        *answer_findings(inputs, studies, forecast),
        *diagnostic_findings(inputs, studies, len(missed.age), settings),
        *assumption_findings(inputs, studies, forecast, settings),
        *(derivation.findings if derivation else ()),
        *reading_findings(dataset, used, problems, TABLES),
    ]
    progress(0.97, Text("step.forecast"))
    listed, order = grids.pipes_grid(inputs, derivation, progress)
    tables = [
        grids.order_grid(studies, method),
        *grids.forecast_grids(inputs, forecast),
        listed,
        *(derivation.grids if derivation else ()),
        grids.curves_grid(studies),
    ]
    found: dict[str, Any] = {
        "defects": [defect.name for defect in inputs.defects],
        "by": inputs.by,
        "defect_mark": inputs.entries.mark,
        "currency": forecast.money.currency if forecast.costs else None,
        "start": int(forecast.years[0]) if forecast.dated else None,
        **({} if derivation else dict.fromkeys(setting.key for setting in UrgencySettings.declared)),
    }
    numbers = figures(inputs, studies, forecast, method)
    return Report(
        analysis="defects",
        title=Text("defects.title"),
        findings=findings,
        charts=all_charts(inputs, studies, forecast, method),
        grids=tables,
        left_out=problem_grid(problems),
        settings=settings.used(found),
        sources=source_lines(used),
        source_paths=dataset.paths,
        figures=numbers,
        headlines=list(headlines(inputs, studies, forecast)),
        map=defect_map(dataset, inputs, listed, order, int(forecast.years[0]) if forecast.dated else date.today().year),
        key_figures=list(key_figures(numbers)),
    )

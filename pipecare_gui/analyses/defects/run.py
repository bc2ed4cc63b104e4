"""The order of defects, from tables to a Report."""

from typing import Any

from pipecare_gui.analyses.defects import grids
from pipecare_gui.analyses.defects.answer import answer_findings
from pipecare_gui.analyses.defects.basis import basis_findings
from pipecare_gui.analyses.defects.charts import all_charts
from pipecare_gui.analyses.defects.coming import look_ahead
from pipecare_gui.analyses.defects.costs import unit_costs
from pipecare_gui.analyses.defects.declaration import TABLES
from pipecare_gui.analyses.defects.figures import figures
from pipecare_gui.analyses.defects.inputs import prepare
from pipecare_gui.analyses.defects.study import make_study
from pipecare_gui.analyses.defects.trust import trust_findings
from pipecare_gui.analyses.problems import account_of, problem_grid, reading_findings, source_lines
from pipecare_gui.analyses.settings import Settings
from pipecare_gui.analyses.surveys.settings import URGENCY_SETTINGS
from pipecare_gui.analyses.urgency import derive
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: Settings, progress: Progress) -> Report:
    inputs, method = prepare(dataset, settings, progress), settings["method"]
    costs = unit_costs(settings["repair_costs"], inputs.defects)
    progress(0.25, Text("step.preparing"))
    derivation = derive(inputs.survey.rows, inputs.entries, settings, progress)
    studies = make_study(inputs, settings, progress)
    coming = look_ahead(inputs, studies, costs, settings, progress)

    used, problems = account_of(inputs.stacks)
    findings = [
        *answer_findings(inputs, studies, coming),
        *trust_findings(inputs, studies, settings),
        *basis_findings(inputs, studies, coming, settings),
        *(derivation.findings if derivation else ()),
        *reading_findings(dataset, used, problems, TABLES),
    ]
    progress(0.97, Text("step.forecast"))
    tables = [
        grids.order_grid(studies, method),
        *grids.coming_grids(inputs, coming),
        grids.pipes_grid(inputs, derivation, progress),
        *(derivation.grids if derivation else ()),
        grids.curves_grid(studies),
    ]
    found: dict[str, Any] = {
        "defects": [defect.name for defect in inputs.defects],
        "by": inputs.by,
        "defect_mark": inputs.entries.mark,
        "currency": coming.money.currency if coming.costs else None,
        "start": int(coming.years[0]) if coming.dated else None,
        **({} if derivation else dict.fromkeys(setting.key for setting in URGENCY_SETTINGS)),
    }
    return Report(
        "defects",
        Text("defects.title"),
        findings,
        all_charts(inputs, studies, coming, method),
        tables,
        problem_grid(problems),
        settings.used(found),
        source_lines(used),
        dataset.paths,
        figures(inputs, studies, coming, method),
    )

"""The inspection programme, from tables to a Report."""

from functools import partial

from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.common.problems import problem_grid, source_lines
from pipecare_gui.analyses.framework.pacing import part_of
from pipecare_gui.analyses.grades import study as grades
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.programme.answer import answer_findings
from pipecare_gui.analyses.programme.charts import all_charts
from pipecare_gui.analyses.programme.declaration import ProgrammeSettings
from pipecare_gui.analyses.programme.diagnostics import diagnostic_findings
from pipecare_gui.analyses.programme.grids import all_grids, spans_grid
from pipecare_gui.analyses.programme.json_output import figures
from pipecare_gui.analyses.programme.key_figures import headlines, key_figures
from pipecare_gui.analyses.programme.maps import programme_map
from pipecare_gui.analyses.programme.spending import spending
from pipecare_gui.analyses.programme.study import make_study
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: ProgrammeSettings, progress: Progress) -> Report:
    source = grades.study(dataset, settings.borrow(GradesSettings), part_of(progress, 0.0, 0.6))
    study = make_study(source, settings, part_of(progress, 0.6, 0.95))
    check = partial(progress, 0.95, Text("programme.step"))
    check()
    findings, charts = [*answer_findings(study), *diagnostic_findings(study, settings)], all_charts(study)
    check()
    listed, order = spans_grid(study, check)
    found = {
        "capacity_km": Text("programme.no_limit"),
        "max_interval": Text("programme.no_limit"),
        "start": int(study.years[0]),
        "cost_per_m": study.cost_per_m,
        "currency": Money.named(settings.currency).currency,
    }
    return Report(
        analysis="programme",
        title=Text("programme.title"),
        findings=findings,
        charts=charts,
        grids=all_grids(study, listed, check),
        left_out=problem_grid(source.problems),
        settings=settings.used(source.found | found),
        sources=source_lines(source.tables),
        source_paths=dataset.paths,
        figures=figures(study),
        key_figures=list(key_figures(study)),
        headlines=list(headlines(study)),
        map=programme_map(dataset, study, listed, order),
        is_plan=True,
        spending=spending(study, settings),
    )

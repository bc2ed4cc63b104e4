"""The sewer grades, from tables to a Report."""

from pipecare_gui.analyses.common.problems import problem_grid, source_lines
from pipecare_gui.analyses.grades import diagnostic_grids, grids
from pipecare_gui.analyses.grades.answer import answer_findings, correction_findings
from pipecare_gui.analyses.grades.charts import all_charts
from pipecare_gui.analyses.grades.declaration import GradesSettings
from pipecare_gui.analyses.grades.json_output import check_figures, figures
from pipecare_gui.analyses.grades.key_figures import headlines, key_figures
from pipecare_gui.analyses.grades.maps import span_map
from pipecare_gui.analyses.grades.ranking import rank_held_out
from pipecare_gui.analyses.grades.span_grids import span_grids
from pipecare_gui.analyses.grades.study import study
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.grades.checks import by_age
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: GradesSettings, progress: Progress) -> Report:
    result = study(dataset, settings, progress)
    result.check()
    fitted, derivation = result.fitted, result.fitted.inputs.derivation
    ranking = rank_held_out(fitted, result.action)
    bands = by_age(fitted.held, fitted.held_age) if fitted.held else None
    by_span, order = span_grids(result)
    tables = [
        grids.groups_grid(result),
        grids.intervals_grid(result),
        *by_span,
        *([diagnostic_grids.back_test_grid(ranking)] if ranking else []),
        *([diagnostic_grids.fit_grid(bands, result.grades)] if bands else []),
        diagnostic_grids.parameters_grid(fitted),
        *(derivation.grids if derivation else ()),
    ]
    verdict, *others = result.findings
    progress(0.96, Text("step.forecast"))
    numbers = figures(result) | check_figures(result, ranking, bands)
    return Report(
        analysis="grades",
        title=Text("grades.title"),
        findings=[*answer_findings(result), verdict, *correction_findings(result), *others],
        charts=all_charts(result, ranking),
        grids=tables,
        left_out=problem_grid(result.problems),
        settings=settings.used(result.found | {"max_interval": Text("grades.no_limit")}),
        sources=source_lines(result.tables),
        source_paths=dataset.paths,
        figures=numbers,
        headlines=list(headlines(result)),
        map=span_map(dataset, result, by_span[-1], order),
        key_figures=list(key_figures(numbers)),
    )

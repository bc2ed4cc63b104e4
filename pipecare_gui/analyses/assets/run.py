"""The plan tables, from a ledger to a Report."""

from pipecare_gui.analyses.assets.answer import all_findings
from pipecare_gui.analyses.assets.charts import all_charts
from pipecare_gui.analyses.assets.declaration import AssetsSettings, keys_for
from pipecare_gui.analyses.assets.grids import all_grids
from pipecare_gui.analyses.assets.json_output import figures
from pipecare_gui.analyses.assets.key_figures import headlines, key_figures
from pipecare_gui.analyses.assets.study import Study, make_study
from pipecare_gui.analyses.common.maps import build_map
from pipecare_gui.analyses.common.problems import problem_grid, reading_findings, source_lines
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report, SettingUsed
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: AssetsSettings, progress: Progress) -> Report:
    study = make_study(dataset, settings, progress)
    progress(1.0, Text("step.forecast"))
    ledger, others = study.pipes.ledger, study.survey or study.accidents
    if ledger is not None:
        used, problems = list(ledger.tables), ledger.problems
    else:
        assert study.survey is not None
        used, problems = study.survey.tables, study.survey.problems
    return Report(
        analysis="assets",
        title=Text(f"assets_{study.network}.title"),
        findings=[*all_findings(study, settings), *reading_findings(dataset, used, problems, ())],
        charts=all_charts(study),
        grids=all_grids(study),
        left_out=problem_grid(problems),
        settings=_settings_used(study, settings),
        sources=source_lines(list(dict.fromkeys([*used, *(others.tables if others else ())]))),
        source_paths=dataset.paths,
        figures=figures(study),
        headlines=headlines(study),
        key_figures=key_figures(study),
        map=None if ledger is None else build_map(dataset, ledger, year=study.start, missing=study.missing),
        describes="water" if study.network == "mains" else "sewer",
    )


def _settings_used(study: Study, settings: AssetsSettings) -> list[SettingUsed]:
    found = {
        **study.costs.found(),
        **study.lives,
        "network": study.network,
        "start": study.start,
        "standard_life": study.life,
        "budget": study.planned and float(study.planned.budget),
    }
    played = {"budget", *keys_for(study.network)}
    return [each for each in settings.used(found) if each.key in played]

"""The renewal scenarios, from tables to a Report."""

from pipecare_gui.analyses.common.money import YEN
from pipecare_gui.analyses.common.plans.rows import on_one_page
from pipecare_gui.analyses.common.problems import problem_grid, source_lines
from pipecare_gui.analyses.renewal.answer import answer_findings
from pipecare_gui.analyses.renewal.assumptions import assumption_findings
from pipecare_gui.analyses.renewal.charts import all_charts
from pipecare_gui.analyses.renewal.declaration import RenewalSettings, keys_for
from pipecare_gui.analyses.renewal.diagnostics import diagnostic_findings
from pipecare_gui.analyses.renewal.grids import all_grids
from pipecare_gui.analyses.renewal.json_output import figures
from pipecare_gui.analyses.renewal.key_figures import headlines, key_figures
from pipecare_gui.analyses.renewal.maps import plan_map
from pipecare_gui.analyses.renewal.spending import spending
from pipecare_gui.analyses.renewal.study import Study, make_study
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report, SettingUsed
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: RenewalSettings, progress: Progress) -> Report:
    study = make_study(dataset, settings, progress)
    forecast = study.ground.forecast
    grids = all_grids(study)
    progress(1.0, Text("renewal.step"))
    return Report(
        analysis="renewal",
        title=Text(f"renewal.title_{forecast.network}"),
        findings=[
            *answer_findings(study),
            *diagnostic_findings(study),
            *assumption_findings(study, settings),
            *on_one_page(forecast.findings),
        ],
        charts=all_charts(study),
        grids=grids,
        left_out=problem_grid(forecast.problems),
        settings=_settings_used(study, settings),
        sources=source_lines(forecast.tables),
        source_paths=[*dataset.paths, *forecast.paths],
        figures=figures(study),
        headlines=headlines(study),
        key_figures=list(key_figures(study)),
        is_plan=True,
        map=plan_map(study, next(each for each in grids if each.key == "pipes")),
        spending=spending(study, settings),
    )


def _settings_used(study: Study, settings: RenewalSettings) -> list[SettingUsed]:
    """The other network's settings played no part."""
    ground, forecast = study.ground, study.ground.forecast
    found = {
        **forecast.found,
        **ground.costs.found(),
        "budget": float(study.budget),
        "network": forecast.network,
        "start": int(forecast.years[0]),
        "standard_life": ground.life,
        "currency": YEN,
        "min_job_m": ground.grouping.least_m,
        "max_job_m": ground.grouping.most_m or None,
    }
    played = keys_for(forecast.network)
    return [each for each in settings.used(found) if each.key in played]

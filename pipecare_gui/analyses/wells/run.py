"""The well plan, from a log or from the form alone to a Report."""

from functools import partial
from typing import Any

from pipecare_gui.analyses.common.problems import problem_grid, reading_findings, source_lines
from pipecare_gui.analyses.wells.anomalies import OF_HEALTH, all_anomalies, anomaly_findings
from pipecare_gui.analyses.wells.answer import answer_findings
from pipecare_gui.analyses.wells.charts import all_charts
from pipecare_gui.analyses.wells.declaration import TABLES, WellsSettings
from pipecare_gui.analyses.wells.diagnostics import diagnostic_findings, start_findings
from pipecare_gui.analyses.wells.fitting import fit_log
from pipecare_gui.analyses.wells.grids import all_grids
from pipecare_gui.analyses.wells.json_output import figures
from pipecare_gui.analyses.wells.key_figures import headlines, key_figures
from pipecare_gui.analyses.wells.spending import spending
from pipecare_gui.analyses.wells.study import Study, make_study
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Report
from pipecare_gui.tables.dataset import Dataset


def run(dataset: Dataset, settings: WellsSettings, progress: Progress) -> Report:
    evidence = fit_log(dataset, settings, progress)
    if evidence is None and dataset.tables and not settings.given("health"):
        raise UserError("error.no_well_log", files=[path.name for path in dataset.paths])
    study = make_study(evidence, settings, progress)
    check = partial(progress, 0.95, Text("step.forecast"))
    check()
    used, problems = (evidence.stack.tables, evidence.stack.problems) if evidence else ([], [])
    anomalies = all_anomalies(study)
    check()
    signs = anomaly_findings(study, anomalies)
    findings = [
        *answer_findings(study),
        *start_findings(study, settings),
        *(each for each in signs if each.code in OF_HEALTH),
        *diagnostic_findings(study, settings),
        *(each for each in signs if each.code not in OF_HEALTH),
        *reading_findings(dataset, used, problems, TABLES),
    ]
    charts, grids = all_charts(study, check), all_grids(study, anomalies, check)
    return Report(
        analysis="wells",
        title=Text("wells_say.title"),
        findings=findings,
        charts=charts,
        grids=grids,
        left_out=problem_grid(problems),
        settings=settings.used(_found_settings(study)),
        sources=source_lines(used) or [Text("wells_basis.form")],
        source_paths=dataset.paths,
        figures=figures(study, check),
        headlines=headlines(study),
        key_figures=list(key_figures(study)),
        is_plan=True,
        spending=spending(study, settings),
    )


def _found_settings(study: Study) -> dict[str, Any]:
    def over_wells(values: list[float]) -> float | Text:
        return (
            float(f"{values[0]:.3g}")
            if len(values) == 1
            else Text("wells_say.from_to", low=min(values), high=max(values))
        )

    found: dict[str, Any] = {
        "health": None if study.evidence else 1.0,
        "recovery": over_wells([float(well.recovery.value) for well in study.wells]),
        **{
            key: over_wells([float(getattr(well.wear, key)[0]) for well in study.wells])
            for key in ("decline", "jump_rate", "jump_mean")
        },
    }
    if rates := sorted({well.history.rates.reference for well in study.wells if well.history.rates.reference}):
        found["reference_rate"] = rates[0] if len(rates) == 1 else Text("wells_say.by_well")
    if study.planned:
        found |= {"inspections": study.terms.inspections, "start": study.start, **study.prices.found}
        for origin, keys in (("example", study.prices.examples), ("logged", study.prices.from_log)):
            found |= {key: Text(f"wells_money.{origin}", amount=found[key]) for key in keys}
    return found

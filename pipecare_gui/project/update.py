"""Adding a year's records to a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, part, silent
from pipecare_gui.core.text import Text
from pipecare_gui.project.model import Baseline, Project


def add_records(project: Project, paths: Sequence[Path], progress: Progress = silent) -> tuple[Project, list[Text]]:
    """Runs again whatever had been run. An analysis that refuses keeps its old result, which is then out of date."""
    run = [analysis for analysis in ANALYSES.values() if analysis.name in project.results]
    parts = len(run) + 1
    ends = {(name, each.key) for name, analysis in ANALYSES.items() for each in analysis.settings if each.ends_records}
    typed = {name: {key: own[key] for key in own if (name, key) not in ends} for name, own in project.typed.items()}
    notes = [] if typed == project.typed else [Text("project.end_released")]
    dataset = project.dataset.with_update(paths, part(progress, 0, parts))
    dataset.require_a_table_in_each_file()
    updated = replace(project, dataset=dataset, typed=typed)
    baselines = {
        analysis.name: Baseline(updated.in_force(analysis), tuple(project.results[analysis.name].report.key_figures))
        for analysis in run
        if not project.is_out_of_date(analysis)
    }
    updated = replace(updated, baselines=baselines)
    for at, analysis in enumerate(run, 1):
        try:
            updated = updated.with_result(updated.run(analysis, part(progress, at, parts)))
        except UserError as error:
            notes.append(Text("project.not_updated", name=analysis.short_name, why=error.text))
    return updated, notes


def with_later_typing(updated: Project, before: Project, now: Project) -> Project:
    """`updated`, which was made from `before`, with the changes to the settings that have since made `now`."""
    typed = {name: dict(own) for name, own in updated.typed.items()}
    for name in dict.fromkeys([*before.typed, *now.typed]):
        old, new = before.typed.get(name, {}), now.typed.get(name, {})
        kept = {key: text for key, text in typed.get(name, {}).items() if key in new or key not in old}
        typed[name] = kept | {key: text for key, text in new.items() if old.get(key) != text}
    return replace(updated, typed={name: own for name, own in typed.items() if own})

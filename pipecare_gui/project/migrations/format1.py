"""Format 1 stored no key figures, no spending and no flags. They are found again from the keys that it did store."""

from dataclasses import replace

from pipecare_gui.project.migrations.format1_figures import key_figures
from pipecare_gui.project.migrations.format1_spending import PLANS, spending
from pipecare_gui.report.model import Grid, Report


def upgrade(report: Report) -> Report:
    has_scenarios = report.grid("scenarios") is not None

    def flagged(grid: Grid) -> Grid:
        return replace(
            grid,
            per_pipe=grid.key == "pipes",
            is_evidence=grid.key == "back_test",
            in_brief=grid.key == "pipes" and has_scenarios,
            by_subject=grid.columns[0].key == "well_id",
            is_form=grid.key == "card",
        )

    return replace(
        report,
        findings=[replace(each, essential=each.code in ("back_test", "beyond_ages")) for each in report.findings],
        grids=[flagged(grid) for grid in report.grids],
        key_figures=key_figures(report),
        is_plan=report.analysis in PLANS,
        spending=spending(report),
    )

"""The settings of the order of defects, and the data that it needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipecare_gui.analyses.common.surveys.settings import UrgencySettings
from pipecare_gui.analyses.common.surveys.vocabulary import usual_defects
from pipecare_gui.analyses.framework.analysis import Analysis, Template
from pipecare_gui.analyses.framework.settings import (
    choice,
    column,
    columns,
    text,
    whole,
)
from pipecare_gui.core.text import Text

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table

TABLES = ("inspections", "defect_list", "pipes")


class DefectsSettings(UrgencySettings, scope="defects"):
    least_rank = choice("c", choices=("c", "b", "a"), section="shown")
    defects = columns(None, role="defect_column")
    by = column(None, choices=("material", "sewer_kind", "material+sewer_kind", "none"))
    method = choice("onset", choices=("onset", "kaplan-meier"))
    rank_infiltration = choice("no", choices=("no", "yes"))
    defect_mark = choice(None, choices=("circle", "cross"))
    start = whole(None, least=1900, most=2200, section="forecast")
    years = whole(10, least=1, most=100, section="forecast")
    repair_costs = text(None, section="forecast")
    currency = text(None, section="forecast")


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    from pipecare_gui.analyses.common.surveys.sources import defect_tables

    listed = bool(dataset.filled("defect_list"))
    if defect_tables(dataset):
        return True, Text("defects.ready_list" if listed else "defects.ready")
    if listed:
        return False, Text("defects.needs_spans")
    return False, Text("defects.needs_columns" if dataset.filled("inspections") else "defects.needs_survey")


def _column_tables(dataset: Dataset) -> list[Table]:
    from pipecare_gui.analyses.common.surveys.sources import inspection_tables

    return [*inspection_tables(dataset), *dataset.ledgers("sewer")]


_SPAN = ("pipe_id", "installed", "inspected", "length_m", "material", "sewer_kind", "pipe_count")
ANALYSIS = Analysis(
    "defects",
    DefectsSettings,
    readiness,
    TABLES,
    _column_tables,
    position=30,
    sample_name="sewers",
    templates=[
        Template(
            Text("defects.template_survey"),
            Text("defects.template_survey_note"),
            [*_SPAN, *(Text(f"defect.{sort}") for sort in usual_defects())],
        ),
        Template(
            Text("defects.template_list"),
            Text("defects.template_list_note"),
            ("pipe_id", "inspected", "defect", "rank", "defect_count"),
        ),
    ],
)

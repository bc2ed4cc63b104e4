"""The settings of the sewer grades, and the data that they need."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipecare_gui.analyses.common.surveys.settings import UrgencySettings
from pipecare_gui.analyses.framework.analysis import Analysis, Template
from pipecare_gui.analyses.framework.settings import (
    choice,
    columns,
    number,
    share,
    text,
    whole,
    word_list,
)
from pipecare_gui.core.text import Text

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table

TABLES = ("inspections", "grade_pairs", "defect_list", "pipes")
CORROSIVE_YEARS = 5


class GradesSettings(UrgencySettings, scope="grades"):
    risk = share(0.05, least=0.001, most=0.9, section="shown")
    surveyed = choice("unknown", choices=("unknown", "fair", "suspect"), section="shown")
    grades = word_list(None, section="scale")
    reverse_grades = choice("no", choices=("no", "yes"), section="scale")
    action_grade = text(None, section="scale")
    min_interval = whole(1, least=1, most=100, section="interval")
    max_interval = whole(None, least=1, most=100, section="interval")
    corrosive_interval = whole(CORROSIVE_YEARS, least=1, most=100, section="interval")
    as_of = whole(None, least=1900, most=2200, section="interval")
    by = columns(None, choices=("none",))
    covariates = columns(None, choices=("none",))
    renewed = choice(None, choices=("correct", "ignore"))
    model = choice("auto", choices=("auto", "markov", "weibull"), section="model")
    estimate = choice("bayes", choices=("bayes", "mle"), section="model")
    day_one = choice(None, choices=("estimate", "ignore"), section="model")
    unit_years = number(None, least=0.01, most=20, section="model")
    rounding = choice("nearest", choices=("nearest", "up", "down"), section="model")


# These leave the fit as it is.
AFTER_THE_FIT = ("risk", "action_grade", "min_interval", "max_interval", "corrosive_interval")


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    from pipecare_gui.analyses.common.surveys.sources import graded_tables

    tables, pairs = graded_tables(dataset), dataset.filled("grade_pairs")
    if not tables and not pairs:
        return False, Text("grades_ready.no_survey")
    if dataset.ledgers("sewer"):
        return True, Text("grades_ready.with_ledger")
    if pairs or any({"age", "installed"} & table.layout.roles.keys() for table in tables):
        return True, Text("grades_ready.survey")
    return False, Text("grades_ready.no_age")


def column_tables(dataset: Dataset) -> list[Table]:
    from pipecare_gui.analyses.common.surveys.sources import graded_tables

    return [*dataset.ledgers("sewer"), *graded_tables(dataset), *dataset.filled("grade_pairs")]


TEMPLATES = {
    "ledger": (
        "pipe_id",
        "installed",
        "length_m",
        "material",
        "diameter_mm",
        "sewer_kind",
        "area",
        "corrosive",
        "route",
        "renewed",
        "lined",
        "works_year",
    ),
    "inspections": ("pipe_id", "inspected", "grade", "renewed"),
    "pairs": ("pipe_id", "grade_before", "grade", "interval", "inspected"),
}
ANALYSIS = Analysis(
    "grades",
    GradesSettings,
    readiness,
    TABLES,
    column_tables,
    position=20,
    sample_name="sewers",
    templates=[
        Template(Text(f"grades_template.{name}"), Text(f"grades_template.{name}_note"), roles)
        for name, roles in TEMPLATES.items()
    ],
)

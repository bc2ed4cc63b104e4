"""The settings of the sewer grades, and the data that they need."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipecare_gui.analyses.common.surveys.settings import URGENCY_SETTINGS
from pipecare_gui.analyses.framework.analysis import Analysis, Template
from pipecare_gui.analyses.framework.settings import Setting, declare
from pipecare_gui.core.text import Text

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table

TABLES = ("inspections", "grade_pairs", "defect_list", "pipes")
CORROSIVE_YEARS = 5
SETTINGS = declare(
    "grades",
    Setting("risk", "share", 0.05, least=0.001, most=0.9, section="shown"),
    Setting("grades", "list", section="scale"),
    Setting("reverse_grades", "choice", "no", ("no", "yes"), section="scale"),
    Setting("action_grade", "text", section="scale"),
    Setting("max_interval", "whole", least=1, most=100, section="interval"),
    Setting("corrosive_interval", "whole", CORROSIVE_YEARS, least=1, most=100, section="interval"),
    Setting("as_of", "whole", least=1900, most=2200, section="interval"),
    Setting("by", "columns", choices=("none",)),
    Setting("covariates", "columns", choices=("none",)),
    Setting("renewed", "choice", choices=("correct", "ignore")),
    Setting("model", "choice", "auto", ("auto", "markov", "weibull"), section="model"),
    Setting("estimate", "choice", "bayes", ("bayes", "mle"), section="model"),
    Setting("day_one", "choice", choices=("estimate", "ignore"), section="model"),
    Setting("unit_years", "number", least=0.01, most=20, section="model"),
    Setting("rounding", "choice", "nearest", ("nearest", "up", "down"), section="model"),
    *URGENCY_SETTINGS,
)
# These leave the fit as it is.
AFTER_THE_FIT = ("risk", "action_grade", "max_interval", "corrosive_interval")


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
    "ledger": ("pipe_id", "installed", "length_m", "material", "diameter_mm", "sewer_kind", "area", "corrosive"),
    "inspections": ("pipe_id", "inspected", "grade", "renewed"),
    "pairs": ("pipe_id", "grade_before", "grade", "interval", "inspected"),
}
ANALYSIS = Analysis(
    "grades",
    SETTINGS,
    readiness,
    TABLES,
    column_tables,
    sample_name="sewers",
    templates=[
        Template(Text(f"grades_template.{name}"), Text(f"grades_template.{name}_note"), roles)
        for name, roles in TEMPLATES.items()
    ],
)

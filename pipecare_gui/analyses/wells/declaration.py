"""The settings of the well plan, and the data that it can use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipecare_gui.analyses.framework.analysis import Analysis, Template
from pipecare_gui.analyses.framework.settings import Setting, declare
from pipecare_gui.core.text import Text

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset

TABLES = ("well_log",)
MAX_MONEY = 1e12
SETTINGS = declare(
    "wells",
    Setting("health", "share", least=0.01, most=3, section="shown"),
    Setting("limit", "share", 0.4, least=0.01, most=0.99, section="shown"),
    Setting("horizon", "number", 20.0, least=1, most=100, section="shown"),
    Setting("inspections", "whole", least=0, most=200, section="shown"),
    Setting("cost_failure", "number", most=MAX_MONEY, section="costs"),
    Setting("cost_inspection", "number", most=MAX_MONEY, section="costs"),
    Setting("cost_light", "number", most=MAX_MONEY, section="costs"),
    Setting("restores_light", "share", least=0.01, most=1, section="costs"),
    Setting("cost_thorough", "number", most=MAX_MONEY, section="costs"),
    Setting("restores_thorough", "share", least=0.01, most=1, section="costs"),
    Setting("currency", "text", section="costs"),
    Setting("first_capacity", "number", least=1e-6, most=1e9, section="well"),
    Setting("capacity_unit", "text", section="well"),
    Setting("start", "whole", least=1900, most=2200, section="plan"),
    Setting("discount", "share", 0.0, most=0.5, section="plan"),
    Setting("plan", "choice", "yes", ("yes", "no"), section="plan"),
    Setting("decline", "number", most=3, section="model"),
    Setting("recovery", "share", most=1, section="model"),
    Setting("jump_rate", "number", most=100, section="model"),
    Setting("jump_mean", "share", most=0.9, section="model"),
    Setting("cost_clean_fixed", "number", most=MAX_MONEY, section="formula"),
    Setting("cost_clean_linear", "number", most=MAX_MONEY, section="formula"),
    Setting("cost_clean_square", "number", most=MAX_MONEY, section="formula"),
)
COLUMNS = ("well_id", Text("wells_column.date"), "event", Text("wells_column.rate"), Text("wells_column.static"),
           Text("wells_column.pumping"), Text("wells_column.capacity"), "cost")  # fmt: skip


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    has_log = bool(dataset.filled("well_log"))
    return has_log, Text("ready.well_log" if has_log else "ready.no_well_log")


ANALYSIS = Analysis(
    "wells",
    SETTINGS,
    readiness,
    TABLES,
    lambda dataset: dataset.filled("well_log"),
    sample_name="wells",
    templates=[Template(Text("kind.well_log"), Text("template.well_log"), COLUMNS)],
    tab="wells",
    has_risk_page=False,
    needs_files=False,
)

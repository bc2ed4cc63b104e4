"""The settings of the well plan, and the data that it can use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipecare_gui.analyses.framework.analysis import Analysis, Template
from pipecare_gui.analyses.framework.settings import (
    Settings,
    choice,
    number,
    share,
    text,
    whole,
)
from pipecare_gui.core.text import Text

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table

TABLES = ("well_log",)
MAX_MONEY = 1e12
_PRICE = number(None, most=MAX_MONEY, section="costs", is_money=True, in_request="prices")


class WellsSettings(Settings, scope="wells"):
    health = share(None, least=0.01, most=3, section="shown")
    limit = share(0.4, least=0.01, most=0.99, section="shown")
    cost_failure = cost_inspection = cost_light = _PRICE
    restores_light = share(None, least=0.01, most=1, section="costs")
    cost_thorough = _PRICE
    restores_thorough = share(None, least=0.01, most=1, section="costs")
    currency = text(None, section="costs")
    first_capacity = number(None, least=1e-6, most=1e9, section="well")
    capacity_unit = text(None, section="well")
    start = whole(None, least=1900, most=2200, section="plan")
    horizon = number(20.0, least=1, most=100, section="plan")
    inspections = whole(None, least=0, most=200, section="plan")
    discount = share(0.0, most=0.5, section="plan")
    ending = choice("ongoing", choices=("ongoing", "finite"), section="plan")
    plan = choice("yes", choices=("yes", "no"), section="plan")
    reference_rate = number(None, least=1e-6, most=1e9, section="model")
    decline = number(None, most=3, section="model")
    recovery = share(None, most=1, section="model")
    jump_rate = number(None, most=100, section="model")
    jump_mean = share(None, most=0.9, section="model")
    cost_clean_fixed = number(None, most=MAX_MONEY, section="formula", is_money=True)
    cost_clean_linear = number(None, most=MAX_MONEY, section="formula", is_money=True)
    cost_clean_square = number(None, most=MAX_MONEY, section="formula", is_money=True)


COLUMNS = ("well_id", Text("wells_column.date"), "event", Text("wells_column.rate"), Text("wells_column.static"),
           Text("wells_column.pumping"), Text("wells_column.capacity"), "cost")  # fmt: skip


def _is_dated(table: Table) -> bool:
    return bool({"date", "age", "cleaned"} & table.layout.roles.keys())


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    """A list of wells with no tests in it is no log."""
    telling = {"specific_capacity", "drawdown", "pumping_level", "cleaned", "event"}
    has_log = any(telling & table.layout.roles.keys() and _is_dated(table) for table in dataset.filled("well_log"))
    return has_log, Text("ready.well_log" if has_log else "ready.no_well_log")


ANALYSIS = Analysis(
    "wells",
    WellsSettings,
    readiness,
    TABLES,
    lambda dataset: dataset.filled("well_log"),
    position=40,
    sample_name="wells",
    templates=[Template(Text("kind.well_log"), Text("template.well_log"), COLUMNS)],
    tab="wells",
    has_risk_page=False,
    needs_files=False,
    in_request=True,
)

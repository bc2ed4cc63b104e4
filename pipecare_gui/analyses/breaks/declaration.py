"""The settings of the break forecast, and the data that it needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipecare_gui.analyses.framework.analysis import Analysis, Template
from pipecare_gui.analyses.framework.settings import (
    Settings,
    choice,
    column,
    file,
    month,
    number,
    whole,
    word_list,
)
from pipecare_gui.core.text import Text

if TYPE_CHECKING:
    from pipecare_gui.tables.dataset import Dataset
    from pipecare_gui.tables.table import Table

# The most informative first.
TABLES = ("breaks", "break_counts", "yearly_totals", "pipes")


class BreaksSettings(Settings, scope="breaks"):
    records_from = month(None, section="shown")
    records_to = month(None, section="shown", ends_records=True)
    year_start = choice(None, choices=("january", "april"))
    unusual_years = word_list("detected", choices=("detected", "none"))
    years = whole(10, least=1, most=100)
    by = column(None, choices=("material", "none"))
    consequence = choice("larger", choices=("larger", "smaller", "ignore"))
    reference = file("general", choices=("general", "paper"), section="reference")
    prior_rate_40 = number(None, least=1e-5, most=100, section="reference")
    prior_rate_40_factor = number(None, least=1, most=1000, section="reference")
    prior_b = number(None, least=-10, most=15, section="reference")
    prior_b_sd = number(None, least=0, most=100, section="reference")
    model = choice("poisson", choices=("poisson", "lognormal"), section="model")
    prior_a = number(None, least=-100, most=50, section="model")
    prior_a_sd = number(None, least=0, most=1000, section="model")
    sigma_y = number(1.0, least=0.001, most=100, section="model")


def information(dataset: Dataset) -> str | None:
    """The most informative kind of table that can be used; "pipes" for a ledger alone."""
    usable = TABLES if dataset.ledgers("water") else ("break_counts",)
    return next((kind for kind in usable if dataset.filled(kind)), None)


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    kind = information(dataset)
    if kind == "pipes" and any(_records_breaks(table) for table in dataset.ledgers("water")):
        kind = "ledger_breaks"
    return kind is not None, Text(f"ready.{kind or 'no_ledger'}")


def _records_breaks(ledger: Table) -> bool:
    return any((ledger.frame[role] > 0).any() for role in ("last_break", "break_count") if role in ledger.frame)


def _groupable(dataset: Dataset) -> list[Table]:
    return [*dataset.ledgers("water"), *dataset.filled("break_counts")]


TEMPLATES = {
    "pipes": (
        "pipe_id", "installed", "length_m", "material", "diameter_mm", "removed", "consequence", "area", "route",
        "joint", "trunk", "renewed", "works_year", "remarks",
    ),
    "breaks": ("pipe_id", "date", "what_broke", "status", "route", "address", "material", "diameter_mm", "cause"),
    "break_counts": ("year", "material", "age", "length_km", "breaks"),
    "yearly_totals": ("year", "material", "breaks"),
}  # fmt: skip
ANALYSIS = Analysis(
    "breaks",
    BreaksSettings,
    readiness,
    TABLES,
    _groupable,
    position=10,
    sample_name="breaks",
    templates=[Template(Text(f"kind.{kind}"), Text(f"template.{kind}"), roles) for kind, roles in TEMPLATES.items()],
)

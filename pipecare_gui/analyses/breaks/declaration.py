"""The settings of the break forecast, and the data that it needs."""

from pipecare_gui.analyses.settings import Setting
from pipecare_gui.core.text import Text
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.table import Table

# The most informative first.
TABLES = ("breaks", "break_counts", "yearly_totals", "pipes")
GROUPED_TABLES = ("pipes", "break_counts")
SETTINGS = (
    Setting("records_from", "month", section="shown"),
    Setting("records_to", "month", section="shown"),
    Setting("year_start", "choice", choices=("january", "april")),
    Setting("years", "whole", 10, least=1, most=100),
    Setting("by", "column", choices=("material", "none")),
    Setting("consequence", "choice", "larger", ("larger", "smaller", "ignore")),
    Setting("reference", "file", "general", ("general", "paper"), section="reference"),
    Setting("prior_rate_40", "number", least=1e-5, most=100, section="reference"),
    Setting("prior_rate_40_factor", "number", least=1, most=1000, section="reference"),
    Setting("prior_b", "number", least=-10, most=15, section="reference"),
    Setting("prior_b_sd", "number", least=0, most=100, section="reference"),
    Setting("model", "choice", "poisson", ("poisson", "lognormal"), section="model"),
    Setting("prior_a", "number", least=-100, most=50, section="model"),
    Setting("prior_a_sd", "number", least=0, most=1000, section="model"),
    Setting("sigma_y", "number", 1.0, least=0.001, most=100, section="model"),
)


def filled(dataset: Dataset, kind: str) -> list[Table]:
    """A template's sheets that were left blank do not count."""
    return [table for table in dataset.of_kind(kind) if table.rows]


def information(dataset: Dataset) -> str | None:
    """The most informative kind of table that can be used; "pipes" for a ledger alone."""
    usable = TABLES if filled(dataset, "pipes") else ("break_counts",)
    return next((kind for kind in usable if filled(dataset, kind)), None)


def readiness(dataset: Dataset) -> tuple[bool, Text]:
    kind = information(dataset)
    return kind is not None, Text(f"ready.{kind or 'no_ledger'}")

"""The kinds of table, and the roles that their columns can have."""

from collections.abc import Collection
from dataclasses import dataclass

from pipecare_gui.core.text import Text

# How the cells of each role are read.
ROLE_TYPES = {
    "pipe_id": "id",
    "installed": "date",
    "length_m": "metres",
    "material": "text",
    "diameter_mm": "millimetres",
    "removed": "date",
    "consequence": "weight",
    "area": "text",
    "status": "text",
    "date": "date",
    "what_broke": "text",
    "age": "age",
    "length_km": "kilometres",
    "breaks": "count",
    "year": "date",
    "grade": "text",
    "inspected": "date",
    "grade_before": "text",
    "interval": "age",
    "well_id": "id",
    "specific_capacity": "text",
    "rate": "text",
}
# Several columns of ids are joined into one key. Several columns of areas are each used on their own.
REPEATABLE = ("pipe_id", "area")


@dataclass(frozen=True)
class Kind:
    name: str
    needs: tuple[str, ...]  # "a|b" is met by either
    may_have: tuple[str, ...]
    # The column must be there, but a row can do without the cell.
    may_be_blank: tuple[str, ...] = ()

    @property
    def roles(self) -> tuple[str, ...]:
        return (*(role for need in self.needs for role in need.split("|")), *self.may_have)

    def missing(self, roles: Collection[str]) -> tuple[str, ...]:
        return tuple(need.split("|")[0] for need in self.needs if not any(role in roles for role in need.split("|")))

    def needs_cell(self, role: str) -> bool:
        return role in self.needs and role not in self.may_be_blank

    @property
    def label(self) -> Text:
        return Text(f"kind.{self.name}")


# In the order in which they are tried. The sewer and well tables are known so that they are not taken for mains.
KINDS = {
    kind.name: kind
    for kind in (
        Kind("well_log", ("well_id", "date|age", "specific_capacity|rate"), ()),
        Kind("grade_pairs", ("grade_before", "grade", "interval"), ()),
        Kind(
            "inspections", ("grade", "inspected|age"), ("pipe_id", "installed", "length_m", "material", "diameter_mm")
        ),
        Kind(
            "pipes",
            ("pipe_id", "installed", "length_m"),
            ("material", "diameter_mm", "removed", "consequence", "area", "status"),
            may_be_blank=("installed",),
        ),
        Kind("break_counts", ("age", "length_km", "breaks"), ("year", "material")),
        Kind("yearly_totals", ("year", "breaks"), ("material",)),
        Kind("breaks", ("pipe_id", "date"), ("what_broke", "status", "year", "breaks")),
    )
}


def role_label(role: str) -> Text:
    return Text(f"role.{role}")

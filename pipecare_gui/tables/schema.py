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
    "disused": "mark",
    "in_use": "mark",
    "date": "date",
    "what_broke": "text",
    "age": "age",
    "length_km": "kilometres",
    "breaks": "count",
    "year": "date",
    "corrosive": "mark",
    "sewer_kind": "text",
    "grade": "grade",
    "inspected": "date",
    "renewed": "date_or_mark",
    "grade_before": "grade",
    "interval": "age",
    "defect_column": "text",
    "pipe_count": "count",
    "defect": "text",
    "rank": "text",
    "defect_count": "count",
    "well_id": "id",
    "event": "text",
    "cleaned": "date",
    "specific_capacity": "quantity",
    "rate": "quantity",
    "drawdown": "quantity",
    "static_level": "quantity",
    "pumping_level": "quantity",
    "cost": "quantity",
    "drilled": "date",
    "route": "text",
    "address": "text",
    "joint": "text",
    "trunk": "mark",
    "use": "text",
    "lined": "date_or_mark",
    "works_year": "year_or_never",
    "last_break": "date",
    "break_count": "count",
    "upstream": "text",
    "downstream": "text",
    "cause": "text",
    "x": "coordinate",
    "y": "coordinate",
    "geometry": "shape",
    "remarks": "text",
}
TEXT_TYPES = ("id", "text", "grade")
# Each column of these roles is used on its own, so they are read from the sheet and are not in a table's frame.
SEPARATE = ("area", "defect_column")
# Several columns of ids are joined into one key.
REPEATABLE = ("pipe_id", *SEPARATE)
# A column of these roles may be part of the key as well.
BESIDE_A_KEY = ("area", "route", "upstream", "downstream")
_OF_A_SPAN = (
    "material", "diameter_mm", "sewer_kind", "corrosive", "consequence", "area", "route", "upstream", "downstream",
)  # fmt: skip
_OF_A_LEDGER = (
    "removed", "status", "pipe_count", "address", "joint", "trunk", "use", "renewed", "lined", "works_year",
    "last_break", "break_count", "disused", "in_use", "remarks", "geometry",
)  # fmt: skip
_OF_A_BREAK = (
    "what_broke", "status", "year", "breaks", "route", "area", "address", "material", "diameter_mm", "installed",
    "cause", "x", "y", "remarks", "geometry",
)  # fmt: skip


@dataclass(frozen=True)
class Kind:
    name: str
    needs: tuple[str, ...]  # "a|b" is met by either
    may_have: tuple[str, ...]
    # The column must be there, but a row can do without the cell.
    may_be_blank: tuple[str, ...] = ()

    @property
    def roles(self) -> tuple[str, ...]:
        """All its roles: the id, those that it needs, then the others."""
        roles = dict.fromkeys([*(role for need in self.needs for role in need.split("|")), *self.may_have])
        return tuple(sorted(roles, key=lambda role: role != "pipe_id"))

    def missing(self, roles: Collection[str]) -> tuple[str, ...]:
        """A pipe's line stands in for its length."""
        roles = {*roles, "length_m"} if "geometry" in roles else roles
        return tuple(need.split("|")[0] for need in self.needs if not any(role in roles for role in need.split("|")))

    def needs_cell(self, role: str) -> bool:
        return role in self.needs and role not in self.may_be_blank

    @property
    def label(self) -> Text:
        return Text(f"kind.{self.name}")


# In the order in which they are tried.
KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "well_log",
            ("well_id", "date|age|cleaned|drilled", "specific_capacity|rate|event|cleaned|drilled"),
            ("drawdown", "static_level", "pumping_level", "cost", "remarks"),
        ),
        Kind(
            "grade_pairs",
            ("grade_before", "grade", "interval"),
            ("pipe_id", "installed", "inspected", "length_m", *_OF_A_SPAN),
        ),
        Kind("defect_list", ("pipe_id", "defect"), ("rank", "defect_count", "inspected")),
        Kind(
            "inspections",
            ("inspected|age",),
            (
                "grade",
                "defect_column",
                "pipe_id",
                "installed",
                "length_m",
                "renewed",
                "lined",
                "pipe_count",
                "geometry",
                *_OF_A_SPAN,
            ),
        ),
        Kind(
            "pipes",
            ("installed", "length_m"),
            ("pipe_id", *_OF_A_SPAN, *_OF_A_LEDGER),
            may_be_blank=("installed",),
        ),
        Kind("break_counts", ("age", "length_km", "breaks"), ("year", "material")),
        Kind("yearly_totals", ("year", "breaks"), ("material",)),
        Kind("breaks", ("date",), ("pipe_id", *_OF_A_BREAK)),
        # Layers that are only drawn: the lines of a ledger's pipes, service or disused pipes, and roads and the like.
        Kind("pipe_lines", ("pipe_id", "geometry"), ()),
        Kind("other_pipes", ("geometry",), ("pipe_id",)),
        Kind("backdrop", ("geometry",), ()),
    )
}
DRAWN_KINDS = ("pipe_lines", "other_pipes", "backdrop")


def role_label(role: str) -> Text:
    return Text(f"role.{role}")

"""The columns of a table that have roles, typed in the manner that the file and the answers call for."""

from collections.abc import Callable

from pipecare_gui.core.text import Text
from pipecare_gui.tables.checks.passed_over import FILLED_FROM_A_SPARE, filled_from, spare_column
from pipecare_gui.tables.common.vocabulary import cell_text, header_unit
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.layout.headers import rank
from pipecare_gui.tables.layout.recognise import Layout
from pipecare_gui.tables.layout.shapes import View
from pipecare_gui.tables.schema import ROLE_TYPES, Kind
from pipecare_gui.tables.values.columns import BLANK, Manner, TypedColumn, read_column
from pipecare_gui.tables.values.numbers import comma_is_decimal
from pipecare_gui.tables.values.units import INCHES

# By role and column.
TypedColumns = dict[tuple[str, int], TypedColumn]


def manner_of(sheet: Sheet, layout: Layout, column: int, imperial: bool = False) -> Manner:
    """In a text file that commas do not divide, the other columns may show which the decimal mark is."""
    comma: bool | None = False
    if sheet.delimiter not in ("", ","):
        comma, _ = comma_is_decimal(sheet.cells[layout.header_row + 1 :][:200, :50].flat)
        comma = False if comma is None and sheet.delimiter != ";" else comma
    return Manner(comma, sheet.from_1904, layout.answers.get(column, {}), imperial)


def read_columns(view: View, kind: Kind, layout: Layout, check: Callable[[], None]) -> tuple[TypedColumns, bool]:
    """Each column with a role, and whether the diameters are in inches, which bears on the lengths."""
    typed, imperial = {}, False
    for role in sorted(kind.roles, key=lambda role: role != "diameter_mm"):
        for column in _in_key_order(view, layout, role) if role not in ("area", "geometry") else ():
            check()
            manner, header = manner_of(view.sheet, layout, column, imperial), view.headers[column]
            typed[role, column] = read = read_column(view.column(column), ROLE_TYPES[role], header, manner)
            if role == "diameter_mm":
                marked = [cell_text(cell).endswith(('"', *INCHES)) for cell in view.sample([column], 50).flat]
                imperial = (read.taken("unit") or header_unit(header)) in INCHES or 2 * sum(marked) > len(marked)
    return dict(sorted(typed.items(), key=lambda each: kind.roles.index(each[0][0]))), imperial


def fill_from_spares(
    view: View, kind: Kind, layout: Layout, typed: TypedColumns, imperial: bool
) -> tuple[tuple[int, ...], list[Text]]:
    """The columns that filled blanks in `typed`, and a remark on each."""
    spares, remarks = [], []
    for (role, column), own in typed.items():
        wanted = role in FILLED_FROM_A_SPARE.get(kind.name, ()) and (own.states == BLANK).any()
        # A line is a better spare than a column that was worked out from it.
        wanted &= role != "length_m" or "geometry" not in layout.roles
        if wanted and (at := spare_column(view, layout.roles, role)) is not None:
            manner = manner_of(view.sheet, layout, at, imperial)
            spare = read_column(view.column(at), ROLE_TYPES[role], view.headers[at], manner)
            typed[role, column], count = filled_from(own, spare, role)
            if count:
                spares.append(at)
                remarks.append(Text("remark.filled", header=view.headers[column], other=view.headers[at], count=count))
    return tuple(spares), remarks


def _in_key_order(view: View, layout: Layout, role: str) -> list[int]:
    """The parts of a key go from the district to the number, however two tables order their columns."""
    return sorted(
        layout.roles.get(role, ()), key=lambda at: role == "pipe_id" and rank("area", view.headers[at]) is None
    )

"""Where a sheet's headers are, what kind of table it holds, and which column has which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pipecare_gui.tables.schema import KINDS, ROLE_TYPES, SEPARATE, Kind
from pipecare_gui.tables.sheets import Sheet, cell_is_filled
from pipecare_gui.tables.vocabulary import cell_text, header_rank, mentions, plain

ROWS_SEARCHED = 30
MOST_AREAS = 3
MOST_AREA_NAMES = 500

Roles = dict[str, tuple[int, ...]]
# The headers that the user gave each role, as in --column pipe_id=ward+no. Two tables may need different ones.
NamedColumns = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Layout:
    header_row: int  # from 0
    kind: Kind | None  # None for a sheet that is not used
    roles: Roles
    chosen: bool = False  # by the user, so that nothing overrules it

    def with_role(self, column: int, role: str | None, repeatable: bool) -> "Layout":
        roles = {name: tuple(at for at in columns if at != column) for name, columns in self.roles.items()}
        if role:
            roles[role] = tuple(sorted((*roles.get(role, ()), column))) if repeatable else (column,)
        return replace(self, roles={name: columns for name, columns in roles.items() if columns}, chosen=True)


def headers_of(sheet: Sheet, row: int) -> list[str]:
    return [" ".join(cell_text(cell).split()) for cell in sheet.cells[row]]


def find_columns(headers: Sequence[str], name: str) -> tuple[int, ...]:
    """The column with this header, or those joined by + in it; empty unless all are there."""
    keys = [plain(header) for header in headers]
    for parts in ([name], name.split("+")):
        if all(plain(part) and plain(part) in keys for part in parts):
            return tuple(keys.index(plain(part)) for part in parts)
    return ()


def named_roles(headers: Sequence[str], named: NamedColumns) -> list[tuple[str, tuple[int, ...]]]:
    return [(role, found) for role, names in named.items() for name in names if (found := find_columns(headers, name))]


def recognise(sheet: Sheet, named: NamedColumns, header_row: int | None = None) -> Layout:
    row = _header_row(sheet, named) if header_row is None else header_row
    if sheet.hidden and header_row is None:
        return Layout(row, None, {})
    layouts = {name: layout_as(sheet, kind, row, named) for name, kind in KINDS.items()}
    complete = [name for name, layout in layouts.items() if not KINDS[name].missing(layout.roles)]
    # A ledger may carry a condition and an age, and a break list may carry its pipes' year and length.
    if "inspections" in complete and not _is_a_survey(layouts["inspections"].roles, complete):
        complete.remove("inspections")
    if "defect_list" in complete and "breaks" in complete and "rank" not in layouts["defect_list"].roles:
        complete.remove("defect_list")
    if "pipes" in complete and "breaks" in complete and _lists_breaks(sheet, layouts["breaks"], layouts["pipes"]):
        complete.remove("pipes")
    if complete[:1] == ["yearly_totals"] and "pipe_id" in layouts["breaks"].roles:
        (first, *_), headers = layouts["breaks"].roles["pipe_id"], headers_of(sheet, row)
        if plain(headers[first]).strip(".") not in ("no", "id", "番号"):
            return layouts["breaks"]
    if complete:
        return layouts[complete[0]]

    def nearness(name: str) -> tuple[int, int]:
        met = len(KINDS[name].needs) - len(KINDS[name].missing(layouts[name].roles))
        return met, len(layouts[name].roles) + (name == "breaks" and mentions(sheet.title, "break_list"))

    nearest = max(("pipes", "breaks", "break_counts", "yearly_totals"), key=nearness)
    return layouts[nearest] if nearness(nearest)[0] else Layout(row, None, {})


def layout_as(sheet: Sheet, kind: Kind, row: int, named: NamedColumns) -> Layout:
    headers = headers_of(sheet, row)
    given = named_roles(headers, named)
    roles: Roles = {}
    for role, columns in given:
        if role in kind.roles:
            roles[role] = (*roles.get(role, ()), *columns) if role in SEPARATE else roles.get(role, columns)
    taken = {column for role, columns in given if role in roles for column in columns}
    matches = [
        (role == "year" and role in kind.may_have, rank, column, role)
        for role in kind.roles
        if role not in roles
        for column, header in enumerate(headers)
        if (rank := header_rank(role, header)) is not None
    ]
    # A break list's only year is its date. So its optional year chooses last.
    for _, _, column, role in sorted(matches):
        if role == "area":
            wanted = len(roles.get(role, ())) < MOST_AREAS and _names_areas(sheet, row, column)
        else:
            wanted = role in SEPARATE or role not in roles
        if wanted and column not in taken:
            roles[role] = (*roles.get(role, ()), column)
            taken.add(column)
    return Layout(row, kind, roles)


def _header_row(sheet: Sheet, named: NamedColumns) -> int:
    """The first row that names the most roles; failing that, the first of the fullest."""
    filled = (row for row in range(len(sheet.cells)) if any(map(cell_is_filled, sheet.cells[row])))
    rows = [row for row, _ in zip(filled, range(ROWS_SEARCHED), strict=False)]

    def score(row: int) -> tuple[int, int]:
        headers = headers_of(sheet, row)
        known = sum(any(header_rank(role, header) is not None for role in ROLE_TYPES) for header in set(headers) - {""})
        known += sum(len(columns) for _, columns in named_roles(headers, named))
        cells = sum(map(bool, headers))
        return (known, 0) if known > 1 else (0, cells + known)

    return max(rows, key=score)


def _body(sheet: Sheet, row: int, column: int) -> list[object]:
    return [cell for cell in sheet.cells[row + 1 :, column] if cell != ""]


def _names_areas(sheet: Sheet, row: int, column: int) -> bool:
    """Tells a district from a surface in m², which has a different value on almost every row."""
    cells = _body(sheet, row, column)
    return len(set(cells)) <= min(MOST_AREA_NAMES, max(len(cells) / 3, 10))


def _is_a_survey(roles: Roles, complete: Sequence[str]) -> bool:
    """A bare list of the spans surveyed counts too: their defects may be listed apart."""
    if "grade" in roles or "defect_column" in roles:
        return "inspected" in roles or "pipes" not in complete or not {"breaks", "break_counts"} & set(complete)
    return "pipe_id" in roles and ("inspected" in roles or len(complete) == 1)


def _lists_breaks(sheet: Sheet, breaks: Layout, pipes: Layout) -> bool:
    """For a sheet that has the columns of both."""
    says_so = mentions(sheet.name or sheet.path.name, "break_list")
    if breaks.roles["date"] == pipes.roles["installed"]:
        return says_so
    ids = _body(sheet, breaks.header_row, breaks.roles["pipe_id"][0])
    dated = len(_body(sheet, breaks.header_row, breaks.roles["date"][0])) >= 0.9 * len(ids)
    return dated and (says_so or len(set(ids)) < 0.98 * len(ids))

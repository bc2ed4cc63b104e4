"""What kind of table a sheet holds, and which column has which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipecare_gui.tables.common.vocabulary import LAST_RESORT, header_key, mentions, plain, words
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.layout.headers import (
    NamedColumns,
    depth_above,
    find_header,
    is_like_an_id,
    manholes,
    named_roles,
    rank,
)
from pipecare_gui.tables.layout.shapes import Shape, View, view_of
from pipecare_gui.tables.layout.wide import find_shape, titles
from pipecare_gui.tables.schema import KINDS, SEPARATE, Kind
from pipecare_gui.tables.values.identifiers import counts_up

MAX_AREAS = 3
MAX_AREA_NAMES = 500

Roles = dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Layout:
    header_row: int  # from 0; the last, if the headers take several
    kind: Kind | None  # None for a sheet that is not used
    roles: Roles  # the columns are those of the sheet once it is in its shape
    chosen: bool = False  # by the user, so that nothing overrules it
    shape: Shape = field(default_factory=Shape)
    answers: Mapping[int, Mapping[str, str]] = field(default_factory=dict)  # by column, then by topic of doubt
    linked_to: str = ""  # the ledger's header, where the ids were found by their values

    def with_role(self, column: int, role: str | None, repeatable: bool) -> "Layout":
        roles = {name: tuple(at for at in columns if at != column) for name, columns in self.roles.items()}
        if role:
            roles[role] = tuple(sorted((*roles.get(role, ()), column))) if repeatable else (column,)
        return replace(
            self, roles={name: columns for name, columns in roles.items() if columns}, chosen=True, linked_to=""
        )

    def with_answer(self, column: int, topic: str, option: str) -> "Layout":
        return replace(self, answers={**self.answers, column: {**self.answers.get(column, {}), topic: option}})


def recognise(sheet: Sheet, named: NamedColumns, header_row: int | None = None, depth: int | None = None) -> Layout:
    """With no `header_row`, a hidden sheet and one that only shows how to fill in the others are left unused."""
    if header_row is None:
        row, depth = find_header(sheet, named)
        if sheet.hidden or mentions(sheet.name, "example_sheet"):
            return Layout(row, None, {}, shape=Shape(depth))
    else:
        row, depth = header_row, min(depth or depth_above(sheet, header_row), header_row + 1)
    flat = view_of(sheet, row, Shape(depth))
    given = named_roles(flat.headers, named)
    shape, view = find_shape(flat, depth, {at for _, columns in given for at in columns}, [role for role, _ in given])
    layout = _choose_kind(view, shape, named)
    if shape != Shape(depth) and (
        not _is_complete(layout) or not view.made & {at for own in layout.roles.values() for at in own}
    ):
        unshaped = _choose_kind(flat, Shape(depth), named)
        return unshaped if _is_complete(unshaped) else layout
    return layout


def as_kind(sheet: Sheet, layout: Layout, kind: Kind | None) -> Layout:
    """The user's choice of kind, with the roles that the headers then suggest."""
    roles = roles_as(view_of(sheet, layout.header_row, layout.shape), kind, {}) if kind else {}
    return replace(layout, kind=kind, roles=roles, chosen=True, linked_to="")


def _is_complete(layout: Layout) -> bool:
    return layout.kind is not None and not layout.kind.missing(layout.roles)


def _choose_kind(view: View, shape: Shape, named: NamedColumns) -> Layout:
    layouts = {
        name: Layout(view.header_row, kind, roles_as(view, kind, named), shape=shape) for name, kind in KINDS.items()
    }
    complete = [name for name, layout in layouts.items() if _is_complete(layout)]
    if "breaks" in complete and "date" not in named and not _is_a_repair_book(view, layouts):
        complete.remove("breaks")
    if "pipes" in complete and not _is_a_ledger(view, layouts, complete):
        complete.remove("pipes")
    # A ledger may carry a condition and an age, and a break list may carry its pipes' year and length.
    if "inspections" in complete and not _is_a_survey(layouts["inspections"].roles, complete):
        complete.remove("inspections")
    if {"inspections", "pipes"} <= set(complete) and _is_a_ledger_of_mains(view, layouts["inspections"].roles):
        complete.remove("inspections")
    if "defect_list" in complete and "breaks" in complete and "rank" not in layouts["defect_list"].roles:
        complete.remove("defect_list")
    if "pipes" in complete and "breaks" in complete and _lists_breaks(view, layouts["breaks"], layouts["pipes"]):
        complete.remove("pipes")
    ids = [plain(view.headers[at]).strip(".") for at in layouts["breaks"].roles.get("pipe_id", ())]
    if complete[:2] == ["yearly_totals", "breaks"] and ids and ids[0] not in words("row_counters"):
        return layouts["breaks"]
    if complete:
        return layouts[complete[0]]

    def nearness(name: str) -> tuple[int, int]:
        roles = layouts[name].roles
        met = len(KINDS[name].needs) - len(KINDS[name].missing(roles)) + ("pipe_id" in roles)
        return met, len(roles) + 2 * (name == "breaks" and mentions(view.sheet.title, "break_list"))

    # These columns are found in one kind of table only.
    for name, telling in (("well_log", {"specific_capacity", "drawdown"}), ("inspections", {"grade", "defect_column"})):
        if telling & layouts[name].roles.keys() and layouts[name].roles.keys() & {
            "pipe_id",
            "well_id",
            "installed",
            "date",
        }:
            return layouts[name]
    lacking = [name for name in ("pipes", "breaks", "break_counts", "yearly_totals") if not _is_complete(layouts[name])]
    nearest = max(lacking, key=nearness, default=None)
    return layouts[nearest] if nearest and nearness(nearest)[0] else Layout(view.header_row, None, {}, shape=shape)


def roles_as(view: View, kind: Kind, named: NamedColumns) -> Roles:
    given = named_roles(view.headers, named)
    roles: Roles = {}
    for role, columns in given:
        if role in kind.roles:
            roles[role] = (*roles.get(role, ()), *columns) if role in SEPARATE else roles.get(role, columns)
    taken = {column for role, columns in given if role in roles for column in columns} | view.used_up
    # A break list's only year is its date, so its optional year chooses last. A column made for a role chooses first.
    matches = [
        (role == "year" and role in kind.may_have, found, column not in view.made, column, role)
        for role in kind.roles
        if role not in roles
        for column, header in enumerate(view.headers)
        if (found := rank(role, header)) is not None
    ]
    for *_, column, role in sorted(matches):
        if role == "area":
            wanted = len(roles.get(role, ())) < MAX_AREAS and _names_areas(view, column)
        else:
            wanted = role in SEPARATE or role not in roles
        if wanted and column not in taken:
            roles[role] = (*roles.get(role, ()), column)
            taken.add(column)
    if kind.name == "inspections" and "grade" in roles and not roles.keys() & {"inspected", "age"}:
        # Beside a grade, a bare 年度 or date is when the survey was made.
        vague = [at for at, header in enumerate(view.headers) if plain(header) in words("vague_dates")]
        if vague and roles.get("installed") == (vague[0],) and "length_m" not in roles:
            roles["inspected"] = roles.pop("installed")
        elif vague and vague[0] not in taken:
            roles["inspected"] = (vague[0],)
    # A span with no number of its own is known by its two manholes.
    unnumbered = all(header_key(view.headers[at]) in words("row_counters") for at in roles.get("pipe_id", ()))
    if unnumbered and "pipe_id" in kind.roles and "pipe_id" not in dict(given) and (ends := manholes(view.headers)):
        roles["pipe_id"] = ends
    if "defect_column" in roles:
        roles["defect_column"] = tuple(sorted(roles["defect_column"]))
    return roles


def _body(view: View, column: int) -> list[object]:
    return [cell for cell in view.column(column) if cell != ""]


def _names_areas(view: View, column: int) -> bool:
    """Tells a district from a surface in m², which has a different value on almost every row."""
    cells = [cell for cell in view.sample([column], 20_000).flat if cell != ""]
    return len(set(cells)) <= min(MAX_AREA_NAMES, max(len(cells) / 3, 10))


def _is_vague(view: View, roles: Roles, role: str) -> bool:
    """Whether the role went to a header such as 年度, for want of a better one."""
    return (rank(role, view.headers[roles[role][0]]) or 0) >= LAST_RESORT


def _has_own_ids(view: View, roles: Roles) -> bool:
    return any(
        header_key(view.headers[at]) not in words("row_counters") or not counts_up(view.column(at)[:2000])
        for at in roles.get("pipe_id", ())
    )


def _is_a_repair_book(view: View, layouts: Mapping[str, Layout]) -> bool:
    """Whether a table with dates lists breaks. Many other tables have dates too."""
    roles = layouts["breaks"].roles
    if _has_own_ids(view, roles):
        return True
    others = {*layouts["inspections"].roles, *layouts["well_log"].roles}
    if others & {"grade", "defect_column", "specific_capacity", "rate", "drawdown", "static_level"}:
        return False
    header = view.headers[roles["date"][0]]
    says_so = mentions(" ".join([view.sheet.name or view.sheet.path.name, *titles(view), *view.headers]), "break_list")
    of_a_pipe = bool(roles.keys() & {"material", "diameter_mm"})
    placed = bool(roles.keys() & {"address", "route", "area", "x", "cause"})
    if _is_vague(view, roles, "date"):
        return says_so and (of_a_pipe or placed)
    used = {at for own in roles.values() for at in own}
    nothing_else = all(at in used or is_like_an_id(each) for at, each in enumerate(view.headers) if each)
    return says_so or of_a_pipe or nothing_else or (placed and plain(header) not in words("vague_dates"))


def _is_a_ledger(view: View, layouts: Mapping[str, Layout], complete: Sequence[str]) -> bool:
    """Whether a table with years and lengths lists pipes. With no ids, it may be a survey, or counts, or works."""
    roles, survey = layouts["pipes"].roles, layouts["inspections"].roles
    if "pipe_id" in roles and (_has_own_ids(view, roles) or not _is_vague(view, roles, "installed")):
        return True
    if "break_counts" in complete or (
        survey.keys() & {"grade", "defect_column"} and not _is_a_ledger_of_mains(view, survey)
    ):
        return False
    if _is_vague(view, roles, "installed"):
        return "yearly_totals" not in complete and bool(roles.keys() & {"material", "diameter_mm", "pipe_id"})
    return True


def _is_a_survey(roles: Roles, complete: Sequence[str]) -> bool:
    """A bare list of the spans surveyed counts too: their defects may be listed apart."""
    if "grade" in roles or "defect_column" in roles:
        return "inspected" in roles or "pipes" not in complete or not {"breaks", "break_counts"} & set(complete)
    return "pipe_id" in roles and ("inspected" in roles or len(complete) == 1)


def _is_a_ledger_of_mains(view: View, roles: Roles) -> bool:
    """One with a column of condition, but no date of inspection of its own."""
    materials = {str(cell) for cell in view.sample(roles.get("material", ())).flat}
    clues = " ".join([view.sheet.title, *view.headers, *materials])
    undated = view.made == view.implied >= set(roles.get("inspected", ()))
    return undated and mentions(clues, "water") and not mentions(clues, "sewer")


def _lists_breaks(view: View, breaks: Layout, pipes: Layout) -> bool:
    """For a sheet that has the columns of both."""
    says_so = mentions(view.sheet.name or view.sheet.path.name, "break_list")
    if breaks.roles["date"] == pipes.roles["installed"]:
        return says_so
    if "pipe_id" not in breaks.roles:
        dated = len(_body(view, breaks.roles["date"][0])) >= 0.9 * len(view.rows)
        return dated and (says_so or mentions(view.headers[breaks.roles["date"][0]], "break_list"))
    ids = _body(view, breaks.roles["pipe_id"][0])
    dated = len(_body(view, breaks.roles["date"][0])) >= 0.9 * len(ids)
    return dated and (says_so or len(set(ids)) < 0.98 * len(ids))

"""What kind of table a sheet holds, and which column has which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipecare_gui.tables.common.vocabulary import LAST_RESORT, header_key, mentions, plain, words
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.layout.clues import surroundings, titles
from pipecare_gui.tables.layout.contents import tells_of_breaks, texts_of
from pipecare_gui.tables.layout.drawings import drawn_only
from pipecare_gui.tables.layout.headers import (
    NamedColumns,
    depth_above,
    find_header,
    is_like_an_id,
    named_roles,
    rank,
)
from pipecare_gui.tables.layout.roles import Roles, roles_as, with_guesses
from pipecare_gui.tables.layout.shapes import Shape, View, view_of
from pipecare_gui.tables.layout.wide import find_shape
from pipecare_gui.tables.schema import DRAWN_KINDS, KINDS, Kind
from pipecare_gui.tables.values.identifiers import counts_up
from pipecare_gui.tables.values.materials import read_material

# Why a table's ids are not to be joined to a ledger. Project files keep these names.
DOUBTS = ("own_number", "running", "chance", "no_evidence", "few_match", "no_ledger_ids", "route")


@dataclass(frozen=True)
class DoubtedKey:
    """Columns that look like a pipe's id, and are not trusted as one. They have the role only if the user insists."""

    columns: tuple[int, ...]
    reason: str  # one of DOUBTS


@dataclass(frozen=True)
class Layout:
    header_row: int  # from 0; the last, if the headers take several
    kind: Kind | None  # None for a sheet that is not used
    roles: Roles  # the columns are those of the sheet once it is in its shape
    chosen: bool = False  # by the user, so that nothing overrules it
    shape: Shape = field(default_factory=Shape)
    answers: Mapping[int, Mapping[str, str]] = field(default_factory=dict)  # by column, then by topic of doubt
    linked_to: str = ""  # the ledger's header, where the ids were found by their values
    doubted: DoubtedKey | None = None

    def doubting(self, key: tuple[int, ...], reason: str, insisted: bool = False) -> "Layout":
        """With these columns as its key, unless there is a reason to doubt them."""
        roles = {role: columns for role, columns in self.roles.items() if role != "pipe_id"}
        roles = {**self.roles, "pipe_id": key} if insisted or not reason else roles
        if reason == "route" and not insisted:
            roles = {"route": key[:1], **roles}
        return replace(self, roles=roles, doubted=DoubtedKey(key, reason) if reason else None)

    def with_role(self, column: int, role: str | None, repeatable: bool) -> "Layout":
        if role and (self.kind is None or role not in self.kind.roles):
            # It was chosen from the list of a kind that the table no longer has.
            return self
        roles = {name: tuple(at for at in columns if at != column) for name, columns in self.roles.items()}
        if role:
            roles[role] = tuple(sorted((*roles.get(role, ()), column))) if repeatable else (column,)
        settles_it = role == "pipe_id" or (self.doubted is not None and column in self.doubted.columns)
        roles = {name: columns for name, columns in roles.items() if columns}
        return replace(self, roles=roles, chosen=True, linked_to="", doubted=None if settles_it else self.doubted)

    def with_answer(self, column: int, topic: str, option: str) -> "Layout":
        return replace(self, answers={**self.answers, column: {**self.answers.get(column, {}), topic: option}})


def recognise(sheet: Sheet, named: NamedColumns, header_row: int | None = None, depth: int | None = None) -> Layout:
    """With no `header_row`, a hidden sheet and one that only shows how to fill in the others are left unused."""
    if header_row is None:
        row, depth = find_header(sheet, named) if sheet.layer is None else (0, 1)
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
        if _is_complete(unshaped):
            layout, view = unshaped, flat
    return layout if "pipe_id" in dict(given) else _without_row_numbers(view, layout)


def as_kind(sheet: Sheet, layout: Layout, kind: Kind | None) -> Layout:
    """The user's choice of kind, with the roles that the headers then suggest."""
    view = view_of(sheet, layout.header_row, layout.shape)
    roles = roles_as(view, kind, {}) if kind else {}
    return _without_row_numbers(view, replace(layout, kind=kind, roles=roles, chosen=True, linked_to="", doubted=None))


def _without_row_numbers(view: View, layout: Layout) -> Layout:
    if layout.kind is KINDS["breaks"] and "pipe_id" in layout.roles and not _has_own_ids(view, layout.roles):
        return layout.doubting(layout.roles["pipe_id"], "own_number")
    return layout


def _is_complete(layout: Layout) -> bool:
    return layout.kind is not None and not layout.kind.missing(layout.roles)


def _choose_kind(view: View, shape: Shape, named: NamedColumns) -> Layout:
    layouts = {
        name: Layout(view.header_row, kind, roles_as(view, kind, named), shape=shape) for name, kind in KINDS.items()
    }
    # The values alone make no table a ledger or a repair book if its headers make it something else.
    others = any(
        _is_complete(layouts[name])
        for name in ("well_log", "grade_pairs", "defect_list", "break_counts", "yearly_totals")
    )
    for name in () if others or "grade" in layouts["inspections"].roles else ("pipes", "breaks"):
        layouts[name] = replace(layouts[name], roles=with_guesses(view, KINDS[name], layouts[name].roles, named))
    if drawn := drawn_only(view, layouts["pipes"].roles):
        return layouts[drawn]
    complete = [name for name, layout in layouts.items() if _is_complete(layout) and name not in DRAWN_KINDS]
    if "geometry" in layouts["pipes"].roles and not {"pipes", "inspections", "grade_pairs"} & set(complete):
        return layouts["pipes"]
    if "breaks" in complete and "date" not in named and not _is_a_repair_book(view, layouts):
        complete.remove("breaks")
    if "pipes" in complete and not _is_a_ledger(view, layouts, complete):
        complete.remove("pipes")
    # A register of wells has no date but that of drilling. A list of pipes may name their source and their year too.
    if "well_log" in complete[:-1] and not layouts["well_log"].roles.keys() & {"date", "age", "cleaned"}:
        complete.remove("well_log")
    # A ledger may carry a condition and an age, and a break list may carry its pipes' year and length.
    if "inspections" in complete and not _is_a_survey(layouts["inspections"].roles, complete):
        complete.remove("inspections")
    if complete == ["inspections"] and _is_a_ledger_by_age(view, layouts["inspections"].roles):
        complete.remove("inspections")
    if {"inspections", "pipes"} <= set(complete) and _is_a_ledger_of_mains(view, layouts["inspections"].roles):
        complete.remove("inspections")
    if "defect_list" in complete and "breaks" in complete and "rank" not in layouts["defect_list"].roles:
        complete.remove("defect_list")
    if "pipes" in complete and "breaks" in complete and _lists_breaks(view, layouts["breaks"], layouts["pipes"]):
        complete.remove("pipes")
    ids = [plain(view.headers[at]).strip(".") for at in layouts["breaks"].roles.get("pipe_id", ())]
    if complete[:2] == ["yearly_totals", "breaks"] and (
        (ids and ids[0] not in words("row_counters")) or not _is_vague(view, layouts["breaks"].roles, "date")
    ):
        return layouts["breaks"]
    # A repair book may name each main's source, and the work that was done.
    measured = layouts["well_log"].roles.keys() & {"specific_capacity", "rate", "cleaned"}
    if complete == ["well_log", "breaks"] and not measured and "material" in layouts["breaks"].roles:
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


def _body(view: View, column: int) -> list[object]:
    return [cell for cell in view.column(column) if cell != ""]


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
    is_dated_as_one = mentions(view.headers[roles["date"][0]], "break_list")
    if _has_own_ids(view, roles) or (is_dated_as_one and "material" in roles):
        return True
    others = {*layouts["inspections"].roles, *layouts["well_log"].roles}
    if others & {"grade", "defect_column", "specific_capacity", "rate", "drawdown", "static_level"}:
        return False
    header = view.headers[roles["date"][0]]
    says_so = mentions(" ".join([view.sheet.name or view.sheet.path.name, *titles(view), *view.headers]), "break_list")
    of_a_pipe = bool(roles.keys() & {"material", "diameter_mm"})
    placed = bool(roles.keys() & {"address", "route", "area", "x", "geometry", "cause"})
    says_so = says_so or tells_of_breaks(view)
    if _is_vague(view, roles, "date"):
        return says_so and (of_a_pipe or placed)
    used = {at for own in roles.values() for at in own}
    nothing_else = all(at in used or is_like_an_id(each) for at, each in enumerate(view.headers) if each)
    if says_so or mentions(view.sheet.name, "not_a_book"):
        return says_so
    # Meters and valves have dates, addresses and sizes too.
    is_telling = plain(header) not in words("vague_dates") and (of_a_pipe or placed)
    return nothing_else or "material" in roles or is_telling


def _is_a_ledger(view: View, layouts: Mapping[str, Layout], complete: Sequence[str]) -> bool:
    """Whether a table with years and lengths lists pipes. With no ids, it may be a survey, or counts, or works."""
    roles, survey = layouts["pipes"].roles, layouts["inspections"].roles
    if "pipe_id" in roles and (_has_own_ids(view, roles) or not _is_vague(view, roles, "installed")):
        return True
    if "geometry" in roles and not survey.keys() & {"grade", "defect_column"}:
        return True
    if "break_counts" in complete or (
        survey.keys() & {"grade", "defect_column"} and not _is_a_ledger_of_mains(view, survey)
    ):
        return False
    if _is_vague(view, roles, "installed"):
        of_pipes = roles.keys() & {"material", "diameter_mm", "pipe_id"} or mentions(surroundings(view), "laying")
        return "yearly_totals" not in complete and bool(of_pipes)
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


def _is_a_ledger_by_age(view: View, roles: Roles) -> bool:
    """One of mains with ages and no years, which is no list of the spans that were surveyed."""
    of_mains = any(
        read_material(text).family in ("DIP", "CIP", "ACP")
        for at in roles.get("material", ())
        for text in texts_of(view, at)
    )
    return of_mains and "length_m" in roles and not roles.keys() & {"grade", "defect_column", "inspected"}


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

"""Which column has which role in a table of a given kind, by the headers and by the values under them."""

from collections.abc import Callable, Iterator

from pipecare_gui.tables.common.vocabulary import (
    LAST_RESORT,
    SAME_WORDS,
    header_key,
    header_rank,
    mentions,
    plain,
    words,
)
from pipecare_gui.tables.layout import contents
from pipecare_gui.tables.layout.clues import roles_in, surroundings
from pipecare_gui.tables.layout.drawings import SHAPES_OF, shape_column
from pipecare_gui.tables.layout.headers import NamedColumns, is_like_an_id, manholes, named_roles, rank, ranks
from pipecare_gui.tables.layout.shapes import View
from pipecare_gui.tables.schema import ROLE_TYPES, SEPARATE, TEXT_TYPES, Kind

MAX_AREAS = 3
MAX_AREA_NAMES = 500
_WIDEST_GUESSED = 100
# A column gives way to one with a worse header if it has less than this share of that one's values.
_FULL_ENOUGH, _NEARLY_EMPTY = 0.5, 0.1
# A break's id and the date that it was found are often left blank, and are still the right columns.
_OFTEN_BLANK = {"pipe_id": 1e-9, "date": _NEARLY_EMPTY}

Roles = dict[str, tuple[int, ...]]


def roles_as(view: View, kind: Kind, named: NamedColumns) -> Roles:
    given = named_roles(view.headers, named)
    roles: Roles = {}
    for role, columns in given:
        if role in kind.roles:
            roles[role] = (*roles.get(role, ()), *columns) if role in SEPARATE else roles.get(role, columns)
    taken = {column for role, columns in given if role in roles for column in columns} | view.used_up
    if kind.name in SHAPES_OF and "geometry" not in roles and (drawn := shape_column(view)):
        roles |= {"geometry": drawn[:1]} if drawn[1] in SHAPES_OF[kind.name] else {}
        taken |= {drawn[0]}
    # A break list's only year is its date, so its optional year chooses last. A column made for a role chooses first.
    matches = [
        (role == "year" and role in kind.may_have, is_poor, found, column not in view.made, column, role)
        for role in kind.roles
        if role not in roles and role != "geometry"
        for is_poor, found, column in _candidates(view, kind, role)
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
    dated = kind.name == "pipes" and "renewed" in roles and "installed" in roles and "renewed" not in dict(given)
    if dated and contents.is_due_year(view, roles["renewed"][0], roles["installed"][0]):
        del roles["renewed"]
    if "defect_column" in roles:
        roles["defect_column"] = tuple(sorted(roles["defect_column"]))
    return roles


def _candidates(view: View, kind: Kind, role: str) -> list[tuple[bool, int, int]]:
    """For each column whose header could name the role: whether another has far more values, its rank, its place."""
    found = {at: own for at, header in enumerate(view.headers) if (own := rank(role, header)) is not None}
    if (kind.name, role) == ("breaks", "installed"):
        # In a repair book, a bare 年度 is that of the repair.
        found = {at: own for at, own in found.items() if own < LAST_RESORT}
    cell_type = ROLE_TYPES[role]
    is_needed = any(role in need.split("|") for need in kind.needs)
    unsure = {at for at, own in found.items() if own >= SAME_WORDS or "disused" in ranks(view.headers[at].parts)}
    doubtful = cell_type not in TEXT_TYPES and not is_needed and bool(unsure)
    if role in SEPARATE or not (len(found) > 1 or doubtful):
        return [(False, own, at) for at, own in found.items()]
    shares = {at: contents.readable(view, at, cell_type) for at in found}
    if doubtful:
        # ANODE_INSTALLED, with its Y and N, is no year laid.
        found = {at: own for at, own in found.items() if at not in unsure or shares[at][1] <= 4 * shares[at][0]}

    def gives_way(at: int, other: int) -> bool:
        is_vague = found[other] >= LAST_RESORT > found[at]
        if role == "pipe_id" and header_key(view.headers[other]) in words("row_counters"):
            return False
        if role == "material" and contents.holds_materials(view, other) and not contents.holds_materials(view, at):
            # A name says more than a code.
            return all(map(str.isdecimal, contents.texts_of(view, at)))
        least = _OFTEN_BLANK.get(role, _NEARLY_EMPTY if is_vague or cell_type in TEXT_TYPES else _FULL_ENOUGH)
        return shares[at][0] < least * shares[other][0]

    return [(any(gives_way(at, other) for other in found), own, at) for at, own in found.items()]


def _names_areas(view: View, column: int) -> bool:
    """Tells a district from a surface in m², which has a different value on almost every row."""
    cells = [cell for cell in view.sample([column], 20_000).flat if cell != ""]
    return len(set(cells)) <= min(MAX_AREA_NAMES, max(len(cells) / 3, 10))


def unused_columns(view: View, roles: Roles) -> Iterator[int]:
    taken = {at for own in roles.values() for at in own} | view.used_up | view.made
    return (at for at in range(min(len(view.headers), _WIDEST_GUESSED)) if at not in taken)


def with_guesses(view: View, kind: Kind, roles: Roles, named: NamedColumns) -> Roles:
    """With the roles that no header names, where the values of just one column could be nothing else."""
    roles = dict(roles)
    given = {at for _, columns in named_roles(view.headers, named) for at in columns}

    def guess(role: str, test: Callable[[View, int], bool], *weaker: str) -> None:
        """A column may be taken from one of the `weaker` roles, whose headers say little."""
        if role in roles:
            return
        free = [at for at in unused_columns(view, roles) if view.headers[at] and not _is_other(view, at, role)]
        held = {
            roles[each][0]: each for each in weaker if len(roles.get(each, ())) == 1 and roles[each][0] not in given
        }
        if len(found := [at for at in (*free, *held) if test(view, at)]) == 1:
            roles.pop(held.get(found[0], ""), None)
            roles[role] = (found[0],)

    if kind.name == "pipes" and roles.keys() & {"length_m", "geometry"}:
        guess("material", contents.holds_materials, "use", "pipe_id")
        guess("status", contents.holds_statuses, "use")
        if len(roles.keys() & {"pipe_id", "material", "diameter_mm"}) >= 2:
            guess("installed", _is_year_laid)
    elif kind.name == "breaks":
        if mentions(surroundings(view), "break_list") and "length_m" not in roles_in(view):
            guess("date", contents.holds_dates)
        if "date" in roles:
            guess("material", contents.holds_materials, "what_broke", "pipe_id")
            guess("address", contents.holds_places, "what_broke")
            guess("what_broke", contents.holds_parts)
    return roles


def _is_other(view: View, column: int, role: str) -> bool:
    """Whether the header names something else, or has a word that rules the role out."""
    header = view.headers[column]
    named = any(own < LAST_RESORT for own in ranks(header.parts).values())
    return named or header_rank(role, f"{role} ({header})") is None or (role != "status" and is_like_an_id(header))


def _is_year_laid(view: View, column: int) -> bool:
    varied = len(contents.texts_of(view, column)) > 2
    return varied and not mentions(view.headers[column], "of_the_record") and contents.holds_years(view, column)

"""The columns with no role: those that can fill another's blanks, and those that look as if they matter."""

from dataclasses import replace

import numpy as np

from pipecare_gui.tables.common.vocabulary import LAST_RESORT, mentions
from pipecare_gui.tables.layout import contents
from pipecare_gui.tables.layout.headers import rank, ranks
from pipecare_gui.tables.layout.roles import Roles, unused_columns
from pipecare_gui.tables.layout.shapes import View
from pipecare_gui.tables.schema import Kind
from pipecare_gui.tables.values.columns import BLANK, GOOD, YES, TypedColumn

# By kind of table, the roles whose blanks a second column may fill.
FILLED_FROM_A_SPARE = {"pipes": ("length_m", "installed", "lined", "renewed"), "breaks": ("date",)}
# A second column of one of these roles is half of the records.
_MEASURES = {"specific_capacity", "rate", "drawdown", "pumping_level", "break_count", "last_break"}
_MATTER = {
    "installed",
    "length_m",
    "status",
    "removed",
    "renewed",
    "lined",
    "date",
    "inspected",
    "cleaned",
    "grade",
    *_MEASURES,
}


def spare_column(view: View, roles: Roles, role: str) -> int | None:
    """The unused column that names the role best."""
    found = [(own, at) for at in unused_columns(view, roles) if (own := rank(role, view.headers[at])) is not None]
    return min((each for each in found if each[0] < LAST_RESORT and _is_filled(view, each[1])), default=(0, None))[1]


def filled_from(own: TypedColumn, spare: TypedColumn, role: str) -> tuple[TypedColumn, int]:
    """`own` with its blanks taken from `spare`, if the two agree where both are filled; and how many there were."""
    both, values = (own.states == GOOD) & (spare.states == GOOD), spare.values
    gaps = (own.states == BLANK) & (spare.states == GOOD)
    if role == "length_m" and both.any():
        # A computed length may be in other units, or on a map that stretches it.
        low, middle, high = np.quantile(own.values[both] / spare.values[both], [0.25, 0.5, 0.75])
        gaps &= high < 1.25 * low
        values = values if abs(middle - 1) < 0.02 else np.round(values * middle, 2)
    elif role in ("date", "installed") and both.any():
        gaps &= np.median(abs(own.values[both] // 10_000 - spare.values[both] // 10_000)) <= 1
    elif role in ("lined", "renewed"):
        gaps &= spare.values >= YES
    values, states = np.where(gaps, values, own.values), np.where(gaps, GOOD, own.states)
    return replace(own, values=values, states=states), int(gaps.sum())


def _is_filled(view: View, column: int) -> bool:
    return bool((view.column(column) != "").any())


def passed_over(view: View, kind: Kind, roles: Roles) -> tuple[list[int], list[int]]:
    """The unused columns that may change the answer, and the others that hold years, lengths or statuses."""
    weighty, others = list[int](), list[int]()
    for at in unused_columns(view, roles):
        header = view.headers[at]
        named = {role for role, own in ranks(header.parts).items() if own < LAST_RESORT}
        if kind.name == "pipes" and contents.mentions_gone(view, at):
            weighty.append(at)
        elif named & _MATTER or mentions(header, "matters") or contents.holds_years(view, at):
            is_measure = named & _MEASURES & roles.keys()
            (weighty if is_measure else others).extend([at] if _is_filled(view, at) else [])
    return weighty, others

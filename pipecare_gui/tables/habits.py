"""The user's choices for a layout of headers, to be made again when a sheet with those headers is opened."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.tables.grid import Sheet
from pipecare_gui.tables.headers import NamedColumns, headers_of, named_roles
from pipecare_gui.tables.recognise import Layout, Roles, recognise
from pipecare_gui.tables.schema import KINDS
from pipecare_gui.tables.shapes import Added, view_of
from pipecare_gui.tables.table import Table
from pipecare_gui.tables.vocabulary import plain
from pipecare_gui.tables.wide import sheet_label

_ROWS_SEARCHED = 50


@dataclass(frozen=True)
class Habit:
    headers: tuple[str, ...]  # as `plain` spells them, once the sheet is in its shape
    depth: int
    kind: str | None
    roles: Roles
    answers: Mapping[int, Mapping[str, str]]
    chosen: bool = True  # False where the user only answered questions
    sheet: str = ""  # a sheet that is not to be used is known by its name too, since others may have its headers


def habit_of(table: Table) -> Habit | None:
    layout = table.layout
    if not (layout.chosen or layout.answers) or table.missing or not (layout.kind or table.sheet.name):
        return None
    headers, name = tuple(map(plain, table.headers)), "" if layout.kind else table.sheet.name
    return Habit(headers, layout.shape.depth, table.kind, layout.roles, layout.answers, layout.chosen, name)


def habits_of(tables: Iterable[Table]) -> list[Habit]:
    return [habit for table in tables if (habit := habit_of(table))]


def lay_out(sheet: Sheet, named: NamedColumns, habits: Sequence[Habit], alone: bool) -> Layout:
    """The last habit that fits wins. A sheet that is `alone` in its file was opened to be used."""
    layout = recognise(sheet, named)
    habits = [each for each in reversed(habits) if each.kind or (each.sheet == sheet.name and not alone)]
    if not habits or (sheet.hidden and not alone):
        return layout
    first_headers = {each.headers[0] for each in habits}
    tried = [layout] + [
        recognise(sheet, named, row, depth)
        for depth in {each.depth for each in habits}
        for row in np.flatnonzero(sheet.filled)[:_ROWS_SEARCHED].tolist()
        if row + 1 >= depth and (row, depth) != (layout.header_row, layout.shape.depth)
        if plain((names := headers_of(sheet, row, depth))[0]) in first_headers
        if any(each.headers[: len(names)] == tuple(map(plain, names)) for each in habits)
    ]
    for each in tried:
        headers = view_of(sheet, each.header_row, each.shape).headers
        if named_roles(headers, named):
            continue
        for habit in sorted(habits, key=lambda habit: habit.kind is not None):
            if (fitted := _fitted(habit, each, tuple(map(plain, headers)), sheet)) is not None:
                return fitted
    return layout


def _fitted(habit: Habit, layout: Layout, headers: tuple[str, ...], sheet: Sheet) -> Layout | None:
    if habit.headers[:-1] == headers and len(headers) in habit.roles.get("pipe_id", ()):
        # The sheet's name was made part of the key.
        added = Added("label", habit.headers[-1], labels=(sheet_label(sheet.name, sheet.path.stem),))
        if habit.headers[-1] not in ("district", "地区"):
            return None
        layout = (
            replace(layout, shape=replace(layout.shape, added=(*layout.shape.added, added))) if habit.chosen else layout
        )
    elif habit.headers != headers:
        return None
    if not habit.chosen:
        return replace(layout, answers=habit.answers)
    kind = KINDS[habit.kind] if habit.kind else None
    return replace(layout, kind=kind, roles=habit.roles, answers=habit.answers, chosen=True)

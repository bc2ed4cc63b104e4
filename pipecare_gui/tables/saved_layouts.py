"""The user's choices for a layout of headers, to be made again when a sheet with those headers is opened."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.layout.headers import NamedColumns, headers_of, named_roles
from pipecare_gui.tables.layout.recognise import Layout, recognise
from pipecare_gui.tables.layout.roles import Roles
from pipecare_gui.tables.layout.shapes import Added, view_of
from pipecare_gui.tables.layout.wide import sheet_label
from pipecare_gui.tables.schema import KINDS
from pipecare_gui.tables.table import Table

_ROWS_SEARCHED = 50


@dataclass(frozen=True)
class SavedLayout:
    headers: tuple[str, ...]  # as `plain` spells them, once the sheet is in its shape
    depth: int
    kind: str | None
    roles: Roles
    answers: Mapping[int, Mapping[str, str]]
    chosen: bool = True  # False where the user only answered questions
    sheet: str = ""  # a sheet that is not to be used is known by its name too, since others may have its headers


def saved_layout_of(table: Table) -> SavedLayout | None:
    layout = table.layout
    if not (layout.chosen or layout.answers) or table.missing or not (layout.kind or table.sheet.name):
        return None
    headers, name = tuple(map(plain, table.headers)), "" if layout.kind else table.sheet.name
    return SavedLayout(headers, layout.shape.depth, table.kind, layout.roles, layout.answers, layout.chosen, name)


def saved_layouts_of(tables: Iterable[Table]) -> list[SavedLayout]:
    return [saved_layout for table in tables if (saved_layout := saved_layout_of(table))]


def lay_out(sheet: Sheet, named: NamedColumns, saved_layouts: Sequence[SavedLayout], alone: bool) -> Layout:
    """The last saved layout that fits wins. A sheet that is `alone` in its file was opened to be used."""
    layout = recognise(sheet, named)
    saved_layouts = [each for each in reversed(saved_layouts) if each.kind or (each.sheet == sheet.name and not alone)]
    if not saved_layouts or (sheet.hidden and not alone):
        return layout
    first_headers = {each.headers[0] for each in saved_layouts}
    tried = [layout] + [
        recognise(sheet, named, row, depth)
        for depth in {each.depth for each in saved_layouts}
        for row in np.flatnonzero(sheet.filled)[:_ROWS_SEARCHED].tolist()
        if row + 1 >= depth and (row, depth) != (layout.header_row, layout.shape.depth)
        if plain((names := headers_of(sheet, row, depth))[0]) in first_headers
        if any(each.headers[: len(names)] == tuple(map(plain, names)) for each in saved_layouts)
    ]
    for each in tried:
        headers = view_of(sheet, each.header_row, each.shape).headers
        if named_roles(headers, named):
            continue
        for saved_layout in sorted(saved_layouts, key=lambda saved_layout: saved_layout.kind is not None):
            if (fitted := _fitted(saved_layout, each, tuple(map(plain, headers)), sheet)) is not None:
                return fitted
    return layout


def _fitted(saved_layout: SavedLayout, layout: Layout, headers: tuple[str, ...], sheet: Sheet) -> Layout | None:
    if saved_layout.headers[:-1] == headers and len(headers) in saved_layout.roles.get("pipe_id", ()):
        # The sheet's name was made part of the key.
        added = Added("label", saved_layout.headers[-1], labels=(sheet_label(sheet.name, sheet.path.stem),))
        if saved_layout.headers[-1] not in ("district", "地区"):
            return None
        layout = (
            replace(layout, shape=replace(layout.shape, added=(*layout.shape.added, added)))
            if saved_layout.chosen
            else layout
        )
    elif saved_layout.headers != headers:
        # It may have been saved before the last columns were found to be implied.
        more, implied = len(headers) - len(saved_layout.headers), layout.shape.added
        if not (saved_layout.chosen and 0 < more <= len(implied) and headers[:-more] == saved_layout.headers):
            return None
        layout = replace(layout, shape=replace(layout.shape, added=implied[:-more]))
    if not saved_layout.chosen:
        return replace(layout, answers=saved_layout.answers)
    kind = KINDS[saved_layout.kind] if saved_layout.kind else None
    taken = {column for columns in saved_layout.roles.values() for column in columns}
    still = layout.doubted and kind is layout.kind and "pipe_id" not in saved_layout.roles
    doubted = layout.doubted if still and layout.doubted and not taken & set(layout.doubted.columns) else None
    return replace(
        layout, kind=kind, roles=saved_layout.roles, answers=saved_layout.answers, chosen=True, doubted=doubted
    )

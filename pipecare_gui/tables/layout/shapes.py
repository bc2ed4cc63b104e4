"""A sheet as ordinary rows, one for each record, in which every cell still knows where it came from."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import cell_text, plain, words
from pipecare_gui.tables.formats.grid import Sheet, cells_where, in_pieces, require_size
from pipecare_gui.tables.layout.headers import Header, headers_of, rank
from pipecare_gui.tables.values.columns import is_fault
from pipecare_gui.tables.values.dates import date_or_none, with_year, years_in
from pipecare_gui.tables.values.grades import SEVERAL
from pipecare_gui.tables.values.materials import read_material
from pipecare_gui.tables.values.numbers import parse_age, split_bore

_TITLE_ROWS = 6
_FOOTNOTE = re.compile(r"\s*(?:[※＊*#]|[(（]?注|備考|note)", re.IGNORECASE)


@dataclass(frozen=True)
class Fold:
    """Sets of columns that repeat across the sheet, as for each survey year. Each set becomes rows of its own."""

    headers: tuple[str, ...]
    sets: tuple[tuple[int, ...], ...]  # for each set, the column under each header; -1 where it has none
    year_header: str = ""
    years: tuple[str, ...] = ()  # of the sets, if the sheet has them in its headers; or wells, materials or diameters
    keep_empty: bool = False  # a row with nothing in any set is still a pipe
    skip_zeros: bool = False  # in a table of lengths, 0 is no pipe


@dataclass(frozen=True)
class Added:
    """A column that the sheet implies.

    marks    the label of whichever of `columns` is marked
    date     `columns` put together, each followed by its label: 元号, 年, 月, 日
    renewed  a mark where the grade in `columns` says that the span was renewed
    label    its one label on every row
    year     the same, until a heading row names another year
    row      the sheet and row, as the id of a pipe that has none
    day      the month and day in the first of `columns`, in the year in the second, which its label may call 年度
    down     the column, with each blank standing for the cell above it
    bore     the diameter that is written inside the text of the column, as in "VP φ75"
    kind     the material that is written there
    laid     the year of its label, less the age in the column
    """

    how: str
    header: str
    columns: tuple[int, ...] = ()
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Shape:
    depth: int = 1  # rows of headers
    fold: Fold | None = None
    added: tuple[Added, ...] = ()


@dataclass(frozen=True, eq=False)
class View:
    sheet: Sheet
    header_row: int
    headers: list[Header]
    rows: NDArray[Any]  # under the headers: those that are neither blank nor repeats of the top of the page
    repeated: NDArray[Any]  # the repeats, as rows of the sheet before it was folded
    filled: NDArray[Any]  # for each of `rows`, how many cells the user filled
    merges: NDArray[Any] | None = None  # for each cell, which merged range it is in, or -1
    made: frozenset[int] = frozenset()  # columns that are not the sheet's own
    implied: frozenset[int] = frozenset()  # of those, the ones that are filled whatever the row holds
    used_up: frozenset[int] = frozenset()  # columns that another was made from
    # What layout/contents.py has found out about its columns.
    known: dict[tuple[int, str], Any] = field(default_factory=dict, init=False)

    def column(self, column: int) -> NDArray[Any]:
        return self.sheet.cells[self.rows, column]

    def sample(self, columns: Any, most: int = 2000) -> NDArray[Any]:
        """Cells from all down the table."""
        return self.sheet.cells[self.rows[:: len(self.rows) // most + 1]][:, list(columns)]


def view_of(sheet: Sheet, header_row: int, shape: Shape) -> View:
    rows = header_row + 1 + np.flatnonzero(sheet.filled[header_row + 1 :])
    repeated = _repeats_of_the_top(sheet, header_row, shape.depth, rows)
    rows = rows[~np.isin(rows, repeated)]
    view = View(sheet, header_row, headers_of(sheet, header_row, shape.depth), rows, repeated, sheet.filled[rows])
    view = _with_merges_filled(view)
    if shape.fold:
        view = folded(view, shape.fold)
    for added in shape.added:
        view = with_column(view, added)
    return view


def _repeats_of_the_top(sheet: Sheet, header_row: int, depth: int, rows: NDArray[Any]) -> NDArray[Any]:
    """The titles and headers that are printed again on each page. A page number may differ."""
    found = [rows[:0]]
    for top in np.flatnonzero(sheet.filled[: header_row + 1])[-depth - _TITLE_ROWS :]:
        own = np.flatnonzero(sheet.cells[top] != "")
        starts_alike = [piece[:, own[0]] == sheet.cells[top, own[0]] for piece in in_pieces(sheet.cells)]
        alike = rows[np.concatenate(starts_alike)[rows]]
        alike = alike[sheet.filled[alike] <= len(own) + 1]
        same = (sheet.cells[alike[:, None], own] == sheet.cells[top, own]).sum(axis=1)
        is_header = top > header_row - depth
        least = 0.6 * len(own) if is_header else max(len(own) - 1, 1)
        found.append(alike[(same >= least) & (is_header | (2 * sheet.filled[alike] <= sheet.filled[header_row]))])
    return np.unique(np.concatenate(found))


def _with_merges_filled(view: View) -> View:
    """A cell merged down belongs to each of its rows. A cell merged across belongs to its first column."""
    merged = view.sheet.merged
    merged = merged[(merged[:, 0] > view.header_row) & (merged[:, 2] > merged[:, 0])]
    if not len(merged):
        return view
    cells, merges = view.sheet.cells.copy(), np.full(view.sheet.cells.shape, -1, dtype=np.int32)
    for index, (top, left, bottom, _) in enumerate(merged.tolist()):
        cells[top : bottom + 1, left], merges[top : bottom + 1, left] = cells[top, left], index
    return replace(view, sheet=replace(view.sheet, cells=cells), merges=merges)


def _origins(sheet: Sheet) -> NDArray[Any]:
    if sheet.origin is not None:
        return sheet.origin
    return np.moveaxis(np.indices(sheet.cells.shape, dtype=np.int32), 0, -1)


def _without_dittos(cells: NDArray[Any]) -> NDArray[Any]:
    dittos = cells_where(cells, lambda cell: plain(cell) in words("ditto"))
    if not dittos.any():
        return cells
    above = np.maximum.accumulate(np.where(dittos, 0, np.arange(len(cells))[:, None]))
    return np.take_along_axis(cells, above, axis=0)


def folded(view: View, fold: Fold) -> View:
    sheet, sets, top = view.sheet, np.array(fold.sets), view.header_row + 1
    fixed = [at for at in range(len(view.headers)) if at not in sets]
    body = _without_dittos(sheet.cells[view.rows])
    said = ~cells_where(body, lambda cell: not cell or plain(cell) in words("dash") | words("no_grade"))
    if fold.skip_zeros:
        said &= (body != 0) & ~cells_where(body, lambda cell: re.fullmatch(r"0(\.0*)?", plain(cell)))
    present = np.stack([said[:, each[each >= 0]].any(axis=1) for each in sets], axis=1)
    empty = present.sum(axis=1) == 0
    present[empty, 0] = fold.keep_empty
    row, which = np.nonzero(present)

    first = sets[np.arange(len(sets)), (sets >= 0).argmax(axis=1)]
    own = np.hstack([np.tile(fixed, (len(sets), 1)), first[:, None][:, : bool(fold.years)], sets]).astype(np.int32)
    require_size(top + len(row), own.shape[1], sheet.path.name)
    lacking, columns = (own < 0)[which], np.where(own < 0, first[:, None], own)[which]
    cells = np.full((top + len(row), own.shape[1]), "", dtype=object)
    cells[top:] = np.where(lacking, "", body[row[:, None], columns])
    origin = np.zeros((*cells.shape, 2), dtype=np.int32)
    origin[top:, :, 0], origin[top:, :, 1] = view.rows[row, None], columns
    if fold.years:
        cells[top:, len(fixed)] = np.where(empty[row], "", np.array(fold.years, dtype=object)[which])
    merges = None
    if view.merges is not None:
        merges = np.full(cells.shape, -1, dtype=np.int32)
        merges[top:] = view.merges[view.rows[row, None], columns]
    made = [fold.year_header] * bool(fold.years) + list(fold.headers)
    headers = [*(view.headers[at] for at in fixed), *(Header(*each.split("\n")) for each in made)]
    return replace(
        view,
        sheet=replace(sheet, cells=cells, origin=origin, merged=sheet.merged[:0]),
        headers=headers,
        rows=np.arange(top, len(cells)),
        filled=view.filled[row],
        merges=merges,
        made=frozenset(range(len(fixed), len(headers))),
        implied=frozenset([len(fixed)] if fold.years else []),
    )


def is_mark(cell: Any) -> bool:
    """A tick of any sort, or a figure: some surveys put the span's length under its grade."""
    key = plain(cell_text(cell))
    return key != "" and key not in words("no") and key not in words("unknown") and not re.fullmatch(r"0\.0*", key)


def marks_in(cells: NDArray[Any]) -> NDArray[Any]:
    codes, distinct = factorize(cells.ravel())
    return np.array([is_mark(cell) for cell in distinct], dtype=bool)[codes].reshape(cells.shape)


def with_column(view: View, added: Added) -> View:
    sheet, rows, at = view.sheet, view.rows, len(view.headers)
    require_size(len(sheet.cells), at + 1, sheet.path.name)
    columns = np.array(added.columns or (0,))
    cells, source = _without_dittos(sheet.cells[rows[:, None], columns]), np.full(len(rows), columns[0])
    values: Any
    if added.how == "marks":
        marked, labels = marks_in(cells), np.array(added.labels, dtype=object)
        values, source = np.where(marked.any(axis=1), labels[marked.argmax(axis=1)], ""), columns[marked.argmax(axis=1)]
        for row in np.flatnonzero(marked.sum(axis=1) > 1):
            values[row] = SEVERAL.join(labels[marked[row]])
        for row, column in np.argwhere(cells_where(cells, is_fault)):
            values[row], source[row] = cells[row, column], columns[column]
    elif added.how == "date":
        values = [_date_from(row, added.labels) for row in cells]
    elif added.how == "renewed":
        values = np.where(cells_where(cells, lambda cell: plain(cell) in words("renewed"))[:, 0], "○", "").tolist()
    elif added.how == "down":
        values = cells[np.maximum.accumulate(np.where(cells[:, 0] == "", 0, np.arange(len(rows)))), 0]
    elif added.how == "day":
        values = [with_year(day, year, fiscal=added.labels[1] == "年度") for day, year in cells]
    elif added.how in ("bore", "kind", "laid"):
        codes, distinct = factorize(cells[:, 0])
        values = np.array([_worked_out(cell, added, view.headers[columns[0]]) for cell in distinct], dtype=object)[
            codes
        ]
    elif added.how == "row":
        values = [f"{sheet.name or sheet.path.stem}:{row + 1}" for row in sheet.true_rows(rows).tolist()]
    else:
        values = _years_by_heading(view, added.labels[0]) if added.how == "year" else added.labels[0]

    column, origin = np.full((len(sheet.cells), 1), "", dtype=object), _origins(sheet)
    column[rows, 0] = values
    origins = origin[:, :1].copy()
    origins[rows, 0] = origin[rows, source]
    return replace(
        view,
        sheet=replace(sheet, cells=np.hstack([sheet.cells, column]), origin=np.hstack([origin, origins])),
        headers=[*view.headers, Header(added.header)],
        merges=None if view.merges is None else np.hstack([view.merges, np.full(column.shape, -1, dtype=np.int32)]),
        made=view.made | {at},
        implied=view.implied if added.columns else view.implied | {at},
        used_up=view.used_up | set(added.columns if _uses_up(view, added) else ()),
    )


def _uses_up(view: View, added: Added) -> bool:
    if added.how == "kind":
        return rank("material", view.headers[added.columns[0]]) is not None
    return added.how not in ("renewed", "bore")


def _worked_out(cell: Any, added: Added, header: Header) -> str:
    text = cell_text(cell)
    if added.how == "laid":
        try:
            return str((date_or_none(added.labels[0]) or 0) // 10_000 - round(parse_age(cell, False)))
        except ValueError:
            return text
    bore, rest = split_bore(text)
    if added.how == "bore":
        return bore
    material = read_material(rest)
    return rest if rank("material", header) is not None else material.kind if material.is_known else ""


def _date_from(cells: NDArray[Any], labels: tuple[str, ...]) -> str:
    texts = [(cell_text(cell), label) for cell, label in zip(cells, labels, strict=True)]
    known = [(text, label) for text, label in texts if text and plain(text) not in words("unknown")]
    if not any(label for _, label in known):
        return ""
    # Office systems number the eras from 明治.
    eras = dict(zip("12345", "MTSHR", strict=True))
    return "".join(text.removesuffix(label) + label if label else eras.get(text, text) for text, label in known)


def heading_years(view: View) -> dict[int, str]:
    """By place in `view.rows`: the year of each row that holds nothing but a heading with one."""
    found = {}
    for at in np.flatnonzero(view.filled == 1)[:5000].tolist():
        text = next((cell for cell in view.sheet.cells[view.rows[at]] if cell != ""), "")
        years = years_in(text) if isinstance(text, str) and not _FOOTNOTE.match(text) else []
        # Not an id such as 2019 or H5-12.
        if len(years) == 1 and not re.fullmatch(r"[\w-]+", text, re.ASCII):
            found[at] = years[0]
    return found


def _years_by_heading(view: View, first: str) -> NDArray[Any]:
    headings = heading_years(view)
    places = np.searchsorted(list(headings), np.arange(len(view.rows)), side="right")
    return np.array([first, *headings.values()], dtype=object)[places]


def is_footnote(text: str) -> bool:
    return bool(_FOOTNOTE.match(text)) and not is_fault(text)

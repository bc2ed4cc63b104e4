"""A sheet of cells, whatever format it came from, and the limits on its size."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.geo.layer import Layer
from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.common.lookup import factorize

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 24_000_000
MAX_BYTES = 1_000_000_000
# A few cells beyond this many empty rows or columns were typed by accident.
STRAY_ROWS, STRAY_COLUMNS, MAX_STRAYS = 10_000, 200, 100
# No single call into numpy or pandas takes more cells than this, since the window cannot draw while one runs.
CELLS_AT_ONCE = 100_000
_WIDE = 100

# Called with the share of a file that is done.
Advance = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Source:
    """A file as it was when it was read."""

    content: bytes = b""
    pasted: bool = False
    update: int = 0  # how many times records had been added to the project when it came
    edition: int = 1  # 2 for the second file to come from one path
    crs: str = ""  # the coordinate system of its shapes, where it states none


@dataclass(frozen=True, eq=False)
class Sheet:
    path: Path
    name: str  # empty for a text file
    cells: NDArray[Any]  # objects by row and column; a blank is "", and an error is its text, such as #N/A
    hidden: bool = False
    delimiter: str = ""
    notices: tuple[Text, ...] = ()
    # A row for each merged range: its first row and column, then its last.
    merged: NDArray[Any] = field(default_factory=lambda: np.empty((0, 4), dtype=np.int64))
    from_1904: bool = False
    usual_width: int = 0  # how many cells most lines of a text file have
    cut_off: bool = False  # the file ends in the middle of its last row
    source: Source = field(default_factory=Source)
    corner: tuple[int, int] = (0, 0)  # where `cells` start, on a sheet that holds several tables
    origin: NDArray[Any] | None = None  # once reshaped, the row and column that each cell came from
    layer: Layer | None = None  # of a GIS file: a shape for each row under the headers
    shape_column: int = 0  # the column that stands for those shapes

    @property
    def path_label(self) -> str:
        return self.path.name if self.source.edition == 1 else f"{self.path.name} ({self.source.edition})"

    @cached_property
    def title(self) -> str:
        title = f"{self.path_label} [{self.name}]" if self.name else self.path_label
        return f"{title} {address(*self.corner)}" if any(self.corner) else title

    @cached_property
    def filled(self) -> NDArray[Any]:
        """How many cells each row has."""
        return count_filled(self.cells)[0]

    def place(self, row: int, column: int) -> tuple[int, int]:
        """Where the user finds this cell in their own file."""
        if self.origin is not None:
            row, column = self.origin[row, column]
        return int(row) + self.corner[0], int(column) + self.corner[1]

    def true_rows(self, rows: NDArray[Any]) -> NDArray[Any]:
        return (rows if self.origin is None else self.origin[rows, 0, 0]) + self.corner[0]


class UnsavedFormula(str):
    """A formula with no saved value, as distinct from text that merely starts with =."""


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = column // 26 - 1, column % 26
        letters = chr(ord("A") + letter) + letters
    return letters


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def in_pieces(cells: NDArray[Any]) -> Iterable[NDArray[Any]]:
    step = max(CELLS_AT_ONCE // max(cells.shape[1], 1), 1)
    return (cells[start : start + step] for start in range(0, len(cells), step))


def count_filled(cells: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """By row, and by column."""
    by_row, by_column = [np.zeros(0, dtype=np.int64)], np.zeros(cells.shape[1], dtype=np.int64)
    for piece in in_pieces(cells):
        filled = piece != ""
        by_row.append(filled.sum(axis=1))
        by_column += filled.sum(axis=0)
    return np.concatenate(by_row), by_column


def cells_where(cells: NDArray[Any], test: Callable[[str], object]) -> NDArray[Any]:
    """Marks the text cells that pass. Each distinct cell is tested once."""
    marks = [np.zeros((0, cells.shape[1]), dtype=bool)]
    for piece in in_pieces(cells):
        codes, distinct = factorize(piece.ravel())
        passed = np.array([isinstance(cell, str) and bool(test(cell)) for cell in distinct], dtype=bool)
        marks.append(passed[codes].reshape(len(piece), cells.shape[1]))
    return np.concatenate(marks)


def require_size(rows: int, columns: int, file: str) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise UserError(
            "error.too_many_cells", file=file, cell=address(rows - 1, columns - 1), rows=MAX_ROWS, cells=MAX_CELLS
        )


def require_width(columns: int, file: str) -> None:
    if columns > MAX_COLUMNS:
        raise UserError("error.too_many_columns", file=file, limit=MAX_COLUMNS)


def make_grid(rows: Iterable[Sequence[Any]], file: str, done: Callable[[int], None]) -> NDArray[Any]:
    """Rows of any lengths as one array. Equal cells share one object, which more than halves the memory."""
    pieces, height, width, stream = [], 0, 0, iter(rows)
    while batch := list(islice(stream, max(CELLS_AT_ONCE // width, 1) if width else 100)):
        height, width = height + len(batch), max(width, 1, *map(len, batch))
        if width > MAX_COLUMNS:
            require_width(max(len(row) - row.count("") for row in batch), file)
        require_size(height, width, file)
        padded = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in batch)
        piece = np.fromiter(chain.from_iterable(padded), object, len(batch) * width).reshape(-1, width)
        if width > _WIDE:
            piece = _tidied(piece.ravel()).reshape(-1, width)
        else:
            for column in range(width):
                piece[:, column] = _tidied(piece[:, column])
        pieces.append(piece)
        done(height)
    return stacked(pieces)


def stacked(pieces: list[NDArray[Any]]) -> NDArray[Any]:
    """Blocks of cells one under another, padded with blanks. `pieces` is emptied on the way, to save memory."""
    width = max((piece.shape[1] for piece in pieces), default=0)
    cells, start = np.empty((sum(map(len, pieces)), width), dtype=object), 0
    for index, piece in enumerate(pieces):
        own = cells[start : start + len(piece)]
        own[:, : piece.shape[1]], own[:, piece.shape[1] :] = piece, ""
        start, pieces[index] = start + len(piece), cells[:0]
    return cells


def _tidied(cells: NDArray[Any]) -> NDArray[Any]:
    """With floats for whole numbers, and "" for cells of nothing but spaces."""
    if pd.api.types.infer_dtype(cells, skipna=False) == "floating":
        return cells
    codes, distinct = factorize(cells)
    tidy = (
        ("" if cell.isspace() else cell) if type(cell) is str else float(cell) if type(cell) is int else cell
        for cell in distinct.tolist()
    )
    return np.fromiter(tidy, object, len(distinct))[codes]


def reach(counts: NDArray[Any], gap: int) -> int:
    """How many rows or columns are in real use, given how many cells each has."""
    used = np.flatnonzero(counts)
    if not len(used):
        return 0
    before = np.cumsum(counts[used])
    beyond = before[-1] - before[:-1]
    cuts = np.flatnonzero((np.diff(used) > gap) & (beyond <= MAX_STRAYS) & (beyond < before[:-1]))
    return int(used[cuts[0] if len(cuts) else -1]) + 1


def stray_notice(file: str, sheet: str, row: int, column: int) -> Text:
    return Text("notice.stray_cells", table=f"{file} [{sheet}]" if sheet else file, cell=address(row, column))

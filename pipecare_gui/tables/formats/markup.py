"""What the readers of XML and HTML share: a parser that expands nothing, and sheets built up row by row."""

from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.tables.formats.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    STRAY_COLUMNS,
    STRAY_ROWS,
    Sheet,
    make_grid,
    reach,
    require_size,
    require_width,
    stray_notice,
)

# The widest that a spreadsheet can be. Between MAX_COLUMNS and here, a few stray cells are forgiven.
LAST_COLUMN = 16_384
MAX_SHEETS = 1_000


def require_few_sheets(count: int, file: str) -> None:
    if count > MAX_SHEETS:
        raise UserError("error.too_many_sheets", file=file, limit=MAX_SHEETS)


def xml_parser(
    start: Callable[[str, dict[str, str]], None], end: Callable[[str], None], characters: Callable[[str], None]
) -> expat.XMLParserType:
    """A parser that raises ValueError at an entity's declaration, which could name another file or swell."""

    def refuse(name: str, *_: object) -> None:
        raise ValueError(name)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    return parser


class Book:
    """Sheets in the making, within the limits on size. Rows and columns count from 0."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sheets: list[Sheet] = []
        self._rows: dict[int, list[Any]] = {}
        self._merged: list[tuple[int, int, int, int]] = []
        self._cells = 0

    def put(self, values: list[Any], column: int, value: Any, times: int = 1) -> None:
        """Adds a cell to a row's `values`, at or beyond their end."""
        if value != "":
            if column + times > LAST_COLUMN:
                require_width(column + times, self.path.name)
            if column < len(values):
                raise ValueError(column)
            values += [""] * (column - len(values)) + [value] * times

    def add_row(self, row: int, values: list[Any], times: int = 1) -> None:
        if not values:
            return
        if row < 0 or row in self._rows:
            raise ValueError(row)
        if len(values) > MAX_COLUMNS and times == 1:
            require_width(len(values) - values.count(""), self.path.name)
        self.count(times * len(values))
        if row + times > MAX_ROWS:
            require_size(row + times, len(values), self.path.name)
        self._rows.update(dict.fromkeys(range(row, row + times), values))

    def count(self, cells: int) -> None:
        """Counts cells towards the file's limit."""
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise UserError("error.too_many_in_all", file=self.path.name, cells=MAX_CELLS)

    def merge(self, row: int, column: int, down: int, across: int) -> None:
        if row < MAX_ROWS and column < LAST_COLUMN:
            self._merged.append((row, column, min(row + down - 1, MAX_ROWS), min(column + across - 1, LAST_COLUMN)))

    def end_sheet(self, name: str, notices: tuple[Text, ...] = (), **facts: Any) -> None:
        """Makes a Sheet of the rows so far, without its stray cells. `facts` are more of its fields."""
        rows, file = self._rows, self.path.name
        require_few_sheets(len(self.sheets) + 1, file)
        by_row = np.zeros(max(rows, default=0) + 1, dtype=np.int64)
        by_column = np.zeros(max(map(len, rows.values()), default=0), dtype=np.int64)
        for row, values in rows.items():
            used = [column for column, value in enumerate(values) if value != ""]
            by_row[row] = len(used)
            by_column[used] += 1
        height, width = reach(by_row, STRAY_ROWS), reach(by_column, STRAY_COLUMNS)
        require_size(height, width, file)
        strays = [(row, len(values) - 1) for row, values in rows.items() if row >= height or len(values) > width]
        notices += (stray_notice(file, name, *strays[-1]),) if strays else ()
        cells = make_grid((rows.pop(row, [])[:width] for row in range(height)), file, lambda _: None)
        merged = np.array(self._merged, dtype=np.int64).reshape(-1, 4)
        self.sheets.append(Sheet(self.path, name, cells, notices=notices, merged=merged, **facts))
        self._rows, self._merged = {}, []

"""OpenDocument spreadsheets.

Not through calamine, which gives neither their merged cells nor their errors, and spells out every repeated blank.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats import archive
from pipecare_gui.tables.formats.grid import (
    MAX_CELLS,
    MAX_ROWS,
    STRAY_COLUMNS,
    STRAY_ROWS,
    Advance,
    Sheet,
    UnsavedFormula,
    make_grid,
    reach,
    require_size,
    stray_notice,
)

_MAX_COLUMNS = 16_384
_PIECE = 1 << 18
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
# Comments, drawings and furigana hold paragraphs too.
_ASIDES = ("office:annotation", "text:ruby-text", "draw:frame", "draw:custom-shape")


def holds(content: bytes) -> bool:
    return content.startswith(archive.MARK) and (
        b"opendocument.spreadsheet" in content[:200] or b"META-INF/manifest.xml" in content[-4000:]
    )


def read(path: Path, content: bytes, advance: Advance) -> list[Sheet]:
    with archive.opened(content, path.name) as book:
        names = book.namelist()
        if "META-INF/manifest.xml" in names and b"encryption-data" in book.read("META-INF/manifest.xml"):
            raise UserError("error.password", file=path.name)
        reader, parser = _Reader(path), expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler = reader.characters
        size = max(book.getinfo("content.xml").file_size, 1)
        with book.open("content.xml") as stream:
            while piece := stream.read(_PIECE):
                parser.Parse(piece, False)
                advance(stream.tell() / size)
            parser.Parse(b"", True)
    return reader.sheets


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.sheets: list[Sheet] = []
        self._hiding_styles: set[str] = set()
        self._style, self._asides, self._held = "", 0, 0
        self._table: dict[str, str] = {}
        self._rows: dict[int, list[Any]] = {}
        self._merged: list[tuple[int, int, int, int]] = []
        self._row = self._column = 0
        self._row_times = 1
        self._values: list[Any] = []
        self._cell: dict[str, str] = {}
        self._paragraphs: list[str] = []
        self._in_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _ASIDES or self._asides:
            self._asides += tag in _ASIDES
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "text:p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag == "table:table-row":
            self._values, self._column = [], 0
            self._row_times = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
        elif tag in _SPACES:
            self.characters(_SPACES[tag])
        elif tag == "table:table":
            self._table, self._rows, self._merged, self._row = attributes, {}, [], 0
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self._hiding_styles.add(self._style)

    def characters(self, text: str) -> None:
        if self._in_paragraph and self._paragraphs and not self._asides:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._asides:
            self._asides -= tag in _ASIDES
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag == "table:table-row":
            if self._values:
                self._held += self._row_times * len(self._values)
                if self._held > MAX_CELLS or self._row + self._row_times > MAX_ROWS:
                    raise UserError("error.too_many_in_all", file=self.path.name, cells=MAX_CELLS)
                self._rows.update(dict.fromkeys(range(self._row, self._row + self._row_times), self._values))
            self._row += self._row_times
        elif tag == "table:table":
            self._end_table()

    def _end_cell(self) -> None:
        cell, value = self._cell, self._value()
        times = max(int(cell.get("table:number-columns-repeated", 1)), 1)
        if value != "":
            if self._column + times > _MAX_COLUMNS:
                raise ValueError(self._column)
            self._values += [""] * (self._column - len(self._values)) + [value] * times
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            down, across = (max(int(cell.get(f"table:number-{way}-spanned", 1)), 1) for way in ("rows", "columns"))
            self._merged.append((self._row, self._column, self._row + down - 1, self._column + across - 1))
        self._column += times

    def _value(self) -> Any:
        cell = self._cell
        if cell.get("calcext:value-type") != "error":
            with suppress(ValueError):
                if "office:value" in cell:
                    return float(cell["office:value"])
                if "office:date-value" in cell:
                    return datetime.fromisoformat(cell["office:date-value"])
        if "table:formula" in cell and not self._paragraphs and "office:value-type" not in cell:
            return UnsavedFormula("=" + cell["table:formula"].partition("=")[2])
        return "\n".join(self._paragraphs)

    def _end_table(self) -> None:
        name, rows = self._table.get("table:name", ""), self._rows
        by_row = np.zeros(max(rows, default=0) + 1, dtype=np.int64)
        by_column = np.zeros(_MAX_COLUMNS, dtype=np.int64)
        for row, values in rows.items():
            used = [column for column, value in enumerate(values) if value != ""]
            by_row[row] = len(used)
            by_column[used] += 1
        height, width = reach(by_row, STRAY_ROWS), reach(by_column, STRAY_COLUMNS)
        require_size(height, width, self.path.name)
        strays = [(row, len(values) - 1) for row, values in rows.items() if row >= height or len(values) > width]

        def lines() -> Iterator[list[Any]]:
            return (rows.pop(row, [])[:width] for row in range(height))

        self.sheets.append(
            Sheet(
                self.path,
                name,
                make_grid(lines(), self.path.name, lambda _: None),
                hidden=self._table.get("table:style-name") in self._hiding_styles,
                notices=(stray_notice(self.path.name, name, *strays[-1]),) if strays else (),
                merged=np.array(self._merged, dtype=np.int64).reshape(-1, 4),
            )
        )

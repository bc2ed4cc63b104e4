"""OpenDocument spreadsheets.

Not through calamine, which gives neither their merged cells nor their errors, and spells out every repeated blank.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats import archive
from pipecare_gui.tables.formats.grid import Advance, Sheet, UnsavedFormula
from pipecare_gui.tables.formats.markup import Book, xml_parser

_PIECE = 1 << 18
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
# Comments, drawings and furigana hold paragraphs too.
_ASIDES = ("office:annotation", "text:ruby-text", "draw:frame", "draw:custom-shape", "table:content-validations")


def holds(content: bytes) -> bool:
    return content.startswith(archive.MARK) and (
        b"opendocument.spreadsheet" in content[:200]
        or any(name in content[-4000:] for name in (b"META-INF/manifest.xml", b"\0content.xml"))
    )


def read(path: Path, content: bytes, advance: Advance) -> list[Sheet]:
    with archive.opened(content, path.name) as book:
        names = book.namelist()
        if "META-INF/manifest.xml" in names and b"encryption-data" in book.read("META-INF/manifest.xml"):
            raise UserError("error.password", file=path.name)
        reader = _Reader(Book(path))
        parser = xml_parser(reader.start, reader.end, reader.characters)
        size = max(book.getinfo("content.xml").file_size, 1)
        with book.open("content.xml") as stream:
            while piece := stream.read(_PIECE):
                parser.Parse(piece, False)
                advance(stream.tell() / size)
            parser.Parse(b"", True)
    return reader.book.sheets


class _Reader:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._hiding_styles: set[str] = set()
        self._style, self._asides = "", 0
        self._table: dict[str, str] = {}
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
            self._table, self._row = attributes, 0
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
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
            self.book.add_row(self._row, self._values, self._row_times)
            self._row += self._row_times
        elif tag == "table:table":
            hidden = self._table.get("table:style-name") in self._hiding_styles
            self.book.end_sheet(self._table.get("table:name", ""), hidden=hidden)

    def _end_cell(self) -> None:
        cell, value = self._cell, self._value()
        times = max(int(cell.get("table:number-columns-repeated", 1)), 1)
        self.book.put(self._values, self._column, value, times)
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            down, across = (max(int(cell.get(f"table:number-{way}-spanned", 1)), 1) for way in ("rows", "columns"))
            self.book.merge(self._row, self._column, down, across)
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

"""Excel 2003 XML (SpreadsheetML), which office systems often write under an xls name."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.tables.formats.encodings import decode_markup, opening_text
from pipecare_gui.tables.formats.grid import Advance, Sheet, UnsavedFormula
from pipecare_gui.tables.formats.markup import Book, xml_parser

_PIECE = 1 << 18
# Comments and furigana hold text too.
_ASIDES = ("Comment", "PhoneticText")


def holds(content: bytes) -> bool:
    start = opening_text(content)
    return start.startswith("<") and "office:spreadsheet" in start and "<html" not in start.lower()


def read(path: Path, content: bytes, advance: Advance) -> list[Sheet]:
    text, notices = decode_markup(content, path.name)
    text, reader = text.strip("\ufeff\x00\x1a \t\r\n"), _Reader(Book(path), notices)
    parser = xml_parser(reader.start, reader.end, reader.characters)
    try:
        for start in range(0, len(text), _PIECE):
            parser.Parse(text[start : start + _PIECE], False)
            advance(start / len(text))
        parser.Parse("", True)
    except (ExpatError, ValueError):
        raise UserError("error.damaged", file=path.name) from None
    return reader.book.sheets


class _Reader:
    def __init__(self, book: Book, notices: tuple[Text, ...]) -> None:
        self.book, self._notices = book, notices
        self._name, self._hidden, self._from_1904, self._asides = "", False, False, 0
        self._row = self._column = self._more_rows = 0
        self._values: list[Any] = []
        self._cell: dict[str, str] = {}
        self._type = ""
        self._text: list[str] = []
        self._in_text = False

    def start(self, tag: str, prefixed: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {key.rpartition(":")[2]: value for key, value in prefixed.items()}
        if tag in _ASIDES or self._asides:
            self._asides += tag in _ASIDES
        elif tag == "Cell":
            self._cell, self._type, self._text = attributes, "", []
            self._column = int(attributes.get("Index", self._column + 1)) - 1
        elif tag in ("Data", "Visible"):
            self._type, self._text, self._in_text = attributes.get("Type", "String"), [], True
        elif tag == "Row":
            self._row, self._more_rows = int(attributes.get("Index", self._row + 1)) - 1, int(attributes.get("Span", 0))
            self._values, self._column = [], 0
        elif tag == "Worksheet":
            self._name, self._hidden, self._row = attributes.get("Name", ""), False, 0
        elif tag == "Date1904":
            self._from_1904 = True

    def characters(self, text: str) -> None:
        if self._in_text and not self._asides:
            self._text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._asides:
            self._asides -= tag in _ASIDES
        elif tag == "Data":
            self._in_text = False
        elif tag == "Cell":
            down, across = (max(int(self._cell.get(f"Merge{way}", 0)), 0) + 1 for way in ("Down", "Across"))
            self.book.put(self._values, self._column, self._value())
            if down * across > 1:
                self.book.merge(self._row, self._column, down, across)
            self._column += across
        elif tag == "Row":
            self.book.add_row(self._row, self._values)
            self._row += 1 + self._more_rows
        elif tag == "Visible":
            self._hidden, self._in_text = "Hidden" in "".join(self._text), False
        elif tag == "Worksheet":
            self.book.end_sheet(self._name, self._notices, hidden=self._hidden, from_1904=self._from_1904)

    def _value(self) -> Any:
        text = "".join(self._text)
        with suppress(ValueError):
            if self._type == "Number":
                return float(text)
            if self._type == "DateTime":
                return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
        if self._type == "Boolean":
            return text.strip() == "1"
        return UnsavedFormula(self._cell["Formula"]) if "Formula" in self._cell and not self._type else text

"""Tables in HTML and MHTML, which office systems often write under an xls name.

As in Excel, a page is one sheet: its tables and paragraphs go one under another. Nothing that it links to is opened.
"""

import email
import html
import re
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.tables.formats.encodings import decode_markup, opening_text
from pipecare_gui.tables.formats.grid import MAX_ROWS, Advance, Sheet, require_width
from pipecare_gui.tables.formats.markup import LAST_COLUMN, Book

_HTML = re.compile(r"<(?:!doctype\s+html|html|head|body|meta|table|style)[\s>]", re.IGNORECASE)
_MIME = re.compile(r"(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?mime-version:", re.IGNORECASE)
_SHEET_LINK = re.compile(r'<x:Name>([^<]*)</x:Name>\s*<x:WorksheetSource\s+HRef="([^"]*)"', re.IGNORECASE)
_SHEET_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]*)<", re.IGNORECASE)
_HIDDEN = re.compile(r"<x:Visible>Sheet(?:Very)?Hidden", re.IGNORECASE)
_SHOWN_NUMBER = re.compile(r"-?[\d,. ]+(?:E[+-]\d+)?|#+")
_WHITE_SPACE = re.compile(r"[ \t\r\n\f\xa0]+")
_PIECE, _LONGEST_TAG, _MAX_WORDS, _MAX_DEPTH = 1 << 18, 1 << 24, 20_000, 100
# Furigana, scripts, and the choices of a drop-down that were not chosen.
_ASIDES = {"rt", "rp", "script", "style", "title", "xml", "option"}
_BREAKS = {"br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption"}
_LINE = "\u2028"


def holds(content: bytes) -> bool:
    start = opening_text(content)
    return bool(_HTML.search(start) if start.startswith("<") else _MIME.match(start))


def read(path: Path, content: bytes, advance: Advance) -> list[Sheet]:
    pages, book, tables = _pages(path, content), Book(path), 0
    names = {_leaf(link): name for text, _ in pages.values() for name, link in _SHEET_LINK.findall(text)}
    total, done = sum(len(text) for text, _ in pages.values()), 0
    for place, (text, notices) in pages.items():
        if place not in names and (any(each in pages for each in names) or _SHEET_LINK.search(text)):
            continue  # The frame around a workbook's sheets, and its row of tabs.
        page = _Page(book)
        try:
            for start in range(0, len(text), _PIECE):
                page.feed(text[start : start + _PIECE])
                if page.is_stuck:
                    raise ValueError(start)
                advance((done + start) / total)
            ends_early, cut_off = page.finish()
        except (AssertionError, ValueError):
            raise UserError("error.damaged", file=path.name) from None
        own = _SHEET_NAME.findall(text)
        name = names.get(place) or (own[0] if len(own) == 1 else place if len(pages) > 1 else "")
        notices += (Text("notice.ends_early", file=path.name),) if ends_early else ()
        book.end_sheet(
            html.unescape(name), notices, hidden=len(pages) > 1 and bool(_HIDDEN.search(text)), cut_off=cut_off
        )
        tables, done = tables + page.tables, done + len(text)
    if missing := [name for place, name in names.items() if place not in pages]:
        raise UserError("error.sheets_elsewhere", file=path.name, sheets=list(map(html.unescape, missing)))
    if not tables:
        raise UserError("error.page_without_table", file=path.name)
    return book.sheets


def _pages(path: Path, content: bytes) -> dict[str, tuple[str, tuple[Text, ...]]]:
    """The text and the notices of each page in the file, by its own file name."""
    if opening_text(content).startswith("<"):
        return {"": decode_markup(content, path.name)}
    pages: dict[str, tuple[str, tuple[Text, ...]]] = {}
    try:
        parts = list(email.message_from_bytes(content.removeprefix(b"\xef\xbb\xbf").lstrip()).walk())
    except RecursionError:
        raise UserError("error.damaged", file=path.name) from None
    for at, part in enumerate(parts):
        if part.get_content_type() == "text/html" and isinstance(page := part.get_payload(decode=True), bytes):
            place = _leaf(str(part.get("Content-Location", "")))
            place = place if place and place not in pages else str(at)
            pages[place] = decode_markup(page, path.name, part.get_content_charset(""))
    return pages


def _leaf(link: str) -> str:
    return re.split(r"[/\\]|cid:", link)[-1].strip()


@dataclass
class _Table:
    rows: list[list[Any]] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # row, column, down and across
    covered: dict[int, int] = field(default_factory=dict)  # by column, the first row that no cell above reaches
    values: list[Any] | None = None  # of the row that is open
    column: int = 0
    cell: dict[str, str | None] | None = None  # the attributes of the cell that is open
    text: list[str] = field(default_factory=list)


class _Page(HTMLParser):
    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book, self.tables = book, 0
        # The page itself, and then the tables that are open, one inside another.
        self._open = [_Table()]
        self._aside, self._ended = "", False

    @property
    def is_stuck(self) -> bool:
        """Whether a tag goes on and on. The parser would go through it from its start with each piece that is fed."""
        in_tag = not self._aside and not self.rawdata.startswith("<!--")
        return len(self.rawdata) > _LONGEST_TAG or (in_tag and len(self.rawdata.split(None, _MAX_WORDS)) > _MAX_WORDS)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self._open[-1]
        if tag in ("td", "th", "tr") and len(self._open) > 1:
            self._end_cell() if tag != "tr" else self._end_row()
            if table.values is None:
                self._end_paragraph()
                table.values, table.column = [], 0
            table.cell, table.text = dict(attrs) if tag != "tr" else None, []
        elif tag == "table":
            if len(self._open) > _MAX_DEPTH:
                raise ValueError(tag)
            self._end_paragraph()
            self._open.append(_Table())
            self.tables += 1
        elif tag in _ASIDES:
            self._aside = "" if tag == "option" and "selected" in dict(attrs) else tag
        elif tag in _BREAKS:
            table.text.append(_LINE)
        elif tag == "input" and table.cell is not None and dict(attrs).get("type", "text") == "text":
            table.text.append(dict(attrs).get("value") or "")

    def handle_endtag(self, tag: str) -> None:
        if tag in (self._aside, "ruby", "select"):
            self._aside = ""
        elif tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "thead", "tbody"):
            self._end_row()
        elif tag == "table" and len(self._open) > 1:
            self._end_table()
        elif tag in _BREAKS:
            self._open[-1].text.append(_LINE)
        elif tag in ("body", "html"):
            self._ended = True

    def handle_data(self, data: str) -> None:
        if not self._aside:
            self._open[-1].text.append(data)

    def finish(self) -> tuple[bool, bool]:
        """Gives the rows to the book. Returns whether the page stops inside a table, and whether inside a row."""
        ends_early = len(self._open) > 1 and not self._ended
        last = self._open[-1]
        cut_off = ends_early and bool(last.values or (last.cell is not None and _words(last.text)))
        while len(self._open) > 1:
            self._end_table()
        self._end_paragraph()
        for row, values in enumerate(self._open[0].rows):
            self.book.add_row(row, values)
        for merge in self._open[0].merged:
            self.book.merge(*merge)
        return ends_early, cut_off

    def _end_paragraph(self) -> None:
        """Text outside the cells, such as a title, takes rows of its own."""
        if (table := self._open[-1]).values is None:
            table.rows += [[line] for line in _words(table.text).splitlines()]
            table.text = []

    def _end_cell(self) -> None:
        table, self._aside = self._open[-1], ""
        if table.cell is None or table.values is None:
            return
        row, first = len(table.rows), table.column
        while table.covered.get(table.column, 0) > row:
            table.column += 1
        if table.column > first:
            self.book.count(table.column - first)
            require_width(table.column - first, self.book.path.name)
        down, across = _span(table.cell, "rowspan", MAX_ROWS), _span(table.cell, "colspan", LAST_COLUMN)
        value = _value(table.cell, _words(table.text))
        self.book.put(table.values, table.column, value)
        if down > 1:
            self.book.count(across)
            table.covered.update(dict.fromkeys(range(table.column, table.column + across), row + down))
        # Excel writes text that merely overflows into its neighbours as a span, and marks it so.
        if down * across > 1 and "mso-ignore:colspan" not in (table.cell.get("style") or ""):
            table.merged.append((row, table.column, down, across))
        table.column, table.cell, table.text = table.column + across, None, []

    def _end_row(self) -> None:
        self._end_cell()
        if (table := self._open[-1]).values is not None:
            table.rows.append(table.values)
            table.values, table.text = None, []

    def _end_table(self) -> None:
        self._end_row()
        inner, outer = self._open.pop(), self._open[-1]
        if outer.cell is not None and sum(map(len, inner.rows)) <= 1:
            outer.text += [str(value) for values in inner.rows for value in values]
            return
        top, height = len(outer.rows), len(inner.rows)
        outer.merged += [(top + row, at, min(down, height - row), across) for row, at, down, across in inner.merged]
        outer.rows += inner.rows


def _words(pieces: list[str]) -> str:
    lines = _WHITE_SPACE.sub(" ", "".join(pieces)).split(_LINE)
    return "\n".join(filter(None, (line.strip() for line in lines)))


def _span(cell: dict[str, str | None], name: str, most: int) -> int:
    given = (cell.get(name) or "").strip()
    return min(max(int(given), 1), most) if given.isdecimal() else 1


def _value(cell: dict[str, str | None], text: str) -> Any:
    """Excel and LibreOffice keep a number's full value beside the rounded one that they show."""
    if (full := cell.get("x:num") or cell.get("sdval")) and _SHOWN_NUMBER.fullmatch(text):
        with suppress(ValueError):
            # 007 and 2015.4.1 say more than their values do.
            return text if re.match(r"0\d|\d+\.\d+\.", text) else float(full)
    return text

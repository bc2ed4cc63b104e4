"""A quick pass over an xlsx file's XML, for what calamine hides or cannot survive.

calamine reads an error, and a formula with no saved value, as a blank. It also reserves memory for the whole rectangle
from the first cell to the last, and a failure there ends the process, so the size must be known beforehand.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

import numpy as np

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats import archive
from pipecare_gui.tables.formats.grid import (
    MAX_CELLS,
    MAX_ROWS,
    STRAY_COLUMNS,
    STRAY_ROWS,
    Advance,
    UnsavedFormula,
    reach,
    require_size,
)

_PIECE, _LONGEST_ROW, _LARGEST_INDEX = 1 << 20, 1 << 26, 1 << 24
_LAST_COLUMN = 16_384
# The most that calamine takes.
_BYTES_A_CELL, _BYTES_A_STRING_BYTE = 115, 5
_REFERENCE = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,9})["']""")
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_FULL_CELL = re.compile(rb"""<((?:\w+:)?c)\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>/]*>(.*?)</\1>""", re.DOTALL)
_ERROR = re.compile(rb' t="e"')
_VALUE = re.compile(rb"v>([^<]*)<")
_UNSAVED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_FORMULA = re.compile(rb">([^<>]*)</f>")


@dataclass
class SheetScan:
    size: int = 0  # of its XML
    cells: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # errors, and formulas with no saved value
    stray: tuple[int, int] | None = None  # the last of the cells that were cut away


@dataclass(frozen=True)
class Prescan:
    content: bytes  # without stray cells
    sheets: dict[str, SheetScan]
    from_1904: bool


def prescan(content: bytes, file: str, advance: Advance) -> Prescan:
    with archive.opened(content, file) as book:
        names = book.namelist()
        if not any(name.lower().endswith(("workbook.xml", "workbook.bin")) for name in names):
            raise UserError("error.other_zip", file=file)
        parts, from_1904 = _sheet_parts(book)
        total, done = max(sum(part.file_size for part in book.infolist()), 1), 0

        def pieces(name: str) -> Iterator[bytes]:
            nonlocal done
            for piece in _whole_rows(book, name, ends=b"row>" if name in parts.values() else b""):
                done += len(piece)
                advance(min(done / total, 1.0))
                yield piece

        sheets, bounds, cells = {}, {}, 0
        for title, name in parts.items():
            sheets[title] = sheet = SheetScan(book.getinfo(name).file_size)
            if not _looks_dense(pieces(name), sheet, file):
                bounds[name] = _bounds(pieces(name), sheet, file)
            if (cells := cells + sheet.cells) > MAX_CELLS:
                raise UserError("error.too_many_in_all", file=file, cells=MAX_CELLS)
        # Reading a part checks its declared size, on which the guard against inflating rests.
        for name in set(names) - set(parts.values()):
            for _ in pieces(name) if name.lower().endswith((".xml", ".rels", ".bin")) else ():
                pass
        if cut := {parts[title]: bounds[parts[title]] for title, sheet in sheets.items() if sheet.stray}:
            content = _without_strays(book, cut, pieces)
        largest = max((sheet.cells for sheet in sheets.values()), default=0)
        strings = sum(part.file_size for part in book.infolist() if "sharedstrings" in part.filename.lower())
    # Asked for here, where too little memory is an error rather than the end of the process.
    np.empty(_BYTES_A_CELL * largest + _BYTES_A_STRING_BYTE * strings, dtype=np.uint8)
    return Prescan(content, sheets, from_1904)


def _sheet_parts(book: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """Each sheet's part of the archive, and whether dates count from 1904."""
    names = {name.replace("\\", "/").lower(): name for name in book.namelist()}
    index = next((name for name in names if name.endswith("workbook.xml")), None)
    if index is None:
        return {}, False
    folder = posixpath.dirname(index)

    def elements(name: str) -> list[ElementTree.Element]:
        if book.getinfo(names[name]).file_size > _LARGEST_INDEX:
            raise ValueError(name)
        return list(ElementTree.fromstring(book.read(names[name])).iter())

    links = elements(posixpath.join(folder, "_rels", "workbook.xml.rels"))
    targets = {each.get("Id"): each.get("Target", "").lower() for each in links}
    parts, from_1904 = dict[str, str](), False
    for element in elements(index):
        from_1904 |= element.get("date1904") in ("1", "true")
        if element.tag.rpartition("}")[2] == "sheet":
            link = next((value for key, value in element.attrib.items() if key.endswith("}id")), None)
            target = targets.get(link, "")
            for name in (posixpath.normpath(posixpath.join(folder, target)).lstrip("/"), target):
                if name in names:
                    parts.setdefault(element.get("name", ""), names[name])
    return parts, from_1904


def _whole_rows(book: zipfile.ZipFile, name: str, ends: bytes) -> Iterator[bytes]:
    with book.open(name) as stream:
        held: list[bytes] = []
        while piece := stream.read(_PIECE):
            if (last := piece.rfind(ends)) >= 0:
                yield b"".join([*held, piece[: last + len(ends)]])
                held = [piece[last + len(ends) :]]
            elif len(held) * _PIECE > _LONGEST_ROW:
                raise ValueError(name)
            else:
                held.append(piece)
        yield b"".join(held)


def _place(letters: bytes, number: bytes) -> tuple[int, int]:
    return int(number) - 1, _column_number(letters) - 1


def _cell_around(piece: bytes, position: int) -> tuple[tuple[int, int] | None, bytes]:
    start = piece.rfind(b"c ", max(position - 9000, 0), position + 1)
    while start > 0 and piece[start - 1] not in b"<:":
        start = piece.rfind(b"c ", max(position - 9000, 0), start)
    cell = piece[start : piece.find(b"c>", position) + 2] if start > 0 else b""
    found = _REFERENCE.search(cell.partition(b">")[0])
    return (_place(found[1], found[2]) if found else None), cell


def _looks_dense(pieces: Iterator[bytes], sheet: SheetScan, file: str) -> bool:
    """Collects the faults. True if the cells surely fill enough of their rectangle, which is the usual case."""
    height, width, usual = 0, 26, True
    for piece in pieces:
        count = piece.count(b"</c>")
        if count and b' r="' not in piece:
            # Cells may leave out their addresses, and then follow one another.
            usual &= b" r='" not in piece
            require_size(height := height + piece.count(b"</row>"), 1, file)
        usual &= bool(count) or b":c>" not in piece
        sheet.cells += count
        if sheet.cells > MAX_CELLS:
            raise UserError("error.too_many_in_all", file=file, cells=MAX_CELLS)
        if count and (last := _cell_around(piece, piece.rfind(b"</c>"))[0]):
            usual &= last[0] - height <= max(STRAY_ROWS, count // 2)
            height = max(height, last[0] + 1)
        width = max([width, *(_column_number(each) for each in set(_FAR_COLUMN.findall(piece)))])
        for found in _ERROR.finditer(piece):
            place, cell = _cell_around(piece, found.start())
            if place:
                sheet.faults[place] = value[1].decode(errors="replace") if (value := _VALUE.search(cell)) else "#N/A"
        for found in _UNSAVED.finditer(piece) if b"f" in piece else ():
            place, cell = _cell_around(piece, found.start())
            # A formula that gave "" is saved as an empty string.
            if place and b't="str"' not in cell and (formula := _FORMULA.search(cell)):
                sheet.faults[place] = UnsavedFormula("=" + html.unescape(formula[1].decode(errors="replace")))
    return usual and width <= STRAY_COLUMNS and height * width <= 1.5 * MAX_CELLS


def _bounds(pieces: Iterator[bytes], sheet: SheetScan, file: str) -> tuple[int, int]:
    """The slow way, cell by cell: the height and width in real use."""
    by_row, by_column = np.zeros(MAX_ROWS + 1, dtype=np.int64), np.zeros(2 * _LAST_COLUMN, dtype=np.int64)
    furthest = [(0, 0), (0, 0)]
    for piece in pieces:
        if places := [_place(letters, number) for _, letters, number, body in _FULL_CELL.findall(piece) if body]:
            np.add.at(by_row, [min(row, MAX_ROWS) for row, _ in places], 1)
            np.add.at(by_column, [column for _, column in places], 1)
            furthest = [max(furthest[0], *places), max(furthest[1], *places, key=lambda place: place[1])]
    height, width = reach(by_row, STRAY_ROWS), reach(by_column, STRAY_COLUMNS)
    require_size(height, width, file)
    if height:
        sheet.stray = next((place for place in furthest if place[0] >= height or place[1] >= width), None)
        sheet.cells = height * width
        sheet.faults = {place: text for place, text in sheet.faults.items() if place[1] < width}
    return height, width


def _without_strays(
    book: zipfile.ZipFile, bounds: dict[str, tuple[int, int]], pieces: Callable[[str], Iterator[bytes]]
) -> bytes:
    def inside(cell: re.Match[bytes]) -> bytes:
        row, column = _place(cell[2], cell[3])
        return cell[0] if row < bounds[name][0] and column < bounds[name][1] else b""

    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(book.namelist()):
            with copy.open(name, "w") as stream:
                for piece in pieces(name):
                    stream.write(_FULL_CELL.sub(inside, piece) if name in bounds else piece)
    return content.getvalue()


def _column_number(letters: bytes) -> int:
    """From 1. openpyxl has this too, but importing it would delay every start."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))

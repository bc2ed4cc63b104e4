"""CSV and other text files, and cells pasted from Excel."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats.encodings import DAMAGED, find_encoding, notices_of
from pipecare_gui.tables.formats.grid import MAX_BYTES, Advance, Sheet, make_grid
from pipecare_gui.tables.formats.regular_text import SplitText, split_regular

_OTHER_DOCUMENTS = re.compile(r"\s*(%pdf-|<\?xml|\{\\rtf)", re.IGNORECASE)
_JSON = re.compile(r'[\s\x1e]*(?:\{\s*["}]|\[\s*(?:[\[{]\s*["\d\[\]{}-]|"[^"]*"\s*[,\]]|-?[\d.]+\s*,|\]\s*$))')
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")
# Fixed-width exports fill their cells up with NUL.
_PADDING = re.compile('(?<!\x00)\x00++(?=[,\t;|"\r\n]|$)')
_SAMPLE = 100_000
MAX_LINE = 16_000_000


def read(path: Path, content: bytes, advance: Advance) -> list[Sheet]:
    encoding = find_encoding(content)
    start = content[:_SAMPLE].decode(encoding, errors="replace").rstrip("\x1a\x00")
    if _JSON.match(start):
        raise UserError("error.json", file=path.name)
    if _OTHER_DOCUMENTS.match(start) or 50 * len(_CONTROLS.findall(_PADDING.sub("", start))) > len(start):
        raise UserError("error.not_a_table", file=path.name)
    declared = re.match(r'"?sep=([^"\r\n])"?\s*[\r\n]', start)
    delimiter = declared[1] if declared else max(",\t;|", key=lambda each: _regularity(start, each))
    text = split_regular(content, encoding, delimiter, path.name, advance)
    text = text or split_any(content, encoding, delimiter, path.name, advance)
    usual = max(text.widths, key=lambda each: (text.widths[each], each), default=0)
    short = text.last_width < usual and text.widths[text.last_width] == 1
    in_quotes = text.last_line.count('"') == 1 and '"' in start[:-200]
    cut_off = not text.last_line.endswith(("\n", "\r")) and (short or in_quotes)
    notices = notices_of(encoding, text.damaged, path.name)
    return [Sheet(path, "", text.cells, False, delimiter, notices, usual_width=usual, cut_off=cut_off)]


def split_any(content: bytes, encoding: str, delimiter: str, file: str, advance: Advance) -> SplitText:
    """Splits text line by line, whatever damage, padding or stray quotes it has."""
    csv.field_size_limit(MAX_BYTES)
    raw = io.BytesIO(content)
    damaged, last_line, widths = 0, "", Counter[int]()
    width = 0

    def lines() -> Iterator[str]:
        nonlocal damaged, last_line
        stream = io.TextIOWrapper(raw, encoding, errors="replace", newline="")
        while line := stream.readline(MAX_LINE):
            if len(line) == MAX_LINE:
                raise UserError("error.long_line", file=file, limit=MAX_LINE)
            if "\x00" in line:
                line = _PADDING.sub("", line).replace("\x00", DAMAGED)
            if line := line.rstrip("\x1a"):
                damaged, last_line = damaged + line.count(DAMAGED), line
                # Files that were joined end to end each bring their byte-order mark.
                yield line.lstrip("\ufeff")

    def rows() -> Iterator[list[str]]:
        nonlocal width
        reader, count, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != " "), 0, 0
        try:
            for row in reader:
                # An unclosed quote swallows the lines after it into one cell, and their rows would vanish.
                if reader.line_num > line + 1 and any(_holds_rows(cell, delimiter, width) for cell in row):
                    raise csv.Error
                count, line, width = count + 1, reader.line_num, len(row)
                widths[width] += 1
                yield row
        except csv.Error:
            raise UserError("error.open_quote", file=file, row=count + 1) from None

    try:
        cells = make_grid(rows(), file, lambda _: advance(1.0 if raw.closed else raw.tell() / len(content)))
    except UnicodeError:
        raise UserError("error.not_a_table", file=file) from None
    return SplitText(cells, widths, width, last_line, damaged)


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    lines = cell.splitlines()[1:]
    return bool(lines) and 2 * sum(line.count(delimiter) >= max(width - 1, 1) for line in lines) > len(lines)


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows this delimiter splits into the same number of cells, and that number."""
    try:
        rows = list(islice(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter), 100))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))

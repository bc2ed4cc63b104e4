"""Text files: their encoding and their delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_JAPANESE_WORD = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]{2}|[\uff66-\uff9f]{3}|\d[年月日]")
_DAMAGED = "\ufffd"
_ROWS_BETWEEN_REPORTS = 5000


def decode(content: bytes, file: str) -> tuple[str, tuple[Text, ...]]:
    encoding = _encoding(content)
    text = content.decode(encoding, errors="replace").rstrip("\x1a\x00")
    if "\x00" in text or text.lstrip()[:5].lower() in ("%pdf-", "<html", "<?xml", "<!doc"):
        raise UserError("error.not_a_table", file=file)
    notices = []
    if encoding == "cp1252":
        notices.append(Text("notice.western_encoding", file=file))
    if damaged := text.count(_DAMAGED):
        notices.append(Text("notice.damaged_text", file=file, count=damaged))
    return text, tuple(notices)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 10, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    # Text in another encoding is hardly ever valid UTF-8, so a few faults among many good characters are damage.
    text = content.decode("utf-8", errors="replace")
    damaged = text.count(_DAMAGED)
    if damaged == 0 or damaged * 5 < len(text) - len(text.encode("ascii", errors="ignore")):
        return "utf-8"
    # cp932, not shift_jis: Windows writes Ⅲ, 髙, ① and ㎜, which shift_jis rejects.
    return "cp932" if _JAPANESE_WORD.search(content.decode("cp932", errors="replace")) else "cp1252"


def split(text: str, file: str, report: Callable[[float], None]) -> tuple[list[list[str]], str]:
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text)
    delimiter = declared[1] if declared else max(",\t;|", key=lambda each: _regularity(text, each))
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            # An unclosed quote swallows the lines after it into one cell, and their rows would vanish.
            if reader.line_num > len(rows) + 1 and any(_holds_rows(cell, delimiter, rows) for cell in row):
                raise csv.Error
            rows.append(row)
            if len(rows) % _ROWS_BETWEEN_REPORTS == 0:
                report(stream.tell() / len(text))
    except csv.Error:
        raise UserError("error.open_quote", file=file, row=len(rows) + 1) from None
    return rows, delimiter


def _holds_rows(cell: str, delimiter: str, rows: list[list[str]]) -> bool:
    if "\n" not in cell and "\r" not in cell:
        return False
    delimiters = max(len(rows[-1]) - 1, 1) if rows else 1
    lines = cell.splitlines()[1:]
    return bool(lines) and 2 * sum(line.count(delimiter) >= delimiters for line in lines) > len(lines)


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows this delimiter splits into the same number of cells, and that number."""
    try:
        rows = list(islice(csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter), 100))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))

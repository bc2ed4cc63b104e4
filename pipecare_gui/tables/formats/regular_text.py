"""The quick way through a large text file that keeps to the rules of CSV, with pandas' parser.

pandas pads short rows and forgives stray quotes without a word, so the rows are first measured here. Whatever is
irregular is left to `delimited.split_any`, which gives the same cells for a regular file.
"""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.tables.common.frames import pd
from pipecare_gui.tables.formats.encodings import DAMAGED
from pipecare_gui.tables.formats.grid import STRAY_COLUMNS, Advance, require_size, stacked

BLOCK_BYTES = 1 << 20
_QUOTE, _LF, _CR = b'"\n\r'
_IRREGULAR = ("\x00", "\x1a", "\ufeff", DAMAGED)
# By their first two bytes in UTF-8, the cells that may hold nothing but white space.
_MAY_BE_SPACE = np.zeros((256, 256), dtype=bool)
_MAY_BE_SPACE[: ord(" ") + 1] = True
_MAY_BE_SPACE[[0xC2, 0xC2, 0xE1, 0xE2, 0xE2, 0xE3], [0x85, 0xA0, 0x9A, 0x80, 0x81, 0x80]] = True


@dataclass(frozen=True)
class SplitText:
    cells: NDArray[Any]
    widths: Counter[int]  # how many rows have each number of cells
    last_width: int
    last_line: str
    damaged: int = 0  # characters


class _Irregular(Exception):
    pass


def split_regular(content: bytes, encoding: str, delimiter: str, file: str, advance: Advance) -> SplitText | None:
    """The cells of a large, regular file, or else None."""
    if len(content) < BLOCK_BYTES or delimiter not in ",\t;|":
        return None
    pieces, widths, height, text = [], Counter[int](), 0, ""
    try:
        for text, share in _blocks(content, encoding):
            cells, own = _split(text.encode(), delimiter)
            pieces.append(cells)
            widths.update(own.tolist())
            height += len(cells)
            require_size(height, max(widths), file)
            advance(share)
    except (_Irregular, UnicodeError):
        return None
    return SplitText(stacked(pieces), widths, int(own[-1]), text[text.rfind("\n", 0, -1) + 1 :]) if pieces else None


def _blocks(content: bytes, encoding: str) -> Iterator[tuple[str, float]]:
    """Runs of whole rows, each with the share of the file that is then done."""
    decoder, held = codecs.getincrementaldecoder(encoding)(), ""
    for start in range(0, len(content), BLOCK_BYTES):
        is_last = start + BLOCK_BYTES >= len(content)
        text = held + decoder.decode(content[start : start + BLOCK_BYTES], is_last)
        end = len(text) if is_last else text.rfind("\n") + 1
        quotes = text.count('"', 0, end) if '"' in text else 0
        while end and quotes % 2 and not is_last:
            earlier = text.rfind("\n", 0, end - 1) + 1
            end, quotes = earlier, quotes - text.count('"', earlier, end)
        if not end or quotes % 2 or any(each in text for each in _IRREGULAR):
            raise _Irregular
        held = text[end:]
        yield text[:end], min((start + BLOCK_BYTES) / len(content), 1.0)


def _split(block: bytes, delimiter: str) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The cells of whole rows in UTF-8, and how many each row has."""
    block = block if block.endswith(b"\n") else block + b"\n"
    data, mark = np.frombuffer(block + b"\n\n", dtype=np.uint8), ord(delimiter)
    own = data[: len(block)]
    if (data[np.flatnonzero(own == _CR) + 1] != _LF).any():
        raise _Irregular
    ends = np.flatnonzero((own == mark) | (own == _LF))
    if _QUOTE in block:
        ends = _outside_quotes(data, ends, mark)
    lasts = np.flatnonzero(data[ends] == _LF)
    widths, starts = np.diff(lasts, prepend=-1), np.r_[0, ends[:-1] + 1]
    width = int(widths.max())
    if not 1 < width <= STRAY_COLUMNS:
        raise _Irregular
    try:
        frame = pd.read_csv(
            io.BytesIO(block), sep=delimiter, header=None, names=list(range(width)), index_col=False, dtype=object,
            na_filter=False, skip_blank_lines=False, skipinitialspace=True, quoting=csv.QUOTE_MINIMAL, low_memory=False,
        )  # fmt: skip
    except ValueError:
        raise _Irregular from None
    if len(frame) != len(widths):
        raise _Irregular
    cells = frame.to_numpy(copy=True)
    firsts = starts + (data[starts] == _QUOTE)
    spaced = np.flatnonzero(data[starts] != mark)
    spaced = spaced[_MAY_BE_SPACE[data[firsts[spaced]], data[firsts[spaced] + 1]]]
    rows = np.searchsorted(lasts, spaced)
    columns = spaced - lasts[rows] + widths[rows] - 1
    blank = np.fromiter(map(str.isspace, cells[rows, columns]), bool, len(rows))
    cells[rows[blank], columns[blank]] = ""
    # An empty line has no cells.
    widths[(widths == 1) & np.isin(data[starts[lasts]], (_CR, _LF))] = 0
    return cells, widths


def _outside_quotes(data: NDArray[np.uint8], ends: NDArray[np.intp], mark: int) -> NDArray[np.intp]:
    """Those of the delimiters and line ends that end a cell."""
    quotes = np.flatnonzero(data == _QUOTE)
    beside = np.r_[data[quotes[::2] - 1], data[quotes[1::2] + 1]]
    if not np.isin(beside, (mark, _QUOTE, _LF, _CR)).all():
        raise _Irregular
    before = np.searchsorted(quotes, ends)
    inside = before % 2 == 1
    # A cell of several lines that has delimiters too may be rows that two stray quotes have swallowed.
    is_line = data[ends] == _LF
    if (inside & is_line).any():
        cell = np.cumsum(~inside)
        if np.isin(cell[inside & is_line], cell[inside & ~is_line]).any():
            raise _Irregular
    return ends[~inside]

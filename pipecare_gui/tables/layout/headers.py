"""Which rows of a sheet are its headers, and what each column is called."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from pipecare_gui.tables.common.vocabulary import PART_MATCH, cell_text, header_key, header_rank, plain, words
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.schema import ROLE_TYPES
from pipecare_gui.tables.values.dates import YEAR_IN_TEXT
from pipecare_gui.tables.values.numbers import BORES

ROWS_SEARCHED = 200
MAX_HEADER_ROWS = 4
_WIDEST_SEARCHED = 400
_ENOUGH_RECORDS = 30
# Added to the rank of a match on one row of a header, so that a match on the whole comes first.
_ONE_PART = PART_MATCH // 2
_LIKE_AN_ID = re.compile(r"(id|no|num|number|code|key|ref|番号|コード)$")
_IN_BRACKETS = re.compile(r"[(（\[【〔]([^)）\]】〕]*)[)）\]】〕]")

# The headers that the user gave each role, as in --column pipe_id=ward+no. Two tables may need different ones.
NamedColumns = Mapping[str, Sequence[str]]


class Header(str):
    """A column's name: its cells in the header rows, joined by spaces."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> "Header":
        own = tuple(dict.fromkeys(part for part in parts if part))
        header = super().__new__(cls, " ".join(own))
        header.parts = own
        return header


def rank(role: str, header: Header) -> int | None:
    """How well the header names the role. Lower is better."""
    return ranks(header.parts).get(role)


@lru_cache(maxsize=1 << 14)
def ranks(parts: tuple[str, ...]) -> dict[str, int]:
    """The roles that a header could name."""
    text = " ".join(parts)
    if len(text) > 120 or not any(letter.isalpha() for letter in text):
        return {}
    # 年度 over 布設, and 年度(布設), both mean 布設年度.
    pieces = [piece.strip() for part in parts for piece in _IN_BRACKETS.split(part) if piece.strip()]
    pieces = [piece for piece in pieces if piece in ("年", "年度") or not is_unit(piece)]
    wholes = {text, *(each for pair in pairwise(pieces) for each in ("".join(pair), "".join(pair[::-1])))}
    found = {}
    for role in ROLE_TYPES:
        matches = [each for whole in wholes if (each := header_rank(role, whole)) is not None]
        if len(parts) > 1 and header_rank(role, f"{role} ({text})") is not None:
            # The last row is the nearest to the cells, and says the most about them.
            for depth, part in enumerate(reversed(parts)):
                if (each := header_rank(role, part)) is not None:
                    matches.append(each + _ONE_PART + 100 * depth)
        if matches:
            found[role] = min(matches)
    return found


def is_unit(text: str) -> bool:
    key = plain(text)
    return key.strip("()[]【】〔〕").removeprefix("単位:") in words("units")


def is_like_an_id(header: str) -> bool:
    return bool(_LIKE_AN_ID.search(header_key(header)))


def find_columns(headers: Sequence[str], name: str) -> tuple[int, ...]:
    """The column with this header, or those joined by + in it; empty unless all are there."""

    def find(wanted: str) -> int | None:
        if not plain(wanted):
            return None
        if plain(wanted) in (keys := [plain(header) for header in headers]):
            return keys.index(plain(wanted))
        # Without its unit, or by one of its rows, if only one column goes by that name.
        near = [
            at
            for at, header in enumerate(headers)
            for names in [(header, *getattr(header, "parts", ()))]
            if any(plain(wanted) in (plain(each), header_key(each)) for each in names)
        ]
        return near[0] if len(near) == 1 else None

    for parts in ([name], name.split("+")):
        found = [at for part in parts if (at := find(part)) is not None]
        if len(found) == len(parts):
            return tuple(found)
    return ()


def named_roles(headers: Sequence[str], named: NamedColumns) -> list[tuple[str, tuple[int, ...]]]:
    return [(role, found) for role, names in named.items() for name in names if (found := find_columns(headers, name))]


def manholes(headers: Sequence[Header]) -> tuple[int, ...]:
    """The columns of a span's upstream and downstream manholes; empty unless both are there."""
    found = [[at for at, each in enumerate(headers) if end in ranks(each.parts)] for end in ("upstream", "downstream")]
    return (found[0][0], found[1][0]) if all(found) else ()


def row_texts(sheet: Sheet, row: int) -> list[str]:
    return [" ".join(cell_text(cell).split()) for cell in sheet.cells[row]]


def headers_of(sheet: Sheet, row: int, depth: int = 1) -> list[Header]:
    """`row` is the last of `depth` rows. A cell above several columns is part of the name of each."""
    first = row - depth + 1
    lines = [row_texts(sheet, each) for each in range(first, row + 1)]
    merged = sheet.merged[(sheet.merged[:, 0] <= row) & (sheet.merged[:, 2] >= first)]
    spread = {int(top) for top, left, _, right in merged if right > left}
    for level, line in enumerate(lines[:-1]):
        if first + level in spread:
            continue
        # A text file has no merged cells: there, a name reaches across the blanks to its right.
        for column in range(1, len(line)):
            below = all(any(lower[at] for lower in lines[level + 1 :]) for at in (column - 1, column))
            same_above = all(upper[column] == upper[column - 1] for upper in lines[:level])
            if not line[column] and below and same_above and not is_unit(lines[level + 1][column - 1]):
                line[column] = line[column - 1]
    for top, left, _, right in merged:
        if top < row or depth > 1:
            text = " ".join(cell_text(sheet.cells[top, left]).split())
            lines[max(top - first, 0)][left : right + 1 if depth > 1 else left + 1] = [text] * (
                right + 1 - left if depth > 1 else 1
            )
    return [Header(*parts) for parts in zip(*lines, strict=True)]


def roles_named(headers: Sequence[Header], named: NamedColumns | None = None) -> int:
    """How many different roles the headers name. A run of years counts as one."""
    best = [min(found.items(), key=lambda each: each[1])[0] for each in headers if (found := ranks(each.parts))]
    years = sum(bool(each) and bool(YEAR_IN_TEXT.fullmatch(each.parts[-1])) for each in headers)
    given = sum(len(columns) for _, columns in named_roles(headers, named)) if named else 0
    return len(set(best)) + given + (years >= 2 and bool(best) and years == len(set(headers)) - _others(headers))


def _others(headers: Sequence[Header]) -> int:
    """Of the distinct headers, those that are neither years nor other figures."""
    return sum(not each or not (YEAR_IN_TEXT.fullmatch(each.parts[-1]) or _is_figure(each)) for each in set(headers))


def _is_figure(text: str) -> bool:
    return bool(re.fullmatch(r"[\d\s.,:/+-]*\d[\d\s.,:/+-]*", text))


def holds_values(sheet: Sheet, row: int) -> bool:
    """Whether a row has figures or dates in it that could not be the names of columns."""
    texts = [cell_text(cell) for cell in sheet.cells[row, :_WIDEST_SEARCHED] if cell != ""]
    figures = [text for text in texts if _is_figure(text)]
    return bool(figures) and not (len(figures) > 1 and _is_a_series(figures)) and 4 * len(figures) > len(texts)


def _is_a_series(figures: Sequence[str]) -> bool:
    """Years, dates, grades or diameters in order, as across the top of a wide table."""
    distinct = list(dict.fromkeys(figures))
    alike = all(re.fullmatch(r"(19|20)\d\d(\D\d\d?\D\d\d?)?", each) for each in distinct)
    counting = all(re.fullmatch(r"\d", each) for each in distinct) and len(distinct) > 2
    if len(distinct) > 2 and all(each.isdecimal() and int(each) in BORES for each in distinct):
        return distinct == sorted(distinct, key=int)
    return (alike or counting) and distinct in (sorted(distinct), sorted(distinct, reverse=True))


def find_header(sheet: Sheet, named: NamedColumns) -> tuple[int, int]:
    """The last row of the headers, and how many rows they take.

    They start from the first row that names the most roles; failing that, from the first of the fullest.
    """
    rows = np.flatnonzero(sheet.filled)[:ROWS_SEARCHED].tolist()
    wordy = rows[:1]
    for row in rows[1:]:
        if not holds_values(sheet, row):
            wordy.append(row)
        elif row - wordy[-1] > _ENOUGH_RECORDS and any(roles_named(headers_of(sheet, each)) > 2 for each in wordy[-4:]):
            break

    def score(row: int) -> tuple[int, int]:
        known = roles_named(headers_of(sheet, row)[:_WIDEST_SEARCHED], named)
        return (known, 0) if known > 1 else (0, int(sheet.filled[row]) + known)

    first = last = max(wordy, key=score, default=0)
    while last - first + 1 < MAX_HEADER_ROWS and last + 1 < len(sheet.cells) and _goes_on(sheet, first, last):
        last += 1
    return last, depth_above(sheet, last, last - first + 1)


def depth_above(sheet: Sheet, last: int, depth: int = 1) -> int:
    while depth < MAX_HEADER_ROWS and last - depth >= 0 and _starts_above(sheet, last - depth + 1, last):
        depth += 1
    return depth


def _joined_by_merging(sheet: Sheet, upper: int) -> bool:
    return bool(((sheet.merged[:, 0] <= upper) & (sheet.merged[:, 2] > upper)).any())


def _goes_on(sheet: Sheet, first: int, last: int) -> bool:
    """Whether the row under the headers is more of them."""
    above, line = headers_of(sheet, last, last - first + 1), row_texts(sheet, last + 1)
    filled = [at for at, text in enumerate(line) if text]
    units = sum(is_unit(line[at]) for at in filled)
    wordy = not any(letter.isdigit() for text in line if not is_unit(text) for letter in text)
    if _joined_by_merging(sheet, last) or (wordy and units > 0 and units + 1 >= len(filled) / 2):
        return True
    if len(filled) < 2 or holds_values(sheet, last + 1):
        return False
    # Under a name that stands alone there is nothing, or its unit. Under a group's name are those of its columns.
    lowest = row_texts(sheet, last)
    grouped = {at + step for at in filled if at and not lowest[at] and line[at - 1] for step in (-1, 0)}
    grouped |= {at + step for at in filled if at and lowest[at] == lowest[at - 1] for step in (-1, 0)}
    if grouped and all(at in grouped or is_unit(line[at]) or line[at] == lowest[at] for at in filled):
        return any(lowest[at] for at in grouped) and any(each and not line[at] for at, each in enumerate(lowest))
    if not wordy:
        return False
    # Field names in another language, or names that are broken over two rows.
    joined = roles_named(headers_of(sheet, last + 1, last - first + 2))
    return joined > max(roles_named(above), 1) + 1 or 2 * roles_named([Header(text) for text in line]) > len(filled) > 2


def _starts_above(sheet: Sheet, first: int, last: int) -> bool:
    """Whether the row over the headers is part of them, rather than a title."""
    if _joined_by_merging(sheet, first - 1):
        return True
    line, below = row_texts(sheet, first - 1), headers_of(sheet, last, last - first + 1)
    filled, used = [at for at, text in enumerate(line) if text], [at for at, each in enumerate(below) if each]
    if not filled or not used or holds_values(sheet, first - 1):
        return False
    if len(filled) == 1:
        # One name over some of the columns, such as 緊急度 over Ⅰ, Ⅱ and Ⅲ.
        names_a_role = min(ranks((line[filled[0]],)).values(), default=PART_MATCH) < PART_MATCH
        return used[0] < filled[0] < used[-1] and names_a_role
    repeats = len({below[at] for at in used}) < len(used)
    fills_gaps = any(not below[at] and at <= used[-1] + 1 and ranks((line[at],)) for at in filled)
    spans = sheet.merged[(sheet.merged[:, 0] == first - 1) & (sheet.merged[:, 3] > sheet.merged[:, 1])]
    short = all(len(line[at]) <= 16 and not re.search("[:：]", line[at]) for at in filled)
    better = roles_named(headers_of(sheet, last, last - first + 2)) > roles_named(below)
    return fills_gaps or (short and (repeats or len(spans) > 1 or better))

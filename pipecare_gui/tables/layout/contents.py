"""What a column holds, judged from a sample of its cells and not from its header."""

import re
from collections import Counter
from collections.abc import Callable

from pipecare_gui.tables.common.vocabulary import cell_text, mentions, plain, words
from pipecare_gui.tables.layout.shapes import View
from pipecare_gui.tables.values.columns import BLANK, GOOD, UNREADABLE, YES, Manner, read_column
from pipecare_gui.tables.values.dates import date_or_none
from pipecare_gui.tables.values.materials import read_material
from pipecare_gui.tables.values.statuses import is_known_status

_SAMPLE = 300
_MOSTLY = 0.8
_MAX_STATUSES = 12


def readable(view: View, column: int, cell_type: str) -> tuple[float, float]:
    """The shares of the rows that can and that cannot be read as this type. A mark counts for less than a date."""
    if (column, cell_type) not in view.known:
        manner = Manner(None, view.sheet.from_1904)
        read = read_column(view.sample([column], _SAMPLE)[:, 0], cell_type, view.headers[column], manner)
        # Years of two digits wait only for an answer, but years in full are better.
        good = read.states != BLANK if read.taken("short_years") else read.states == GOOD
        bad = (read.states == UNREADABLE) & ~good
        if read.taken("short_years") == "unread":
            good = good * 0.4
        if cell_type == "date_or_mark":
            good = (read.values > YES) + 0.01 * (read.values == YES)
        view.known[column, cell_type] = (good.sum() / max(len(good), 1), bad.sum() / max(len(bad), 1))
    shares: tuple[float, float] = view.known[column, cell_type]
    return shares


def texts_of(view: View, column: int) -> Counter[str]:
    """How often each text comes in a sample of the column, without the blanks and the words for "not known"."""
    if (column, "texts") not in view.known:
        counts = Counter(view.sample([column], _SAMPLE)[:, 0].tolist())
        texts = Counter[str]()
        for cell, count in counts.items():
            if (text := cell_text(cell)) and plain(text) not in words("unknown"):
                texts[text] += count
        view.known[column, "texts"] = texts
    found: Counter[str] = view.known[column, "texts"]
    return found


def mostly(view: View, column: int, test: Callable[[str], object], share: float = _MOSTLY) -> bool:
    texts = texts_of(view, column)
    spare = (1 - share) * texts.total()
    for text, count in texts.most_common():
        if not test(text) and (spare := spare - count) < 0:
            return False
    return bool(texts)


def _stamp(text: str) -> int:
    """Of what could only be a year or a date. A number of five digits or more may as well be a code."""
    if not re.search(r"\d|元年", text) or len(text) > 30 or re.fullmatch(r"\d{5,7}|\d{9,}|\d+\.\d+", text):
        return 0
    stamp = date_or_none(text) or 0
    return stamp if 1850 <= stamp // 10_000 <= 2070 else 0


def holds_years(view: View, column: int) -> bool:
    """Years, or dates."""
    return mostly(view, column, _stamp, 0.9)


def holds_dates(view: View, column: int) -> bool:
    """With their months at least."""
    return mostly(view, column, lambda text: _stamp(text) % 10_000)


def holds_materials(view: View, column: int) -> bool:
    def is_material(text: str) -> bool:
        return len(text) <= 24 and read_material(text).is_known

    texts = texts_of(view, column)
    return len(texts) <= min(40, texts.total() / 2) and mostly(view, column, is_material, 0.6)


def holds_statuses(view: View, column: int) -> bool:
    """Words for in service and out of service, with at least one of each or nothing but the latter."""
    texts = texts_of(view, column)
    few = len(texts) <= _MAX_STATUSES and all(len(text) <= 20 for text in texts)
    return few and mentions_gone(view, column) and mostly(view, column, is_known_status)


def holds_parts(view: View, column: int) -> bool:
    """A few words that say whether each break was on a main or on a service pipe."""
    texts = texts_of(view, column)
    named = sum(count for text, count in texts.items() if mentions(text, "not_main") or mentions(text, "main"))
    few = len(texts) <= _MAX_STATUSES and any(mentions(text, "not_main") for text in texts)
    return few and named >= 0.6 * texts.total()


def holds_places(view: View, column: int) -> bool:
    texts = texts_of(view, column)
    return len(texts) > max(_MAX_STATUSES, texts.total() / 2) and mostly(
        view, column, lambda text: mentions(text, "place"), 0.5
    )


def tells_of_breaks(view: View) -> bool:
    """Whether most rows have a word such as 漏水 in one column."""

    def is_of_a_break(text: str) -> bool:
        return mentions(text, "break_list")

    full = [
        at for at in range(min(len(view.headers), 30)) if 2 * texts_of(view, at).total() > min(len(view.rows), _SAMPLE)
    ]
    return any(mostly(view, at, is_of_a_break, 0.5) for at in full)


def is_due_year(view: View, column: int, installed: int) -> bool:
    """Whether a year of "renewal" is when each pipe falls due, or when its record was changed: nearly all have one."""
    pairs = [
        [date_or_none(cell) if cell != "" else None for cell in row]
        for row in view.sample([column, installed], _SAMPLE)
    ]
    later = sum(bool(one and other and one // 10_000 > other // 10_000) for one, other in pairs)
    return len(pairs) >= 20 and later > _MOSTLY * len(pairs)


def mentions_gone(view: View, column: int) -> bool:
    return any(not text[-1].isdigit() and mentions(text, "abandoned") for text in texts_of(view, column))

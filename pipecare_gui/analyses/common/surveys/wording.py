"""How a survey writes its defects: their names, and what a cell says of one."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Literal

from pipecare_gui.analyses.common.surveys.vocabulary import defect_vocabulary
from pipecare_gui.models.defects.urgency import A, B, C
from pipecare_gui.tables.common.vocabulary import plain

# Where a rank is expected, this is an entry without one.
UNRANKED = 0
# 緊急度 in digits, as places in URGENCIES. Offices write a sound span as 0 or as 4.
URGENCY_DIGITS = {"0": 0, "4": 0, "iv": 0, "3": 1, "2": 2, "1": 3}
RANKS = {"a": A, "b": B, "c": C}
_RANK_AT_END = re.compile(
    r"(.+?)(?:[\s_:/(\[【-]+|(?<=[^\x00-\x7f]))(?:(?:ランク|rank)\s*)?([abc])\s*(?:ランク)?[)\]】]?\s*(?:\(?(?:本|箇所)数?\)?)?",
    re.IGNORECASE,
)
_RANK_AT_START = re.compile(r"(?:(?:ランク|rank)\s*)?([abc])(?:ランク)?[\s_:]+(.+)", re.IGNORECASE)
_UNITS = re.compile(r"ランク|rank|箇所|個所|[かカヶケ]所|本|個|件")
_RANK_THEN_COUNT = re.compile(r"([abc])(?:[×x*:=(-]?(\d{1,4})\)?)?[,、・/;+]?")
_COUNT_THEN_RANK = re.compile(r"(\d{1,4})[×x*]?([abc])[,、・/;+]?")

Mark = Literal["circle", "cross"]


@dataclass(frozen=True)
class Defect:
    key: str  # the same for every spelling
    name: str  # as the survey writes it
    sort: str  # which of the usual twelve it is a case of; empty for none


@cache
def survey_words(name: str) -> frozenset[str]:
    return frozenset(plain(word) for word in defect_vocabulary()["words"][name])


def bare(text: str) -> str:
    return re.sub(r"[\W_]", "", plain(text))


@cache
def _spellings() -> dict[str, str]:
    return {bare(word): code for code, words in defect_vocabulary()["names"].items() for word in words}


def defect_named(name: str) -> Defect:
    text, known = bare(name), _spellings()
    for ending in ("", *survey_words("filler")):
        if code := known.get(text.removesuffix(ending)):
            return Defect(code, name, code)
    # A header of two rows, such as 異常項目 above 腐食.
    last = name.rpartition(" ")[2]
    if not name.isascii() and (code := known.get(bare(last))):
        return Defect(code, last, code)
    words = re.findall("[a-z]+", name.casefold())
    inside = [word for word in known if (word in words if word.isascii() else word in text)]
    sort = known[min(inside, key=lambda word: (text.index(word), -len(word)))] if inside else ""
    return Defect(text or name, name, sort)


def split_rank(text: str) -> tuple[str, int]:
    """腐食 A, 腐食(A), ランクa 破損 and corrosion_a are a name and a rank. Anything else is all name."""
    narrow = unicodedata.normalize("NFKC", text).strip()
    if found := _RANK_AT_END.fullmatch(narrow):
        return found[1], RANKS[found[2].lower()]
    if (found := _RANK_AT_START.fullmatch(narrow)) and defect_named(found[2]).sort:
        return found[2], RANKS[found[1].lower()]
    return str(text), UNRANKED


def says_sound(cell: str) -> bool:
    return not plain(cell) or plain(cell) in survey_words("sound")


def defects_in(cell: str) -> list[tuple[Defect, int]]:
    """The defects that a cell of a list names, each with the rank written beside it: 破損a、クラック."""
    if says_sound(cell):
        return []
    for separators in ("[、,，;；/／\n]", r"[、,，;；/／・\s]"):
        parts = [split_rank(part) for part in re.split(separators, cell) if part.strip()]
        named = [(defect_named(name), rank) for name, rank in parts]
        if len(named) > 1 and all(defect.key == defect.sort for defect, _ in named):
            return named
    name, rank = split_rank(cell)
    return [(defect, rank) if (defect := defect_named(name)).sort else (defect_named(cell), UNRANKED)]


def mark_of(cell: str) -> Mark | None:
    text = plain(cell)
    return "circle" if text in survey_words("circle") else "cross" if text in survey_words("cross") else None


def parse_entry(cell: str, defect_mark: Mark | None = None) -> list[int]:
    """The count of each rank, UNRANKED first: from b, a2 c1, 3 or 有. Raises ValueError for anything else.

    `defect_mark` is the one of circle and cross that stands for a defect. With None, both do.
    """
    counts, text = [0] * 4, plain(cell)
    if says_sound(cell):
        return counts
    if mark := mark_of(text):
        return [int(defect_mark in (mark, None)), 0, 0, 0]
    if text in survey_words("found"):
        return [1, 0, 0, 0]
    text = _UNITS.sub("", text)
    if re.fullmatch(r"\d{1,4}(\.\d+)?", text):
        return [max(round(float(text)), int(float(text) > 0)), 0, 0, 0]
    if text and not _RANK_THEN_COUNT.sub("", text):
        pairs = _RANK_THEN_COUNT.findall(text)
    elif text and not _COUNT_THEN_RANK.sub("", text):
        pairs = [(letter, count) for count, letter in _COUNT_THEN_RANK.findall(text)]
    else:
        raise ValueError(cell)
    for letter, count in pairs:
        counts[RANKS[letter]] += int(count or 1)
    return counts


def holds_a_rank(cell: str) -> bool:
    try:
        return any(parse_entry(cell)[C:])
    except ValueError:
        return False

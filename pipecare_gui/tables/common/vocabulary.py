"""The words in resources/vocabulary, and the spelling differences that do not count."""

import re
import tomllib
import unicodedata
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Any

from pipecare_gui.core.paths import RESOURCES

_HEADER_FILES = ("pipes", "defects", "wells")
_BRACKETED = re.compile(r"[(\[【〔].*?[)\]】〕]")
UNIT_NAMES = {
    "ミリメートル": "mm", "キロメートル": "km", "センチ": "cm", "ミリ": "mm", "キロ": "km", "メートル": "m",
    "millimetres": "mm", "millimeters": "mm", "kilometres": "km", "kilometers": "km", "インチ": "in",
    "metres": "m", "meters": "m", "metre": "m", "meter": "m",
}  # fmt: skip
_UNITS = "|".join(["mm|cm|km|m|ft|feet|in|inch|inches|yd|yds|yards|mi|miles", *UNIT_NAMES])
_UNIT = re.compile(
    rf"(?:[ _]in[ _]|[(\[【〔_ /]|(?<=[^\x00-\x7f\u30a0-\u30ff]))\s*(?:単位:?\s*)?({_UNITS})\s*[)\]】〕]?$"
)
_UNIT_INSIDE = re.compile(rf"[(\[【〔]\s*(?:単位:?\s*)?({_UNITS})\s*[)\]】〕]")
_INVISIBLE = dict.fromkeys([0xAD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), 0x2060, 0xFEFF])


def cell_text(cell: Any) -> str:
    """A cell as Excel would show it: 7, not 7.0."""
    if type(cell) is str and cell.isascii():
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}" if abs(cell) < 1e15 else f"{cell:.0f}"
    if isinstance(cell, datetime) and cell.time() == datetime.min.time():
        cell = cell.date()
    if type(cell) is date:
        return cell.isoformat()
    text = str(cell)
    return text.translate(_INVISIBLE).strip()


def plain(text: str) -> str:
    """Without differences of width, case or spacing."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=1 << 14)
def header_key(header: str) -> str:
    text = unicodedata.normalize("NFKC", header).casefold().strip()
    return re.sub(r"[\W_]", "", _BRACKETED.sub("", _UNIT.sub("", text))) or re.sub(r"[\W_]", "", _UNIT.sub("", text))


def _apart(text: str) -> str:
    """Length Ft for LengthFt."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def header_unit(header: str) -> str | None:
    text = _apart(unicodedata.normalize("NFKC", header)).casefold().strip()
    if text in ("miles", "feet", "km"):
        return text
    match = _UNIT.search(text) or _UNIT_INSIDE.search(text)
    return UNIT_NAMES.get(match[1], match[1]) if match else None


@cache
def _load(name: str) -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((RESOURCES / "vocabulary" / f"{name}.toml").read_text(encoding="utf-8"))


def _listed(role: str, match: str) -> list[str]:
    return [word for name in _HEADER_FILES for word in _load(f"headers/{name}").get(role, {}).get(match, [])]


@cache
def _header_words(role: str, match: str) -> list[str]:
    return [header_key(word) for word in _listed(role, match)]


@cache
def _header_phrases(role: str) -> list[frozenset[str]]:
    return [_words_of(name) for name in (role, *_listed(role, "is"))]


@cache
def _whole_headers() -> frozenset[str]:
    roles = {role for name in _HEADER_FILES for role in _load(f"headers/{name}")}
    return frozenset(word for role in roles for match in ("is", "last") for word in _header_words(role, match))


@lru_cache(maxsize=1 << 14)
def _words_of(header: str) -> frozenset[str]:
    """The words of a header in Latin letters, with its abbreviations written out. Empty for any other header."""
    text = _BRACKETED.sub(" ", unicodedata.normalize("NFKC", header))
    text = _UNIT.sub("", _apart(text).casefold().strip()).replace("#", " no ")
    found = re.findall(r"[a-z]+|\d+", text) if text.isascii() else []
    return frozenset(meanings("abbreviations").get(word, word) for word in found) - words("small_words")


def _is_cut_off(header: str) -> bool:
    """A dbf keeps ten bytes of a field's name, which is three characters of Japanese in UTF-8 and five in cp932."""
    header = header.rstrip("\ufffd")
    return len(header) in ((10,) if header.isascii() else (3, 5)) and header_key(header) not in _whole_headers()


# How well a header names a role. Lower is better.
WHOLE_MATCH, SAME_WORDS, CUT_OFF, PART_MATCH, SECOND_BEST, LAST_RESORT = 1, 200, 350, 1000, 1100, 2000


@lru_cache(maxsize=1 << 16)
def header_rank(role: str, header: str) -> int | None:
    if plain(header) == role:
        return 0
    key, whole = header_key(header), re.sub(r"[\W_]", "", plain(header))
    vetoed = any(word in whole for word in _header_words(role, "never"))
    # The veto may be in brackets, as in 緊急度(前回).
    if not key or (vetoed and not any(word in key for word in _header_words(role, "never"))):
        return None
    names = [header_key(role), *_header_words(role, "is")]
    if key in names:
        found: int | None = WHOLE_MATCH + names.index(key)
    elif key in _header_words(role, "last"):
        return LAST_RESORT + _header_words(role, "last").index(key)
    else:
        # A longer cell is a title or a note, whatever words it holds.
        found = None if vetoed or len(key) > (50 if key.isascii() else 30) else _near_rank(role, header, names)
    if found is not None and any(word in whole for word in _header_words(role, "weaker")):
        return SECOND_BEST + found // 20
    return found


def _near_rank(role: str, header: str, names: list[str]) -> int | None:
    key, own = header_key(header), _words_of(header)
    if own and key not in _whole_headers():
        for at, phrase in enumerate(_header_phrases(role)):
            # "Pipe" and "main" are ids only on their own.
            if phrase <= own and own - phrase <= words("idle_words") and phrase - words("idle_words"):
                return SAME_WORDS + at
    if _is_cut_off(header) and (longer := [at for at, name in enumerate(names) if name.startswith(key)]):
        return CUT_OFF + longer[0]
    return next((PART_MATCH + at for at, word in enumerate(_header_words(role, "has")) if word in key), None)


@cache
def words(name: str) -> frozenset[str]:
    return frozenset(plain(word) for word in _load("values")["words"][name])


@cache
def parts(name: str) -> list[str]:
    return [plain(word) for word in _load("values")["parts"][name]]


def mentions(text: str, name: str) -> bool:
    text = plain(text)
    return any(word in text for word in parts(name))


@cache
def meanings(section: str) -> dict[str, str]:
    return {plain(word): code for code, spellings in _load("values")[section].items() for word in (code, *spellings)}


def material_code(name: str, network: str = "water") -> str:
    """One code for all spellings of a material. An unknown material is its own code."""
    known, text = meanings(f"{network}_materials"), plain(name).rstrip(".。") or plain(name)
    for candidate in (text, re.split(r"[-(_/]", text)[0]):
        if candidate in known:
            return known[candidate]
    # The first Japanese name inside it, so that ダクタイル鋳鉄管K形 is not cast iron. A lining does not count.
    body = text.rpartition("ライニング")[2]
    inside = [word for word in known if not word.isascii() and word in body]
    return known[min(inside, key=body.index)] if inside else text

"""Which encoding some bytes are in."""

import codecs
import re
from contextlib import suppress

from pipecare_gui.core.text import Text

DAMAGED = "\ufffd"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_JAPANESE_WORD = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]{2}|[\uff66-\uff9f]{3}|\d[年月日]|[Ⅰ-Ⅹ○](?![A-Za-z])")
_EVERYDAY_KANJI = re.compile("[管年度号番長延日種径水]")
_NO_CHARACTER = re.compile("[\ufffd\ue000-\uf8ff]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_SAMPLE_BYTES = 1 << 20
_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_WESTERN = re.compile(r"iso-8859-\d+|windows-125\d")


def find_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 10, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    first = None if content.isascii() else _NOT_ASCII.search(content)
    if first is None:
        return "utf-8"
    sample = content[max(first.start() - 1, 0) : first.start() + _SAMPLE_BYTES]
    # Text in another encoding is hardly ever valid UTF-8, so a few faults among many good characters are damage.
    text = sample.decode("utf-8", errors="replace")
    damaged = text.count(DAMAGED)
    if damaged == 0 or damaged * 3 < len(text) - len(text.encode("ascii", errors="ignore")):
        return "utf-8"
    # cp932, not shift_jis: Windows writes Ⅲ, 髙, ① and ㎜, which shift_jis rejects.
    windows, unix = (sample.decode(each, errors="replace") for each in ("cp932", "euc_jp"))
    if len(_EVERYDAY_KANJI.findall(unix)) > len(_EVERYDAY_KANJI.findall(windows)):
        return "euc_jp"
    # Western accents often pair up into kanji too, but leave many bytes that are no character.
    readable = 5 * len(_NO_CHARACTER.findall(windows)) < len(windows) - len(windows.encode("ascii", errors="ignore"))
    return "cp932" if _JAPANESE_WORD.search(windows) and (readable or _EVERYDAY_KANJI.search(windows)) else "cp1252"


def notices_of(encoding: str, damaged: int, file: str) -> tuple[Text, ...]:
    notices = [Text("notice.western_encoding", file=file)] if encoding == "cp1252" else []
    return (*notices, *([Text("notice.damaged_text", file=file, count=damaged)] if damaged else []))


def opening_text(content: bytes) -> str:
    """A file's first few thousand characters, well enough to tell its format by."""
    start = content[:8000]
    return start.decode(find_encoding(start), errors="replace").lstrip()


def decode_markup(content: bytes, file: str, declared: str = "") -> tuple[str, tuple[Text, ...]]:
    """The text of HTML or XML, with its notices. Files often declare the wrong charset, so that comes second."""
    encoding = find_encoding(content)
    if found := _CHARSET.search(content[:4000]):
        declared = declared or found[1].decode()
    declared = declared.lower()
    if encoding == "cp1252" and _WESTERN.fullmatch(declared):
        with suppress(LookupError, UnicodeError):
            return content.decode("cp1252" if declared == "iso-8859-1" else declared), ()
    if encoding == "cp1252" and re.search("s(hift)?[-_]?jis|932|31j", declared):
        encoding = "cp932"
    text = content.decode(encoding, errors="replace")
    return text, notices_of(encoding, text.count(DAMAGED), file)

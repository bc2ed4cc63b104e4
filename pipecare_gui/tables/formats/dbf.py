"""The attribute table of a shapefile: dBASE III, IV and FoxPro, without memo fields."""

import codecs
import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.tables.formats.encodings import DAMAGED, find_encoding, notices_of
from pipecare_gui.tables.formats.grid import Advance, Sheet, require_size

_VERSIONS = b"\x03\x04\x05\x30\x31\x32\x43\x83\x8b\xf5"
_BLOCK, _END_OF_FIELDS, _END_OF_FILE, _DELETED = 32, 0x0D, 0x1A, ord("*")
_SAMPLE_BYTES, _ROWS_AT_ONCE = 4_000_000, 20_000
_CUT_UTF8 = re.compile(rb"(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$", re.MULTILINE)
_JULIAN_1970 = 2_440_588
# More digits than a float keeps: an id.
_LONG_ID = re.compile(r"\d{16,}")


class _Field(NamedTuple):
    name: bytes
    form: str
    start: int
    size: int


def holds(content: bytes) -> bool:
    return (
        len(content) > 2 * _BLOCK
        and content[0] in _VERSIONS
        and content[_BLOCK + 11] in b"CNFDLMIBYT"
        and 0 in content[4:_BLOCK]
        and struct.unpack_from("<H", content, 8)[0] > 2 * _BLOCK
        and 0 in content[_BLOCK : 2 * _BLOCK]
    )


def read(path: Path, content: bytes, advance: Advance, declared: str = "") -> list[Sheet]:
    """One sheet, with the names and then a row for each record. A deleted record's row is blank.

    `declared` is the codec that a .cpg names. It counts where the text is neither UTF-8 nor Japanese.
    """
    stated, start, length = struct.unpack_from("<IHH", content, 4)
    fields = _fields(content, start, length)
    if not fields or start > len(content) or fields[-1].start + fields[-1].size > length:
        raise UserError("error.damaged_dbf", file=path.name)
    count = _count(content, stated, start, length)
    if count is None:
        raise UserError("error.damaged_dbf", file=path.name)
    require_size(count, len(fields), path.name)
    records = np.frombuffer(content, np.uint8, count * length, start).reshape(count, length)
    encoding = _encoding(records[:: 1 + len(content) // _SAMPLE_BYTES], fields)
    is_declared = encoding == "cp1252" and declared not in ("", "utf-8")
    decoder = _Decoder(declared if is_declared else encoding)
    cells = np.full((count + 1, len(fields)), "", dtype=object)
    # A name is cut at ten bytes, which may be in the middle of a character.
    cells[0] = [field.name.decode(decoder.encoding, errors="ignore").strip() for field in fields]
    for top in range(0, count, _ROWS_AT_ONCE):
        rows = top + np.flatnonzero(records[top : top + _ROWS_AT_ONCE, 0] != _DELETED)
        kept = records[rows]
        for column, field in enumerate(fields):
            raw = _raw(kept, field)
            values = {each: decoder.value(each, field) for each in dict.fromkeys(raw)}
            cells[rows + 1, column] = np.fromiter(map(values.__getitem__, raw), object, len(raw))
        advance(top / count)
    notices = notices_of("" if is_declared else encoding, decoder.damaged, path.name)
    if decoder.cut:
        headers = [cells[0, at] for at, field in enumerate(fields) if field in decoder.cut]
        notices += (Text("notice.cut_values", file=path.name, headers=headers),)
    if count != stated:
        notices += (Text("notice.record_count", file=path.name, stated=stated, count=count),)
    return [Sheet(path, "", cells, notices=notices)]


def _fields(content: bytes, start: int, length: int) -> list[_Field]:
    entries = []
    for at in range(_BLOCK, min(start, len(content)) - _BLOCK + 1, _BLOCK):
        if content[at] == _END_OF_FIELDS:
            break
        name = content[at : at + 11].partition(b"\0")[0]
        entries.append((name, chr(content[at + 11]), content[at + 16], content[at + 17]))
    # Text of over 255 bytes keeps the rest of its size where a number has its decimals.
    long = [size + 256 * more * (form == "C") for _, form, size, more in entries]
    sizes = long if 1 + sum(long) == length else [size for _, _, size, _ in entries]
    return [_Field(name, form, 1 + sum(sizes[:at]), sizes[at]) for at, (name, form, _, _) in enumerate(entries)]


def _count(content: bytes, stated: int, start: int, length: int) -> int | None:
    """How many records there are, whatever the header says. None if the file ends in the middle of one."""
    room = (len(content) - start) // length
    flags = content[start::length]
    if stated <= room:
        more = flags[stated:room]
        return stated + len(more) - len(more.lstrip(b" *"))
    rest = content[start + room * length :]
    return flags.index(_END_OF_FILE) if _END_OF_FILE in flags else None if rest.strip(b"\0") else room


def _raw(records: NDArray[np.uint8], field: _Field) -> list[bytes]:
    """One field of each record, without the NULs at its end."""
    if not field.size:
        return [b""] * len(records)
    own = np.ascontiguousarray(records[:, field.start : field.start + field.size])
    return own.view(f"S{field.size}").ravel().tolist()


def _encoding(records: NDArray[np.uint8], fields: list[_Field]) -> str:
    """The header's code page is mostly left unset, or set wrongly, so the text decides."""
    texts = [each.strip(b" \0") for field in fields if field.form == "C" for each in _raw(records, field)]
    sample = b"\n".join([*(field.name for field in fields), *dict.fromkeys(texts)])
    uncut = _CUT_UTF8.sub(b"", sample)
    return "utf-8" if not uncut.isascii() and find_encoding(uncut) == "utf-8" else find_encoding(sample + b"\n")


class _Decoder:
    def __init__(self, encoding: str) -> None:
        self.encoding, self.damaged = encoding, 0
        self.cut: set[_Field] = set()
        self._characters = codecs.getincrementaldecoder(encoding)(errors="replace")

    def value(self, raw: bytes, field: _Field) -> Any:
        if field.form in "NF":
            try:
                return (
                    raw.strip().decode() if len(raw) > 15 and _LONG_ID.fullmatch(raw.strip().decode()) else float(raw)
                )
            except ValueError:
                return self._text(raw, field).strip("*")  # Asterisks are how GIS programs write no value.
        if (field.form, field.size) in (("I", 4), ("B", 8), ("Y", 8), ("T", 8)):
            return _binary(raw.ljust(field.size, b"\0"), field.form)
        if field.form in "MGB0":
            return ""
        text = self._text(raw, field)
        if field.form == "L":
            return {"T": "yes", "Y": "yes", "F": "no", "N": "no", "?": ""}.get(text.upper(), text)
        return "" if field.form == "D" and not text.strip("0") else text

    def _text(self, raw: bytes, field: _Field) -> str:
        """Without the half of a character that the field had no room for."""
        raw = raw.strip(b" \0")
        if raw.isascii():
            return raw.decode()
        text = self._characters.decode(raw)
        if self._characters.getstate()[0]:
            self.cut.add(field)
            self._characters.reset()
        self.damaged += text.count(DAMAGED)
        return "" if text.isspace() else text


def _binary(raw: bytes, form: str) -> Any:
    """FoxPro's integers, doubles, money and times."""
    if form == "T":
        day = int.from_bytes(raw[:4], "little")
        return str(np.datetime64(day - _JULIAN_1970, "D")) if day else ""
    if form == "B":
        return struct.unpack("<d", raw)[0]
    return int.from_bytes(raw, "little", signed=True) / (10_000 if form == "Y" else 1)

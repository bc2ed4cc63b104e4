"""The attribute table of a shapefile: dBASE III, IV and FoxPro, without memo fields."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats.encodings import find_encoding, notices_of
from pipecare_gui.tables.formats.grid import Advance, Sheet, make_grid, require_size

_VERSIONS = b"\x03\x04\x05\x30\x31\x43\x83\x8b\xf5"
_BLOCK, _END_OF_FIELDS, _DELETED = 32, 0x0D, ord("*")
_SAMPLE_BYTES = 4_000_000


def holds(content: bytes) -> bool:
    return (
        len(content) > 2 * _BLOCK
        and content[0] in _VERSIONS
        and content[2] <= 12
        and content[3] <= 31
        and content[_BLOCK + 11] in b"CNFDLMI"
        and 0 in content[4:_BLOCK]
    )


def read(path: Path, content: bytes, advance: Advance) -> list[Sheet]:
    count, start, length = struct.unpack_from("<IHH", content, 4)
    fields, offset = [], 1
    for at in range(_BLOCK, min(start, len(content)) - _BLOCK, _BLOCK):
        if content[at] == _END_OF_FIELDS:
            break
        name, size = content[at : at + 11].partition(b"\0")[0], content[at + 16]
        fields.append((name, chr(content[at + 11]), slice(offset, offset + size)))
        offset += size
    if not fields or offset > length or start + count * length > len(content):
        raise UserError("error.damaged_dbf", file=path.name)
    require_size(count, len(fields), path.name)

    def records(step: int = 1) -> Iterator[bytes]:
        return (content[at : at + length] for at in range(start, start + count * length, step * length))

    # The header's code page is mostly left unset, or set wrongly, so the text decides.
    texts = [place for _, form, place in fields if form == "C"]
    sample = [record[place].strip(b" \0") for record in records(1 + len(content) // _SAMPLE_BYTES) for place in texts]
    encoding, damaged = find_encoding(b"\n".join([*sample, *(name for name, _, _ in fields)])), 0

    def value(raw: bytes, form: str) -> Any:
        nonlocal damaged
        if form == "I":
            return float(int.from_bytes(raw, "little", signed=True))
        text = raw.strip(b" \0").decode(encoding, errors="replace")
        damaged += text.count("\ufffd")
        if form in "NF":
            try:
                return float(text)
            except ValueError:
                return text.strip("*")  # Asterisks are how GIS programs write no value.
        return {"T": "yes", "F": "no"}.get(text.upper(), text) if form == "L" else "" if form == "M" else text

    def rows() -> Iterator[list[Any]]:
        # A name is cut at ten bytes, which may be in the middle of a character.
        yield [name.decode(encoding, errors="ignore") for name, _, _ in fields]
        for record in records():
            yield [] if record[0] == _DELETED else [value(record[place], form) for _, form, place in fields]

    cells = make_grid(rows(), path.name, lambda done: advance(done / (count + 1)))
    return [Sheet(path, "", cells, notices=notices_of(encoding, damaged, path.name))]

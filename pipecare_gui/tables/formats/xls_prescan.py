"""A quick pass over an xls file's records, for what calamine hides: error cells, the epoch and a password."""

import struct
from collections.abc import Iterator
from contextlib import suppress

from pipecare_gui.core.errors import UserError
from pipecare_gui.tables.formats.xlsx_prescan import Prescan, SheetScan

MARK = b"\xd0\xcf\x11\xe0"
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
_FORMULA, _EOF, _DATE_MODE, _FILE_PASS, _SHEET, _BOOL_OR_ERROR, _BOF = 0x06, 0x0A, 0x22, 0x2F, 0x85, 0x205, 0x809
_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
_NO_SECTOR, _ENTRY, _MINI_SECTOR, _MINI_STREAM = 0xFFFFFFFA, 128, 64, 4096


def prescan(content: bytes, file: str) -> Prescan:
    """The sheets are named by their places among the worksheets, from "0". Damage is left for calamine to judge."""
    locked, from_1904, sheets = _ENCRYPTED_XLSX in content, False, dict[str, SheetScan]()
    with suppress(struct.error, LookupError, ValueError):
        stream, starts = _workbook_stream(content), []
        locked = False
        for kind, data in _records(stream, 0):
            locked |= kind == _FILE_PASS
            from_1904 |= kind == _DATE_MODE and data[:1] == b"\x01"
            if kind == _SHEET and not locked and data[5] == 0:
                starts.append(int.from_bytes(data[:4], "little"))
        if len(set(starts)) < len(starts):
            raise UserError("error.damaged", file=file)
        for at, start in enumerate(starts):
            sheets[str(at)] = SheetScan(faults=dict(_errors(stream, start)))
    if locked:
        raise UserError("error.password", file=file)
    return Prescan(content, sheets, from_1904)


def _errors(stream: bytes, start: int) -> Iterator[tuple[tuple[int, int], str]]:
    for kind, data in _records(stream, start):
        if kind == _BOOL_OR_ERROR and data[7]:
            yield struct.unpack_from("<HH", data), _ERRORS.get(data[6], "#N/A")
        elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            yield struct.unpack_from("<HH", data), _ERRORS.get(data[8], "#N/A")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The type and data of each record in the part that begins at `at`, without those of the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """The workbook's own bytes, from the compound file [MS-CFB] in whose sectors they are scattered."""
    size = 1 << min(content[30], 12)
    directory, _, _, mini_table, _, more, more_count = struct.unpack_from("<7I", content, 48)
    body = content[size:]

    def numbers(data: bytes) -> tuple[int, ...]:
        return struct.unpack_from(f"<{len(data) // 4}I", data)

    def chain(data: bytes, step: int, table: tuple[int, ...], sector: int) -> bytes:
        pieces: list[bytes] = []
        while sector < _NO_SECTOR and len(pieces) * step <= len(data):
            pieces.append(data[sector * step : (sector + 1) * step])
            sector = table[sector]
        return b"".join(pieces)

    places = list(numbers(content[76:512]))
    for _ in range(min(more_count, len(body) // size**2 + 1)):
        *own, more = numbers(body[more * size : (more + 1) * size])
        places += own
    table = numbers(b"".join(body[at * size : (at + 1) * size] for at in places if at < _NO_SECTOR))
    entries = chain(body, size, table, directory)
    streams: dict[str, tuple[int, int]] = {}
    for at in range(0, len(entries) - _ENTRY + 1, _ENTRY):
        name = entries[at : at + 64].decode("utf-16-le", errors="replace").partition("\0")[0]
        streams.setdefault(name.lower(), struct.unpack_from("<II", entries, at + 116))
    first, length = streams.get("workbook") or streams["book"]
    if length >= _MINI_STREAM:
        return chain(body, size, table, first)[:length]
    small = chain(body, size, table, struct.unpack_from("<I", entries, 116)[0])
    return chain(small, _MINI_SECTOR, numbers(chain(body, size, table, mini_table)), first)[:length]

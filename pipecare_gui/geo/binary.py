"""Shapes from the bytes of a .shp and from well-known binary (WKB).

Both are read here, as arrays: pyshp takes nine times as long as GDAL, and GEOS crashes on WKB that is nested deeply.
"""

import struct
from collections.abc import Callable, Sequence

import numpy as np

from pipecare_gui.geo.shapes import BAD, LINE, NONE, POINT, POLYGON, Array, Shapes, offsets, runs

MAX_VERTICES = 5_000_000
SHP_MARK = b"\x00\x00\x27\x0a"
_SHP_HEADER = 100
# By the last digit of a shape's type, which is the same with Z or M. 8 is a set of points.
_SHP_KINDS = np.array([NONE, POINT, BAD, LINE, BAD, POLYGON, BAD, BAD, POINT, BAD], dtype=np.int8)
_LAST_SHP_TYPE = 28
_WKB_POINT, _WKB_LINES, _WKB_POLYGON, _WKB_SETS, _WKB_CURVED_POLYGON = 1, (2, 8), 3, (4, 5, 6, 7, 9, 11, 12), 10
_SETS_OF_LINES = (5, 1005, 2005, 3005)  # plain, and with Z, M or both. A line's own code is 3 less
_MAX_DEPTH = 5
_HEADS = (struct.Struct(">II"), struct.Struct("<II"))


class TooManyVertices(Exception):
    """A layer has more than MAX_VERTICES."""


def _at_any_byte(content: bytes, dtype: str) -> Array:
    """The number that starts at each byte."""
    return np.ndarray(max(len(content) - np.dtype(dtype).itemsize + 1, 0), dtype, content, strides=(1,))


def _vertices(content: bytes, firsts: Array, counts: Array, strides: Array | int, big: Array | None = None) -> Array:
    """Runs of x and y, each `strides` bytes after the last. `big` marks the runs that are big-endian."""
    if counts.sum() > MAX_VERTICES:
        raise TooManyVertices
    steps = runs(np.zeros_like(counts), counts) * np.repeat(np.broadcast_to(strides, len(counts)), counts)
    xy = _at_any_byte(content, "<f8")[(np.repeat(firsts, counts) + steps)[:, None] + [0, 8]]
    if big is not None and big.any():
        swapped = np.repeat(big, counts)
        xy[swapped] = xy[swapped].byteswap()
    return xy


def shp_records(shp: bytes, shx: bytes, most: int) -> Array:
    """The byte at which each record starts, by the index if it fits the file. Raises ValueError if neither does."""
    if not shp.startswith(SHP_MARK) or len(shp) < _SHP_HEADER:
        raise ValueError("not a .shp")
    if shx.startswith(SHP_MARK) and len(shx) >= _SHP_HEADER:
        index = np.frombuffer(shx, ">u4", min((len(shx) - _SHP_HEADER) // 8, most + 1) * 2, _SHP_HEADER).reshape(-1, 2)
        starts, sizes = index.T.astype(np.int64) * 2
        if len(starts) and starts.min() >= _SHP_HEADER and (starts + 8 + sizes).max() == len(shp):
            return starts
    found, at = list[int](), _SHP_HEADER
    while at + 12 <= len(shp) and len(found) <= most and (size := int.from_bytes(shp[at + 4 : at + 8]) * 2):
        found.append(at)
        at += 8 + size
    if at > len(shp) or (len(found) <= most and len(shp[at : at + 1000].strip(b"\0\x1a"))):
        raise ValueError("the .shp ends inside a record")
    return np.array(found, dtype=np.int64)


def from_shp(shp: bytes, records: Array) -> Shapes:
    """The shapes of the records that start at these bytes. One that does not fit in its record is BAD."""
    integers, last = _at_any_byte(shp, "<i4"), len(shp) - 4

    def integer(at: Array) -> Array:
        return integers[np.minimum(at, last)].astype(np.int64)

    body = records + 8
    end = np.minimum(body + 2 * _at_any_byte(shp, ">u4")[records + 4].astype(np.int64), len(shp))
    types = integer(body)
    kinds = np.where((types >= 0) & (types <= _LAST_SHP_TYPE), _SHP_KINDS[types % 10], BAD).astype(np.int8)
    single, several, drawn = types % 10 == 1, types % 10 == 8, np.isin(kinds, (LINE, POLYGON))
    parts = np.where(drawn, integer(body + 36), kinds == POINT)
    points = np.where(drawn, integer(body + 40), np.where(several, np.minimum(integer(body + 36), 1), single))
    first = body + np.where(drawn, 44 + 4 * parts, np.where(several, 40, 4))
    kinds[(parts < 0) | (points < 0) | (first + 16 * points > end) | (drawn & (parts > points))] = BAD
    kinds[(kinds != BAD) & ((points == 0) | (parts == 0))] = NONE
    parts[np.isin(kinds, (NONE, BAD))] = 0
    if parts.sum() > MAX_VERTICES:
        raise TooManyVertices

    owner, nth = np.repeat(np.arange(len(kinds)), parts), runs(np.zeros_like(parts), parts)
    start = np.where(drawn[owner], integer(body[owner] + 44 + 4 * nth), 0)
    stop = np.where(nth == parts[owner] - 1, points[owner], np.roll(start, -1))
    kinds[owner[(start < 0) | (stop < start)]] = BAD
    kept = kinds[owner] != BAD
    sizes = (stop - start)[kept]
    xy = _vertices(shp, (first[owner] + 16 * start)[kept], sizes, 16)
    return Shapes(kinds, offsets(np.where(kinds == BAD, 0, parts)), offsets(sizes), xy).checked()


def from_wkb(blobs: Sequence[bytes | None], check: Callable[[], None] = lambda: None) -> Shapes:
    """None is a feature with no shape. An arc becomes straight lines through its three points."""
    content = b"".join(filter(None, blobs)) + bytes(32)
    sizes = np.array([len(blob or b"") for blob in blobs], dtype=np.int64)
    starts, (is_plain, plain) = offsets(sizes), _plain_parts(content, sizes)
    kinds, owners = np.zeros(len(blobs), np.int8), list[int]()
    parts: list[tuple[int, int, int, int, int]] = []
    for done, index in enumerate(np.flatnonzero(~is_plain).tolist()):
        if done % 20_000 == 0:
            check()
        try:
            if blobs[index] is not None:
                _walk(content, int(starts[index]), int(starts[index + 1]), parts, NONE, 0)
        except (ValueError, IndexError, struct.error):
            del parts[len(owners) :]
            kinds[index] = BAD
        owners += [index] * (len(parts) - len(owners))
    owner = np.r_[np.flatnonzero(is_plain), np.array(owners, dtype=np.int64)]
    order = np.argsort(owner, kind="stable")
    owner = owner[order]
    kind, firsts, sizes, strides, little = np.r_[plain, np.array(parts, dtype=np.int64).reshape(-1, 5)][order].T
    # Of a collection of several kinds, only the parts of the highest are kept.
    np.maximum.at(kinds, owner, kind.astype(np.int8))
    kept = kind == kinds[owner]
    xy = _vertices(content, firsts[kept], sizes[kept], strides[kept], little[kept] == 0)
    return Shapes(kinds, offsets(np.bincount(owner[kept], minlength=len(blobs))), offsets(sizes[kept]), xy).checked()


def _plain_parts(content: bytes, sizes: Array) -> tuple[Array, Array]:
    """Marks the blobs that are one little-endian line, as nearly all are, and gives what `_walk` would find in them."""
    integers, starts = _at_any_byte(content, "<u4"), offsets(sizes)[:-1]
    orders = np.frombuffer(content, np.uint8)
    in_a_set = np.isin(integers[starts + 1], _SETS_OF_LINES) & (integers[starts + 5] == 1) & (orders[starts] == 1)
    at = starts + 9 * in_a_set
    code, count = integers[at + 1].astype(np.int64), integers[at + 5].astype(np.int64)
    stride = 16 + 8 * ((code // 1000 + 1) // 2)
    fits = at + 9 + count * stride == starts + sizes
    is_plain = (orders[at] == 1) & np.isin(code + 3, _SETS_OF_LINES) & (count > 0) & fits
    return is_plain, np.column_stack([np.full(len(at), LINE), at + 9, count, stride, orders[at]])[is_plain]


def _walk(content: bytes, at: int, end: int, parts: list[tuple[int, int, int, int, int]], kind: int, depth: int) -> int:
    """Adds the kind, first byte, count, stride and byte order of each part, and returns where the shape ends."""
    little = content[at]
    head = _HEADS[little]
    code, count = head.unpack_from(content, at + 1)
    if code & 0x2000_0000:  # PostGIS puts the coordinate system here.
        at += 4
        count = head.unpack_from(content, at + 1)[1]
    extras, shape = divmod(code & 0xFFFF, 1000)
    stride = 16 + 8 * ((0, 1, 1, 2)[extras] + (code >> 31) + (code >> 30 & 1))
    at += 9
    if at > end or depth > _MAX_DEPTH:
        raise ValueError("not WKB")
    if len(parts) > MAX_VERTICES // 2:
        raise TooManyVertices
    if shape in _WKB_LINES:
        if count:
            parts.append((kind or LINE, at, count, stride, little))
        at += count * stride
    elif shape == _WKB_POINT:
        if content[at - 4 + 6 * little : at - 2 + 6 * little] not in (b"\xf8\x7f", b"\x7f\xf8"):  # NaN: it is empty
            parts.append((POINT, at - 4, 1, stride, little))
        at += stride - 4
    elif shape == _WKB_POLYGON and count * 4 <= end - at:
        for _ in range(count):
            if size := head.unpack_from(content, at - 4)[1]:
                parts.append((POLYGON, at + 4, size, stride, little))
            at += 4 + size * stride
    elif shape in _WKB_SETS or shape == _WKB_CURVED_POLYGON:
        for _ in range(count):
            at = _walk(content, at, end, parts, POLYGON if shape == _WKB_CURVED_POLYGON else kind, depth + 1)
    else:
        raise ValueError("not WKB")
    if at > end:
        raise ValueError("cut short")
    return at

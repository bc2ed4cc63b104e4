"""Shapes from well-known text (WKT), and to shapely's lines and well-known binary."""

import re
import unicodedata

import numpy as np
import shapely

from pipecare_gui.geo.shapes import BAD, LINE, NONE, POINT, POLYGON, Array, Shapes, offsets

_KINDS = np.array([POINT, LINE, POLYGON], dtype=np.int8)  # by dimension
_FIRST_MULTIPART = int(shapely.GeometryType.MULTIPOINT)
# A collection may hold multipart shapes, but no real one holds further collections.
_MAX_DEPTH = 2
_CURVE = re.compile("CURVE|CIRCULAR|SURFACE")
_INNERMOST = re.compile(r"\([^()]*\)")
_SRID = re.compile(r"^SRID=\d+;")


def from_wkt(texts: Array) -> Shapes:
    """`texts` holds text, or "" for a feature with no shape. An arc becomes straight lines through its three points."""
    given = np.fromiter((_plain(each) if each else None for each in texts.tolist()), object, len(texts))
    with np.errstate(invalid="ignore", over="ignore"):
        geometries = shapely.from_wkt(given, on_invalid="ignore")
    shapes = _flattened(geometries)
    shapes.kinds[shapely.is_missing(geometries) & (texts != "")] = BAD
    return shapes.checked()


def _plain(text: str) -> str:
    """Without what shapely cannot hold, and without the deep nesting that crashes GEOS."""
    text = _SRID.sub("", unicodedata.normalize("NFKC", text).upper())
    if _CURVE.search(text):
        return f"MULTILINESTRING({','.join(_INNERMOST.findall(text))})"
    return text if text.isascii() and text.count("COLLECTION") < _MAX_DEPTH else "?"


def _flattened(geometries: Array) -> Shapes:
    parts, owners = geometries, np.arange(len(geometries))
    for _ in range(_MAX_DEPTH):
        if (shapely.get_type_id(parts) >= _FIRST_MULTIPART).any():
            parts, index = shapely.get_parts(parts, return_index=True)
            owners = owners[index]
    dimensions, own = shapely.get_dimensions(geometries), shapely.get_dimensions(parts)
    kept = (own == dimensions[owners]) & (shapely.get_num_coordinates(parts) > 0)
    kept &= shapely.get_type_id(parts) < _FIRST_MULTIPART
    parts, owners, areas = parts[kept], owners[kept], own[kept] == 2
    if areas.any():
        rings, index = shapely.get_rings(parts[areas], return_index=True)
        parts, owners = np.r_[parts[~areas], rings], np.r_[owners[~areas], owners[areas][index]]
        order = np.argsort(owners, kind="stable")
        parts, owners = parts[order], owners[order]
    counts = np.bincount(owners, minlength=len(geometries))
    kinds = np.where(counts > 0, _KINDS[dimensions], NONE).astype(np.int8)
    return Shapes(kinds, offsets(counts), offsets(shapely.get_num_coordinates(parts)), shapely.get_coordinates(parts))


def linestrings(lines: Shapes) -> Array:
    """A shapely line for each part."""
    if not len(lines.xy):
        return np.empty(0, dtype=object)
    return shapely.from_ragged_array(shapely.GeometryType.LINESTRING, lines.xy, (lines.starts,))


def to_wkb(shapes: Shapes, multipart: bool) -> Array:
    """Each feature as a point, a line, or with `multipart` a set of lines; None where it has no shape."""
    geometries = np.full(len(shapes), None, dtype=object)
    if shapes.kind == POINT:
        geometries[shapes.owners] = shapely.points(shapes.xy)
    elif multipart and len(shapes.xy):
        shapely.multilinestrings(linestrings(shapes), indices=shapes.owners, out=geometries)
    else:
        geometries[shapes.owners] = linestrings(shapes)
    return np.asarray(shapely.to_wkb(geometries, byte_order=1))

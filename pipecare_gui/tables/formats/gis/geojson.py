"""GeoJSON: a collection of features, or one feature on each line."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pipecare_gui.core.errors import UserError
from pipecare_gui.geo.binary import MAX_VERTICES
from pipecare_gui.geo.shapes import BAD, LINE, NONE, POINT, POLYGON, Array, Shapes, offsets
from pipecare_gui.tables.formats.encodings import DAMAGED, find_encoding, notices_of, opening_text
from pipecare_gui.tables.formats.gis.layers import MAX_FEATURES, Allowance, layer_title, reading, with_shapes
from pipecare_gui.tables.formats.grid import Advance, Sheet, make_grid

# Python holds JSON in several times its size, so this format has limits of its own.
MAX_GEOJSON_BYTES = 150_000_000
_MAX_VALUES = 15_000_000
_STARTS = re.compile(r'\x1e?(?:\[\s*)?\{\s*"[^"]*"\s*:')
_BETWEEN = re.compile(r"[\s\x1e,]*")
# For each type: its kind, and how many lists deep its parts are.
_TYPES = {
    "Point": (POINT, -1), "MultiPoint": (POINT, 0), "LineString": (LINE, 0), "MultiLineString": (LINE, 1),
    "Polygon": (POLYGON, 1), "MultiPolygon": (POLYGON, 2),
}  # fmt: skip
_EXACT_INTEGERS = 2**53


class _Shape(NamedTuple):
    kind: int
    parts: list[Array]


def holds(content: bytes) -> bool:
    """Any JSON, so that what is not GeoJSON is refused at once rather than taken for CSV."""
    return bool(_STARTS.match(opening_text(content)))


def read(path: Path, name: str, content: bytes, crs: str, allowance: Allowance, advance: Advance) -> Sheet:
    title = layer_title(path.name, name)
    if (
        len(content) > MAX_GEOJSON_BYTES
        or content.count(b",") > _MAX_VALUES
        or content.count(b"[") > MAX_VERTICES
        or content.count(b"{") > 3 * MAX_FEATURES
    ):
        raise UserError("gis_error.large_geojson", layer=title, megabytes=MAX_GEOJSON_BYTES // 10**6)
    encoding = find_encoding(content)
    text = content.decode(encoding, errors="replace")
    notices = notices_of(encoding, text.count(DAMAGED), title)
    with reading(title, RecursionError):
        documents = list(_documents(text, advance))
    del text
    features = [each for document in documents for each in _features(document, title)]
    rows = [_properties(each) for each in features]
    fields = list(dict.fromkeys(key for row in rows for key in row))
    allowance.add_layer(title, len(rows), len(fields))
    with reading(title):
        shapes = allowance.add_shapes(_gathered([each.get("geometry") for each in features]))
    body = ([_cell(row.get(field)) for field in fields] for row in rows)
    cells = make_grid(_headed(fields, body), title, lambda done: advance(0.6 + 0.4 * done / (len(rows) + 1)))
    return with_shapes(Sheet(path, name, cells[:, : len(fields)], notices=notices), shapes, _stated(documents[0]), crs)


def _headed(fields: list[str], body: Iterator[list[Any]]) -> Iterator[list[Any]]:
    yield fields
    yield from body


def _documents(text: str, advance: Advance) -> Iterator[Any]:
    seen = 0

    def shape_or_object(value: dict[str, Any]) -> Any:
        """Each shape becomes arrays as soon as it is parsed, which keeps the memory small."""
        nonlocal seen
        if (seen := seen + 1) % 20_000 == 0:
            advance(0.3)
        is_shape = type(value.get("type")) is str and ("coordinates" in value or "geometries" in value)
        return _shape(value) if is_shape else value

    decoder, at = json.JSONDecoder(object_hook=shape_or_object, strict=False), 0
    while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
        document, at = decoder.raw_decode(text, gap.end())
        yield document


def _features(document: Any, title: str) -> list[dict[str, Any]]:
    found = document.get("features", [document]) if isinstance(document, dict) else document
    is_list = type(found) is list
    if not is_list or (found and not any(isinstance(each, dict) and each.get("type") == "Feature" for each in found)):
        raise UserError("gis_error.not_geojson", layer=title)
    return [each if isinstance(each, dict) else {"geometry": each} for each in found]


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = feature.get("properties")
    own = own if isinstance(own, dict) else {}
    return {"id": feature["id"], **own} if "id" in feature else own


def _stated(document: Any) -> str:
    try:
        return str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return ""


def _cell(value: Any) -> Any:
    if type(value) is str or (type(value) is float and value - value == 0):
        return value
    if type(value) is int:
        return float(value) if abs(value) < _EXACT_INTEGERS else str(value)
    return ("no", "yes")[value] if type(value) is bool else ""


def _shape(value: dict[str, Any]) -> _Shape:
    try:
        if "coordinates" not in value:
            kind = max((each.kind for each in value["geometries"]), default=NONE)
            return _Shape(kind, [part for each in value["geometries"] if each.kind == kind for part in each.parts])
        kind, depth = _TYPES[value["type"]]
        parts = [[value["coordinates"]] if depth < 0 and value["coordinates"] else value["coordinates"]]
        for _ in range(depth):
            parts = [each for part in parts for each in part]
        arrays = [np.array([each[:2] for each in part], dtype=float).reshape(len(part), 2) for part in parts if part]
        return _Shape(kind if arrays else NONE, arrays)
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        return _Shape(BAD, [])


def _gathered(values: list[Any]) -> Shapes:
    shapes = [each if isinstance(each, _Shape) else _Shape(NONE if each is None else BAD, []) for each in values]
    parts = [part for each in shapes for part in each.parts]
    return Shapes(
        np.array([each.kind for each in shapes], dtype=np.int8),
        offsets(np.array([len(each.parts) for each in shapes], dtype=np.int64)),
        offsets(np.array([len(part) for part in parts], dtype=np.int64)),
        np.concatenate([np.empty((0, 2)), *parts]),
    ).checked()

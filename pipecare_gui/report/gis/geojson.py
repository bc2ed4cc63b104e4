"""A layer of lines as GeoJSON (RFC 7946), which is always in longitude and latitude."""

import json
from typing import Any

import numpy as np

from pipecare_gui.geo.crs import DEGREES, transform
from pipecare_gui.report.gis.layers import Features

# A millimetre.
_DECIMALS = 8


def geojson(layer: Features, crs: str) -> bytes:
    """One feature on each line of the file. `crs` is that of the shapes."""
    shapes = layer.shapes.at(np.round(transform(layer.shapes.xy, crs, DEGREES), _DECIMALS)).checked()
    parts, starts = shapes.parts.tolist(), shapes.starts.tolist()

    def geometry(at: int) -> dict[str, Any] | None:
        lines = [shapes.xy[starts[part] : starts[part + 1]].tolist() for part in range(parts[at], parts[at + 1])]
        if len(lines) == 1:
            return {"type": "LineString", "coordinates": lines[0]}
        return {"type": "MultiLineString", "coordinates": lines} if lines else None

    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
    features = (
        encode({"type": "Feature", "properties": dict(zip(layer.fields, row, strict=True)), "geometry": geometry(at)})
        for at, row in enumerate(zip(*(field.values for field in layer.fields.values()), strict=True))
    )
    head = f'{{"type":"FeatureCollection","name":"{layer.name}","features":[\n'
    return (head + ",\n".join(features) + "\n]}\n").encode(errors="replace")

"""Layers as a GeoPackage 1.2."""

import sqlite3
import struct
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from pipecare_gui.geo.crs import DEGREES, definition, title
from pipecare_gui.geo.shapes import POINT
from pipecare_gui.geo.wellknown import to_wkb
from pipecare_gui.report.gis.layers import Features

_UNKNOWN_PLANE, _OWN_SYSTEM = -1, 100_000
_SCHEMA = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""


def geopackage(layers: Sequence[Features], crs: str) -> bytes:
    """`crs` is that of the shapes, or empty if it is not known."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SCHEMA)
        _add_system(database, DEGREES)
        system = _add_system(database, crs) if crs else _UNKNOWN_PLANE
        for layer in layers:
            _add_layer(database, layer, system)
        database.commit()
        return database.serialize()


def _add_system(database: sqlite3.Connection, crs: str) -> int:
    authority, code = ("EPSG", int(crs[5:])) if crs.startswith("EPSG:") else ("NONE", _OWN_SYSTEM)
    row = title(crs), code, authority, code, definition(crs)
    database.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", row)
    return code


def _add_layer(database: sqlite3.Connection, layer: Features, system: int) -> None:
    xy, multipart = layer.shapes.xy, layer.name == "jobs" or bool((np.diff(layer.shapes.parts) > 1).any())
    shape = "POINT" if layer.kind == POINT else "MULTILINESTRING" if multipart else "LINESTRING"
    columns = "".join(f', "{name}" {field.type}' for name, field in layer.fields.items())
    database.execute(
        f"CREATE TABLE {layer.name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {shape}{columns})"
    )
    bounds = [*xy.min(axis=0).tolist(), *xy.max(axis=0).tolist()] if len(xy) else [None] * 4
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id) "
        "VALUES (?, 'features', ?, ?, ?, ?, ?, ?)",
        [layer.name, layer.name, *bounds, system],
    )
    database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)", [layer.name, shape, system])
    header = struct.pack("<2sBBi", b"GP", 0, 1, system)
    blobs = (each and header + each for each in to_wkb(layer.shapes, multipart).tolist())
    rows = zip(blobs, *(field.values for field in layer.fields.values()), strict=True)
    database.executemany(f"INSERT INTO {layer.name} VALUES (NULL, ?{', ?' * len(layer.fields)})", rows)

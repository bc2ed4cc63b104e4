"""A GeoPackage: an SQLite database with a table for each layer, and shapes in WKB behind a short header."""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from pipecare_gui.core.errors import UserError
from pipecare_gui.geo.binary import from_wkb
from pipecare_gui.tables.formats.gis.layers import (
    MAX_LAYER_BYTES,
    MAX_LAYERS,
    Allowance,
    layer_title,
    reading,
    share_of,
    too_large,
    with_shapes,
)
from pipecare_gui.tables.formats.grid import Advance, Sheet, make_grid

MARK = b"SQLite format 3\0"
# The WKB behind the header, whose fourth byte gives the size of its envelope, or says that the shape is empty.
_AS_WKB = """CASE WHEN {0} IS NULL THEN NULL WHEN typeof({0}) != 'blob' OR substr({0}, 1, 2) != x'4750' THEN x'FF'
    WHEN substr({0}, 4, 1) BETWEEN x'10' AND x'1F' THEN NULL WHEN substr({0}, 4, 1) < x'02' THEN substr({0}, 9)
    WHEN substr({0}, 4, 1) < x'04' THEN substr({0}, 41) WHEN substr({0}, 4, 1) < x'08' THEN substr({0}, 57)
    ELSE substr({0}, 73) END"""
# A view can run for ever. This many of SQLite's steps for each byte of the file is far more than any real one takes.
_STEPS_PER_BYTE, _STEPS_AT_ONCE = 50, 100_000
_ROWS_AT_ONCE = 5000
_COMPUTED = re.compile(r"\bAS\b", re.IGNORECASE)
# A blank is "", and a whole number is a float unless that would lose digits.
_AS_A_CELL = """CASE typeof({0}) WHEN 'text' THEN {0} WHEN 'real' THEN {0}
    WHEN 'integer' THEN CASE WHEN {0} BETWEEN -9e15 AND 9e15 THEN {0} * 1.0 ELSE CAST({0} AS TEXT) END ELSE '' END"""
# A table that QGIS keeps for itself.
_STYLES = "layer_styles"


def holds(content: bytes) -> bool:
    return content.startswith(MARK)


def require_settled(path: Path) -> None:
    """While a program edits the file, its latest changes are in a log beside it, and would be missed."""
    log = path.with_name(f"{path.name}-wal")
    if log.is_file() and log.stat().st_size:
        raise UserError("gis_error.unsaved", file=path.name)


def read(path: Path, content: bytes, crs: str, allowance: Allowance, advance: Advance) -> list[Sheet]:
    """A sheet for each layer, and for each table that has no shapes."""
    if content[18:20] == b"\2\2":
        # A file that was last used with a write-ahead log cannot be opened from memory.
        content = content[:18] + b"\1\1" + content[20:]
    with closing(sqlite3.connect(":memory:")) as database, reading(path.name, sqlite3.Error):
        database.deserialize(content)
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, len(content))
        steps, most = count(), 100 + _STEPS_PER_BYTE * len(content) // _STEPS_AT_ONCE
        database.set_progress_handler(lambda: next(steps) > most, _STEPS_AT_ONCE)
        database.executescript("PRAGMA trusted_schema = OFF; PRAGMA query_only = ON; PRAGMA temp_store = MEMORY")
        if not _has(database, "gpkg_contents"):
            raise UserError("gis_error.no_layers", file=path.name)
        query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes', 'aspatial') LIMIT ?"
        names = dict.fromkeys(str(name) for (name,) in database.execute(query, [MAX_LAYERS + 1]) if name != _STYLES)
        sheets = []
        for at, name in enumerate(names):
            with reading(layer_title(path.name, name), sqlite3.Error):
                sheets.append(_layer(path, database, name, crs, allowance, share_of(advance, at, len(names))))
        return sheets


def _has(database: sqlite3.Connection, table: str) -> bool:
    return database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchone() is not None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _layer(
    path: Path, database: sqlite3.Connection, name: str, crs: str, allowance: Allowance, advance: Advance
) -> Sheet:
    title, (shape_column, stated) = layer_title(path.name, name), _shape_column(database, name)
    columns = database.execute(f"PRAGMA table_info({_quoted(name)})").fetchall()
    # The fid only numbers the rows, and changes with each export.
    fields = [
        each[1] for each in columns if each[1].lower() != shape_column.lower() and (each[1], each[5]) != ("fid", 1)
    ]
    query = f"SELECT count(*) FROM (SELECT 1 FROM {_quoted(name)} LIMIT {allowance.features_left + 1})"
    [total] = database.execute(query).fetchone()
    allowance.add_layer(title, total, len(fields))
    blobs: list[bytes | None] = []
    # Only a view or a computed column can yield more than the file holds.
    kind = database.execute("SELECT type, sql FROM sqlite_master WHERE name = ?", [name]).fetchone()
    is_stored = kind is not None and kind[0] == "table" and not _COMPUTED.search(str(kind[1]))

    def rows() -> Iterator[Sequence[Any]]:
        yield fields
        shape = _AS_WKB.format(_quoted(shape_column)) if shape_column else "NULL"
        wanted = ", ".join([*(_AS_A_CELL.format(_quoted(each)) for each in fields), shape])
        size, query = 0, f"SELECT {wanted} FROM {_quoted(name)} LIMIT {total}"
        for batch in _batches(database, query, _ROWS_AT_ONCE if is_stored else 1):
            size += 0 if is_stored else sum(len(each) for each in batch[0] if type(each) in (str, bytes))
            if size > MAX_LAYER_BYTES:
                raise too_large(title)
            blobs.extend([row[-1] for row in batch])
            yield from [row[:-1] for row in batch]

    cells = make_grid(rows(), title, lambda done: advance(0.8 * done / (total + 1)))
    sheet = Sheet(path, name, cells[:, : len(fields)])
    if not shape_column:
        return sheet
    return with_shapes(sheet, allowance.add_shapes(from_wkb(blobs, lambda: advance(0.9))), stated, crs)


def _shape_column(database: sqlite3.Connection, name: str) -> tuple[str, str]:
    """Its name, or "" if the table has none, and its coordinate system as the file states it."""
    if not _has(database, "gpkg_geometry_columns"):
        return "", ""
    query = """SELECT column_name, srs_id, organization, organization_coordsys_id, definition
        FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?"""
    column, number, authority, code, definition = database.execute(query, [name]).fetchone() or ("", 0, "", 0, "")
    stated = f"EPSG:{code}" if str(authority).upper() == "EPSG" else str(definition or "")
    return str(column), "" if number in (0, -1) else stated


def _batches(database: sqlite3.Connection, query: str, size: int) -> Iterator[list[tuple[Any, ...]]]:
    """Text that is not UTF-8 is marked as damaged. That is slower, so it starts only when some is met."""
    done = 0
    for factory in (str, partial(str, errors="replace")):
        database.text_factory = factory
        try:
            cursor = database.execute(f"SELECT * FROM ({query}) LIMIT -1 OFFSET {done}" if done else query)
            while batch := cursor.fetchmany(size):
                done += len(batch)
                yield batch
            return
        except sqlite3.OperationalError as error:
            if "decode" not in str(error):
                raise

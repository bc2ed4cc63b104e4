"""A shapefile: its shapes, their index, its attributes and its coordinate system, each in a file of its own."""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipecare_gui.core.errors import UserError
from pipecare_gui.geo.binary import from_shp, shp_records
from pipecare_gui.tables.formats import dbf
from pipecare_gui.tables.formats.gis.layers import (
    MAX_LAYER_BYTES,
    Allowance,
    layer_title,
    reading,
    too_large,
    with_shapes,
)
from pipecare_gui.tables.formats.grid import Advance, Sheet

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# The other files that are dragged in with a shapefile.
_COMPANIONS = (".sbn", ".sbx", ".qix", ".qmd", ".qpj", ".qml", ".fix", ".shp.xml")
# What the files of a loose shapefile are called in its bundle.
LOOSE = "_"
_MAX_PRJ = 20_000


def _beside(path: Path, stem: str, suffix: str) -> Path | None:
    names = (path.with_name(stem + each) for each in (suffix, suffix.upper()))
    return next((each for each in names if each.is_file()), None)


def main_file(path: Path) -> Path:
    """The .shp, for any of the files of a shapefile. Any other file is itself."""
    suffix = next((each for each in (*PARTS[1:], *_COMPANIONS) if path.name.lower().endswith(each)), None)
    try:
        return (suffix and _beside(path, path.name[: -len(suffix)], ".shp")) or path
    except OSError:
        return path


def bundle(path: Path, shp: bytes, read: Callable[[Path], bytes]) -> bytes:
    """The files of a shapefile as one zip, so that a project can keep them. The same files give the same bytes."""
    parts = {suffix: each for suffix in PARTS[1:] if (each := _beside(path, path.stem, suffix)) and each != path}
    if len(shp) + sum(each.stat().st_size for each in parts.values()) > MAX_LAYER_BYTES:
        raise too_large(path.name)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(f"{LOOSE}.shp"), shp)
        for suffix, each in parts.items():
            archive.writestr(zipfile.ZipInfo(LOOSE + suffix), read(each))
    return stream.getvalue()


def read(path: Path, name: str, parts: Mapping[str, bytes], crs: str, allowance: Allowance, advance: Advance) -> Sheet:
    """`parts` holds the content of each file by its suffix."""
    title = layer_title(path.name, name)
    with reading(title):
        records = shp_records(parts[".shp"], parts.get(".shx", b""), allowance.features_left)
    if ".dbf" not in parts:
        raise UserError("gis_error.no_dbf", layer=title, table=f"{Path(name).name or path.stem}.dbf")
    with reading(title, struct.error):
        if not dbf.holds(parts[".dbf"]):
            raise ValueError("not a .dbf")
        allowance.add_layer(title, len(records), struct.unpack_from("<H", parts[".dbf"], 8)[0] // 32 - 1)
        shapes = allowance.add_shapes(from_shp(parts[".shp"], records))
    [sheet] = dbf.read(Path(title), parts[".dbf"], advance, _codec(parts.get(".cpg", b"")))
    if len(sheet.cells) - 1 != len(shapes):
        raise UserError("gis_error.out_of_step", layer=title, shapes=len(shapes), rows=len(sheet.cells) - 1)
    start, size = struct.unpack_from("<HH", parts[".dbf"], 8)
    deleted = np.frombuffer(parts[".dbf"][start::size][: len(shapes)], np.uint8) == ord("*")
    stated = parts.get(".prj", b"")[:_MAX_PRJ].decode("utf-8-sig", errors="replace")
    return with_shapes(replace(sheet, path=path, name=name), shapes.only(~deleted), stated, crs)


def _codec(cpg: bytes) -> str:
    """The Windows or ISO code page that a .cpg names, such as "ANSI 1250" or "88592"; else empty."""
    found = re.search(rb"(125[0-8])|8859[-_]?(1[3-6]|[1-9])\b", cpg[:100])
    return "" if not found else f"cp{found[1].decode()}" if found[1] else f"iso8859-{found[2].decode()}"

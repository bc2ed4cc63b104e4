"""Telling a GIS file by its content, and reading all its layers. A zip may hold any number of such files."""

import io
import zipfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.text import Text
from pipecare_gui.geo.binary import SHP_MARK
from pipecare_gui.tables.formats import archive
from pipecare_gui.tables.formats.gis import geojson, geopackage, shapefile
from pipecare_gui.tables.formats.gis.layers import MAX_LAYER_BYTES, MAX_LAYERS, Allowance, share_of, too_large
from pipecare_gui.tables.formats.grid import Advance, Sheet

_LAYER_FILES = (".shp", ".gpkg", ".geojson")
_TABLE_FILES, _MAX_NAMED = (".xlsx", ".xls", ".ods", ".csv"), 5
_NAMES_IN_UTF8 = 0x800


def holds(content: bytes) -> bool:
    if content.startswith(archive.MARK):
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(io.BytesIO(content)) as own:
            return any(name.lower().endswith(_LAYER_FILES) for name in own.namelist())
        return False
    return content.startswith(SHP_MARK) or geopackage.holds(content) or geojson.holds(content)


def read(path: Path, content: bytes, crs: str, advance: Advance) -> list[Sheet]:
    """`crs` is the system of the layers that state none. An empty layer is refused if the file has no other."""
    if len(content) > MAX_LAYER_BYTES:
        raise too_large(path.name)
    if content.startswith(archive.MARK):
        sheets = _read_zip(path, content, crs, advance)
    else:
        sheets = _read_one(path, "", {".shp": content}, crs, Allowance(), advance)
    if not sheets:
        raise UserError("gis_error.no_layers", file=path.name)
    if all(len(sheet.cells) < 2 for sheet in sheets):
        raise UserError("gis_error.empty", layer=sheets[0].title)
    return sheets


def _read_one(
    path: Path, name: str, parts: dict[str, bytes], crs: str, allowance: Allowance, advance: Advance
) -> list[Sheet]:
    content = next(iter(parts.values()))
    if geopackage.holds(content):
        sheets = geopackage.read(path, content, crs, allowance, advance)
        return [replace(each, name=f"{name}/{each.name}") if name else each for each in sheets]
    if ".shp" not in parts or geojson.holds(content):
        return [geojson.read(path, name, content, crs, allowance, advance)]
    return [shapefile.read(path, name, parts, crs, allowance, advance)]


def _name(part: zipfile.ZipInfo) -> PurePosixPath:
    """Japanese Windows writes names in cp932, and some programs write UTF-8 without saying so."""
    name = part.orig_filename
    for encoding in () if part.flag_bits & _NAMES_IN_UTF8 else ("utf-8", "cp932"):
        with suppress(UnicodeError):
            name = name.encode("cp437").decode(encoding)
            break
    return PurePosixPath(name.replace("\\", "/"))


def _read_zip(path: Path, content: bytes, crs: str, advance: Advance) -> list[Sheet]:
    with archive.opened(content, path.name) as own:
        names = {part: name for part in own.infolist() if not (name := _name(part)).name.startswith("._")}
        members = {str(name).lower(): part for part, name in names.items()}
        files = sorted({name for name in names.values() if name.suffix.lower() in _LAYER_FILES})
        wanted = [
            {
                suffix: members[key]
                for suffix in (shapefile.PARTS if name.suffix.lower() == ".shp" else (name.suffix.lower(),))
                if (key := str(name.with_suffix(suffix)).lower()) in members
            }
            for name in files
        ]
        if len(files) > MAX_LAYERS or sum(each.file_size for one in wanted for each in one.values()) > MAX_LAYER_BYTES:
            raise too_large(path.name)
        contents = [{suffix: _inflated(own, part) for suffix, part in one.items()} for one in wanted]
    sheets, allowance, stems = [], Allowance(), Counter(name.stem for name in files)
    for at, file in enumerate(files):
        layer = "" if file.stem == shapefile.LOOSE else file.stem if stems[file.stem] == 1 else str(file)
        parts, contents[at] = contents[at], {}
        sheets += _read_one(path, layer, parts, crs, allowance, share_of(advance, at, len(files)))
    unread = [name.name for name in names.values() if name.suffix.lower() in _TABLE_FILES][:_MAX_NAMED]
    if unread and sheets:
        at = max(range(len(sheets)), key=lambda at: sheets[at].cells.size)
        notice = Text("gis.unread_in_zip", file=path.name, names=unread, count=len(unread))
        sheets[at] = replace(sheets[at], notices=(*sheets[at].notices, notice))
    return sheets


def _inflated(own: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    """No more than the size that the zip states, which has been checked."""
    with own.open(part) as stream:
        return stream.read(part.file_size)

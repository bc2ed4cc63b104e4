"""Files to sheets. A source file is only ever read."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.geo.binary import SHP_MARK
from pipecare_gui.tables.formats import dbf, delimited, excel, excel_xml, ods, web_page
from pipecare_gui.tables.formats.gis import files as gis_files
from pipecare_gui.tables.formats.gis import geopackage, shapefile
from pipecare_gui.tables.formats.grid import (
    MAX_BYTES,
    STRAY_COLUMNS,
    STRAY_ROWS,
    Sheet,
    Source,
    count_filled,
    reach,
    require_width,
    stray_notice,
)


def read_bytes(path: Path) -> bytes:
    """A .shp comes with the other files of its shapefile."""
    content = _read_bytes(path)
    try:
        if geopackage.holds(content):
            geopackage.require_settled(path)
        return shapefile.bundle(path, content, _read_bytes) if content.startswith(SHP_MARK) else content
    except MemoryError:
        raise UserError("error.no_memory", file=path.name) from None
    except OSError:
        raise UserError("error.cannot_read", file=str(path)) from None


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise UserError("error.is_folder", file=str(path))
        too_large = path.stat().st_size > MAX_BYTES
        with path.open("rb") as stream:
            pieces: list[bytes] = []
            # In pieces, since a pipe has no size.
            while not too_large and (piece := stream.read(MAX_BYTES // 100)):
                pieces.append(piece)
                too_large = len(pieces) > 100
    except FileNotFoundError:
        raise UserError("error.no_file", file=str(path)) from None
    except OSError:
        raise UserError("error.cannot_read", file=str(path)) from None
    if too_large:
        raise UserError("error.too_large", file=path.name, megabytes=MAX_BYTES // 10**6)
    return b"".join(pieces)


def read_file(path: Path, progress: Progress = silent) -> list[Sheet]:
    return read_source(path, Source(read_bytes(path)), progress)


def read_source(path: Path, source: Source, progress: Progress = silent) -> list[Sheet]:
    """The content decides how a file is read, whatever its name says. The disk is not touched."""
    step, content = Text("step.reading", file=path.name), source.content
    progress(0.0, step)

    def advance(share: float) -> None:
        progress(share, step)

    try:
        if gis_files.holds(content):
            sheets = [replace(each, source=source) for each in gis_files.read(path, content, source.crs, advance)]
        else:
            form = next((each for each in (ods, excel, dbf, excel_xml, web_page) if each.holds(content)), delimited)
            sheets = [_trimmed(sheet, source) for sheet in form.read(path, content, advance)]
    except MemoryError:
        raise UserError("error.no_memory", file=path.name) from None
    if not any(sheet.cells.size for sheet in sheets):
        raise UserError("error.empty_file", file=path.name)
    return [sheet for sheet in sheets if sheet.cells.size]


def _trimmed(sheet: Sheet, source: Source) -> Sheet:
    by_row, by_column = count_filled(sheet.cells)
    height, width = reach(by_row, STRAY_ROWS), reach(by_column, STRAY_COLUMNS)
    require_width(width, sheet.path.name)
    notices, cells = sheet.notices, sheet.cells[:height, :width]
    if by_row[height:].any() or by_column[width:].any():
        if by_row[height:].any():
            row = int(np.flatnonzero(by_row)[-1])
            column = int(np.flatnonzero(sheet.cells[row] != "")[-1])
        else:
            column = int(np.flatnonzero(by_column)[-1])
            row = int(np.flatnonzero(sheet.cells[:, column] != "")[-1])
        notices, cells = (*notices, stray_notice(sheet.path.name, sheet.name, row, column)), cells.copy()
    merged = sheet.merged[(sheet.merged[:, 0] < height) & (sheet.merged[:, 1] < width)]
    merged = np.minimum(merged, [height - 1, width - 1] * 2)
    trimmed = replace(sheet, cells=cells, notices=notices, merged=merged, source=source)
    if not by_column[width:].any():
        vars(trimmed)["filled"] = by_row[:height]
    return trimmed

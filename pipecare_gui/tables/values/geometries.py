"""Cells to shapes: a layer's own, well-known text (WKT), or a pair of coordinates."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.geo.layer import Layer
from pipecare_gui.geo.shapes import BAD, LINE, NONE, POINT, POLYGON, Shapes
from pipecare_gui.tables.common.lookup import in_pieces
from pipecare_gui.tables.common.vocabulary import cell_text, plain, words
from pipecare_gui.tables.formats.gis.layers import SHAPE_CELLS
from pipecare_gui.tables.formats.grid import Sheet
from pipecare_gui.tables.values.columns import BLANK, GOOD, UNREADABLE, TypedColumn

_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?(?:MULTI|COMPOUND|CIRCULAR)?(POINT|LINESTRING|CURVE|STRING|POLYGON)[ ZM]*\(", re.I
)
_WKT_KINDS = {"POINT": POINT, "POLYGON": POLYGON}
_SAMPLE = 20


def own_column(sheet: Sheet) -> int | None:
    """The column that stands for the shapes of a layer."""
    return None if sheet.layer is None else sheet.shape_column


def kind_in(sheet: Sheet, rows: NDArray[Any], column: int) -> int:
    """POINT, LINE or POLYGON if the column holds such shapes, else NONE."""
    if sheet.layer is not None and column == own_column(sheet):
        return sheet.layer.shapes.kind
    cells = [cell for cell in sheet.cells[rows[:: len(rows) // 200 + 1], column] if cell != ""][:_SAMPLE]
    found = [match[2].upper() for cell in cells if type(cell) is str and (match := _WKT.match(cell))]
    return _WKT_KINDS.get(max(found, key=found.count), LINE) if 2 * len(found) > len(cells) else NONE


def read_shapes(
    sheet: Sheet, rows: NDArray[Any], column: int, wanted: tuple[int, ...], check: Callable[[], None]
) -> tuple[Layer, TypedColumn]:
    """The shape in each of these rows, if it is of a `wanted` kind. Equal shapes have equal values."""
    cells = sheet.cells[rows, column]
    if sheet.layer is not None and column == own_column(sheet):
        layer = sheet.layer.take(sheet.true_rows(rows) - 1)
        if (typed := cells != SHAPE_CELLS[layer.metres.kinds]).any():
            both = Shapes.joined([layer.shapes, _from_text(cells[typed], check)])
            layer = Layer(both.take(np.where(typed, len(rows) + np.cumsum(typed) - 1, np.arange(len(rows)))), layer.crs)
    else:
        layer = Layer.settled(_from_text(cells, check), _stated(cells) or sheet.source.crs)
    kinds = layer.metres.kinds
    good = np.isin(kinds, wanted)
    layer = layer.take(np.where(good, np.arange(len(rows)), -1))
    states = np.where(good, GOOD, np.where(kinds == NONE, BLANK, UNREADABLE)).astype(np.int8)
    return layer, TypedColumn(np.where(good, layer.shapes.fingerprints(), np.nan), states)


def _from_text(cells: NDArray[Any], check: Callable[[], None]) -> Shapes:
    """In pieces, since shapely keeps the interpreter lock while it parses."""
    from pipecare_gui.geo.wellknown import from_wkt

    blank, pieces = words("unknown") - {SHAPE_CELLS[BAD]}, [Shapes.empty(0)]
    for piece in in_pieces(cells):
        check()
        texts = ["" if len(each) < 20 and plain(each) in blank else each for each in map(cell_text, piece.tolist())]
        pieces.append(from_wkt(np.array(texts, dtype=object)))
    return Shapes.joined(pieces)


def _stated(cells: NDArray[Any]) -> str:
    from pipecare_gui.geo.crs import named

    found = (_WKT.match(cell) for cell in cells[:_SAMPLE] if type(cell) is str)
    return next((named(f"EPSG:{each[1]}") for each in found if each and each[1]), "")


def points_at(x: NDArray[Any], y: NDArray[Any], crs: str) -> Layer:
    """Which of the two is east is settled only when they are laid over the pipes. 0, 0 means "not entered"."""
    xy = np.column_stack([x, y])
    xy[(xy == 0).all(axis=1)] = np.nan
    return Layer.settled(Shapes.of_points(xy).checked(), crs)

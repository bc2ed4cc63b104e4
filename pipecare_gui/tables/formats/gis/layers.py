"""What the readers of GIS files share: the sheet of a layer, and the limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from pipecare_gui.core.errors import UserError
from pipecare_gui.geo.binary import MAX_VERTICES, TooManyVertices
from pipecare_gui.geo.crs import named
from pipecare_gui.geo.layer import Layer
from pipecare_gui.geo.shapes import BAD, Shapes
from pipecare_gui.tables.formats.grid import MAX_CELLS, Advance, Sheet

MAX_LAYER_BYTES = 400_000_000
MAX_FEATURES = 1_000_000
MAX_LAYERS = 200
SHAPE_HEADER = "geometry"
# What the last column shows for each kind of shape.
SHAPE_CELLS = np.array(["", "POINT", "LINE", "POLYGON", "?"], dtype=object)


def with_shapes(sheet: Sheet, shapes: Shapes, stated: str, assumed: str) -> Sheet:
    """The sheet has a row of headers, and a row for each shape. `assumed` is the system if `stated` names none."""
    layer = Layer.settled(shapes, named(stated) or assumed)
    column = np.r_[np.array([SHAPE_HEADER], dtype=object), SHAPE_CELLS[layer.metres.kinds]]
    return replace(sheet, cells=np.column_stack([sheet.cells, column]), layer=layer, shape_column=sheet.cells.shape[1])


def is_damaged(shapes: Shapes) -> bool:
    """Whether none of several shapes could be read."""
    return not shapes.present.any() and (shapes.kinds == BAD).sum() > 1


def share_of(advance: Advance, at: int, count: int) -> Advance:
    """The progress of one layer among `count`."""
    return lambda share: advance((at + share) / count)


def layer_title(file: str, name: str) -> str:
    return f"{file} [{name}]" if name else file


def too_large(title: str) -> UserError:
    return UserError(
        "gis_error.too_large", layer=title, features=MAX_FEATURES, vertices=MAX_VERTICES, cells=MAX_CELLS,
        megabytes=MAX_LAYER_BYTES // 10**6, layers=MAX_LAYERS,
    )  # fmt: skip


@contextmanager
def reading(title: str, *faults: type[Exception]) -> Iterator[None]:
    """Turns `faults`, ValueError and too many vertices into messages that name the layer."""
    damage: tuple[type[Exception], ...] = (ValueError, *faults)
    try:
        yield
    except TooManyVertices:
        raise too_large(title) from None
    except damage:
        raise UserError("gis_error.damaged", layer=title) from None


class Allowance:
    """The limits hold for all the layers of a file together."""

    def __init__(self) -> None:
        self._layers = self._features = self._cells = self._vertices = 0

    @property
    def features_left(self) -> int:
        return MAX_FEATURES - self._features

    def add_layer(self, title: str, features: int, fields: int) -> None:
        self._layers += 1
        self._features += features
        self._cells += features * (fields + 1)
        if self._layers > MAX_LAYERS or self._features > MAX_FEATURES or self._cells > MAX_CELLS:
            raise too_large(title)

    def add_shapes(self, shapes: Shapes) -> Shapes:
        self._vertices += len(shapes.xy)
        if self._vertices > MAX_VERTICES:
            raise TooManyVertices
        if is_damaged(shapes):
            raise ValueError("no shape can be read")
        return shapes

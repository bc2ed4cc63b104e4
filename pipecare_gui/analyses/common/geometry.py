"""The lines of a stack's pipes in true metres, and of the pipes that lie beside them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pipecare_gui.geo.crs import Frame, transform
from pipecare_gui.geo.layer import Layer
from pipecare_gui.geo.shapes import Shapes
from pipecare_gui.models.arrays import Array
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.joins.ids import id_keys
from pipecare_gui.tables.layout.drawings import names_service_pipes
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table

if TYPE_CHECKING:
    from pipecare_gui.geo.nearest import LineIndex

# Lines that are meant to meet are drawn within this many metres of each other.
_GAP = 1.0
# A name that more spans share than this is no manhole, but a word for "none".
_MAX_AT_A_MANHOLE = 8
_ASIDE_AS = {"cause.service_pipe": "on_service_pipe", "cause.out_of_service": "on_disused_pipe"}


@dataclass(frozen=True, eq=False)
class Geometry:
    lines: Shapes  # by row of the stack, in metres
    frame: Frame

    @property
    def present(self) -> Array:
        return self.lines.present

    @cached_property
    def index(self) -> "LineIndex":
        from pipecare_gui.geo.nearest import LineIndex

        return LineIndex(self.lines)

    def lay_over(self, layer: Layer) -> Shapes:
        """Another layer's shapes in these metres."""
        if layer.frame == self.frame and (layer.crs or _overlap(layer.shapes.xy, self.lines.xy)):
            return layer.metres
        if layer.crs and self.frame.crs:
            xy = transform(layer.shapes.xy, layer.crs, self.frame.plane or self.frame.crs)
        else:
            from pipecare_gui.geo.overlay import overlay

            reading = overlay(layer.shapes.xy, layer.crs, self.frame, lambda: self.index, self.lines.xy)
            xy = reading.to_metres(layer.shapes.xy)
        return layer.shapes.at(xy).checked()


def _overlap(one: Array, other: Array) -> bool:
    return not len(one) or bool(
        (one.min(axis=0) <= other.max(axis=0)).all() & (other.min(axis=0) <= one.max(axis=0)).all()
    )


_made: WeakKeyDictionary[Stack, tuple[Array, Geometry | None]] = WeakKeyDictionary()


def geometry_of(stack: Stack) -> Geometry | None:
    """None if no row has a line. A row that is joined to a ledger has the line of its place there."""
    if stack not in _made or _made[stack][0] is not stack["row"]:
        own, ledger = _own_geometry(stack), stack.stacks()[-1]
        if ledger is not stack and (theirs := geometry_of(ledger)) is not None:
            places = stack["place"]
            lacking = ~np.r_[theirs.present, False][places]
            lines = [theirs.lines]
            if own is not None and lacking.any():
                lines.append(theirs.lay_over(Layer(own.lines.at(own.frame.to_own(own.lines.xy)), own.frame.crs)))
                places = np.where(lacking, len(ledger) + np.arange(len(stack)), places)
            own = Geometry(Shapes.joined(lines).take(places), theirs.frame)
        _made[stack] = stack["row"], own if own is not None and own.present.any() else None
    return _made[stack][1]


def _drawn(stack: Stack) -> list[tuple[int, Table, Layer]]:
    layers = [(at, table, table.layer) for at, table in enumerate(stack.tables) if table.layer is not None]
    return [each for each in layers if len(each[2].shapes.xy)]


def _own_geometry(stack: Stack) -> Geometry | None:
    if not (drawn := _drawn(stack)):
        return None
    first = next((layer for *_, layer in drawn if layer.crs), drawn[0][2])
    base, pieces, starts = Geometry(first.metres, first.frame), list[Shapes](), np.full(len(stack.tables), -1)
    for at, table, layer in drawn:
        shapes = base.lay_over(layer)
        # A loan gives each part of a pipe the whole line already.
        if table.loan is None and len(parts := stack.absorbed[stack.absorbed[:, 0] == at]):
            into = np.arange(len(shapes))
            into[parts[:, 1]] = parts[:, 2]
            shapes = shapes.gathered(into, len(shapes))
        starts[at] = sum(map(len, pieces))
        pieces.append(shapes)
    start = starts[stack["table"]]
    return Geometry(Shapes.joined(pieces).take(np.where(start < 0, -1, start + stack["row"])), first.frame)


def touching(stack: Stack) -> Array:
    """Pairs by 2, the smaller first: the rows whose lines meet, or that share a manhole."""
    geometry = geometry_of(stack)
    pairs = [geometry.index.touching(_GAP) if geometry is not None else np.empty((0, 2), dtype=np.int64)]
    if "upstream" in stack and "downstream" in stack:
        shared = sharing_manholes(stack["upstream"], stack["downstream"])
        # Manhole numbers may start again in each district, so the lines decide where there are any.
        pairs.append(shared if geometry is None else shared[~geometry.present[shared].all(axis=1)])
    return np.unique(np.concatenate(pairs), axis=0) if any(map(len, pairs[1:])) else pairs[0]


def sharing_manholes(upstream: Array, downstream: Array) -> Array:
    """Pairs by 2, the smaller first: the spans that name the same manhole."""
    names, rows = np.r_[upstream, downstream], np.tile(np.arange(len(upstream)), 2)
    codes = factorize(id_keys(names[names != ""]))[0]
    real = np.bincount(codes)[codes] <= _MAX_AT_A_MANHOLE
    order = np.argsort(codes[real], kind="stable")
    codes, rows = codes[real][order], rows[names != ""][real][order]
    steps = range(1, _MAX_AT_A_MANHOLE)
    shared = np.concatenate([np.c_[rows[:-step], rows[step:]][codes[:-step] == codes[step:]] for step in steps])
    return np.sort(shared[shared[:, 0] != shared[:, 1]], axis=1)


class OtherPipes(NamedTuple):
    """Pipes that are drawn but not analysed."""

    table: Table
    rows: Array  # of its sheet
    lines: Shapes  # by row, in metres
    causes: Array  # by row: why a leak on it is set aside

    def column(self, role: str, blank: object) -> Array:
        records = (self.table.whole or self.table).records
        if role not in records:
            return np.full(len(self.rows), blank, dtype=object if blank == "" else float)
        return np.asarray(records[role].loc[self.rows])


def other_pipes(dataset: Dataset, stack: Stack, geometry: Geometry) -> Iterator[OtherPipes]:
    """The rows that were left out of the ledger, and the layers of service pipes and disused pipes."""
    ledger = stack.stacks()[-1]
    for at, table, layer in _drawn(ledger):
        causes = {
            each.row: _ASIDE_AS.get(each.cause.key, "on_unused_row")
            for each in ledger.problems
            if each.left_out and each.sheet is table.sheet and each.cause.key != "cause.repeated_id"
        }
        rows, unused = np.array(sorted(causes), dtype=np.int64), layer.shapes.present
        unused[ledger["row"][ledger["table"] == at]] = False
        if len(rows := rows[unused[rows]]):
            lines = geometry.lay_over(layer).take(rows)
            yield OtherPipes(table, rows, lines, np.array([causes[row] for row in rows.tolist()], dtype=object))
    for table in dataset.filled("other_pipes"):
        if table.layer is not None:
            rows = table.frame.index.to_numpy()
            cause = "on_service_pipe" if names_service_pipes(table.sheet) else "on_disused_pipe"
            yield OtherPipes(table, rows, geometry.lay_over(table.layer).take(rows), np.full(len(rows), cause, object))

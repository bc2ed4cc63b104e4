"""Shapes with their coordinate system."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipecare_gui.geo.crs import Frame, frame_of, settle
from pipecare_gui.geo.shapes import Array, Shapes


@dataclass(frozen=True, eq=False)
class Layer:
    shapes: Shapes  # in their own coordinates
    crs: str = ""

    @staticmethod
    def settled(shapes: Shapes, stated: str) -> "Layer":
        """In the stated system, unless the coordinates show that they are in another."""
        xy, crs = settle(shapes.xy, stated)
        return Layer(shapes.at(xy), crs)

    @cached_property
    def frame(self) -> Frame:
        return frame_of(self.shapes.xy, self.crs)

    @cached_property
    def metres(self) -> Shapes:
        """The shapes in the plane of `frame`. One that cannot be brought there is BAD."""
        return self.shapes.at(self.frame.to_metres(self.shapes.xy)).checked()

    def take(self, features: Array) -> "Layer":
        """These features, in the same plane; -1 gives one with no shape."""
        taken = Layer(self.shapes.take(features), self.crs)
        vars(taken).update(frame=self.frame, metres=self.metres.take(features) if self.frame.plane else taken.shapes)
        return taken

    def spread(self, rows: Array, count: int) -> "Layer":
        """`count` features, of which those at `rows` are these, and the others have no shape."""
        features = np.full(count, -1)
        features[rows] = np.arange(len(rows))
        return self.take(features)

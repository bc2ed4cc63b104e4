"""Arrays of segments and points to a QPainter, without a Python object for each."""

from typing import Any

import numpy as np
import shiboken6
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

# Round ends cost ten times as much as square ones, and cannot be seen among this many.
MANY = 1_500


def draw_segments(painter: QPainter, ends: NDArray[Any], colour: str, width: float, is_round: bool = True) -> None:
    """`ends` is n by 4, in the painter's units. A width of 0 is one pixel, which is by far the quickest."""
    if not len(ends):
        return
    cap = Qt.PenCapStyle.RoundCap if is_round and len(ends) <= MANY else Qt.PenCapStyle.SquareCap
    painter.setPen(QPen(QColor(colour), width, c=cap))
    # A QLineF is four doubles, so Qt can read the array where it lies.
    ends = np.ascontiguousarray(ends, dtype=np.float64)
    first: Any = shiboken6.wrapInstance(ends.ctypes.data, QLineF)
    painter.drawLines(first, len(ends))


def draw_dots(painter: QPainter, points: NDArray[Any], colour: str, size: float) -> None:
    """`points` is n by 2. Each is drawn as a segment of next to no length."""
    draw_segments(painter, np.hstack([points, points + np.array([0.01, 0.0])]), colour, size)

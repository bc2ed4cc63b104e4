"""A map as plain data, which a Report carries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from pipecare_gui.report.stored import stored


@stored("Map")
@dataclass(frozen=True)
class Map:
    pipe_ids: Sequence[str]
    xy: NDArray[Any]  # by vertex, metres east and north
    starts: NDArray[Any]  # the first vertex of each line, and then the number of vertices
    pipe: NDArray[Any]  # of each line, as a place in `pipe_ids`

"""A map as plain data, which a Report carries. Positions are true metres, east and then north."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from pipecare_gui.core.text import Words
from pipecare_gui.report.stored import stored

if TYPE_CHECKING:
    from pipecare_gui.report.model import Column


@stored("LegendEntry")
@dataclass(frozen=True)
class LegendEntry:
    label: Words
    colour: str  # RRGGBB
    width: float = 1.5  # in pixels. What matters more is wider too, so that it shows in black and white


@stored("Theme")
@dataclass(frozen=True)
class Theme:
    """One way of colouring the pipes. The legend starts with what matters most, which is drawn last, on top."""

    key: str  # risk, grade, planned, age or material
    title: Words
    classes: NDArray[Any]  # by pipe, a place in `legend`
    legend: Sequence[LegendEntry]


@stored("MapLeaks")
@dataclass(frozen=True)
class Leaks:
    """The leaks that can be drawn. Each field is by leak."""

    xy: NDArray[Any]
    dates: Sequence[str] | NDArray[Any]  # 2019-06-04, 2019-06 or 2019
    pipe: NDArray[Any]  # its likeliest main, as a place in `Map.pipe_ids`; -1 if it was set aside
    exact: NDArray[Any]  # False where the record has no position, so that it is drawn halfway along its main
    notes: Sequence[Words] | NDArray[Any]  # why it was set aside, or that it is shared; else empty
    pipe_ids: Sequence[str] | NDArray[Any] = ()  # of the pipe that it is on, even a service or a disused one


@stored("MapJob")
@dataclass(frozen=True)
class Job:
    number: int  # as in WorkItem, from 1
    name: Words
    pipes: NDArray[Any]  # places in `Map.pipe_ids`
    year: int | None = None
    length_m: float = float("nan")
    cost: float = float("nan")
    reason: Words = ""


@stored("Backdrop")
@dataclass(frozen=True)
class Backdrop:
    """Lines to draw faintly underneath, such as roads, the outlines of polygons, or pipes that were left out."""

    name: Words
    xy: NDArray[Any]
    starts: NDArray[Any]  # as in Map


@stored("Map")
@dataclass(frozen=True)
class Map:
    """Line n has the vertices `xy[starts[n] : starts[n + 1]]`. A pipe has any number of lines, which are in order."""

    pipe_ids: Sequence[str] | NDArray[Any]
    xy: NDArray[Any]  # vertices by 2
    starts: NDArray[Any]  # the first vertex of each line, and then the number of vertices
    pipe: NDArray[Any]  # of each line, as a place in `pipe_ids`
    themes: Sequence[Theme] = ()  # the first is shown first, and on paper
    leaks: Leaks | None = None
    jobs: Sequence[Job] = ()
    backdrops: Sequence[Backdrop] = ()
    record: Sequence[Column] = ()  # what the ledger says, by pipe. Its text is what a search looks in
    results: Sequence[Column] = ()  # what the analysis says of the pipes that it lists
    result_row: NDArray[Any] | None = None  # by pipe, its row in `results`, or -1
    crs: str = ""  # the ledger's own coordinate system, as EPSG:6675 or WKT; empty if it is not known
    plane: str = ""  # the system of `xy`, where that is not the ledger's own

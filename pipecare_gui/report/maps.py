"""A map as plain data, which a Report carries. Positions are true metres, east and then north."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text, Words, render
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
    dates: Sequence[str]  # 2019-06-04, 2019-06 or 2019
    pipe: NDArray[Any]  # its likeliest main, as a place in `Map.pipe_ids`; -1 if it was set aside
    exact: NDArray[Any]  # False where the record has no position, so that it is drawn halfway along its main
    notes: Sequence[Words]  # why it was set aside, or that it is shared; else empty
    pipe_ids: Sequence[str] = ()  # of the pipe that it is on, also where that is a service pipe or a disused one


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

    pipe_ids: Sequence[str]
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

    def lines_of(self, pipes: Sequence[int] | NDArray[Any]) -> list[NDArray[Any]]:
        """The vertices of each line of these pipes."""
        return [self.xy[self.starts[at] : self.starts[at + 1]] for at in np.flatnonzero(np.isin(self.pipe, pipes))]

    def anchor(self, pipes: Sequence[int] | NDArray[Any]) -> NDArray[Any] | None:
        """Where to mark these pipes: the middle of the segment nearest their centre. None if they have no lines."""
        lines = self.lines_of(pipes)
        if not lines:
            return None
        middles = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines])
        centre = (middles.min(axis=0) + middles.max(axis=0)) / 2
        return middles[np.hypot(*(middles - centre).T).argmin()]

    def describe(self, pipe: int, language: str) -> list[tuple[str, str]]:
        """What a click on a pipe shows, as labels and values: its record, its result, its job and its leaks."""
        rows = [(render(each.label, language), each.shown(pipe, language)) for each in self.record]
        if self.result_row is not None and (row := int(self.result_row[pipe])) >= 0:
            said = {label for label, _ in rows}
            results = [(render(each.label, language), each.shown(row, language)) for each in self.results]
            rows += [each for each in results if each[0] not in said]
        for job in self.jobs:
            if pipe in job.pipes:
                rows.append((render(Text("gis.job"), language), f"{job.number} {render(job.name, language)}"))
        if self.leaks is not None:
            dates = sorted(self.leaks.dates[at] for at in np.flatnonzero(self.leaks.pipe == pipe))
            rows.append((render(Text("gis.leak_dates"), language), ", ".join(dates)))
        return [(label, value) for label, value in rows if value]

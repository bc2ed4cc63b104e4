"""Finding pipes on a map: by what is typed, or from the rows of a list."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import Grid
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.ui.map.selection import Selection
from pipecare_gui.ui.state.workspace import PLACE_KEYS

MAX_FOUND = 100


class _Field(NamedTuple):
    label: Words
    values: list[str]  # each distinct one
    keys: list[str]  # the same, as `plain` spells them
    codes: NDArray[Any]  # by pipe, a place in `values`


class SearchIndex:
    """The jobs' names, the pipes' ids, and the text of their records."""

    def __init__(self, map: Map, language: str, progress: Progress = silent) -> None:
        self._jobs = [(plain(render(job.name, language)), Selection.of_job(job)) for job in map.jobs]
        texts = [each for each in map.record if each.format is None and each.key != "pipe_id"]
        self._fields = []
        for at, column in enumerate([None, *texts]):
            progress(at / (len(texts) + 1), Text("window.search"))
            cells = column.cells(language) if column else map.pipe_ids
            codes, values = factorize(np.fromiter(cells, object, len(cells)))
            self._fields.append(
                _Field(column.label if column else "", list(values), [plain(each) for each in values], codes)
            )

    def find(self, text: str) -> list[tuple[Words, Selection]]:
        """What has this in it, whatever its width or case, each with its line in a list. Whole matches come first."""
        wanted = plain(text)
        hits = [(key != wanted, -1, at) for at, (key, _) in enumerate(self._jobs) if wanted in key]
        for place, field in enumerate(self._fields):
            own = [(key != wanted, place, at) for at, key in enumerate(field.keys) if wanted in key]
            hits += sorted(own)[:MAX_FOUND]
        # Among partial matches, a route or a district is likelier to be meant than one of many ids.
        hits.sort(key=lambda hit: (hit[0], hit[0] and hit[1] == 0))
        return [self._found(place, at) for _, place, at in hits[:MAX_FOUND]]

    def _found(self, place: int, at: int) -> tuple[Words, Selection]:
        if place < 0:
            selection = self._jobs[at][1]
            return Text("map.job", name=selection.name), selection
        field = self._fields[place]
        value, pipes = field.values[at], np.flatnonzero(field.codes == at).tolist()
        line = (
            Text("map.found", label=field.label, value=value, count=len(pipes)) if place else Text("map.pipe", id=value)
        )
        return line, Selection(pipes, value)


def selection_of_rows(map: Map, grid: Grid, rows: Sequence[int], language: str) -> Selection:
    """The pipes that rows of a list stand for: by their ids, by the names of jobs, or by a field such as the route."""
    columns = [each for each in grid.columns if each.format is None]
    columns = [each for each in columns if each.key == "pipe_id"] or columns
    cells = [[each.shown(row, language) for row in rows] for each in columns]
    keyed = {column.key: set(own) - {""} for column, own in zip(columns, cells, strict=True) if column.key}
    if "pipe_id" in keyed:
        return Selection([at for at, each in enumerate(map.pipe_ids) if each in keyed["pipe_id"]])
    names = {cell for own in cells for cell in own}
    if jobs := [job for job in map.jobs if render(job.name, language) in names]:
        # One street may have work in several years.
        years = {each.values[row] for each in grid.columns if each.format == "year" for row in rows}
        jobs = [job for job in jobs if job.year in years] or jobs
        return Selection.of_job(jobs[0]) if len(jobs) == 1 else Selection([int(at) for job in jobs for at in job.pipes])
    for column in (each for key in PLACE_KEYS for each in map.record if each.key == key and keyed.get(key)):
        wanted = keyed[column.key]
        pipes = [at for at, cell in enumerate(column.cells(language)) if cell in wanted]
        return Selection(pipes, ", ".join(sorted(wanted)[:3]))
    return Selection()

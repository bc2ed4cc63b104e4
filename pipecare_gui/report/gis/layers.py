"""A Report's map as layers of features, in the ledger's own coordinates, with the JSON's keys as field names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipecare_gui.core.text import render
from pipecare_gui.geo.crs import Frame
from pipecare_gui.geo.shapes import LINE, NONE, POINT, Shapes, offsets
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import Column, Grid


@dataclass(frozen=True)
class Field:
    type: str  # TEXT, INTEGER or REAL
    values: Sequence[Any]  # with None for a blank


@dataclass(frozen=True)
class Features:
    name: str
    kind: int  # POINT or LINE
    shapes: Shapes
    fields: dict[str, Field]


def _lines(own: Map) -> Shapes:
    counts = np.bincount(own.pipe, minlength=len(own.pipe_ids))
    kinds = np.where(counts > 0, LINE, NONE).astype(np.int8)
    return Shapes(kinds, offsets(counts), np.asarray(own.starts), Frame(own.crs, own.plane).to_own(np.asarray(own.xy)))


def _field(column: Column, language: str) -> Field:
    cells = column.cells(language)
    if column.format is None:
        return Field("TEXT", [each or None for each in cells])
    is_whole = column.format == "year" or np.asarray(column.values).dtype.kind in "iub"
    return (
        Field("INTEGER", [each if each is None else int(each) for each in cells]) if is_whole else Field("REAL", cells)
    )


def _name(key: str) -> str:
    """An estimate's value has the estimate's own name, and its range ends in _low and _high."""
    return key.removesuffix(".value").replace(".", "_")


def pipe_features(own: Map, grid: Grid | None, language: str) -> Features:
    """`grid` is the Report's list of pipes, for the keys that have one value on every row."""
    count = len(own.pipe_ids)
    fields = {"pipe_id": Field("TEXT", list(own.pipe_ids))}
    fields |= {each.key: _field(each, language) for each in own.record if each.key}
    rows = [-1] * count if own.result_row is None else np.asarray(own.result_row).tolist()
    for column in (each for each in own.results if each.key):
        field, recorded = _field(column, language), fields.get(_name(column.key))
        others = (
            recorded.values if recorded is not None and (recorded.type == "TEXT") == (field.type == "TEXT") else None
        )
        values = [field.values[row] if row >= 0 else others and others[at] for at, row in enumerate(rows)]
        fields[_name(column.key)] = Field(
            "REAL" if others and recorded and recorded.type == "REAL" else field.type, values
        )
    for key, value in grid.constants.items() if grid is not None else ():
        if key not in fields and isinstance(value, int | float | None):
            fields[key] = Field("REAL", [value if row >= 0 else None for row in rows])
    if own.jobs:
        jobs = {int(pipe): job for job in own.jobs for pipe in job.pipes}
        names = {job.number: render(job.name, language) for job in own.jobs}
        of_pipes = [jobs.get(at) for at in range(count)]
        fields.setdefault("job", Field("TEXT", [job and names[job.number] for job in of_pipes]))
        fields.setdefault("job_year", Field("INTEGER", [job and job.year for job in of_pipes]))
    return Features("pipes", LINE, _lines(own), fields)


def break_features(own: Map, language: str) -> Features:
    """`used` is 0 for a leak that was set aside, and `exact` is 0 for one that is drawn halfway along its main."""
    leaks = own.leaks
    xy = np.empty((0, 2)) if leaks is None else Frame(own.crs, own.plane).to_own(np.asarray(leaks.xy))
    fields = {
        "date": Field("TEXT", [] if leaks is None else list(leaks.dates)),
        "pipe_id": Field(
            "TEXT", [] if leaks is None else [each or None for each in leaks.pipe_ids] or [None] * len(xy)
        ),
        "used": Field("INTEGER", [] if leaks is None else [int(each >= 0) for each in leaks.pipe]),
        "exact": Field("INTEGER", [] if leaks is None else [int(each) for each in leaks.exact]),
        "note": Field("TEXT", [] if leaks is None else [render(each, language) or None for each in leaks.notes]),
    }
    return Features("breaks", POINT, Shapes.of_points(xy), fields)


def job_features(own: Map, language: str) -> Features:
    def real(value: float) -> float | None:
        return float(value) if np.isfinite(value) else None

    jobs, pipes = own.jobs, [np.asarray(job.pipes, dtype=np.int64) for job in own.jobs]
    owners = np.repeat(np.arange(len(jobs)), [len(each) for each in pipes])
    shapes = _lines(own).take(np.concatenate([np.zeros(0, np.int64), *pipes])).gathered(owners, len(jobs))
    fields = {
        "number": Field("INTEGER", [job.number for job in jobs]),
        "name": Field("TEXT", [render(job.name, language) for job in jobs]),
        "year": Field("INTEGER", [job.year for job in jobs]),
        "length_m": Field("REAL", [real(job.length_m) for job in jobs]),
        "cost": Field("REAL", [real(job.cost) for job in jobs]),
        "pipe_ids": Field("TEXT", [", ".join(own.pipe_ids[at] for at in each) for each in pipes]),
        "reason": Field("TEXT", [render(job.reason, language) or None for job in jobs]),
    }
    return Features("jobs", LINE, shapes, fields)

"""What is selected on a map, and what there is to say about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.report.maps import Job, Leaks, Map
from pipecare_gui.report.model import Column
from pipecare_gui.report.ranges import with_ranges_joined

Row = tuple[str, str]  # a label and its value
_MAX_NAMED = 30


@dataclass(frozen=True, eq=False)
class Selection:
    pipes: Sequence[int] = ()  # places in Map.pipe_ids
    name: Words = ""  # of several pipes, such as their route
    job: Job | None = None
    leak: int | None = None

    @classmethod
    def of_job(cls, job: Job) -> "Selection":
        return cls(np.asarray(job.pipes).tolist(), job_name(job), job)

    @classmethod
    def of_leak(cls, leaks: Leaks, leak: int) -> "Selection":
        return cls([int(leaks.pipe[leak])] if leaks.pipe[leak] >= 0 else [], leak=leak)


def job_name(job: Job) -> Words:
    return Text("map.numbered", number=job.number, name=job.name) if job.number else job.name


def describe(map: Map, selection: Selection, unit: AmountUnit | None, language: str) -> list[tuple[str, list[Row]]]:
    """Headings, each with its rows: the leak, the pipe's record and history, and the job with its reason."""

    def said(heading: Words, *rows: tuple[str, Words]) -> tuple[str, list[Row]]:
        shown = [(render(Text(f"map.{key}"), language), render(value, language)) for key, value in rows]
        return render(heading, language), [row for row in shown if row[1]]

    parts, pipes = [], selection.pipes
    if selection.leak is not None and map.leaks is not None:
        at, leaks = selection.leak, map.leaks
        note = leaks.notes[at] or ("" if leaks.exact[at] else Text("map.no_position"))
        parts.append(said(Text("map.leak"), ("date", leaks.dates[at]), ("note", note)))
    job = selection.job
    if len(pipes) == 1 and job is None:
        heading, history = said(Text("map.pipe", id=map.pipe_ids[pipes[0]]), ("leak_dates", _leak_dates(map, pipes)))
        record, results = _facts(map, pipes[0], language)
        parts.append((heading, [*record, *history, *results]))
        job = next((each for each in map.jobs if pipes[0] in each.pipes), None)
    if job is not None:
        parts.append(
            said(
                Text("map.job", name=job_name(job)),
                ("year", Text("common.fiscal_year", year=job.year) if job.year else ""),
                ("length", f"{job.length_m:,.0f} m" if math.isfinite(job.length_m) else ""),
                ("cost", unit.say(job.cost) if unit and math.isfinite(job.cost) else ""),
                ("reason", job.reason),
                ("pipes", _named(map, np.asarray(job.pipes).tolist())),
            )
        )
    elif len(pipes) > 1:
        rows = ("pipes", _named(map, pipes)), ("leak_dates", _leak_dates(map, pipes))
        parts.append(said(selection.name or Text("map.selected"), *rows))
    return parts


def _facts(map: Map, pipe: int, language: str) -> tuple[list[Row], list[Row]]:
    """What the ledger says of a pipe, and what the analysis adds to that."""

    def rows(columns: Sequence[Column], at: int) -> list[Row]:
        joiner = "" if language == "ja" else " "
        shown = ((render(each.label, language).replace("\n", joiner), each.shown(at, language)) for each in columns)
        return [row for row in shown if row[1]]

    keys, row = {each.key for each in map.record}, -1 if map.result_row is None else int(map.result_row[pipe])
    results = with_ranges_joined([each for each in map.results if not each.key or each.key not in keys])
    record = rows([each for each in map.record if each.key != "pipe_id"], pipe)
    return record, [each for each in rows(results, row) if each not in record] if row >= 0 else []


def _leak_dates(map: Map, pipes: Sequence[int]) -> Words:
    """The latest first. Those that may have been on another main come apart."""
    if (leaks := map.leaks) is None:
        return ""
    own = sorted(np.flatnonzero(np.isin(leaks.pipe, pipes)).tolist(), key=leaks.dates.__getitem__, reverse=True)
    sure, likely = (
        _listed([leaks.dates[at] for at in own if bool(leaks.notes[at]) == noted]) for noted in (False, True)
    )
    return Text("map.some_likely" if sure else "map.likely", sure=sure, likely=likely) if likely else sure


def _named(map: Map, pipes: Sequence[int]) -> Words:
    return _listed([map.pipe_ids[at] for at in pipes])


def _listed(names: Sequence[str]) -> Words:
    if len(names) <= _MAX_NAMED:
        return ", ".join(names)
    return Text("map.and_more", names=", ".join(names[:_MAX_NAMED]), count=len(names) - _MAX_NAMED)

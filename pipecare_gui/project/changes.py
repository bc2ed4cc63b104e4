"""What moved when records were added. It reads the JSON keys of the results, which never change."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipecare_gui.analyses.catalogue import ANALYSES
from pipecare_gui.core.text import Text, Words, figure
from pipecare_gui.report.model import Column, Finding, Grid, Report

TOP_MAINS = 20
SENTENCES = 2


@dataclass(frozen=True)
class Figure:
    key: str  # the same from year to year
    label: Words
    value: float
    low: float = math.nan
    high: float = math.nan
    # The value is a place in a list, so that only its arrival there is news.
    is_rank: bool = False


def _figure(key: str, value: Any, **about: Any) -> Figure:
    """`value` is a number or an estimate."""
    parts = [value[each] for each in ("value", "low", "high")] if isinstance(value, dict) else [value, None, None]
    value, low, high = (math.nan if each is None else float(each) for each in parts)
    names = {name: Text("group.all") if (name, each) == ("group", "all") else each for name, each in about.items()}
    return Figure("/".join([key, *map(str, about.values())]), Text(f"changes.{key}", **names), value, low, high)


def _breaks(report: Report) -> Iterator[Figure]:
    yield _figure("breaks_used", report.figures["used"]["breaks"])
    for each in report.figures["forecast"][:2]:
        yield _figure("breaks", each["breaks"], year=each["year"])
    yield _figure("mains", report.figures["used"]["pipes"])
    if (ranking := report.grid("pipes")) is not None:
        ids = next(column.values for column in ranking.columns if column.key == "pipe_id")
        for place, name in enumerate(ids[:TOP_MAINS], 1):
            yield replace(_figure("rank", place, pipe=name), is_rank=True)


def _grades(report: Report) -> Iterator[Figure]:
    for group in report.figures["groups"]:
        yield _figure("life", list(group["years_to"])[-1], group=group["name"], grade=report.figures["grades"][-1])
    for group in report.figures["groups"]:
        yield _figure("spans", group["pipes"], group=group["name"])


def _defects(report: Report) -> Iterator[Figure]:
    for group in report.figures["groups"]:
        for defect in group["defects"]:
            yield _figure("onset", defect["mean"], group=group["name"], defect=defect["name"])


def _wells(report: Report) -> Iterator[Figure]:
    for well in report.figures["wells"]:
        yield _figure("health", None if well["health"] is None else 100 * well["health"], well=well["well_id"])


def _programme(report: Report) -> Iterator[Figure]:
    for each in report.figures["years"]:
        yield _figure("inspection", each["length_m"], year=each["year"])


def _renewal(report: Report) -> Iterator[Figure]:
    years = next(each["years"] for each in report.figures["scenarios"] if each["name"] == "risk")
    for each in years[:2] + years[2:][-2:]:
        key, scale = ("breaks", 1) if each.get("breaks") is not None else ("share_bad", 100)
        value = each[key]["value"] if isinstance(each[key], dict) else each[key]
        yield _figure(f"renewed_{key}", scale * value, year=each["year"])


_FIGURES: dict[str, Callable[[Report], Iterator[Figure]]] = {
    "breaks": _breaks,
    "grades": _grades,
    "defects": _defects,
    "wells": _wells,
    "programme": _programme,
    "renewal": _renewal,
}


def main_figures(report: Report) -> tuple[Figure, ...]:
    return tuple(_FIGURES[ANALYSES[report.analysis].package](report))


def with_changes(report: Report, before: Sequence[Figure]) -> Report:
    """The report with a table of its main figures then and now, and a sentence on the first that moved."""
    earlier, now = {each.key: each.value for each in before}, main_figures(report)
    then = [earlier.get(each.key, math.nan) for each in now]
    moved = [
        Text("changes.moved", label=each.label, before=value, after=each.value)
        for each, value in zip(now, then, strict=True)
        if not each.is_rank and math.isfinite(each.value + value) and figure(each.value) != figure(value)
    ][:SENTENCES]
    if arrived := sum(each.is_rank and each.key not in earlier for each in now):
        moved.append(Text("changes.arrived", count=arrived, top=TOP_MAINS))
    text = Text("changes.some", moved=moved) if moved else Text("changes.none")
    value, low, high = np.array([[each.value, each.low, each.high] for each in now]).reshape(-1, 3).T
    grid = Grid(
        "changes",
        Text("changes.title"),
        [
            Column("label", Text("column.setting"), [each.label for each in now], width=48),
            Column("before", Text("changes.before"), np.array(then), 1),
            Column("now", Text("changes.now"), value, 1),
            Column("change", Text("changes.change"), value - np.array(then), 1),
            Column("low", Text("column.low"), low, 1),
            Column("high", Text("column.high"), high, 1),
        ],
        note=Text("changes.note"),
    )
    rows = [
        {"key": each.key, "before": earlier_value, "now": each.value}
        for each, earlier_value in zip(now, then, strict=True)
    ]
    return replace(
        report,
        findings=[*report.findings[:1], Finding("changes", "answer", text), *report.findings[1:]],
        grids=[*report.grids, grid],
        figures={**report.figures, "changes": rows},
    )

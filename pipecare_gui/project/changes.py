"""What moved when records were added."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipecare_gui.core.text import Text, figure
from pipecare_gui.report.model import Column, Finding, Grid, KeyFigure, Report

SENTENCES = 2


def with_changes(report: Report, before: Sequence[KeyFigure]) -> Report:
    """The report with a table of its key figures then and now, and a sentence on the first that moved."""
    if not report.key_figures:
        return report
    earlier, now = {each.key: each.value for each in before}, report.key_figures
    then = [earlier.get(each.key, math.nan) for each in now]
    moved = [
        Text("changes.moved", label=each.label, before=value, after=each.value)
        for each, value in zip(now, then, strict=True)
        if not each.is_rank and math.isfinite(each.value + value) and figure(each.value) != figure(value)
    ][:SENTENCES]
    if arrived := sum(each.is_rank and each.key not in earlier for each in now):
        moved.append(Text("changes.arrived", count=arrived, top=sum(each.is_rank for each in now)))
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

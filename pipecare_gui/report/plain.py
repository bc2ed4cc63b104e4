"""A Report as JSON, and as text for a console."""

import json
import math
from collections.abc import Mapping
from typing import Any

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import TOPICS, Grid, Report


def to_json(
    report: Report, language: str, pipes: bool = False, console: bool = True, more: Mapping[str, Any] | None = None
) -> str:
    """The report as JSON, with a row for each pipe if `pipes`, and with any `more` keys."""
    result = {
        "analysis": report.analysis,
        "version": report.version,
        **_plain(report.figures, language),
        **(more or {}),
        "findings": [
            {"code": each.code, "level": each.level, "text": render(each.advised, language, console)}
            for topic in TOPICS
            for each in report.about(topic)
        ],
        "left_out": rows_of(report.left_out, language),
    }
    if pipes:
        result["pipes"] = rows_of(report.grid("pipes"), language)
    # ASCII, so that no console or pipe can garble it.
    return json.dumps(result, allow_nan=False)


def rows_of(grid: Grid | None, language: str) -> list[dict[str, Any]]:
    """A dict for each row. Columns keyed a.value, a.low and a.high make one estimate a, or None with no value."""
    if grid is None:
        return []
    columns = {column.key: column.cells(language) for column in grid.columns if column.key}
    for key in [key.removesuffix(".value") for key in columns if key.endswith(".value")]:
        parts = zip(*(columns.pop(f"{key}.{part}") for part in ("value", "low", "high")), strict=True)
        columns[key] = [
            None if value is None else {"value": value, "low": low, "high": high} for value, low, high in parts
        ]
    columns |= {key: [value] * len(grid) for key, value in grid.constants.items() if key not in columns}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _plain(value: Any, language: str) -> Any:
    """With wording put into the language, and None for a number that is not defined."""
    if isinstance(value, Text):
        return render(value, language)
    if isinstance(value, dict):
        return {key: _plain(each, language) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each, language) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_text(report: Report, language: str) -> str:
    lines = [render(report.title, language)]
    for topic in TOPICS:
        if findings := report.about(topic):
            lines += ["", render(Text(f"topic.{topic}"), language)]
            lines += [
                f"{'!' if each.level == 'warning' else '-'} {render(each.advised, language, console=True)}"
                for each in findings
            ]
    return "\n".join(lines)

"""The two ends of a range in one column, for the screen and for paper. A workbook keeps them apart, as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.model import Column


@dataclass(frozen=True, kw_only=True)
class _Range(Column):
    """It sorts by its low end."""

    high: Column

    def shown(self, row: int, language: str) -> str:
        low, high = super().shown(row, language), self.high.shown(row, language)
        return render(Text("column.span", low=low, high=high), language).strip() if low or high else ""


def with_ranges_joined(columns: Sequence[Column]) -> list[Column]:
    joined: list[Column] = []
    for column in columns:
        if column.end == "high" and joined and (low := joined[-1]).end == "low":
            joined[-1] = _Range("", Text("chart.range"), low.values, low.format, low.width + column.width, high=column)
        else:
            joined.append(column)
    return joined

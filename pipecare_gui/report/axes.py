"""The arithmetic of a chart's axes and bars, which the screen, the PDF and the workbook share."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.report.model import Chart, Series

# The share of the room between two x values that their bars fill.
_BARS_FILL = 0.8


def round_scale(low: float, high: float, whole: bool) -> tuple[float, float, float]:
    """The round ends and the round step of an axis that covers `low` to `high`."""
    rough = max((high - low) / 8, 1.0 if whole else 1e-12)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step + 1e-9) * step
    return first, max(math.ceil(high / step - 1e-9) * step, first + step), step


def round_ticks(low: float, high: float, whole: bool) -> NDArray[Any]:
    first, last, step = round_scale(low, high, whole)
    return first + step * np.arange(round((last - first) / step) + 1)


def tick_label(value: float, is_year: bool = False) -> str:
    if is_year:
        return f"{value:.0f}" if value == round(value) else ""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def bar_places(chart: Chart, series: Series) -> tuple[NDArray[Any], float]:
    """The centres of one series's bars, and their width, in units of x. The series stand side by side."""
    bars = [id(each) for each in chart.series if each.style == "bar"]
    width = _BARS_FILL / len(bars)
    return series.x - _BARS_FILL / 2 + width * (bars.index(id(series)) + 0.5), width


def in_drawing_order(chart: Chart) -> list[Series]:
    """The series with the bars first, so that they hide nothing."""
    return sorted(chart.series, key=lambda each: each.style != "bar")

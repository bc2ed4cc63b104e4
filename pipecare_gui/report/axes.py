"""The arithmetic of a chart's axes and bars, which the screen, the PDF and the workbook share."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Words
from pipecare_gui.core.years import era_name
from pipecare_gui.report.model import COLOURS, Chart, Series

# The share of the room between two x values that their bars fill.
_BARS_FILL = 0.8
# The share of a chart's width that labels at the ends of its lines may take.
END_LABELS_SHARE = 0.3
# These lines are too pale to read as letters.
_DARKER = {"sky": "2B7FB0", "amber": "9A6A00", "purple": "A04D7C", "green": "007A59", "orange": "B85100"}


def round_scale(low: float, high: float, whole: bool, most: int = 8) -> tuple[float, float, float]:
    """The round ends and the round step of an axis that covers `low` to `high`."""
    rough = max((high - low) / most, 1.0 if whole else 1e-12)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step + 1e-9) * step
    return first, max(math.ceil(high / step - 1e-9) * step, first + step), step


def round_ticks(low: float, high: float, whole: bool, most: int = 8) -> NDArray[Any]:
    first, last, step = round_scale(low, high, whole, most)
    return first + step * np.arange(round((last - first) / step) + 1)


def tick_label(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def x_tick_label(chart: Chart, value: float, language: str) -> str:
    """A year has no comma, and a 年度 is R9 in Japanese."""
    if not (chart.x_is_year or chart.x_is_fiscal):
        return tick_label(value)
    return era_name(round(value), short=True) if chart.x_is_fiscal and language == "ja" else f"{value:.0f}"


def x_axis(chart: Chart, most: int = 8) -> tuple[tuple[float, float], NDArray[Any]]:
    """The ends of the x axis, and about `most` ticks at most. 年度 are ticked from the first, as a plan counts them."""
    xs = np.concatenate([each.x for each in chart.series])
    low, high = float(xs.min()), float(xs.max())
    is_year = chart.x_is_year or chart.x_is_fiscal
    first, last, step = round_scale(low, high, is_year or high - low > 4, most)
    ticks = np.arange(math.ceil(low) if chart.x_is_fiscal else first, last + step / 2, step)
    if chart.categories or any(each.style == "bar" for each in chart.series):
        return (low - 0.6, high + 0.6), ticks[(ticks >= low) & (ticks <= high)]
    ends = (low, high) if high > low else (low - 1, high + 1)
    return ends, ticks[(ticks >= ends[0] - 1e-9) & (ticks <= ends[1] + 1e-9)]


def end_labels(chart: Chart, top: float, line: float) -> list[tuple[Series, float]]:
    """Each named line with the height of its label at the right edge, or nothing where a legend is clearer.

    Heights are shares of the y axis, which ends at `top`, and `line` is the share that a label takes.
    Close labels are moved apart, each by at most a line and a half.
    """
    named = chart.legend()
    right = max((each.x.max() for each in chart.series if len(each.x)), default=0)
    ending = [each for each in named if each.is_line and each.x[-1] == right and 0 <= each.y[-1] <= top]
    if not ending or len(ending) * line > 1:
        return []
    ending.sort(key=lambda each: each.y[-1])
    wanted, spread = np.array([each.y[-1] / top for each in ending]), line * np.arange(len(ending))
    # The nearest heights that are a line apart: the isotonic fit of what is wanted, less the spacing.
    slack, places = wanted - spread, range(len(ending))
    fit = [max(min(slack[i : j + 1].mean() for j in places[at:]) for i in places[: at + 1]) for at in places]
    heights = np.clip(fit, 0, 1 - spread[-1]) + spread
    return list(zip(ending, heights.tolist(), strict=True)) if np.abs(heights - wanted).max() <= 1.5 * line else []


def legend_entries(chart: Chart, ends: Sequence[tuple[Series, float]]) -> list[tuple[Series, Words]]:
    """The chart's legend, without the lines that `end_labels` names."""
    return [entry for entry in chart.legend_entries() if all(entry[0] is not each for each, _ in ends)]


def label_colour(series: Series) -> str:
    return f"#{_DARKER.get(series.colour, COLOURS[series.colour])}"


def bar_places(chart: Chart, series: Series) -> tuple[NDArray[Any], float]:
    """The centres of one series's bars, and their width, in units of x. The series stand side by side."""
    bars = [id(each) for each in chart.series if each.style == "bar"]
    width = _BARS_FILL / len(bars)
    return series.x - _BARS_FILL / 2 + width * (bars.index(id(series)) + 0.5), width


def in_drawing_order(chart: Chart) -> list[Series]:
    """The series with the bars first, so that they hide nothing."""
    return sorted(chart.series, key=lambda each: each.style != "bar")

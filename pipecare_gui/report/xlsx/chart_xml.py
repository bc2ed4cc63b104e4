"""A chart as DrawingML. openpyxl's chart objects take many times as long to build and to write.

Excel refuses a file whose elements are out of the schema's order, so keep to the order here.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.axes import round_scale
from pipecare_gui.report.model import COLOURS, Chart, Series
from pipecare_gui.report.xlsx.sheet import clean

_DASHES = {"line": "solid", "thin": "solid", "dash": "dash", "dot": "sysDot", "dashdot": "dashDot"}
_POINT = 12_700
_AXES = '<axId val="10"/><axId val="20"/>'
_SPACE = (
    '<chartSpace xmlns="http://schemas.openxmlformats.org/drawingml/2006/chart"'
    ' xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main">'
)
_SMALL_TEXT = '<txPr><a:bodyPr/><a:p><a:pPr><a:defRPr sz="900"/></a:pPr><a:endParaRPr sz="900"/></a:p></txPr>'


@dataclass(frozen=True)
class Placed:
    """A series, and where its numbers stand."""

    series: Series
    cells: dict[str, str]  # a reference for "x", and for each of `numbers_of`


def numbers_of(series: Series) -> dict[str, NDArray[Any]]:
    if series.low is None or series.high is None:
        return {"y": series.y}
    below, above = series.y - series.low, series.high - series.y
    return {"y": series.y, "low": series.low, "high": series.high, "below": below, "above": above}


def chart_xml(chart: Chart, placed: Sequence[Placed], names: Sequence[str], language: str) -> str:
    """With `names`, x counts categories. Bars come first in `placed`."""

    def text(words: Words) -> str:
        return escape(clean(render(words, language)))

    bars: list[str] = []
    lines: list[str] = []
    in_legend: list[bool] = []
    range_named = False
    for each in placed:
        series = each.series
        made = _series(each, len(in_legend), text(series.name), "y", names)
        (bars if series.style == "bar" else lines).append(made)
        in_legend.append(series.in_legend)
        if "low" in each.cells and series.is_line:
            for at, edge in enumerate(("low", "high"), len(in_legend)):
                lines.append(_series(each, at, text(Text("chart.range")), edge, names))
            in_legend += [series.in_legend and not range_named, False]
            range_named |= series.in_legend

    plain, x_title, y_title = '<varyColors val="0"/>', _title(text(chart.x_label)), _title(text(chart.y_label))
    if names:
        plot = f'<lineChart><grouping val="standard"/>{plain}{"".join(lines)}<marker val="1"/>{_AXES}</lineChart>'
        if bars:
            kind = f'<barDir val="col"/><grouping val="clustered"/>{plain}'
            plot = f'<barChart>{kind}{"".join(bars)}<gapWidth val="40"/>{_AXES}</barChart>{plot if lines else ""}'
        # Excel would rather slant the labels of many years than leave any out.
        every = 1 if chart.categories else math.ceil(len(names) / 12)
        x_axis = _axis("x", x_title, "General", every=every)
    else:
        plot = f'<scatterChart><scatterStyle val="lineMarker"/>{plain}{"".join(lines)}{_AXES}</scatterChart>'
        xs = np.concatenate([each.series.x for each in placed] or [np.zeros(1)])
        scale = round_scale(float(xs.min()), float(xs.max()), whole=chart.x_is_year or np.ptp(xs) > 4)
        x_axis = _axis("x", x_title, "#,##0" if xs.max() >= 1000 and not chart.x_is_year else "General", scale)
    top = chart.y_top()
    y_axis = _axis("y", y_title, "#,##0" if top >= 1000 else "General", round_scale(0.0, top, whole=False), bool(names))
    unlisted = (at for at, kept in enumerate(in_legend) if not kept)
    entries = "".join(f'<legendEntry><idx val="{at}"/><delete val="1"/></legendEntry>' for at in unlisted)
    return (
        f'{_SPACE}<roundedCorners val="0"/><chart>{_title(text(chart.title), main=True)}'
        f"<plotArea>{plot}{x_axis}{y_axis}</plotArea>"
        f'<legend><legendPos val="b"/>{entries}<overlay val="0"/>{_SMALL_TEXT}</legend>'
        '<plotVisOnly val="0"/><dispBlanksAs val="gap"/></chart></chartSpace>'
    )


def _title(text: str, main: bool = False) -> str:
    letters = f'<a:pPr><a:defRPr sz="{1100 if main else 900}" b="{main:d}"/></a:pPr>'
    lines = "".join(f"<a:p>{letters}<a:r><a:t>{line}</a:t></a:r></a:p>" for line in text.split("\n"))
    return f'<title><tx><rich><a:bodyPr/>{lines}</rich></tx><overlay val="0"/></title>'


def _axis(
    which: str,
    title: str,
    number_format: str,
    scale: tuple[float, float, float] | None = None,
    between: bool = False,
    every: int = 1,
) -> str:
    """With no scale it is an axis of categories. `between` is for the axis that crosses such a one."""
    own, other, side = (10, 20, "b") if which == "x" else (20, 10, "l")
    kind, ends, rules, tail = "catAx", "", "", f'<lblOffset val="100"/><tickLblSkip val="{every}"/>'
    if scale:
        low, high, step = (f"{each:.12g}" for each in scale)
        kind, ends = "valAx", f'<max val="{high}"/><min val="{low}"/>'
        rules = f"<majorGridlines><spPr><a:ln>{_fill('E3E6EA')}</a:ln></spPr></majorGridlines>"
        tail = f'<crossBetween val="{"between" if between else "midCat"}"/><majorUnit val="{step}"/>'
    return (
        f'<{kind}><axId val="{own}"/><scaling><orientation val="minMax"/>{ends}</scaling><delete val="0"/>'
        f'<axPos val="{side}"/>{rules}{title}<numFmt formatCode="{number_format}" sourceLinked="0"/>'
        f'<majorTickMark val="none"/><minorTickMark val="none"/>{_SMALL_TEXT}<crossAx val="{other}"/>{tail}</{kind}>'
    )


def _series(placed: Placed, number: int, name: str, part: str, names: Sequence[str]) -> str:
    series, colour = placed.series, COLOURS[placed.series.colour]
    if series.style == "bar":
        look = f'<spPr>{_fill(colour)}</spPr><invertIfNegative val="0"/>'
    elif series.style in _DASHES:
        width, dash = (
            (0.5 if series.style == "thin" else 2, _DASHES[series.style]) if part == "y" else (0.75, "sysDash")
        )
        look = f'{_stroke(colour, width, dash)}<marker><symbol val="{"none" if series.is_line else "dash"}"/></marker>'
    else:
        # LibreOffice draws no outline on a marker, so a hollow one would be invisible.
        symbol = "triangle" if series.style == "hollow" else "circle"
        look = (
            f'<spPr><a:ln><a:noFill/></a:ln></spPr><marker><symbol val="{symbol}"/><size val="6"/>'
            f"<spPr>{_fill(colour)}<a:ln>{_fill(colour)}</a:ln></spPr></marker>"
        )
    numbers = numbers_of(series)
    if "low" in numbers and not series.is_line:
        direction = "" if series.style == "bar" else '<errDir val="y"/>'
        above, below = (_numbers(placed.cells[each], numbers[each]) for each in ("above", "below"))
        look += (
            f'<errBars>{direction}<errBarType val="both"/><errValType val="cust"/><noEndCap val="1"/>'
            f"<plus>{above}</plus><minus>{below}</minus>{_stroke(COLOURS['grey'], 0.75, 'solid')}</errBars>"
        )
    ys = _numbers(placed.cells[part], numbers[part])
    if names:
        points = "".join(f'<pt idx="{at}"><v>{escape(clean(each))}</v></pt>' for at, each in enumerate(names))
        stored = f'<strCache><ptCount val="{len(names)}"/>{points}</strCache>'
        values = f"<cat><strRef><f>{escape(placed.cells['x'])}</f>{stored}</strRef></cat><val>{ys}</val>"
    else:
        values = f"<xVal>{_numbers(placed.cells['x'], series.x)}</xVal><yVal>{ys}</yVal>"
    straight = "" if series.style == "bar" else '<smooth val="0"/>'
    return f'<ser><idx val="{number}"/><order val="{number}"/><tx><v>{name}</v></tx>{look}{values}{straight}</ser>'


def _numbers(cells: str, values: NDArray[Any]) -> str:
    """Stored values let previews and Protected View draw the chart without calculating."""
    known = ((at, value) for at, value in enumerate(values.tolist()) if math.isfinite(value))
    points = "".join(f'<pt idx="{at}"><v>{value:.6g}</v></pt>' for at, value in known)
    return f'<numRef><f>{escape(cells)}</f><numCache><ptCount val="{len(values)}"/>{points}</numCache></numRef>'


def _fill(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>'


def _stroke(colour: str, points: float, dash: str) -> str:
    return f'<spPr><a:ln w="{round(points * _POINT)}">{_fill(colour)}<a:prstDash val="{dash}"/></a:ln></spPr>'

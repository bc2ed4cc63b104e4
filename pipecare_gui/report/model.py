"""A result as plain data. The window, the workbook and the JSON all draw it, so they cannot disagree."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pipecare_gui import __version__
from pipecare_gui.core.text import Text, Words, render
from pipecare_gui.report.maps import Map
from pipecare_gui.report.stored import stored

# "model" and "risk" are the tabs of the window. "detail" is a click further in on the Models tab.
Place = Literal["model", "risk", "detail"]
Topic = Literal["answer", "trust", "data"]
Account = Literal["water", "sewer"]
ACCOUNTS: tuple[Account, ...] = ("water", "sewer")
TOPICS: tuple[Topic, ...] = ("answer", "trust", "data")
# From Okabe and Ito's set for colour-blind readers. Each series also differs in its line or marker, for print.
COLOURS = {
    "blue": "0072B2",
    "orange": "D55E00",
    "green": "009E73",
    "sky": "56B4E9",
    "grey": "6B6B6B",
    "black": "222222",
    "purple": "CC79A7",
    "amber": "E69F00",
}
# Series of bars stand side by side, and must share their x.
Style = Literal["line", "dash", "dot", "dashdot", "thin", "points", "hollow", "bar"]
# The styles that are lines, with the lengths of their dashes and gaps in line widths.
DASHES: dict[str, list[float]] = {"line": [], "thin": [], "dash": [4, 2], "dot": [1, 2], "dashdot": [4, 2, 1, 2]}
# With more series, the legend has no room to mention their ranges.
_FEW_SERIES = 3
_LINES: tuple[Style, ...] = ("line", "dash", "dashdot", "dot")


def look(place: int) -> tuple[Style, str]:
    """A line and a colour for the nth of several series. No two of the first 28 are alike."""
    return _LINES[place % 4], ("blue", "orange", "green", "purple", "black", "amber", "sky")[place % 7]


@stored("Finding")
@dataclass(frozen=True)
class Finding:
    code: str
    topic: Topic
    text: Text
    level: Literal["info", "warning"] = "info"
    place: Place = "model"
    subject: Words = ""  # as in Chart. The summary sheet has only the findings with none
    beside: str = ""  # on the Risk tab, the key of the grid that it stands above; else the first
    advice: Words = ""  # what to do about it in the program, which is no use to a manager who has only the paper
    essential: bool = False  # the brief keeps it, however much else is cut
    setting: str = ""  # the key of the setting that would put a warning right
    official: Words = ""  # a warning as a budget request words it: short, in the plain official style

    @property
    def advised(self) -> Text:
        return Text("common.advised", text=self.text, advice=self.advice) if self.advice else self.text


@stored("Series")
@dataclass(frozen=True)
class Series:
    name: Words
    x: NDArray[Any]
    y: NDArray[Any]
    style: Style
    colour: str
    low: NDArray[Any] | None = None
    high: NDArray[Any] | None = None
    in_legend: bool = True

    @property
    def is_line(self) -> bool:
        return self.style in DASHES and len(self.x) > 1


@stored("Dial")
@dataclass(frozen=True)
class Dial:
    """A level line that the user drags. The window reads off where each rising series, and its range, crosses it."""

    setting: str  # that the line stands for
    y: float
    y_per_unit: float  # 100 for a share that is drawn in percent
    name: Words
    reading: str  # the catalogue key of a series's reading, with {name}, {value}, {low} and {high}
    beyond: str  # the same where it does not reach the line, with {name} and {most}


@stored("Chart")
@dataclass(frozen=True)
class Chart:
    title: Words
    x_label: Words
    y_label: Words
    series: Sequence[Series]
    place: Place = "model"
    note: Words = ""
    y_max: float | None = None
    x_is_year: bool = False
    # The group or the well that it is about. The window offers a choice of subject, then of chart.
    subject: Words = ""
    in_workbook: bool = True  # off for the lesser subjects, where there are hundreds
    categories: Sequence[Words] = ()  # the names of x = 0, 1, ..., for one series of points or any of bars
    dial: Dial | None = None
    beside: str = ""  # on the Risk tab, the key of the grid that it stands beside
    x_is_fiscal: bool = False  # the years are 年度, which a Japanese axis writes as R9

    def legend(self) -> list[Series]:
        return [each for each in self.series if each.in_legend]

    def legend_entries(self) -> list[tuple[Series, Words]]:
        few = len(self.legend()) <= _FEW_SERIES
        return [
            (each, Text("chart.with_range", name=each.name) if few and each.low is not None else each.name)
            for each in self.legend()
        ]

    def y_top(self) -> float:
        drawn = [values for each in self.series for values in (each.y, each.high) if values is not None]
        top = max((values[np.isfinite(values)].max(initial=0.0) for values in drawn), default=0.0)
        return self.y_max or 1.05 * float(top) or 1.0

    def with_dial_line(self) -> "Chart":
        """The chart for paper, where the dial is a line like any other."""
        if self.dial is None:
            return self
        xs = np.concatenate([each.x for each in self.series])
        line = Series(self.dial.name, np.array([xs.min(), xs.max()]), np.full(2, self.dial.y), "thin", "black")
        return replace(self, series=[*self.series, line], dial=None)


@stored("Column")
@dataclass(frozen=True)
class Column:
    key: str  # in the JSON; empty to leave it out
    label: Words
    values: Sequence[Any] | NDArray[Any]  # NaN where not defined
    # None for text. Otherwise "year", "percent", or the number of decimals.
    format: int | Literal["year", "percent"] | None = None
    width: int = 12  # in Latin characters
    summed: bool = False  # the workbook gives its total
    end: Literal["", "low", "high"] = ""  # of a 90% range. The screen and the brief show the two as one column

    def cells(self, language: str, rows: slice = slice(None)) -> list[Any]:
        """Numbers, with None for NaN, or text in the language."""
        if self.format is not None:
            numbers = np.asarray(self.values[rows])
            cells = numbers.astype(object)
            cells[~np.isfinite(numbers)] = None
            if self.format == "year":
                return [None if cell is None else int(cell) for cell in cells]
            return list(cells)
        words = self.values[rows]
        rendered = {each: render(each, language) for each in {each for each in words if not isinstance(each, str)}}
        return [each if isinstance(each, str) else rendered[each] for each in words]

    def shown(self, row: int, language: str) -> str:
        value = self.values[row]
        if self.format is None:
            return render(value, language)
        if not np.isfinite(value):
            return ""
        return format(value, {"year": ".0f", "percent": ".1%"}.get(str(self.format), f",.{self.format}f"))


def range_columns(
    label: Words,
    band: Iterable[Any],
    format: int | Literal["percent"],
    width: int,
    end_width: int | None = None,
    end_format: int | None = None,
) -> list[Column]:
    """Estimates, and the low and high ends of their ranges. The ends look the same unless told otherwise."""
    value, low, high = (np.asarray(each, dtype=float) for each in band)
    ends = format if end_format is None else end_format, end_width or width
    return [
        Column("", label, value, format, width),
        Column("", Text("column.low"), low, *ends, end="low"),
        Column("", Text("column.high"), high, *ends, end="high"),
    ]


@stored("Grid")
@dataclass(frozen=True)
class Grid:
    key: str
    title: Words  # also the name of its sheet, so at most 31 characters
    columns: Sequence[Column]
    place: Place = "model"
    note: Words = ""
    new_pages: Sequence[int] = ()  # the rows that start a printed page
    _: KW_ONLY
    per_pipe: bool = False  # it has a row for each pipe, so only its first columns are printed
    is_evidence: bool = False  # it tests a result, so the workbook files it with the details wherever it is shown
    in_brief: bool = False  # the brief shows its first rows, as well as those of the first table
    by_subject: bool = False  # its first column names the subject of each row, as in Chart
    is_form: bool = False  # it has sentences, and a last column that is filled in by hand
    # JSON keys whose value is the same in every row, and so not worth a column. A column of that key outweighs it.
    constants: dict[str, Any] = field(default_factory=dict)
    in_request: bool = False  # it lists the work of the coming years, and goes into the request's workbook

    def __len__(self) -> int:
        return len(self.columns[0].values)


@stored("SettingUsed")
@dataclass(frozen=True)
class SettingUsed:
    key: str
    label: Words
    value: Words
    given: bool  # by the user, rather than by default or from the data


@stored("Figure")
@dataclass(frozen=True)
class KeyFigure:
    """One of the few numbers that sum up a result, with the ends of its 90% range where it has one."""

    key: str  # the same from year to year
    label: Words
    value: float
    low: float = math.nan
    high: float = math.nan
    is_rank: bool = False  # the value is a place in a list, so that only its arrival there is news
    unit: Words = ""  # shown after the value. A share is given in percent, with the unit "%"
    note: Words = ""  # a few words under it
    decimals: int | None = None  # None rounds it as an estimate


@stored("WorkItem")
@dataclass(frozen=True)
class WorkItem:
    """One line of a budget request: a job, a survey or a cleaning."""

    name: Words
    cost: float  # in whole units of the currency
    existing: Words = ""  # what is there now, such as the material, the diameter and the year laid
    length_m: float = math.nan
    past_breaks: float = math.nan
    number: int = 0  # by which the map marks it, from 1


@stored("Spending")
@dataclass(frozen=True, kw_only=True)
class Spending:
    """What a plan costs, for the budget summary and the request. Amounts are in whole units of the currency."""

    key: str  # two plans of the same work have the same key, and only the first counts
    title: Words
    account: Account
    position: int  # among the lines of a budget paper
    currency: str  # core.currency.YEN, or the user's own word; empty for a unit that they did not name
    first_year: Words
    years: int  # that the average is taken over
    costs: Sequence[float]  # by year, from the first
    quantity: Words
    prices: Literal["own", "mixed", "assumed"]
    notes: Sequence[Text] = ()
    # For the request, whose sentences are in the plain official style and give no instructions.
    year: int | None = None  # the first, where the plan has a calendar
    items: Sequence[WorkItem] = ()  # the work of that year, which adds up to the first of `costs`
    effect: Words = ""  # what is done, and what happens with and without it
    basis: Words = ""  # the records that it rests on, and how the forecast did on them
    pricing: Words = ""  # how its items' figures were reached, and why any of the budget is left
    outlook: Chart | None = None  # with and without the work
    headlines: Sequence[KeyFigure] = ()  # what the money does, in one or two figures that are not amounts
    budget: float | None = None  # for a year, where the plan keeps within one
    budget_assumed: bool = False  # the user gave none
    statement: Words = ""  # why the first year has no items, such as a budget too small for any job


@stored("Report")
@dataclass(frozen=True)
class Report:
    """All that an analysis found. Give its fields by keyword."""

    analysis: str
    title: Text
    findings: Sequence[Finding]
    charts: Sequence[Chart]
    grids: Sequence[Grid]
    left_out: Grid
    settings: Sequence[SettingUsed]
    sources: Sequence[Text]  # a line on each table used
    source_paths: Sequence[Path]
    figures: dict[str, Any] = field(default_factory=dict)  # the analysis's own JSON keys
    curves_file: bytes | None = None  # for another utility to load as its reference
    version: str = __version__  # that worked it out
    _: KW_ONLY
    headlines: Sequence[KeyFigure] = ()  # two to four, which open its page in large type
    key_figures: Sequence[KeyFigure] = ()  # compared with last year's when records are added, the weightiest first
    is_plan: bool = False  # its tables are work to do, so they lead the workbook
    spending: Spending | None = None  # None where it has no amounts that can be relied on
    map: Map | None = None
    describes: Account | None = None  # its headlines are the present state of this account's pipes

    def about(self, topic: Topic) -> list[Finding]:
        """The findings of one topic, warnings first."""
        return sorted((each for each in self.findings if each.topic == topic), key=lambda each: each.level != "warning")

    def grid(self, key: str) -> Grid | None:
        return next((grid for grid in self.grids if grid.key == key), None)


def plans_first(reports: Sequence[Report]) -> list[Report]:
    """The reports with the plans first, in the order of a budget paper."""
    return sorted(reports, key=lambda each: (not each.is_plan, each.spending.position if each.spending else math.inf))


def any_from_sample(reports: Sequence[Report]) -> bool:
    return any(each.code == "sample" for report in reports for each in report.findings)


def title_of(reports: Sequence[Report]) -> Text:
    return reports[0].title if len(reports) == 1 else Text("sheet.whole_title")

"""What each row of a well log says: when, whether it is a test or a cleaning, and the specific capacity."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.analyses.wells.units import capacity_unit, length_unit, metres, money_multiple
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array
from pipecare_gui.tables.common.vocabulary import plain, words
from pipecare_gui.tables.joins.ids import id_keys
from pipecare_gui.tables.stack import Stack

BEFORE, AFTER = -1, 1
_CLEANING = re.compile(
    "洗浄|洗井|清掃|浚渫|さらえ|改修|更生|再生|薬品|ブラッシ|スワビ|clean|rehab|regenerat|redevelop|acid|jetting|brush"
)
_NOT_DONE = re.compile("予定|計画|中止|未実施|見送|なし|無し|せず|不要|planned|cancel|^no|without")
_SIDES = {BEFORE: re.compile("前|before|^pre"), AFTER: re.compile("後|after|^post")}
_TEST = re.compile("試験|測定|点検|test|inspect|measur")
_CAPACITY = re.compile("比湧出量|比揚水量|specific.?capacity")
_HEIGHT = re.compile("標高|elevation|t\\.?p|amsl|masl")
# Past this factor from a well's middle value, a figure is in the wrong column or the wrong unit.
_WILD = 100.0


def read_rows(stack: Stack) -> None:
    """Leaves out the rows that say nothing usable, and gives the others these columns.

    well; time and slack, in years; is_dated; cleaning_time and cleaning_slack, NaN for no cleaning; capacity, in its
    `unit`; side, of the cleaning that the test names; capacity_before and capacity_after; depth, of the static level;
    and money.
    """
    require_rows(stack)
    stack["well"] = id_keys(stack["well_id"])
    _read_capacities(stack)
    stack["money"] = stack["cost"] * _each(stack, "cost", money_multiple).astype(float)
    events = {text: _event(text) for text in set(stack["event"])}
    stack["says_cleaning"], stack["side"] = np.array([events[text] for text in stack["event"]]).T
    is_pair = np.isfinite(stack["capacity_before"]) | np.isfinite(stack["capacity_after"])
    stack["says_cleaning"] = (stack["says_cleaning"] > 0) | is_pair
    stack["is_cleaning"] = stack["says_cleaning"] | np.isfinite(stack["cleaned"])
    _leave_out_unmeasured(stack)
    _read_times(stack)
    frame = pd.DataFrame({name: stack[name] for name in ("well", "time", "capacity", "cleaning_time", "side")})
    # A test before a cleaning and one after it may well agree, so on such a day only another file's copy is a repeat.
    quiet = frame.groupby(["well", "time"])["cleaning_time"].transform("count").to_numpy() == 0
    repeated = (frame.duplicated().to_numpy() & quiet) | stack.repeats(*frame.columns)
    stack.leave_out(repeated, "well_id", "well_repeated")
    values = pd.DataFrame({name: stack[name] for name in ("capacity", "capacity_before", "capacity_after")})
    tested = values.notna().any(axis=1).groupby(stack["well"]).transform("any").to_numpy(dtype=bool)
    stack.leave_out(~tested, "well_id", "well_untested")
    require_rows(stack)


def _each(stack: Stack, role: str, read: Callable[[str, str], Any]) -> Array:
    """`read` of each row's cell, as it is written, and its header."""
    cells = stack.read(role, "raw")
    headers = [
        table.headers[table.layout.roles[role][0]] if role in table.layout.roles else "" for table in stack.tables
    ]
    cells = np.full(len(stack), "") if cells is None else cells
    pairs = [(re.sub(r"^[\d.,]+", "", cell), headers[at]) for cell, at in zip(cells, stack["table"], strict=True)]
    known = {pair: read(*pair) for pair in set(pairs)}
    return np.array([known[pair] for pair in pairs], dtype=object)


def _event(text: str) -> tuple[bool, int]:
    """Whether the words tell of a cleaning, and on which side of it a test in the same row was made."""
    key = plain(text)
    if key in words("yes"):
        return True, 0
    if not _CLEANING.search(key) or _NOT_DONE.search(key):
        return False, 0
    side = next((side for side, pattern in _SIDES.items() if pattern.search(key)), 0 if _TEST.search(key) else AFTER)
    return side != BEFORE, side


def _read_capacities(stack: Stack) -> None:
    static, pumping, drawdown = (
        stack[role] * _each(stack, role, metres).astype(float) for role in ("static_level", "pumping_level", "drawdown")
    )
    # Levels are depths, heights, or heights written as GL-12.5. Down is the way that pumping takes the water.
    down = np.sign(pd.Series(np.sign(pumping - static)).groupby([stack["table"], stack["well"]]).transform("sum"))
    is_height = _each(stack, "static_level", lambda _, header: bool(_HEIGHT.search(plain(header)))).astype(bool)
    down = np.where(down != 0, down, np.where(is_height | (static < 0), -1.0, 1.0))
    stack["depth"] = down * static
    stack["fall"] = np.where(np.isfinite(drawdown), np.abs(drawdown), down * (pumping - static))
    lengths = np.where(
        np.isfinite(drawdown), _each(stack, "drawdown", length_unit), _each(stack, "pumping_level", length_unit)
    )
    is_feet = lengths == "ft"
    units = np.where(
        is_feet,
        _each(stack, "rate", lambda *texts: capacity_unit(*texts, length="ft")),
        _each(stack, "rate", lambda *texts: capacity_unit(*texts, length="m")),
    )
    usable = (stack["rate"] > 0) & (stack["fall"] > 0)
    worked_out = np.divide(stack["rate"], stack["fall"], out=np.full(len(stack), np.nan), where=usable)
    worked_out *= np.where(is_feet, metres("ft"), 1.0)
    written = np.where(stack["specific_capacity"] > 0, stack["specific_capacity"], np.nan)
    written_units = _each(stack, "specific_capacity", capacity_unit)
    # A column with no unit is put in that of the rate, by the rows that have both.
    ratio = pd.Series(worked_out / written).groupby(stack["table"]).transform("median").to_numpy()
    borrows = ~written_units.astype(bool) & np.isfinite(ratio)
    written = np.where(borrows & (np.abs(ratio - 1) > 0.1), written * ratio, written)
    stack["capacity"] = np.where(np.isfinite(written), written, worked_out)
    stack["unit"] = np.where(np.isfinite(written) & ~borrows, written_units, units)
    for name, side in (("capacity_before", BEFORE), ("capacity_after", AFTER)):
        stack[name] = _paired_column(stack, side)


def _paired_column(stack: Stack, side: int) -> Array:
    """A list of cleanings may have the specific capacity before each, and after, in two columns."""
    values, units = np.full(len(stack), np.nan), stack["unit"]
    for header in dict.fromkeys(header for table in stack.tables for header in table.headers):
        key = plain(header)
        is_own = _CAPACITY.search(key) and _SIDES[side].search(key) and header not in stack.headers("specific_capacity")
        if is_own and "前回" not in key and (read := stack.read(header, "quantity")) is not None:
            values = np.where(read > 0, read, values)
            units[(read > 0) & np.isnan(stack["capacity"])] = capacity_unit(header)
    return values


def _leave_out_unmeasured(stack: Stack) -> None:
    if not any(np.isfinite(stack[name]).any() for name in ("capacity", "capacity_before", "capacity_after")):
        raise UserError("error.no_well_tests", table=stack.title)
    sizes = np.array([unit.size if unit else np.nan for unit in stack["unit"]])
    usual = pd.Series(sizes).groupby(stack["well"]).transform("median").fillna(1.0).to_numpy()
    logs = pd.Series(np.log(stack["capacity"]) + np.log(np.where(np.isnan(sizes), usual, sizes)))
    stack["is_wild"] = (logs - logs.groupby(stack["well"]).transform("median")).abs().to_numpy() > np.log(_WILD)
    stack["capacity"] = np.where(stack["is_wild"], np.nan, stack["capacity"])

    def refuse(marked: Array, role: str, cause: str) -> None:
        """A cleaning in the same row still counts."""
        marked = marked & np.isnan(stack["capacity"])
        stack.note(marked & stack["is_cleaning"], role, cause)
        stack.leave_out(marked & ~stack["is_cleaning"], role, cause)

    value = "specific_capacity" if stack.has("specific_capacity") else "rate"
    refuse(stack["is_wild"], value, "well_wild")
    refuse(stack["specific_capacity"] <= 0, "specific_capacity", "well_not_pumping")
    refuse(stack["rate"] <= 0, "rate", "well_not_pumping")
    refuse(stack["fall"] <= 0, "drawdown" if stack.has("drawdown") else "pumping_level", "well_no_drawdown")
    refuse(~stack["is_cleaning"], value, "well_no_value")


def _years(stamps: Array) -> tuple[Array, Array]:
    """The middle of each day, month or year, and how far from it the true time may be."""

    def middle(stamp: float) -> tuple[float, float]:
        if np.isnan(stamp):
            return np.nan, 0.0
        year, month, day = int(stamp) // 10_000, int(stamp) // 100 % 100, int(stamp) % 100
        if day:
            return year + (date(year, month, day).timetuple().tm_yday - 0.5) / 366, 0.0
        return (year + (month - 0.5) / 12, 1 / 24) if month else (year + 0.5, 0.499)

    years, slack = np.array([middle(stamp) for stamp in stamps]).reshape(-1, 2).T
    return years, slack


def _read_times(stack: Stack) -> None:
    (dated, slack), (cleaned, cleaned_slack), age = _years(stack["date"]), _years(stack["cleaned"]), stack["age"]

    def of_well(values: Array, how: Literal["median", "sum"]) -> Array:
        return np.asarray(pd.Series(values).groupby(stack["well"]).transform(how))

    # Rows with both a date and an age tie the two clocks together. Without them, a well keeps to its tests' clock.
    drilled, is_test = of_well(dated - age, "median"), np.isfinite(stack["capacity"])
    votes = np.where(np.isfinite(dated), 1, np.where(np.isfinite(age), -1, 0)) * is_test
    is_dated = np.isfinite(drilled) | (of_well(votes, "sum") >= 0)
    time = np.where(is_dated, np.where(np.isfinite(dated), dated, drilled + age), age)
    cleaned = np.where(is_dated, cleaned, np.nan)
    stack["is_dated"], has_own = is_dated, np.isfinite(cleaned)
    stack["cleaning_time"] = np.where(has_own, cleaned, np.where(stack["says_cleaning"], time, np.nan))
    stack["cleaning_slack"] = np.where(has_own, cleaned_slack, slack)
    # In a list of cleanings, a figure with no date of its own is the result of the cleaning.
    lists_cleanings = np.array(["date" not in table.layout.roles for table in stack.tables])[stack["table"]]
    borrows = np.isnan(time) & has_own & (lists_cleanings | ~is_test)
    stack["side"] = np.where(borrows, AFTER, stack["side"])
    stack["time"], stack["slack"] = np.where(borrows, cleaned, time), np.where(borrows, cleaned_slack, slack)
    stack["has_time"] = np.isfinite(dated) | np.isfinite(age) | np.isfinite(stack["cleaned"]) & lists_cleanings
    role = next(role for role in ("date", "age", "cleaned") if stack.has(role))
    stack.leave_out(np.isnan(stack["time"]) & stack["has_time"], role, "well_other_clock")
    stack.leave_out(np.isnan(stack["time"]), role, "well_no_time")

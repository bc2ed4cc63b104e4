"""What each row of a well log says: when, whether it is a test or a cleaning, and the specific capacity."""

import re
from collections import Counter
from collections.abc import Callable
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.analyses.wells.remarks import AFTER, BEFORE, SIDES, read_event, read_remark
from pipecare_gui.analyses.wells.units import Unit, capacity_unit, is_volume, length_unit, metres, money_multiple
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.wells.seasons import FEWEST_READINGS
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.joins.ids import id_keys
from pipecare_gui.tables.stack import Stack

# What a remark of a cleaning is known to be about.
OF_THIS_WELL, OF_SOME_WELL = 1, 2
_FIRST = re.compile("当初|初期|さく井時|竣工時|新設時|initial|original")
_HOURS = re.compile(
    "(?:運転|稼働|稼動|揚水|取水)時間|(?:run|running|operating|pump|pumping)_?(?:hours|time)|hours_?(?:run|pumped)"
)
_TAKEN = re.compile("取水量|^日|volume|abstract|production|pumped")
_CAPACITY = re.compile("比湧出量|比揚水量|specific.?capacity")
_HEIGHT = re.compile("標高|elevation|t\\.?p|amsl|masl")
# Past this factor from a well's middle value, a figure is in the wrong column or the wrong unit.
_WILD = 100.0


def read_rows(stack: Stack) -> None:
    """Leaves out the rows that say nothing usable, and gives the others these columns.

    well; time and slack, in years; is_dated; cleaning_time and cleaning_slack, NaN for no cleaning; capacity, in its
    `unit`; side, of the cleaning that the test names; capacity_before and capacity_after; depth, of the static level;
    money; flow, the pumping rate in the `rate_unit`; drilled_time and first_capacity, of the well; remarked, for a
    cleaning that only a remark tells of; and static_age.
    """
    require_rows(stack)
    stack["well"] = id_keys(stack["well_id"])
    _complete_dates(stack)
    _read_capacities(stack)
    stack["money"] = stack["cost"] * _each(stack, "cost", money_multiple).astype(float)
    _read_events(stack)
    _leave_out_unmeasured(stack)
    _read_times(stack)
    frame = pd.DataFrame({name: stack[name] for name in ("well", "time", "capacity", "cleaning_time", "side")})
    # Two steps of one test may give the same capacity.
    stack["step"] = (
        pd.Series(stack["flow"])
        .groupby([stack["table"], stack["well"], stack["time"]])
        .rank("dense")
        .fillna(1)
        .to_numpy()
    )
    frame["step"] = stack["step"]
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


def _read_events(stack: Stack) -> None:
    events = {text: read_event(text) for text in set(stack["event"])}
    says, stack["side"] = np.array([events[text] for text in stack["event"]]).T
    is_pair = np.isfinite(stack["capacity_before"]) | np.isfinite(stack["capacity_after"])
    stack["says_cleaning"] = (says > 0) | is_pair
    stack["remarked"] = np.zeros(len(stack), dtype=np.int64)
    wells = set(stack["well_id"])
    remarks = {text: read_remark(text, wells) for text in set(stack["remarks"]) if text}
    told = [at for at, text in enumerate(stack["remarks"]) if remarks.get(text)]
    # With wells side by side, one cell of remarks may stand on the rows of them all.
    cells = [_cell(stack, at, "remarks") for at in told]
    sharing = Counter(cell for cell, _ in set(zip(cells, stack["well"][told], strict=True)))
    for at, cell in zip(told, cells, strict=True):
        remark = remarks[stack["remarks"][at]]
        assert remark is not None
        is_told = stack["says_cleaning"][at] or stack["side"][at] or np.isfinite(stack["cleaned"][at])
        if is_told or (remark.wells and stack["well_id"][at] not in remark.wells):
            continue
        stack["remarked"][at] = OF_SOME_WELL if sharing[cell] > 1 and not remark.wells else OF_THIS_WELL
        if remark.date:
            stack["cleaned"][at] = remark.date
        else:
            stack["says_cleaning"][at], stack["side"][at] = remark.side != BEFORE, remark.side
    stack["is_cleaning"] = stack["says_cleaning"] | np.isfinite(stack["cleaned"])


def _cell(stack: Stack, at: int, role: str) -> tuple[int, ...]:
    table = stack.tables[stack["table"][at]]
    return (stack["table"][at], *table.sheet.place(stack["row"][at], table.layout.roles[role][0]))


def _of_well(stack: Stack, values: Array, how: Literal["median", "sum", "min"]) -> Array:
    return np.asarray(pd.Series(values).groupby(stack["well"]).transform(how))


def _complete_dates(stack: Stack) -> None:
    """The later steps of a test often have no date of their own. A register's figures are those of the drilling."""
    undated = np.isnan(stack["date"]) & np.isnan(stack["age"]) & np.isnan(stack["cleaned"])
    follows = (np.diff(stack["rate"]) > 0) & (np.diff(stack["table"]) == 0) & (stack["well"][1:] == stack["well"][:-1])
    for at in 1 + np.flatnonzero(follows & undated[1:]):
        stack["date"][at], stack["age"][at] = stack["date"][at - 1], stack["age"][at - 1]
    registers = [not table.layout.roles.keys() & {"date", "age", "cleaned"} for table in stack.tables]
    stack["in_register"] = np.array(registers)[stack["table"]]
    stack["date"] = np.where(stack["in_register"], stack["drilled"], stack["date"])
    stack["drilled_time"] = _of_well(stack, _years(stack["drilled"])[0], "min")


def _static_levels(stack: Stack, static: Array, pumping: Array) -> Array:
    """With a level for the rows that have none: a step test's own, or in operating records, those measured around it.

    Sets `static_age`, the years from each row to the measurement that it rests on.
    """
    time = np.where(np.isfinite(stack["date"]), _years(stack["date"])[0], stack["age"])
    filled, stack["static_age"] = static.copy(), np.zeros(len(stack))
    wanted = np.isnan(static) & np.isfinite(pumping) & np.isfinite(time) & np.isnan(stack["drawdown"])
    stack["lends_static"] = np.zeros(len(stack), dtype=bool)
    for well in set(stack["well"][wanted]):
        own = stack["well"] == well
        known, lacking = np.flatnonzero(own & np.isfinite(static) & np.isfinite(time)), np.flatnonzero(own & wanted)
        if len(known) == 0:
            continue
        known = known[np.argsort(time[known], kind="stable")]
        after = np.searchsorted(time[known], time[lacking])
        age = np.abs(time[known][np.clip([after - 1, after], 0, len(known) - 1)] - time[lacking]).min(axis=0)
        is_routine = (age > 0).sum() >= max(FEWEST_READINGS, np.sum(own & np.isfinite(pumping)) / 3)
        lacking, age = (each[is_routine | (age == 0)] for each in (lacking, age))
        filled[lacking], stack["static_age"][lacking] = np.interp(time[lacking], time[known], static[known]), age
        stack["lends_static"][known] = len(lacking) > 0
    return filled


def _rates(stack: Stack) -> tuple[Array, Array]:
    """The rate while the pump runs, and the rows where it is a volume over the hours run, and so in m³ an hour."""
    rate, by_hours = stack["rate"].copy(), np.zeros(len(stack), dtype=bool)
    for at, table in enumerate(stack.tables):
        own, header = stack["table"] == at, next((each for each in table.headers if _HOURS.search(plain(each))), None)
        if header is None or "rate" not in table.layout.roles or (hours := stack.read(header, "quantity")) is None:
            continue
        name = table.headers[table.layout.roles["rate"][0]]
        unit, is_daily = capacity_unit(name), not (hours[own] > 24).any()
        if is_volume(name) or (unit and unit.time == "day" and is_daily and _TAKEN.search(plain(name))):
            rate[own] = np.divide(rate, hours, out=np.zeros(len(rate)), where=hours != 0)[own]
            by_hours |= own
    return rate, by_hours


def _read_capacities(stack: Stack) -> None:
    static, pumping, drawdown = (
        stack[role] * _each(stack, role, metres).astype(float) for role in ("static_level", "pumping_level", "drawdown")
    )
    measured, static = np.isfinite(static), _static_levels(stack, static, pumping)
    # Levels are depths, heights, or heights written as GL-12.5. Down is the way that pumping takes the water.
    down = np.sign(pd.Series(np.sign(pumping - static)).groupby([stack["table"], stack["well"]]).transform("sum"))
    is_height = _each(stack, "static_level", lambda _, header: bool(_HEIGHT.search(plain(header)))).astype(bool)
    down = np.where(down != 0, down, np.where(is_height | (static < 0), -1.0, 1.0))
    stack["depth"] = np.where(measured, down * static, np.nan)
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
    rate, by_hours = _rates(stack)
    units[by_hours] = [Unit("m³", "hour", "ft" if feet else "m") for feet in is_feet[by_hours]]
    stack["rate"], stack["flow"], stack["rate_unit"] = rate, np.where(rate > 0, rate, np.nan), units
    usable = (rate > 0) & (stack["fall"] > 0)
    worked_out = np.divide(rate, stack["fall"], out=np.full(len(stack), np.nan), where=usable)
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
        stack[name], own = _other_capacity(stack, SIDES[side])
        stack["unit"] = np.where(np.isfinite(stack[name]) & np.isnan(stack["capacity"]), own, stack["unit"])
    first, own = _other_capacity(stack, _FIRST)
    stack["first_capacity"] = _of_well(stack, first, "median")
    stack["first_size"] = _of_well(stack, np.array([unit.size if unit else np.nan for unit in own]), "median")


def _other_capacity(stack: Stack, which: re.Pattern[str]) -> tuple[Array, Array]:
    """The values and units of a column with no role: the capacity before a cleaning, after it, or when new."""
    values, units = np.full(len(stack), np.nan), np.full(len(stack), None, dtype=object)
    for header in dict.fromkeys(header for table in stack.tables for header in table.headers):
        key = plain(header)
        is_own = _CAPACITY.search(key) and which.search(key) and header not in stack.headers("specific_capacity")
        if (
            is_own
            and not re.search("前回|比率|割合|%|比$", key)
            and (read := stack.read(header, "quantity")) is not None
        ):
            values = np.where(read > 0, read, values)
            units[read > 0] = capacity_unit(header)
    return values, units


def _leave_out_unmeasured(stack: Stack) -> None:
    if not any(np.isfinite(stack[name]).any() for name in ("capacity", "capacity_before", "capacity_after")):
        raise UserError("error.no_well_tests", table=stack.title)
    # These rows have given what they had: a year of drilling, or a static level for the readings around them.
    has_given = stack["in_register"] | (stack["lends_static"] & np.isnan(stack["pumping_level"]))
    stack.drop(has_given & np.isnan(stack["capacity"]) & ~stack["is_cleaning"])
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

    # Rows with both a date and an age tie the two clocks together. Without them, a well keeps to its tests' clock.
    drilled, is_test = _of_well(stack, dated - age, "median"), np.isfinite(stack["capacity"])
    drilled = np.where(np.isfinite(drilled), drilled, stack["drilled_time"])
    votes = np.where(np.isfinite(dated), 1, np.where(np.isfinite(age), -1, 0)) * is_test
    is_dated = np.isfinite(drilled) | (_of_well(stack, votes, "sum") >= 0)
    time = np.where(is_dated, np.where(np.isfinite(dated), dated, drilled + age), age)
    cleaned, stack["drilled_time"] = np.where(is_dated, cleaned, np.nan), np.where(is_dated, drilled, 0.0)
    stack["is_dated"], has_own = is_dated, np.isfinite(cleaned)
    stack["cleaning_time"] = np.where(has_own, cleaned, np.where(stack["says_cleaning"], time, np.nan))
    stack["cleaning_slack"] = np.where(has_own, cleaned_slack, slack)
    # In a list of cleanings, a figure with no date of its own is the result of the cleaning.
    lists_cleanings = np.array(["date" not in table.layout.roles for table in stack.tables])[stack["table"]]
    borrows = np.isnan(time) & has_own & (lists_cleanings | ~is_test)
    stack["side"] = np.where(borrows, AFTER, stack["side"])
    stack["time"], stack["slack"] = np.where(borrows, cleaned, time), np.where(borrows, cleaned_slack, slack)
    stack["has_time"] = np.isfinite(dated) | np.isfinite(age) | np.isfinite(stack["cleaned"]) & lists_cleanings
    role = next(role for role in ("date", "age", "cleaned", "drilled") if stack.has(role))
    stack.leave_out(np.isnan(stack["time"]) & stack["has_time"], role, "well_other_clock")
    stack.leave_out(np.isnan(stack["time"]), role, "well_no_time")

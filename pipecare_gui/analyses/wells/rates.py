"""A well's tests at one pumping rate: finding its step tests, and what cannot be corrected."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.wells.step_tests import at_one_rate, usual_rate

# The highest rate of a step test is at least this many times its lowest; with only two steps, the second figure.
_LEAST_SPREAD, _LEAST_FOR_TWO = 1.25, 1.45
# With no step test, a rate that has moved by this factor spoils the comparison. So does a scatter of its square.
NOTABLE_FACTOR = 1.2

Rows = dict[str, Array]


@dataclass(frozen=True)
class Rates:
    """In the unit of the well's latest rate."""

    unit: Words = ""
    step_tests: int = 0
    reference: float | None = None  # that its tests are compared at, if they could be
    spoilt: tuple[float, float] | None = None  # two rates too far apart to compare, or to correct between

    def say(self, rate: float) -> Words:
        value = f"{float(f'{rate:.3g}'):,.12g}"
        return Text("wells_say.capacity", value=value, unit=self.unit) if self.unit else value


def _runs(rate: Array) -> list[Array]:
    """The places in each stretch of rates that all rise, or all fall."""
    starts, signs = [0], np.sign(np.diff(rate))
    for at in range(1, len(rate)):
        if signs[at - 1] == 0 or signs[at - 1] != signs[starts[-1]]:
            starts.append(at)
    return np.split(np.arange(len(rate)), starts[1:])


def _step_tests(rows: Rows, rate: Array) -> list[Array]:
    """The rows of each. On the day of a cleaning there may be two, and a month or a year may hold unrelated tests."""
    tested, found = np.flatnonzero(np.isfinite(rate)), []
    tested = tested[np.lexsort([rows[name][tested] for name in ("row", "table", "time")])]
    for day in np.split(tested, 1 + np.flatnonzero(np.diff(rows["time"][tested]))):
        if len(day) < 2:
            continue
        is_plain = not rows["slack"][day].any() and not rows["side"][day].any()
        is_plain &= rows["time"][day[0]] not in rows["cleaning_time"]
        for own in [day] if is_plain else [day[run] for run in _runs(rate[day])]:
            count, spread = len(np.unique(rate[own])), rate[own].max() / rate[own].min()
            if spread >= (_LEAST_SPREAD if count > 2 else _LEAST_FOR_TWO if is_plain else np.inf):
                found.append(own)
    return found


def _spoilt(rate: Array) -> tuple[float, float] | None:
    """The first and last rates if they differ, or else the usual extremes. `rate` is in order of time."""
    end = max(1, min(len(rate) // 5, 12))
    first, last = float(np.median(rate[:end])), float(np.median(rate[-end:]))
    if max(first / last, last / first) > NOTABLE_FACTOR:
        return first, last
    low, high = np.quantile(rate, [0.1, 0.9], method="nearest")
    return (float(low), float(high)) if high / low > NOTABLE_FACTOR**2 else None


def to_one_rate(rows: Rows, reference: float | None) -> Rates:
    """Puts one well's `capacity`, already in one unit, at one rate. A step test is left as one row's."""
    tested = np.flatnonzero(np.isfinite(rows["flow"]) & np.isfinite(rows["capacity"]))
    if len(tested) == 0:
        return Rates()
    tested = tested[np.argsort(rows["time"][tested], kind="stable")]
    unit = next((each for each in rows["rate_unit"][tested[::-1]] if each), None)
    rate, label = np.full(len(rows["flow"]), np.nan), unit.rate_label if unit else ""
    rate[tested] = rows["flow"][tested] * [
        own.rate_size / unit.rate_size if own and unit else 1 for own in rows["rate_unit"][tested]
    ]
    if not (steps := _step_tests(rows, rate)):
        return Rates(label, spoilt=_spoilt(rate[tested]))
    reference = reference or usual_rate(rate, steps)
    rows["capacity"] = at_one_rate(rows["time"], rate, rows["capacity"], steps, reference)
    for own in steps:
        rows["capacity"][own[1:]] = np.nan
        rows["side"][own[0]] = next((side for side in rows["side"][own] if side), 0)
    stepped = rate[np.concatenate(steps)]
    nearest = float(np.clip(reference, stepped.min(), stepped.max()))
    is_beyond = max(nearest / reference, reference / nearest) > NOTABLE_FACTOR**2
    return Rates(label, len(steps), reference, (nearest, reference) if is_beyond else None)

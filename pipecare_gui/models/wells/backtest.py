"""A test of the forecast on the log itself: each well's last usable test is hidden, with all that came after it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.wells.fit import fit_wells
from pipecare_gui.models.wells.forecast import forecast
from pipecare_gui.models.wells.logs import WellLog
from pipecare_gui.models.wells.wear import Stated

SHORTEST_GAP, LONGEST_GAP = 1.0, 10.0


@dataclass(frozen=True)
class BackTest:
    seen: Array
    forecast: Band
    by_common_rate: Array  # the test before, falling at one rate for all wells

    @property
    def error(self) -> float:
        return float(np.abs(self.forecast.value - self.seen).mean())

    @property
    def common_rate_error(self) -> float:
        return float(np.abs(self.by_common_rate - self.seen).mean())

    @property
    def held(self) -> int:
        return int(np.sum((self.forecast.low <= self.seen) & (self.seen <= self.forecast.high)))


def _steps(log: WellLog) -> Array:
    """The tests that follow another by a fair gap, with no cleaning between."""
    tests = log.follows_a_test
    gaps = log.years[tests] - log.years[tests - 1]
    return np.asarray(tests[(gaps >= SHORTEST_GAP) & (gaps <= LONGEST_GAP)])


def _common_rate(logs: Sequence[WellLog]) -> float:
    """The one that would have had the least mean error on these logs."""
    rates = np.linspace(0, 0.5, 101)[:, None]
    errors = np.zeros(len(rates))
    for log in logs:
        tests = _steps(log)
        falls = np.exp(-rates * (log.years[tests] - log.years[tests - 1]))
        errors += np.abs(log.health[tests - 1] * falls - log.health[tests]).sum(axis=1)
    return float(rates[errors.argmin(), 0])


def back_test(
    logs: Sequence[WellLog], fewest: int, tick: Callable[[float], None] = lambda _: None, nth_last: int = 1,
    effort: float = 0.4,
) -> BackTest | None:  # fmt: skip
    """None if there are not `fewest` tests to hide."""
    hidden = {well: int(steps[-nth_last]) for well, log in enumerate(logs) if len(steps := _steps(log)) >= nth_last}
    if len(hidden) < fewest:
        return None
    known = [log.until(hidden[well]) if well in hidden else log for well, log in enumerate(logs)]
    fit, rate, rows = fit_wells(known, tick, effort), _common_rate(known), []
    for well, test in hidden.items():
        tick(1.0)
        log = logs[well]
        gap = log.years[test] - log.years[test - 1]
        band = forecast(fit.outlook(well), Stated(), np.array([gap]))
        rows.append((log.health[test], *np.ravel(band), log.health[test - 1] * np.exp(-rate * gap)))
    seen, value, low, high, common = np.array(rows).T
    return BackTest(seen, Band(value, low, high), common)

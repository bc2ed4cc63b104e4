"""Hide the last years, rank the mains without them, and count the hidden breaks that each ranking catches."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.breaks.fit import Fit
from pipecare_gui.models.breaks.forecast import Forecast
from pipecare_gui.models.breaks.records import Network, PipeRecords
from pipecare_gui.models.breaks.sharing import share_out
from pipecare_gui.models.ranges import share_range
from pipecare_gui.models.ranking import TOP_SHARES, share_caught

MAX_HIDDEN_YEARS = 5


@dataclass(frozen=True)
class BackTest:
    years: Array  # the hidden ones
    breaks: int  # in those years, on mains that could have been ranked beforehand
    caught: dict[str, Band]  # for each ranking, the share of them on each of TOP_SHARES
    by_chance: Array  # the share that a ranking drawn by lot exceeds one time in twenty, on each of TOP_SHARES
    forecast: Band  # of each hidden year, made without it
    observed: Array
    whole: Array  # marks the hidden years that were recorded throughout


def back_test(network: Network, records: PipeRecords, fit: Callable[[PipeRecords], Fit]) -> BackTest | None:
    """None where the records are too short to split, or the hidden years have no break.

    A hidden break whose main is not certain is shared by length alone. Shared by the model's own rates, it would
    prove any ranking right.
    """
    hidden = min(MAX_HIDDEN_YEARS, len(records.years) // 3)
    if hidden == 0:
        return None
    years = records.years[-hidden:]
    known, later = records.until(years[0] - 1), records.between(years[0], years[-1])
    ranked = (network.installed < years[0]) & (network.removed >= years[0])
    breaks = _by_main(later, network)[ranked]
    if breaks.sum() < 0.5 or not known.coverage.any():
        return None

    forecast = Forecast(fit(known), network, int(years[0]))
    scores = {
        "model": forecast.rate_in_service(int(years[0])),
        "past_breaks": (_by_main(known, network) / network.length_km).astype(np.float32),
        "oldest": -network.installed,
    }
    count = round(breaks.sum())
    caught = {
        name: share_range(share_caught(score[ranked], network.length_km[ranked], breaks), count)
        for name, score in scores.items()
    }
    # The breaks of one route are caught or missed together, so they count as fewer.
    together = breaks if network.routes is None else np.bincount(network.routes[ranked], breaks)
    separate = max(min(count, round(breaks.sum() ** 2 / (together @ together))), 1)
    by_chance = share_range(TOP_SHARES, separate).high
    return BackTest(years, count, caught, by_chance, forecast.totals(hidden), later.by_year, later.coverage == 1)


def _by_main(records: PipeRecords, network: Network) -> Array:
    certain = np.bincount(records.break_pipe, minlength=len(network)).astype(float)
    return certain + share_out(records.shared, network, network.length_km) if records.shared else certain

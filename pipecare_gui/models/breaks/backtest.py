"""Hide the last years, rank the mains without them, and count the hidden breaks that each ranking catches."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.breaks.fit import Fit
from pipecare_gui.models.breaks.forecast import Forecast
from pipecare_gui.models.breaks.records import Network, PipeRecords
from pipecare_gui.models.ranges import share_range
from pipecare_gui.models.ranking import share_caught

MAX_HIDDEN_YEARS = 5


@dataclass(frozen=True)
class BackTest:
    years: Array  # the hidden ones
    breaks: int  # in those years, on mains that could have been ranked beforehand
    caught: dict[str, Band]  # for each ranking, the share of them on each of TOP_SHARES
    forecast: Band  # of each hidden year, made without it
    observed: Array


def back_test(network: Network, records: PipeRecords, fit: Callable[[PipeRecords], Fit]) -> BackTest | None:
    """None where the records are too short to split, or the hidden years have no break."""
    hidden = min(MAX_HIDDEN_YEARS, len(records.years) // 3)
    if hidden == 0:
        return None
    years = records.years[-hidden:]
    known = records.until(years[0] - 1)
    ranked = (network.installed < years[0]) & (network.removed >= years[0])
    later = records.break_year >= years[0]
    breaks = np.bincount(records.break_pipe[later], minlength=len(network))[ranked]
    if breaks.sum() == 0:
        return None

    forecast = Forecast(fit(known), network, int(years[0]))
    scores = {
        "model": forecast.rate_in_service(int(years[0])),
        "past_breaks": np.bincount(known.break_pipe, minlength=len(network)) / network.length_km,
        "oldest": -network.installed,
    }
    caught = {
        name: share_range(share_caught(score[ranked], network.length_km[ranked], breaks), breaks.sum())
        for name, score in scores.items()
    }
    observed = np.bincount(records.break_year[later] - years[0], minlength=hidden)
    return BackTest(years, int(breaks.sum()), caught, forecast.totals(hidden), observed)

"""The recorded breaks of each main, as the lists show them."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.breaks.inputs import Inputs
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.breaks.forecast import Forecast
from pipecare_gui.models.breaks.records import PipeRecords
from pipecare_gui.models.breaks.sharing import share_out


@dataclass(frozen=True)
class PastBreaks:
    """All by main. Those of unusual years count too."""

    certain: Array
    shared: Array  # its share of the breaks whose main is not certain
    latest: Array  # the year of its last certain break; 0 for none, or where that is not known
    on_route: Array  # the breaks that are known to have been on its route, or on itself where it has none
    weights: Array  # by which breaks are shared


def past_breaks(inputs: Inputs, forecast: Forecast) -> PastBreaks:
    network, records, history = inputs.network, inputs.recorded, forecast.fit.history
    latest = np.zeros(len(network), dtype=np.int64)
    if not isinstance(records, PipeRecords):
        return PastBreaks(latest, np.zeros(len(network)), latest, np.zeros(len(network)), network.length_km)
    certain = np.bincount(records.break_pipe, minlength=len(network))
    if inputs.information != "ledger_counts":
        np.maximum.at(latest, records.break_pipe, records.break_year)
    shared, on_route = np.zeros(len(network)), certain.astype(float)
    weights = history.scale * history.factors.both if history else network.length_km
    if records.shared:
        ageing = forecast.fit.mean[2 * network.cohorts[0].group + 1] if history else None
        shared = share_out(records.shared, network, weights, ageing)
        on_route += share_out(records.shared.on_routes(), network, weights, ageing)
    if network.routes is not None:
        on_route = np.bincount(network.routes, on_route * ~inputs.replaced)[network.routes]
    return PastBreaks(certain, shared, latest, on_route.round(), weights)

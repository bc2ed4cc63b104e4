"""A break that is booked on a valve piece or another stub was somewhere on that stub's route."""

import numpy as np
from scipy.sparse import csr_array, vstack

from pipecare_gui.models.breaks.design import SHORTEST_KM
from pipecare_gui.models.breaks.records import Network, PipeRecords, SharedBreaks
from pipecare_gui.models.distinct import distinct


def off_stubs(records: PipeRecords, network: Network) -> PipeRecords:
    """The records, with each break on a stub shared among the mains of its group on its route, if any is longer."""
    if network.routes is None or network.watched_from is not None:
        return records
    stretch = distinct(network.routes, network.group)[1]
    is_stub = network.length_km < SHORTEST_KM
    moved = (is_stub & (np.bincount(stretch, ~is_stub) > 0)[stretch])[records.break_pipe]
    if not moved.any():
        return records
    stretches, of_break = np.unique(stretch[records.break_pipe[moved]], return_inverse=True)
    candidates = csr_array((np.ones(len(network)), (stretch, np.arange(len(network)))))[stretches]
    year = records.break_year[moved]
    firsts, row = distinct(year, of_break)
    shared = SharedBreaks(
        year[firsts], np.bincount(row).astype(float), of_break[firsts], np.ones(len(firsts), bool), candidates
    )
    if others := records.shared:
        shared = SharedBreaks(
            np.r_[others.year, shared.year],
            np.r_[others.count, shared.count],
            np.r_[others.set, others.candidates.shape[0] + shared.set],
            np.r_[others.on_route, shared.on_route],
            csr_array(vstack([others.candidates, candidates])),
        )
    return PipeRecords(records.years, records.coverage, records.break_pipe[~moved], records.break_year[~moved], shared)

"""A programme of whole spans by integer programming, for a town so small that one span unbalances a year."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from pipecare_gui.planning.lp_relaxation import WORK_COST, level_loads
from pipecare_gui.planning.spans import Programme, Spans

MAX_UNKNOWNS = 600
# A peak that is no further than this above the bound is left as it is.
NEAR_ENOUGH = 0.025
# A limit on time would make the result depend on the machine.
_MAX_NODES = 300


def lower_peak(spans: Spans, programme: Programme) -> Programme:
    """The programme itself, unless the town is small and a lower peak is found."""
    own, years = np.flatnonzero(spans.due < spans.years), spans.years
    if not 0 < len(own) * years <= MAX_UNKNOWNS:
        return programme
    due, interval, length = np.maximum(spans.due[own], 0), spans.interval[own], spans.length_m[own]
    if programme.peak <= (1 + NEAR_ENOUGH) * level_loads(years, due, interval, length).length_m.sum(axis=0).max():
        return programme

    # From its due year on, each span has an inspection within the last interval.
    back = np.arange(years)[:, None] - np.arange(years)
    windows = [((back >= 0) & (back < most))[first:] for first, most in zip(due, interval, strict=True)]
    cover = sparse.block_diag([sparse.csr_array(each.astype(float)) for each in windows])
    shares = length / programme.peak
    load = sparse.kron(shares[None, :], sparse.eye_array(years))
    is_visit = np.append(np.ones(len(own) * years), 0)
    blocks: list[list[Any]] = [[cover, None], [-load, np.ones((years, 1))]]
    solved = milp(
        np.append(np.repeat(shares, years) * WORK_COST / years, 1.0),
        constraints=LinearConstraint(
            sparse.block_array(blocks),
            np.append(np.ones(cover.shape[0]), np.zeros(years)),
        ),
        integrality=is_visit,
        bounds=Bounds(0, 1),
        options={"node_limit": _MAX_NODES, "mip_rel_gap": 0.01},
    )
    if solved.x is None:
        return programme
    visits = np.zeros_like(programme.visits)
    visits[:, own] = solved.x[:-1].reshape(-1, years).T > 0.5
    return min(programme, Programme.of(spans, visits), key=lambda each: each.peak)

"""The mains and their leaks on a map."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.common.geometry import geometry_of
from pipecare_gui.analyses.common.maps import MapLeaks, build_map, leaks_of, risk_theme
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.maps import Job, Map, Theme
from pipecare_gui.report.model import Column
from pipecare_gui.tables.dataset import Dataset

_BY_ROW = ("year", "low", "high", "estimated", "material", "material_estimated")


def mains_map(
    dataset: Dataset,
    study: Study,
    themes: Sequence[Theme] = (),
    results: Sequence[Column] = (),
    result_rows: Array | None = None,
    jobs: Sequence[Job] = (),
) -> Map | None:
    """The map, with a theme of break rates after `themes`; None where the ledger has no lines.

    Everything that is by main is given by row of the network. The old pipes of renewed mains, which are its last rows,
    are not drawn a second time.
    """
    inputs, network = study.inputs, study.inputs.network
    if inputs.mains is None or inputs.missing is None or geometry_of(inputs.mains) is None:
        return None
    mains, own = inputs.mains, ~inputs.replaced
    if not own.all():
        mains = copy(mains)
        mains.drop(~own)
    risk = risk_theme(np.where(study.current, study.outlook.breaks / network.length_km, np.nan), "", network.length_km)
    return build_map(
        dataset,
        mains,
        themes=[replace(each, classes=each.classes[: len(mains)]) for each in (*themes, risk)],
        year=int(study.years[0]),
        missing=replace(inputs.missing, **{name: getattr(inputs.missing, name)[own] for name in _BY_ROW}),
        results=results,
        result_rows=None if result_rows is None else result_rows[: len(mains)],
        breaks=_leaks(study),
        jobs=jobs,
    )


def _leaks(study: Study) -> MapLeaks | None:
    """Each with its likeliest main. One that is known neither by position nor by route has no place to be drawn."""
    placing, breaks, mains = study.inputs.placing, study.inputs.evidence, study.inputs.mains
    if placing is None or breaks is None or mains is None:
        return None
    network, main = study.inputs.network, breaks["pipe"].copy()
    starts, columns = placing.candidates.indptr, placing.candidates.indices
    weights = placing.candidates.data * study.past.weights[columns]
    for at in np.flatnonzero((main < 0) & breaks["on_route"]):
        own, year = slice(*starts[breaks["set"][at] :][:2]), breaks["when"][at]
        served = (network.installed[columns[own]] <= year) & (year <= network.removed[columns[own]])
        main[at] = columns[own][np.argmax(weights[own] * served)]
    return leaks_of(breaks, np.where(main < 0, -1, mains["origin"][main]), placing.located, breaks["pipe"] < 0)

"""Every main in order of priority, with the reason in words."""

from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.common.ledgers import consequence_weights
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks.design import DIAMETER, FIRST_AREA, SIZE, VINTAGE, VINTAGE_YEARS
from pipecare_gui.models.breaks.forecast import CHANCE_YEARS
from pipecare_gui.models.breaks.records import PipeRecords
from pipecare_gui.models.distinct import distinct
from pipecare_gui.report.model import Column, Grid
from pipecare_gui.tables.stack import Stack

# A factor is named as a reason when it moves the rate by this much.
NOTABLE = 1.3
# So is a share of the breaks whose main is not certain, from this size.
NOTABLE_SHARE = 0.3
# A main shorter than this is no job on its own, however high its rate.
SHORT_M = 10
_YES = Text("common.assumed")


@dataclass(frozen=True)
class Ranking:
    order: Array  # places in the ledger, first to renew first
    weights: Array | None  # of consequence
    weights_assumed: int


def rank(study: Study, mains: Stack, direction: str) -> Ranking:
    """By breaks per km, since renewal is paid for by length, times consequence where the ledger has it."""
    score = study.outlook.breaks / study.inputs.network.length_km
    weights = consequence_weights(mains["consequence"], direction)
    if weights is not None:
        score = score * weights
    # Rounded, so that equal mains keep the ledger's order whatever the last bits of the arithmetic, but stubs go last.
    order = np.lexsort((mains["length_m"] < SHORT_M, -score.astype(np.float32)))
    return Ranking(
        order[study.current[order]], weights, int((~np.isfinite(mains["consequence"]) & study.current).sum())
    )


def ranking_grid(study: Study, mains: Stack, ranking: Ranking, check: Check) -> Grid:
    network, outlook, order = study.inputs.network, study.outlook, ranking.order
    assumed, past = np.isnan(mains["installed"]), study.past
    places = {"route": mains["route"], "area": mains["district"]}

    def column(key: str, values: Array, style: int | str | None = None, width: int = 10, **params: object) -> Column:
        check()
        return Column(key, Text(f"column.{key}", **params), values[order], style, width)  # type: ignore[arg-type]

    by_main = isinstance(study.inputs.records, PipeRecords) and not past.shared.any()
    columns = [
        Column("rank", Text("column.rank"), np.arange(1, len(order) + 1), 0, 8),
        column("pipe_id", mains["pipe_id"], width=14),
        *(
            Column(key, Text(f"role.{key}"), names[order], width=14)
            for key, names in places.items()
            if (names != "").any()
        ),
        *([column("material", mains["material"], width=12)] if mains.has("material") else []),
        column("installed", network.installed, "year"),
        *([column("diameter_mm", network.diameter_mm, 0)] if mains.has("diameter_mm") else []),
        column("length_m", mains["length_m"], 1),
        *([column("past_breaks", past.certain, 0)] if past.certain.any() or by_main else []),
        *([column("shared_breaks", past.shared, 1, 12)] if past.shared.any() else []),
        column("rate", outlook.rate.value, 3, 12, year=study.inputs.period.calendar.name(study.years[0])),
        column("chance", outlook.chance.value, "percent", 11, years=CHANCE_YEARS),
        column("reason", _reasons(study, mains, ranking, assumed), width=62),
        column("chance_low", outlook.chance.low, "percent"),
        column("chance_high", outlook.chance.high, "percent"),
        column("rate_low", outlook.rate.low, 3),
        column("rate_high", outlook.rate.high, 3),
        *([column("consequence", ranking.weights, 1, 13)] if ranking.weights is not None else []),
        Column("cumulative_km", Text("column.cumulative_km"), np.cumsum(network.length_km[order]), 2, 11),
        *([column("year_assumed", np.where(assumed, np.array(_YES), ""), width=11)] if assumed.any() else []),
        *_estimates(study, order),
    ]
    # The ledger's other columns for finding a main on the map.
    others = [*mains.headers("area"), *mains.headers("address"), *{study.inputs.by} - {"material", "none"}]
    for header in dict.fromkeys(others):
        check()
        if (values := mains.text(header)) is not None and all((values != each).any() for each in places.values()):
            columns.append(Column("", header, values[order], width=14))
    note = Text("breaks.ranking_weighted" if ranking.weights is not None else "breaks.ranking_note", years=CHANCE_YEARS)
    constants = {"past_breaks": 0} if isinstance(study.inputs.records, PipeRecords) else {}
    return Grid(
        "pipes", Text("breaks.ranking"), columns, "risk", note, per_pipe=True,
        constants={**constants, "shared_breaks": 0, "installed_estimate": None},
    )  # fmt: skip


def _estimates(study: Study, order: Array) -> list[Column]:
    missing, columns = study.inputs.missing, []
    if missing and missing.estimated.any():
        for part, years in (("value", missing.year), ("low", missing.low), ("high", missing.high)):
            label = Text(f"column.installed_{part}")
            columns.append(
                Column(f"installed_estimate.{part}", label, np.where(missing.estimated, years, np.nan)[order], "year")
            )
    if missing and missing.material_estimated.any():
        marks = np.where(missing.material_estimated, np.array(_YES), "")[order]
        columns.append(Column("material_assumed", Text("column.material_assumed"), marks, width=11))
    return columns


def _reasons(study: Study, mains: Stack, ranking: Ranking, assumed: Array) -> Array:
    inputs, network, first_year, past = study.inputs, study.inputs.network, int(study.years[0]), study.past

    # How the main's cohort, of one group and vintage, compares with the whole network.
    vintage = network.installed.astype(np.int64) // VINTAGE_YEARS * VINTAGE_YEARS
    km = network.length_km * study.current
    cohort = np.unique(vintage * len(inputs.groups) + network.group, return_inverse=True)[1]
    rates = np.bincount(cohort, study.outlook.breaks) / np.maximum(np.bincount(cohort, km), 1e-12)
    times = (rates / (study.outlook.breaks.sum() / km.sum()))[cohort]

    terms = study.fit.design.terms(study.fit.mean)
    has_terms = terms.shape[1] > VINTAGE
    no = np.zeros(len(network), dtype=bool)
    flags = {
        "diameter": terms[:, DIAMETER] + terms[:, SIZE] > np.log(NOTABLE) if has_terms else no,
        "area": terms[:, FIRST_AREA:].sum(axis=1) > np.log(NOTABLE) if has_terms else no,
        "serious": ranking.weights > np.median(ranking.weights) if ranking.weights is not None else no,
        "short": network.length_km * 1000 < SHORT_M,
        "assumed": assumed,
        "restarted": mains["restarted"],
        "not_laid": network.installed > first_year,
    }
    # Only the default model learns from a main's own past, or from its route's.
    learnt = study.fit.history is not None
    on_route = np.where((past.on_route > past.certain) & (mains["route"] != "") & learnt, past.on_route, 0)
    nearby = np.where((on_route == 0) & (past.shared >= NOTABLE_SHARE) & learnt, past.shared.round(1), 0)
    facts = [
        past.certain * learnt, past.latest, on_route.astype(np.int64), nearby, network.group, vintage, times.round(1),
        *flags.values(),
    ]  # fmt: skip

    def reason(
        breaks: int, latest: int, on_route: int, nearby: float, group: int, vintage: int, times: float, *marks: bool
    ) -> Words:
        key = "reason.breaks" if latest else "reason.undated_breaks"
        parts = [Text(key, count=breaks, year=inputs.period.calendar.name(latest))] if breaks else []
        parts += [Text("reason.on_route", count=on_route)] if on_route else []
        parts += [Text("reason.shared", count=nearby)] if nearby else []
        level = "high" if times >= NOTABLE else "low" if times <= 1 / NOTABLE else "usual"
        cohort = Text(
            "reason.cohort", group=inputs.groups[group].label, first=vintage, last=vintage + VINTAGE_YEARS - 1
        )
        parts.append(Text(f"reason.{level}", cohort=cohort, times=times))
        parts += [Text(f"reason.{name}") for name, flag in zip(flags, marks, strict=True) if flag]
        return Text("reason.all", parts=parts)

    rows, kind = distinct(*facts)
    return np.array([reason(*row) for row in zip(*(each[rows].tolist() for each in facts), strict=True)], object)[kind]

"""Years and materials that a ledger lacks, estimated from the neighbours, the route and the district."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pipecare_gui.analyses.common.geometry import geometry_of
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.neighbours import MIN_KNOWN, WITHIN_YEARS, Pipes, Trials, estimate_codes, estimate_years
from pipecare_gui.report.model import Finding
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import material_code, plain
from pipecare_gui.tables.joins.networks import NetworkName
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.values.materials import read_material

# A material is filled in only where it is at least this likely.
_MIN_CHANCE = 0.6
# Ids were given in order of year if this share of the steps between them go one way. They then say nothing of a gap.
_SORTED = 0.85
# Past this share of the length, or under this share of hits, the estimates may change the answer.
_MUCH, _FEW_HITS = 0.2, 0.6
_SAY = Phrases("data", "missing")


@dataclass(frozen=True, eq=False)
class Missing:
    """By row of the stack. A known year is its own value and both ends of its range."""

    year: Array  # NaN only if the ledger has no year at all
    low: Array
    high: Array
    estimated: Array
    material: Array  # as the ledger spells it; "" where it is neither known nor clear from the neighbours
    material_estimated: Array
    findings: Sequence[Finding] = ()


def estimate_missing(
    stack: Stack,
    network: NetworkName = "water",
    unknown: Array | None = None,
    not_after: Array | None = None,
    check: Check = lambda: None,
) -> Missing:
    """`unknown` marks years that only stand in for one. `not_after` is a year when a pipe was there, or NaN."""
    given = stack["installed"] // 10_000
    given = given if unknown is None else np.where(unknown, np.nan, given)
    names, none = stack["material"], np.zeros(len(stack), dtype=bool)
    missing = Missing(given, given, given, none, names, none)
    lacks_year, lacks_material = np.isnan(given), names == ""
    wants_years = lacks_year.any() and not lacks_year.all()
    wants_materials = lacks_material.any() and (~lacks_material).sum() >= MIN_KNOWN
    if not wants_years and not wants_materials:
        return missing
    pipes, findings = _pipes(stack, network, given), []
    if wants_materials:
        spans = [_codes(np.nan_to_num(given // width)) for width in (15, 5)]
        codes, trials = estimate_codes(
            replace(pipes, family=spans[0], kind=spans[1]), np.where(lacks_material, -1, pipes.kind), _MIN_CHANCE, check
        )
        material = names.copy()
        material[lacks_material] = np.where(codes < 0, "", names[np.unique(pipes.kind, return_index=True)[1]][codes])
        missing = replace(missing, material=material, material_estimated=material != names)
        if count := int(missing.material_estimated.sum()):
            findings.append(_SAY.say("materials_estimated", count=count, sources=_sources(pipes), right=trials.right))
    if wants_years:
        years = estimate_years(pipes, given, check)
        latest = np.fmin(np.nan if not_after is None else not_after, max(np.nanmax(given), date.today().year - 1))
        for role in ("removed", "renewed", "lined"):
            latest = (
                np.fmin(latest, np.where(stack[role] > 1, stack[role] // 10_000, np.nan)) if role in stack else latest
            )
        latest = np.minimum(np.broadcast_to(latest, len(stack))[lacks_year], np.nanmax(given) + WITHIN_YEARS)
        band = np.tile(given, (3, 1))
        band[:, lacks_year] = np.minimum(years[:3], latest)
        # Where the records rule out the whole range, it starts at the oldest known pipe.
        band[1, lacks_year] = np.where(years.low > latest, np.minimum(np.nanmin(given), latest), band[1, lacks_year])
        missing = replace(missing, year=band[0], low=band[1], high=band[2], estimated=lacks_year)
        findings.insert(0, _years_finding(stack, lacks_year, pipes, years.trials))
    return replace(missing, findings=findings)


def _codes(values: Array) -> Array:
    return np.unique(values, axis=0, return_inverse=True)[1].ravel()


def _named(texts: Array | None, count: int) -> Array:
    """A code for each name, and -1 for a blank."""
    if texts is None:
        return np.full(count, -1)
    codes, names = factorize(texts)
    keys = np.array([plain(each) for each in names], dtype=object)
    return np.where(keys == "", -1, factorize(keys)[0])[codes]


def _pipes(stack: Stack, network: NetworkName, years: Array) -> Pipes:
    geometry, (codes, names) = geometry_of(stack), factorize(stack["material"])
    if network == "water":
        families, kinds = ([getattr(read_material(each), part) for each in names] for part in ("family", "kind"))
    else:
        families = kinds = [material_code(each, network) for each in names]
    return Pipes(
        np.full((len(stack), 3, 2), np.nan) if geometry is None else geometry.lines.landmarks(),
        stack["length_m"],
        factorize(np.array(families, dtype=object))[0][codes],
        factorize(np.array(kinds, dtype=object))[0][codes],
        _codes(np.nan_to_num(stack["diameter_mm"])),
        _named(stack["route"], len(stack)),
        _named(stack.text("area"), len(stack)),
        _order(stack["pipe_id"], years),
    )


def _order(ids: Array, years: Array) -> Array | None:
    """Each pipe's place among the ids, with 9 before 10."""
    names = ids.tolist()
    rows = np.array(sorted(range(len(names)), key=lambda row: (len(names[row]), names[row])))
    steps = np.diff(years[rows][~np.isnan(years[rows])])
    if max((steps > 0).sum(), (steps < 0).sum()) >= _SORTED * (steps != 0).sum():
        return None
    return np.argsort(rows)


def _sources(pipes: Pipes) -> list[Text]:
    used = {"neighbours": pipes.drawn.any(), "route": pipes.route.max() >= 0, "district": pipes.district.max() >= 0}
    return [Text(f"missing.{name}") for name, is_used in {**used, "alike": not any(used.values())}.items() if is_used]


def _years_finding(stack: Stack, estimated: Array, pipes: Pipes, trials: Trials | None) -> Finding:
    lengths = np.nan_to_num(stack["length_m"])
    share = float(lengths[estimated].sum() / lengths.sum()) if lengths.any() else float(estimated.mean())
    facts = {"count": int(estimated.sum()), "share": share, "sources": _sources(pipes)}
    if trials is None:
        return _SAY.say("years_estimated", "years_untested", warn=share > _MUCH / 4, **facts)
    doubtful = share > (_MUCH / 2 if trials.right < _FEW_HITS else 2 * _MUCH)
    return _SAY.say(
        "years_estimated", warn=doubtful, right=trials.right, within=WITHIN_YEARS, held=trials.held, **facts
    )

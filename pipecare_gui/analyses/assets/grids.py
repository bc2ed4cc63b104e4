"""The plan tables."""

from collections.abc import Iterable, Sequence

import numpy as np

from pipecare_gui.analyses.assets.ageing import CLASSES
from pipecare_gui.analyses.assets.indicators import indicators
from pipecare_gui.analyses.assets.study import Study
from pipecare_gui.analyses.assets.survey import CHANCES, CLASS_COUNT, DIAMETERS_MM, SurveyTables
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.amounts import SMALL
from pipecare_gui.report.model import Column, Grid


def _say(key: str, **params: object) -> Text:
    return Text(f"assets_grid.{key}", **params)


def _words(key: str, values: Sequence[Words], width: int) -> Column:
    return Column("", _say(key), values, width=width)


def _metres(label: Words, values: Iterable[float], summed: bool = True) -> Column:
    return Column("", _say("in_metres", label=label), np.array(list(values), dtype=float), 0, 13, summed)


def all_grids(study: Study) -> list[Grid]:
    matrix = [_matrix(study.surveyed, study.start)] if study.surveyed else []
    return [_indicators(study), _demand(study), *matrix, _health(study), _kinds(study), _laid(study)]


def _indicators(study: Study) -> Grid:
    rows = list(indicators(study).values())
    own = [Text("assets_say.figure", value=f"{each.value:,.{each.decimals}f}", unit=each.unit) for each in rows]
    columns = [
        _words("indicator", [each.label for each in rows], 24),
        _words("own", own, 16),
        _words("national", [each.national for each in rows], 30),
    ]
    if any(each.unclassed_m for each in rows):
        columns.append(_metres(_say("unclassed"), (each.unclassed_m or np.nan for each in rows), summed=False))
    columns.append(_words("definition", [each.definition for each in rows], 70))
    return Grid("indicators", _say("indicators"), columns)


def _demand(study: Study) -> Grid:
    unit, (statutory, realistic) = study.unit, study.demands
    decimals = 2 if study.value / unit.size < 10 * SMALL else 0
    periods = [
        _say("period", first=int(first), last=int(last))
        for first, last in zip(statutory.first, statutory.last, strict=True)
    ]
    columns = [_words("years", periods, 18)]
    for name, each in (
        (_say("statutory", life=study.life), statutory),
        (Text(f"assets_{study.network}.realistic"), realistic),
    ):
        cost = (each.cost + each.again_cost) / unit.size
        columns += [
            _metres(name, each.length_m + each.again_m),
            Column("", _say("in_unit", label=name, unit=unit.name), cost, decimals, 16, summed=True),
        ]
    again = statutory.again_m.any() or realistic.again_m.any()
    return Grid(
        "demand", _say("demand"), columns, note=_say("demand_note", again=_say("again") if again else ""), in_brief=True
    )


def _health(study: Study) -> Grid:
    columns = [Column("", Text("column.fiscal_year"), study.years, "year", 8)]
    for case, metres in (("no_renewal", study.health), ("planned", study.planned_health)):
        columns += [
            _metres(
                _say("of_case", case=Text(f"assets_chart.{case}"), name=Text(f"assets_class.{name}")),
                metres[:, at],
                False,
            )
            for at, name in enumerate(CLASSES)
            if metres is not None and (name != "unknown" or study.undated_m)
        ]
    return Grid("health", _say("health"), columns, note=Text("assets_say.classes", life=study.life))


def _kinds(study: Study) -> Grid:
    pipes, kinds = study.pipes, study.kinds

    def by_kind(marked: Array | bool) -> Array:
        return np.bincount(study.kind, pipes.length_m * marked, len(kinds))

    columns = [
        _words("kind", [kind.label for kind in kinds], 34),
        _metres(_say("length"), by_kind(True)),
        Column("", _say("share"), by_kind(True) / pipes.total_m, "percent", 9),
        _metres(_say("over_life", life=study.life), by_kind(study.start - pipes.laid > study.life)),
        *([_metres(Text("assets_class.unknown"), by_kind(np.isnan(pipes.laid)))] if study.undated_m else []),
        Column("", _say("life"), np.array([study.lives[kind.life_key] for kind in kinds]), 0, 13),
    ]
    if study.network == "mains":
        columns.append(_words("seismic", [_say(f"seismic_{kind.seismic}") for kind in kinds], 22))
    return Grid("materials", _say("materials"), columns)


def by_family(study: Study, keys: Array) -> tuple[Array, list[str], Array]:
    """The distinct keys of the pipes, the families of material, and the metres by key and family."""
    families = list(dict.fromkeys(kind.family for kind in study.kinds))
    family = np.array([families.index(kind.family) for kind in study.kinds])[study.kind]
    distinct, row = np.unique(keys, return_inverse=True)
    metres = np.bincount(row * len(families) + family, study.pipes.length_m, len(distinct) * len(families))
    return distinct, families, metres.reshape(len(distinct), -1)


def _laid(study: Study) -> Grid:
    years, families, metres = by_family(study, study.pipes.laid)
    names = [str(int(year)) if np.isfinite(year) else Text("group.unknown") for year in years]
    columns = [
        Column("", Text("column.installed"), names, width=10),
        *(_metres(Text(f"assets_family.{name}"), metres[:, at]) for at, name in enumerate(families)),
        _metres(_say("all"), metres.sum(axis=1)),
    ]
    return Grid("laid", _say("laid"), columns, note=_say("laid_note"))


def _matrix(tables: SurveyTables, start: int) -> Grid:
    """The highest chance is on top, and the greatest damage on the right."""
    edges = (0.0, *CHANCES, 1.0)
    chances = [_say("chance_class", number=at + 1, low=edges[at], high=edges[at + 1]) for at in range(CLASS_COUNT)]
    columns = [
        Column("", _say("chance", grade=tables.grade), chances[::-1], width=24),
        *(_metres(_say("damage", number=at + 1), tables.matrix_m[::-1, at]) for at in range(CLASS_COUNT)),
    ]
    damage = _say(f"damage_{tables.damage_from}", sizes=list(DIAMETERS_MM))
    return Grid("matrix", _say("matrix"), columns, note=_say("matrix_note", year=start, damage=damage))

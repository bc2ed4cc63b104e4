"""What the programme costs, and its first year as the lines of a budget request."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipecare_gui.analyses.common.groups import district_codes
from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.common.plans.spending import km_quantity
from pipecare_gui.analyses.grades.for_plans import survey_basis
from pipecare_gui.analyses.grades.wording import grade_name, or_worse
from pipecare_gui.analyses.programme.declaration import ProgrammeSettings
from pipecare_gui.analyses.programme.key_figures import to_be_found
from pipecare_gui.analyses.programme.study import Study
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.amounts import SMALL
from pipecare_gui.report.model import Spending, WorkItem

MAX_ITEMS = 4


def spending(study: Study, settings: ProgrammeSettings) -> Spending | None:
    """None where every length is assumed. The later years have the spans that will be found worse."""
    if not study.has_lengths:
        return None
    metres, year = study.workload.length_m.value, int(study.years[0])
    first = study.own[study.plans.chosen.visits[0]]
    items = _rounded([_item(study, name, rows) for name, rows in _lots(study, first)], study.unit.size)
    return Spending(
        key="inspection",
        title=Text("budget.inspection"),
        account="sewer",
        position=30,
        currency=study.currency,
        first_year=Text("common.fiscal_year", year=year),
        year=year,
        years=len(metres),
        costs=[sum(item.cost for item in items), *(metres[1:] * study.cost_per_m).tolist()],
        quantity=km_quantity(metres.tolist()),
        prices="own" if study.cost_is_given else "assumed",
        items=items,
        effect=_effect(study, first) if len(first) else "",
        basis=survey_basis(study.grades),
        pricing=Text("programme_request.price", cost=Money.named(settings.currency).say(study.cost_per_m))
        if items
        else "",
        headlines=[to_be_found(study)] if len(first) else (),
        statement=""
        if len(first)
        else Text(f"programme_request.{'no_room' if study.late[0].any() else 'none'}", year=year),
    )


def _rounded(items: list[WorkItem], step: float) -> list[WorkItem]:
    """In whole steps, as the request prints them, so that they add up to the total as it is printed elsewhere."""
    running = np.cumsum([0.0, *(item.cost / step for item in items)])
    costs = np.diff(running.round(0 if running[-1] >= SMALL else 2)) * step
    return [replace(item, cost=float(cost)) for item, cost in zip(items, costs, strict=True)]


def _lots(study: Study, rows: Array) -> list[tuple[Words, Array]]:
    """The spans by district, or else by route, the longest first; or with neither, by what was last found."""
    spans = study.grades.spans
    places = (
        ("districts", study.district_header, spans.district[rows]),
        ("routes", Text("role.route"), spans.route[rows]),
    )
    for kind, header, names in places:
        codes = district_codes(names)
        if 2 * (codes >= 0).sum() <= len(rows):
            continue
        metres = np.bincount(codes[codes >= 0], study.length_m[rows][codes >= 0])
        order = np.argsort(-metres, kind="stable")
        named = order[: MAX_ITEMS if len(order) <= MAX_ITEMS and codes.min() >= 0 else MAX_ITEMS - 1]
        lots: list[tuple[Words, Array]] = [
            (_place(min(names[codes == code]), header), rows[codes == code]) for code in named
        ]
        if len(rest := rows[~np.isin(codes, named)]):
            key = "elsewhere" if codes.min() < 0 else f"other_{kind}"
            lots.append((Text(f"programme_request.{key}", count=len(order) - len(named)), rest))
        return lots
    return [
        (_last_found(study, grade), rows[spans.grade[rows] == grade]) for grade in np.unique(spans.grade[rows])[::-1]
    ]


def _place(name: str, header: Words) -> Words:
    """A bare number or letter needs its column's name."""
    is_code = name.isascii() and (len(name) <= 2 or not any(map(str.isalpha, name)))
    return Text("programme_request.coded", header=header, name=name) if is_code else name


def _last_found(study: Study, grade: int) -> Text:
    if grade < 0:
        return Text("programme_request.never")
    return Text("programme_request.again", grade=grade_name(study.grades.scale, grade))


def _item(study: Study, name: Words, rows: Array) -> WorkItem:
    metres, materials = study.length_m[rows].sum(), pd.Series(study.grades.spans.material[rows])
    kinds = materials[materials != ""].sort_values().value_counts(sort=False)
    existing = Text("programme_finding.spans", count=len(rows))
    if len(kinds):
        key = "of_material" if kinds.max() == len(rows) else "mostly_material"
        existing = Text(f"programme_request.{key}", material=str(kinds.idxmax()), spans=existing)
    return WorkItem(name, float(metres * study.cost_per_m), existing, float(metres))


def _effect(study: Study, rows: Array) -> Text:
    found = {name: round(count) for name, count in study.workload.found.estimate(0).items()}
    effect = Text(
        "programme_request.effect" if found["value"] else "programme_request.effect_few", count=len(rows),
        km=study.length_m[rows].sum() / 1000, grade=or_worse(study.grades.scale, study.grades.action), **found,
    )  # fmt: skip
    if waiting := float(study.late[0] @ study.spans.length_m):
        return Text("programme_request.waiting", effect=effect, km=waiting / 1000)
    return effect

"""The card for the field: one printed page for each well."""

import numpy as np

from pipecare_gui.analyses.wells.answer import instruction, present_advice
from pipecare_gui.analyses.wells.study import Study, Well
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Check
from pipecare_gui.models.wells.plan import Plan, amount_at
from pipecare_gui.report.model import Column, Grid

# No more fit on a page, and the plan should be made afresh long before then.
MOST_INSPECTIONS = 10
# The lower readings that are looked up, as shares of the way from the threshold down to the limit.
_LOWER = np.array([0.45, 0.9])


def card_grid(study: Study, check: Check) -> Grid:
    rows: list[tuple[Words, Words, Words, float]] = []
    starts = []
    for well, plan in study.planned:
        check()
        starts.append(len(rows))
        rows += [(well.name, *row) for row in _rows(study, well, plan)]
    names, times, orders, costs = zip(*rows, strict=True)
    prices = study.prices
    columns = [
        Column("well_id", Text("role.well_id"), names, width=14),
        Column("", Text("wells_card.when"), times, width=12),
        Column("", Text("wells_card.what"), orders, width=58),
        Column("", Text("wells_card.cost", unit=prices.unit), np.array(costs) / prices.scale, prices.decimals, 12),
        Column("", Text("wells_card.measured"), [""] * len(rows), width=12),
    ]
    return Grid("card", Text("wells_card.title"), columns, note=Text("wells_card.note"), new_pages=starts[1:])


def _rows(study: Study, well: Well, plan: Plan) -> list[tuple[Words, Words, float]]:
    key = "wells_card.state" if well.history.first_capacity else "wells_card.state_share"
    state = Text(key, last=well.level(well.history.health), first=well.level(1.0), health=well.history.health)
    rows: list[tuple[Words, Words, float]] = [
        (
            Text("wells_card.now"),
            Text("wells_say.two", one=state, other=present_advice(study, well, plan) or ""),
            np.nan,
        )
    ]
    for number, advice in enumerate(plan.advice[:MOST_INSPECTIONS], 1):
        order = instruction(study, well, plan, number)
        if not np.isnan(advice.below):
            lower = advice.below - _LOWER * (advice.below - study.terms.limit)
            won = amount_at(plan.ladder, plan.rule.targets[number], lower, float(well.recovery.value))
            cases = [
                Text(
                    "wells_card.lower" if amount else "wells_card.hopeless",
                    at=well.level(at, False),
                    to=well.level(at + amount, False),
                )
                for at, amount in zip(lower, won, strict=True)
            ]
            order = Text("wells_card.with_lower", order=order, cases=cases)
        rows.append((Text("wells_card.number", number=number), order, advice.cost))
    emergency = Text("wells_card.emergency", limit=well.level(study.terms.limit))
    return [*rows, (Text("wells_card.always"), emergency, study.terms.costs.failure)]

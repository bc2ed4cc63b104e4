"""The card for the field: one printed page for each well."""

import numpy as np

from pipecare_gui.analyses.wells.answer import present_advice
from pipecare_gui.analyses.wells.study import Study, Well
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Check
from pipecare_gui.models.wells.plan import Plan, amount_at
from pipecare_gui.report.model import Column, Grid

# No more fit on a page, and the plan should be made afresh long before then.
MAX_INSPECTIONS = 10
# The lower readings that are looked up, as shares of the way from the threshold down to the limit.
_LOWER = np.array([0.45, 0.9])


# When, the reading, what to do, and its cost.
_Row = tuple[Words, Words, Words, float]


def card_grid(study: Study, check: Check) -> Grid:
    rows: list[tuple[Words, Words, Words, Words, float]] = []
    starts = []
    for well, plan in study.planned:
        check()
        starts.append(len(rows))
        rows += [(well.name, *row) for row in _rows(study, well, plan)]
    names, times, readings, orders, costs = zip(*rows, strict=True)
    prices = study.prices
    columns = [
        Column("well_id", Text("role.well_id"), names, width=12),
        Column("", _say("when"), times, width=18),
        Column("", _say("reading"), readings, width=26),
        Column("", _say("what"), orders, width=36),
        Column("", _say("cost", unit=prices.unit), np.array(costs) / prices.scale, prices.decimals, 12),
        Column("", _say("measured"), [""] * len(rows), width=12),
    ]
    return Grid(
        "card",
        _say("title"),
        columns,
        note=_say("note", prices=prices.caveat),
        new_pages=starts[1:],
        by_subject=True,
        is_form=True,
    )


def _say(key: str, **params: object) -> Text:
    return Text(f"wells_card.{key}", **params)


def _rows(study: Study, well: Well, plan: Plan) -> list[_Row]:
    rows = [_now(study, well, plan)]
    for number, advice in enumerate(plan.advice[:MAX_INSPECTIONS], 1):
        when = study.inspection_name(number)
        if np.isnan(advice.below):
            rows.append((when, _say("from", level=well.level(study.terms.limit)), _say("leave"), np.nan))
        elif number == 1:
            rows += _by_reading(study, well, plan)
        else:
            order = _say("clean", to=well.level(advice.to, False))
            rows.append((when, _say("under", level=well.level(advice.below)), order, advice.cost))
    limit = _say("under", level=well.level(study.terms.limit))
    return [*rows, (_say("always"), limit, _say("emergency"), study.terms.costs.failure)]


def _now(study: Study, well: Well, plan: Plan) -> _Row:
    last = well.level(well.history.health)
    reading = _say("last", level=last) if study.evidence else last
    if rate := well.history.rates.reference:
        reading = _say("last_at_rate", level=last, rate=well.history.rates.say(rate))
    if plan.amount_now:
        return _say("now"), reading, _say("clean_now", to=well.level(well.health_now + plan.amount_now)), plan.cost_now
    cost = study.terms.costs.failure if plan.has_failed else np.nan
    if well.is_due and not plan.has_failed and not np.isnan(below := plan.advice[0].below):
        return study.year_name(0), reading, _say("test_now", level=well.level(below)), study.terms.costs.inspection
    return _say("now"), reading, present_advice(study, well, plan) or _say("wait"), cost


def _by_reading(study: Study, well: Well, plan: Plan) -> list[_Row]:
    """The next inspection in full, since a well that is found lower cannot be brought back as far."""
    advice, when = plan.advice[0], study.inspection_name(1)
    below = well.level(advice.below)
    rows: list[_Row] = [
        (when, _say("from", level=below), _say("leave"), np.nan),
        (when, _say("just_under", level=below), _say("clean", to=well.level(advice.to, False)), advice.cost),
    ]
    lower = advice.below - _LOWER * (advice.below - study.terms.limit)
    won = amount_at(plan.ladder, plan.rule.targets[1], lower, float(well.recovery.value))
    for at, amount in zip(lower, won, strict=True):
        order = _say("clean", to=well.level(at + amount, False)) if amount else _say("hopeless")
        cost = float(study.terms.costs.cleaning(amount)) if amount else np.nan
        rows.append((when, _say("about", level=well.level(at)), order, cost))
    return rows

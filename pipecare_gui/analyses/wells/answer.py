"""The answer: which well comes first, what to do with each, and what it will cost."""

import numpy as np

from pipecare_gui.analyses.wells.signs import some_names
from pipecare_gui.analyses.wells.study import Study, Well
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.wells.plan import Plan
from pipecare_gui.report.model import Finding

OUTLOOK_YEARS = 5
# A saving smaller than this share of the cost is within the error of any price.
WORTH_SAYING = 0.01


def answer_findings(study: Study) -> list[Finding]:
    said: list[tuple[str, Text, Words]] = []
    if len(study.wells) > 1:
        said += [(code, text, "") for code, text in _of_all(study).items()]
    for well in study.ranked:
        own = _of_plan(study, well, well.plan) if well.plan else {}
        said += [(code, text, study.subject(well)) for code, text in {**own, "forecast": _outlook(study, well)}.items()]
    return [Finding(code, "answer", text, subject=subject) for code, text, subject in said]


def chance(value: float) -> Words:
    """A model of this kind never makes a thing certain."""
    if 0.01 <= value <= 0.99:
        return f"{value:.0%}"
    return Text("wells_say.unlikely" if value < 0.5 else "wells_say.all_but_sure")


def instruction(study: Study, well: Well, plan: Plan, inspection: int) -> Text:
    advice, when = plan.advice[inspection - 1], study.when(inspection)
    if np.isnan(advice.below):
        return Text("wells_answer.do_not_clean", when=when)
    return Text("wells_answer.clean_below", when=when, below=well.level(advice.below), to=well.level(advice.to))


def present_advice(study: Study, well: Well, plan: Plan) -> Text | None:
    if plan.has_failed:
        is_seen = well.history.health < study.terms.limit and well.history.log.untested_cleaning is None
        key = "failed" if is_seen else "probably_failed"
        return Text(f"wells_answer.{key}", health=well.health_now, limit=study.terms.limit)
    if not pays_now(plan):
        return None
    say = study.prices.say
    return Text(
        "wells_answer.clean_now",
        to=well.level(well.health_now + plan.amount_now),
        cost=say(float(study.terms.costs.cleaning(plan.amount_now))),
        saving=say(plan.saving_now),
    )


def pays_now(plan: Plan) -> bool:
    return plan.saving_now > WORTH_SAYING * plan.rule.cost


def _named(well: Well, text: Text) -> Text:
    """A well that was typed in has no name of its own."""
    return Text("wells_say.named", well=well.name, text=text) if isinstance(well.name, str) else text


def _risk(study: Study, well: Well, plan: Plan) -> Text:
    likely, slow, fast = map(chance, plan.fail_chance)
    ranged = likely if repr(slow) == repr(fast) else Text("wells_say.ranged", likely=likely, slow=slow, fast=fast)
    return Text(
        "wells_answer.risk" if study.terms.inspections else "wells_answer.risk_uninspected",
        health=well.health_now, limit=study.terms.limit, when=study.when(1), chance=ranged,
    )  # fmt: skip


def _of_plan(study: Study, well: Well, plan: Plan) -> dict[str, Text]:
    said = {}
    now = present_advice(study, well, plan)
    if now and plan.has_failed:
        said["below_limit"] = _named(well, now)
    if plan.advice:
        said["rule"] = _named(well, instruction(study, well, plan, 1))
    if not plan.has_failed:
        said["fail_chance"] = _named(well, _risk(study, well, plan))
        if now:
            said["clean_now"] = _named(well, now)
    costs = {name: outcome.cost for name, outcome in plan.outcomes.items()}
    return said | {code: _named(well, text) for code, text in _of_money(study, costs, plan.cost_by_inspections).items()}


def _of_money(study: Study, costs: dict[str, float], by_count: dict[int, float]) -> dict[str, Text]:
    say, terms = study.prices.say, study.terms
    key = "wells_answer.cost_discounted" if terms.discount else "wells_answer.cost"
    said = {"cost": Text(key, years=terms.horizon, **{name: say(cost) for name, cost in costs.items()})}
    best = min(by_count, key=by_count.__getitem__)
    if (saving := costs["best"] - by_count[best]) > WORTH_SAYING * costs["best"]:
        said["inspections"] = Text(
            "wells_answer.other_count" if best else "wells_answer.no_inspections",
            best=best, every=round(terms.horizon / (best + 1), 1), planned=terms.inspections, saving=say(saving),
        )  # fmt: skip
    return said


def cost_by_inspections(study: Study) -> dict[int, float]:
    """For all the wells, at the counts that were tried for each."""
    tables = [plan.cost_by_inspections for _, plan in study.planned]
    return {
        count: sum(table[count] for table in tables) for count in tables[0] if all(count in each for each in tables)
    }


def _of_all(study: Study) -> dict[str, Text]:
    if not study.planned:
        worst = study.ranked[0]
        return {"first_well": Text("wells_answer.lowest", count=len(study.wells), text=_outlook(study, worst))}
    said = {}
    if failed := [well.name for well, plan in study.planned if plan.has_failed]:
        said["below_limit"] = Text("wells_answer.some_failed", wells=some_names(failed), limit=study.terms.limit)
    if sound := [(well, plan) for well, plan in study.planned if not plan.has_failed]:
        well, plan = sound[0]
        rule = instruction(study, well, plan, 1) if plan.advice else ""
        key = "wells_answer.first_of_rest" if failed else "wells_answer.first"
        said["first_well"] = Text(key, well=well.name, risk=_risk(study, well, plan), rule=rule)
    if early := [(well, plan) for well, plan in sound if pays_now(plan)]:
        said["clean_now"] = Text(
            "wells_answer.some_now",
            wells=some_names([well.name for well, _ in early]),
            cost=study.prices.say(sum(float(study.terms.costs.cleaning(plan.amount_now)) for _, plan in early)),
            saving=study.prices.say(sum(plan.saving_now for _, plan in early)),
        )
    years = study.terms.horizon
    said["spending"] = Text(
        "wells_answer.spending",
        count=len(study.wells),
        total=study.prices.say(study.by_year("best", "total").sum() / years),
        emergencies=study.prices.say(study.by_year("best", "emergencies").sum() / years),
    )
    costs = {name: study.total_cost(name) for name in study.planned[0][1].outcomes}
    return said | _of_money(study, costs, cost_by_inspections(study))


def _outlook(study: Study, well: Well) -> Text:
    key = "wells_answer.outlook" if study.evidence else "wells_answer.outlook_typed"
    ahead = well.forecast.estimate(OUTLOOK_YEARS)
    return _named(well, Text(key, health=well.history.health, years=OUTLOOK_YEARS, **ahead))

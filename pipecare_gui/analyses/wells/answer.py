"""The answer: what to budget, which well comes first, and what to do with each."""

import numpy as np

from pipecare_gui.analyses.wells.anomalies import some_names
from pipecare_gui.analyses.wells.opening import opening_work
from pipecare_gui.analyses.wells.study import RULES, Study, Well, total_cost
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.wells.control import plan_year
from pipecare_gui.models.wells.plan import WORTH_HAVING, Plan, cheapest
from pipecare_gui.report.model import Finding

OUTLOOK_YEARS = 5


def answer_findings(study: Study) -> list[Finding]:
    said: list[tuple[str, Text, Words]] = [("spending", _budget(study), "")] if study.planned else []
    if len(study.wells) > 1:
        said += [(code, text, "") for code, text in _of_all(study).items()]
    for well in study.ranked:
        own = (_of_plan(study, well, well.plan) if well.plan else {}) | {"forecast": _outlook(study, well)}
        said += [(code, study.named(well, text), study.subject(well)) for code, text in own.items()]
    advice = {"below_limit": Text("wells_advice.below_limit"), "inspections": Text("wells_advice.inspections")}
    return [Finding(code, "answer", text, subject=subject, advice=advice.get(code, "")) for code, text, subject in said]


def present_advice(study: Study, well: Well, plan: Plan) -> Text | None:
    """What cannot wait for the first inspection."""
    if plan.has_failed:
        is_seen = well.history.health < study.terms.limit and well.history.log.untested_cleaning is None
        key = "failed" if is_seen else "probably_failed"
        return Text(f"wells_answer.{key}", health=well.health_now, limit=study.terms.limit)
    if not plan.amount_now:
        return None
    return Text(
        "wells_answer.clean_now", to=well.level(well.health_now + plan.amount_now), prices=study.prices.caveat,
        cost=study.prices.say_exactly(plan.cost_now), saving=study.prices.say(plan.saving_now),
    )  # fmt: skip


def _budget(study: Study) -> Text:
    say, total, yearly = study.prices.say, study.by_year("best", "total"), study.yearly_cost.estimate()
    peak: Words = ""
    if work := opening_work(study):
        amount = study.prices.say_exactly(sum(each.cost for each in work))
        key = "first_year" if study.terms.from_year_zero else "at_once"
        peak = Text(f"wells_answer.{key}", year=study.year_name(0), amount=amount)
    elif study.terms.budgeted and study.terms.interval > 1:
        year = int(plan_year(study.after_years(1)))
        peak = Text("wells_answer.inspection_year", year=study.year_name(year), amount=say(total[year]))
    return Text(
        "wells_answer.yearly", count=len(study.wells), years=study.terms.years, prices=study.prices.caveat, peak=peak,
        **{name: study.prices.say_exactly(amount) for name, amount in yearly.items()},
    )  # fmt: skip


def _chance(value: float) -> Words:
    """A model of this kind never makes a thing certain."""
    if 0.01 <= value <= 0.99:
        return f"{value:.0%}"
    return Text("wells_say.unlikely" if value < 0.5 else "wells_say.all_but_sure")


def _instruction(study: Study, well: Well, plan: Plan) -> Text:
    """For the first inspection."""
    advice, when = plan.advice[0], study.when(1)
    if np.isnan(advice.below):
        rule = Text("wells_answer.do_not_clean", when=when)
    else:
        rule = Text("wells_answer.clean_below", when=when, below=well.level(advice.below), to=well.level(advice.to))
    return Text("wells_answer.afterwards", rule=rule) if plan.has_failed or plan.amount_now else rule


def _risk(study: Study, well: Well, plan: Plan) -> Text:
    likely, slow, fast = map(_chance, plan.fail_chance)
    ranged = likely if repr(slow) == repr(fast) else Text("wells_say.ranged", likely=likely, slow=slow, fast=fast)
    return Text(
        "wells_answer.risk" if study.terms.inspections else "wells_answer.risk_uninspected",
        health=well.health_now, limit=study.terms.limit, when=study.when(1), chance=ranged,
    )  # fmt: skip


def _of_plan(study: Study, well: Well, plan: Plan) -> dict[str, Text]:
    said = {}
    if now := present_advice(study, well, plan):
        said["below_limit" if plan.has_failed else "clean_now"] = now
    if plan.advice:
        said["rule"] = _instruction(study, well, plan)
    if not plan.has_failed:
        said["fail_chance"] = _risk(study, well, plan)
    return said | _of_money(study, [plan], plan.cost_by_inspections)


def _of_money(study: Study, plans: list[Plan], by_count: dict[int, float]) -> dict[str, Text]:
    say, terms, prices = study.prices.say, study.terms, study.prices.caveat
    costs = total_cost(plans).estimate()
    extra = {rule: sum(plan.outcomes[rule].extra for plan in plans) for rule in RULES[1:]}
    total = Text(
        "wells_answer.total", years=terms.years, prices=prices,
        worth=Text("wells_answer.present_value") if terms.discount else "",
        after=Text("wells_answer.counting_after") if terms.ongoing else "",
        **{name: say(cost) for name, cost in (costs | extra).items()},
    )  # fmt: skip
    said = {"cost": total}
    best = cheapest(by_count)
    if (saving := costs["value"] - by_count[best]) > WORTH_HAVING * costs["value"]:
        said["inspections"] = Text(
            "wells_answer.other_count" if best else "wells_answer.no_inspections",
            best=best, every=round(terms.horizon / (best + 1), 1), planned=terms.inspections, saving=say(saving),
            years=terms.horizon, prices=prices,
        )  # fmt: skip
    return said


def _of_all(study: Study) -> dict[str, Text]:
    if not study.planned:
        worst = study.ranked[0]
        text = Text("wells_answer.lowest", count=len(study.wells), well=worst.name, text=_outlook(study, worst))
        return {"first_well": text}
    said, prices = {}, study.prices
    if failed := [well.name for well, plan in study.planned if plan.has_failed]:
        said["below_limit"] = Text(
            "wells_answer.some_failed", count=len(failed), wells=some_names(failed), limit=study.terms.limit
        )
    if early := [(well, plan) for well, plan in study.planned if plan.amount_now]:
        said["clean_now"] = Text(
            "wells_answer.some_now", count=len(early), wells=some_names([well.name for well, _ in early]),
            cost=prices.say_exactly(sum(prices.printed(plan.cost_now) for _, plan in early)),
            saving=prices.say(sum(plan.saving_now for _, plan in early)), prices=prices.caveat,
        )  # fmt: skip
    if sound := [(well, plan) for well, plan in study.planned if not plan.has_failed]:
        well, plan = sound[0]
        action = _instruction(study, well, plan) if plan.advice else ""
        if plan.amount_now:
            action = Text("wells_answer.do_not_wait", to=well.level(well.health_now + plan.amount_now))
        key = "wells_answer.first_of_rest" if failed else "wells_answer.first"
        said["first_well"] = Text(key, well=well.name, risk=_risk(study, well, plan), action=action)
    return said | _of_money(study, study.plans, study.cost_by_inspections())


def _outlook(study: Study, well: Well) -> Text:
    key = "wells_answer.outlook" if study.evidence else "wells_answer.outlook_typed"
    return Text(key, health=well.history.health, years=OUTLOOK_YEARS, **well.forecast.estimate(OUTLOOK_YEARS))

"""The scenarios in sentences: the answer, how far to trust it, and what was assumed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pipecare_gui.analyses.common.plans.prices import price_findings
from pipecare_gui.analyses.common.plans.rows import on_one_page
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.renewal.declaration import RenewalSettings
from pipecare_gui.analyses.renewal.study import USUAL_RATE, Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Band
from pipecare_gui.planning.renewal import MAX_STAGES, stages
from pipecare_gui.report.model import Finding

# A difference between two rules that is smaller than this is not worth choosing by.
NOTABLE_GAIN = 0.01
# Past this share of the budget, money that is left over needs a reason.
NOTABLE_UNSPENT = 0.1
# No pipe is known to last this long, so a budget that renews the network more slowly cannot be the lasting need.
LONG_CYCLE_YEARS = 200
_ANSWER = Phrases("answer", "renewal_answer")
_DIAGNOSTICS = Phrases("trust", "renewal_trust")
_ASSUMPTIONS = Phrases("data", "renewal_basis")


def all_findings(study: Study, settings: RenewalSettings) -> list[Finding]:
    return [*_answer(study), *_trust(study), *_basis(study, settings), *on_one_page(study.ground.forecast.findings)]


def _level(study: Study, band: Band, at: Any, form: str = "_ranged") -> Text:
    key = f"renewal_level.{study.ground.forecast.network}{form}"
    scale = 1.0 if study.ground.forecast.network == "mains" else 100.0
    return Text(key, **{name: scale * value for name, value in band.estimate(at).items()})


def _answer(study: Study) -> Iterator[Finding]:
    ground, money, forecast = study.ground, study.money, study.ground.forecast
    network, years = forecast.network, len(forecast.years)
    first, last = (forecast.year_name(forecast.years[at]) for at in (0, -1))
    today, renewed = _level(study, ground.none.yearly, 0, ""), study.risk.plan.renewed_m.mean()
    is_assumed = ground.costs.assumed[ground.costs.size].any()
    prices = Text("renewal_answer.assumed_prices") if is_assumed else ""
    yield _ANSWER.say(
        "by_risk", f"by_risk_{network}", budget=money.say(study.budget), prices=prices, km=renewed / 1000,
        percent=100 * renewed / ground.length_m, first=first, last=last, today=today,
        risk=_level(study, study.risk.yearly, -1), none=_level(study, ground.none.yearly, -1),
    )  # fmt: skip

    sustaining = ground.sustaining
    key = "hold_none" if sustaining.budget == 0 else "hold_never" if sustaining.budget == np.inf else "hold"
    if sustaining.budget == study.budget > 0:
        key = "hold_this"
    reach = Text("renewal_answer.or_more", low=money.say(min(sustaining.low, ground.value)))
    if sustaining.high < np.inf:
        reach = Text("renewal_answer.between", low=money.say(sustaining.low), high=money.say(sustaining.high))
    budget = money.say(min(sustaining.budget, ground.value))
    yield _ANSWER.say("holding_budget", key, today=today, last=last, budget=budget, reach=reach)

    oldest, risk = study.oldest, study.risk
    if risk.plan.cost.any() and oldest.average.value > 0:
        gain = study.gain.estimate()
        key = "same" if abs(gain["value"]) < NOTABLE_GAIN else f"better_{network}" if gain["value"] > 0 else "worse"
        levels = {each.name: _level(study, each.average, (), "_bare") for each in (oldest, risk)}
        yield _ANSWER.say("against_oldest", key, years=years, **levels, **gain)

    standard = ground.standard_life
    yield _ANSWER.say(
        "standard_life", life=ground.life, average=money.say(standard.plan.cost.mean()),
        first=money.say(standard.plan.cost[0]), last=last, level=_level(study, standard.yearly, -1, "_named"),
    )  # fmt: skip


def _trust(study: Study) -> Iterator[Finding]:
    ground, stock = study.ground, study.ground.stock
    parts = stages(stock.cost, study.budget)
    beyond = stock.renewable & (stock.cost / parts > study.budget)
    if study.budget > 0 and beyond.any():
        share = stock.length_m[beyond].sum() / ground.length_m
        yield _DIAGNOSTICS.say(
            "beyond_budget", warn=share > 0.1, count=int(beyond.sum()),
            km=stock.length_m[beyond].sum() / 1000, stages=MAX_STAGES,
        )  # fmt: skip
    elif study.risk.plan.cost.mean() < (1 - NOTABLE_UNSPENT) * study.budget:
        yield _DIAGNOSTICS.say("unspent", spent=study.money.say(study.risk.plan.cost.mean()))
    if (
        cycle := ground.value / max(ground.sustaining.budget, 1e-300)
    ) > LONG_CYCLE_YEARS and ground.sustaining.budget > 0:
        yield _DIAGNOSTICS.warn("long_cycle", cycle=float(f"{cycle:.2g}"))
    yield _DIAGNOSTICS.say("by_risk_limits", f"limits_{ground.forecast.network}")
    yield _DIAGNOSTICS.say("range", f"range_{ground.forecast.network}")


def _basis(study: Study, settings: RenewalSettings) -> Iterator[Finding]:
    ground, costs, money, forecast = study.ground, study.ground.costs, study.money, study.ground.forecast
    yield from price_findings(costs, settings)
    if settings.budget is None:
        key = "budget_holds" if study.budget == ground.sustaining.budget else "budget_usual"
        yield _ASSUMPTIONS.say("assumed_budget", key, rate=USUAL_RATE)
    yield _ASSUMPTIONS.say(
        "plan", "plan" if settings.start else "plan_after_records", years=len(forecast.years),
        first=forecast.year_name(forecast.years[0]), km=ground.length_m / 1000, value=money.say(ground.value),
    )  # fmt: skip
    if not settings.standard_life:
        yield _ASSUMPTIONS.say("assumed_life", "life", life=ground.life)

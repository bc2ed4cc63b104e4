"""The plan in sentences: next year's jobs, where they lead, and the other scenarios."""

from collections.abc import Iterator

import numpy as np

from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.renewal.study import Study
from pipecare_gui.analyses.renewal.wording import about, level, sustaining_range, year_name
from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Finding

# A difference between two rules that is smaller than this is not worth choosing by.
NOTABLE_GAIN = 0.01
_ANSWER = Phrases("answer", "renewal_answer")


def answer_findings(study: Study) -> Iterator[Finding]:
    ground, years, at = study.ground, study.ground.forecast.years, study.horizon
    renewed, last = study.risk.plan.renewed_m.mean(), year_name(years[-1])
    prices = Text("renewal_answer.assumed_prices") if ground.costs.basis != "own" else ""
    if jobs := study.first_jobs:
        yield _ANSWER.say(
            "first_year", f"first_year_{study.network}", year=year_name(years[0]), count=len(jobs),
            metres=study.first_metres, cost=study.unit.say(study.first_cost), name=jobs[0].name,
        )  # fmt: skip
    yield _ANSWER.say(
        "by_risk", f"by_risk_{study.network}", budget=study.unit.say(study.budget), prices=prices, km=renewed / 1000,
        percent=100 * renewed / ground.length_m, last=year_name(years[at]),
        risk=level(study, study.risk.yearly, at), none=level(study, ground.none.yearly, at),
    )  # fmt: skip

    sustaining = ground.sustaining.budget
    free = "hold_none" if ground.sustaining.high > 0 else "hold_flat"
    key = free if sustaining == 0 else "hold_never" if sustaining == np.inf else "hold"
    yield _ANSWER.say(
        "holding_budget", "hold_this" if sustaining == study.budget > 0 else key, last=last,
        today=level(study, ground.none.yearly, 0, ""), budget=study.unit.say(min(sustaining, ground.value)),
        reach=sustaining_range(study),
    )  # fmt: skip

    oldest, risk = study.oldest, study.risk
    if risk.plan.cost.any() and oldest.average.value > 0:
        gain = study.gain.estimate()
        key = f"better_{study.network}" if gain["value"] > 0 else "worse"
        if abs(gain["value"]) < NOTABLE_GAIN or gain["low"] < 0 < gain["high"]:
            key = "same"
        levels = {each.name: level(study, each.average, (), "_bare") for each in (oldest, risk)}
        yield _ANSWER.say("against_oldest", key, years=len(years), **levels, **gain)

    standard = ground.standard_life
    yield _ANSWER.say(
        "standard_life", life=ground.life, average=about(study, standard.plan.cost.mean()),
        first=about(study, standard.plan.cost[0]), last=last, level=level(study, standard.yearly, -1, "_named"),
    )  # fmt: skip

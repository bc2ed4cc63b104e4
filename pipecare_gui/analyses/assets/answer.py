"""The answer, what could not be classed, and what the tables rest on."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from pipecare_gui.analyses.assets.declaration import AssetsSettings
from pipecare_gui.analyses.assets.key_figures import NOTABLE_SHARE
from pipecare_gui.analyses.assets.study import Study
from pipecare_gui.analyses.assets.survey import OLDEST
from pipecare_gui.analyses.common.plans.prices import price_findings
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.text import Text, Words
from pipecare_gui.core.years import fiscal_year
from pipecare_gui.report.model import Finding

_ANSWERS = Phrases("answer", "assets_answer")
_DIAGNOSTICS, _ASSUMPTIONS = Phrases("trust", "assets_trust"), Phrases("data", "assets_basis")


def all_findings(study: Study, settings: AssetsSettings) -> list[Finding]:
    return [*_answers(study), *_diagnostics(study, settings), *_assumptions(study, settings)]


def _answers(study: Study) -> Iterator[Finding]:
    say, (statutory, realistic) = study.unit.say, study.demands
    beside: Words = ""
    if study.planned and 0 < (budget := study.planned.sustaining.budget) < math.inf:
        cycle = float(f"{cycle_years(study, budget):.2g}")
        beside = Text(f"assets_{study.network}.beside", budget=say(budget), cycle=cycle)
    yield _ANSWERS.say(
        "demand", years=len(study.years), life=study.life, statutory=say(statutory.average_cost),
        realistic=say(realistic.average_cost), lives=Text(f"assets_{study.network}.lives"), beside=beside,
        dated=Text("assets_answer.dated_only") if study.undated_m else "",
    )  # fmt: skip
    if study.planned:
        yield _sustaining(study)
    shares, planned = study.over_life(study.health), study.planned_health
    with_plan: Words = ""
    if study.planned and planned is not None:
        with_plan = Text(
            "assets_answer.with_plan", budget=say(study.planned.budget), share=study.over_life(planned)[-1]
        )
    yield _ANSWERS.say(
        "over_life", km=study.pipes.total_m / 1000, life=study.life, start=study.start, share=shares[0],
        end=int(study.years[-1]), later=shares[-1], with_plan=with_plan,
    )  # fmt: skip
    old = {name: study.family_m(name) for name in ("cip", "acp")}
    if parts := [Text(f"assets_answer.{name}", km=metres / 1000) for name, metres in old.items() if metres]:
        yield _ANSWERS.say("old_materials", parts=parts)
    if study.surveyed:
        key = "target_life" if study.surveyed.life.value < OLDEST else "target_life_unreached"
        yield _ANSWERS.say("target_life", key, grade=study.surveyed.grade, **study.surveyed.life.estimate())
    if study.network == "sewers":
        key = "saving" if study.yearly_saving >= 0 else "no_saving"
        yield _ANSWERS.say("saving", key, life=study.life, amount=say(abs(study.yearly_saving)))


def cycle_years(study: Study, budget: float) -> float:
    """How long it would take to renew every pipe once."""
    return study.value / budget if budget > 0 else math.inf


def _sustaining(study: Study) -> Finding:
    """The budget that holds today's level, beside what age alone asks for."""
    assert study.planned is not None
    sustaining, say = study.planned.sustaining, study.unit.say
    level = Text(f"assets_{study.network}.level")
    if study.network == "mains" and not study.accidents:
        level = Text("assets_mains.level_unrecorded")
    if not 0 < sustaining.budget < math.inf:
        return _ANSWERS.say("holding_budget", "holds_anyway" if sustaining.budget == 0 else "cannot_hold", level=level)
    cycle, life = cycle_years(study, sustaining.budget), float(np.average(study.realistic_life, weights=study.cost))
    ends = {"low": say(sustaining.low), "high": say(sustaining.high) if math.isfinite(sustaining.high) else ""}
    return _ANSWERS.say(
        "holding_budget", level=level, years=len(study.years), budget=say(sustaining.budget),
        reach=Text("assets_answer.between" if ends["high"] else "assets_answer.or_more", **ends),
        cycle=float(f"{cycle:.2g}"), life=life, warning=Text("assets_answer.put_off") if cycle > 1.5 * life else "",
    )  # fmt: skip


def _diagnostics(study: Study, settings: AssetsSettings) -> Iterator[Finding]:
    total, today = study.pipes.total_m, fiscal_year(date.today())
    if not settings.start and study.start < today:
        yield replace(_DIAGNOSTICS.warn("start_past", start=study.start, today=today), setting="start")
    if undated := study.undated_m:
        cost = study.unit.say(float(study.cost[np.isnan(study.pipes.laid)].sum()))
        share, added = undated / total, study.undated_yearly_cost
        more = Text("assets_trust.as_estimated", amount=study.unit.say(added)) if added else ""
        yield _DIAGNOSTICS.say(
            "no_year", warn=share > NOTABLE_SHARE, km=undated / 1000, share=share, cost=cost, more=more
        )
    for reason in study.refusals:
        yield _DIAGNOSTICS.warn("ledger_only", reason=reason)
    if study.survey and study.surveyed:
        if study.surveyed.is_extrapolated and not settings.target_life:
            ages = {"oldest": study.surveyed.oldest_seen, "life": study.lives["target_life"]}
            yield replace(_DIAGNOSTICS.warn("beyond_records", **ages), setting="target_life")
        # What casts doubt on the survey's curves casts it on the target life.
        doubts = (each for each in study.survey.findings if each.level == "warning" and each.topic == "trust")
        yield from (
            replace(each, place="model", beside="", setting="")
            for each in doubts
            if not each.subject and each.code != "beyond_ages"
        )
    yield from price_findings(study.costs, settings)
    if study.network == "mains" and (unknown := study.seismic_m("unknown")):
        yield _DIAGNOSTICS.say(
            "no_joint", warn=unknown > NOTABLE_SHARE * total, km=unknown / 1000, share=unknown / total
        )


def _assumptions(study: Study, settings: AssetsSettings) -> Iterator[Finding]:
    if study.network == "mains":
        yield _ASSUMPTIONS.say("lives")
    else:
        key = "target_given" if settings.target_life else "target_surveyed" if study.surveyed else "target_assumed"
        own = {kind.life_key: kind.label for kind in study.kinds if kind.life_key != "target_life"}
        others = [
            Text("assets_basis.life_of", kind=label, life=study.lives[name])
            for name, label in own.items()
            if study.lives[name] != study.lives["target_life"]
        ]
        by_kind = Text("assets_basis.by_kind", lives=others) if others else ""
        yield _ASSUMPTIONS.say("lives", key, life=study.lives["target_life"], by_kind=by_kind)
    if study.pipes.ledger is None:
        yield _ASSUMPTIONS.say("surveyed_only", count=int((study.pipes.length_m > 0).sum()))
    if marked := study.pipes.metres(np.isfinite(study.pipes.laid) & ~study.pipes.dated):
        yield _ASSUMPTIONS.say("renewed_undated", km=marked / 1000, year=study.pipes.last_year)
    yield _ASSUMPTIONS.say("definitions")

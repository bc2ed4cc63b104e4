"""How far to trust the plan, and what it rests on."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
from scipy.special import bdtr

from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.analyses.wells.anomalies import some_names
from pipecare_gui.analyses.wells.declaration import WellsSettings
from pipecare_gui.analyses.wells.fitting import FittedLog
from pipecare_gui.analyses.wells.inputs import History
from pipecare_gui.analyses.wells.study import Study, Well
from pipecare_gui.core.text import Text
from pipecare_gui.core.years import fiscal_year
from pipecare_gui.models.wells.logs import MAX_TESTS_A_CYCLE
from pipecare_gui.models.wells.plan import Plan
from pipecare_gui.report.model import Finding

FEW_STEPS, FEW_CLEANINGS = 20, 3
WILD_NOISE = 0.25
MAX_BREAKS = 0.25
TYPED_WELL = ("health", "first_capacity", "capacity_unit")
_DIAGNOSTICS, _ASSUMPTIONS = Phrases("trust", "wells_trust"), Phrases("data", "wells_basis")


def _labels(keys: list[str]) -> list[Text]:
    return [Text("wells_say.quoted", text=Text(f"wells_setting.{key}")) for key in keys]


def _priced(keys: list[str]) -> list[Text]:
    return [Text(f"wells_money.{key}") for key in keys]


def diagnostic_findings(study: Study, settings: WellsSettings) -> list[Finding]:
    findings = _of_log(study, study.evidence, settings) if study.evidence else _of_no_log(study, settings)
    if study.planned:
        findings += _of_prices(study, settings)
    # Only a poor fit, or no log at all, bears on the amounts more than made-up prices do.
    findings.sort(key=lambda each: {"poor_fit": 0, "costs_assumed": 1 if study.evidence else 2}.get(each.code, 2))
    for well in study.ranked:
        decline = {name: 1 - math.exp(-value) for name, value in well.decline.estimate().items()}
        parts = {
            name: Text(f"wells_trust.{name}_stated" if settings.given(name) else f"wells_trust.{name}", **values)
            for name, values in (("decline", decline), ("recovery", well.recovery.estimate()))
        }
        text = study.named(well, Text("wells_trust.pace", **parts))
        findings.append(Finding("decline", "trust", text, subject=study.subject(well)))
        if well.plan and well.plan.advice:
            text = study.named(well, _sensitivity(study, well, well.plan))
            findings.append(Finding("sensitivity", "trust", text, place="detail", subject=study.subject(well)))
    return findings


def start_findings(study: Study, settings: WellsSettings) -> list[Finding]:
    today = fiscal_year(date.today())
    if study.start is None or settings.given("start") or study.start + 1 >= today:
        return []
    return [replace(_DIAGNOSTICS.warn("start_past", start=study.start, today=today), setting="start")]


def _sensitivity(study: Study, well: Well, plan: Plan) -> Text:
    cases = plan.what_if.values()
    thresholds = [case.first.below for case in cases if not np.isnan(case.first.below)]
    regret = max(case.kept_cost - case.best_cost for case in cases)
    if not thresholds:
        return Text("wells_trust.never_pays")
    return Text(
        "wells_trust.moves" if len(thresholds) == len(cases) else "wells_trust.moves_or_stops",
        low=well.level(min(thresholds), False), high=well.level(max(thresholds)),
        regret=study.prices.say(max(regret, 0.0)),
    )  # fmt: skip


def _of_no_log(study: Study, settings: WellsSettings) -> list[Finding]:
    findings = []
    if assumed := [key for key in ("decline", "recovery") if not settings.given(key)]:
        what = Text(f"wells_trust.typical_{'_and_'.join(assumed)}")
        findings.append(_DIAGNOSTICS.warn("few_data", "no_log", what=what, settings=_labels(assumed)))
    if not settings.given("health"):
        findings.append(_ASSUMPTIONS.say("new_well"))
    return findings


def _of_log(study: Study, evidence: FittedLog, settings: WellsSettings) -> list[Finding]:
    logs, fit, test = [each.log for each in evidence.histories], evidence.fit, evidence.back_test
    tests = sum(each.tests for each in evidence.histories)
    used = Text("wells_basis.log", wells=len(logs), tests=tests, cleanings=sum(len(log.cleaned) for log in logs))
    findings = [Finding("basis", "data", used), *_of_corrections(evidence.histories, settings)]
    if study.planned:
        findings.append(_ASSUMPTIONS.say("start", "start_fiscal" if study.start else "undated", year=study.start))
    if thinned := sum(len(log.years) for log in logs) - len(fit.cycles.years):
        findings.append(_ASSUMPTIONS.detail("thinned", count=thinned, most=MAX_TESTS_A_CYCLE))
    if unused := [key for key in TYPED_WELL if settings.given(key)]:
        findings.append(_DIAGNOSTICS.warn("setting_unused", "typed_unused", settings=_labels(unused)))

    if evidence.steps < FEW_STEPS and not settings.given("decline"):
        findings.append(_DIAGNOSTICS.warn("few_data", "few_tests", count=evidence.steps))
    if len(evidence.cleanings.well) < FEW_CLEANINGS and study.planned and not settings.given("recovery"):
        findings.append(_DIAGNOSTICS.warn("few_data", "few_cleanings", count=len(evidence.cleanings.well)))
    breaks = int((fit.break_chance > 0.5).sum())
    if fit.noise > WILD_NOISE or breaks >= max(3, MAX_BREAKS * evidence.steps):
        findings.append(_DIAGNOSTICS.warn("poor_fit", "erratic"))
    if test:
        count = len(test.seen)
        figures = {"count": count, "held": test.held, "error": 100 * test.error, "common": 100 * test.common_rate_error}
        findings += [_DIAGNOSTICS.essential("back_test", **figures), _DIAGNOSTICS.detail("back_test_method", **figures)]
        if test.held < 0.8 * count and bdtr(test.held, count, 0.9) < 0.02:
            findings.append(_DIAGNOSTICS.warn("poor_fit", "ranges_too_narrow"))
    else:
        findings.append(_DIAGNOSTICS.say("not_tested"))
    at_odds = [
        well.name
        for well in study.ranked
        if not well.fitted_decline.low <= well.decline.value <= well.fitted_decline.high
    ]
    if at_odds:
        findings.append(_DIAGNOSTICS.warn("stated_differs", wells=some_names(at_odds)))
    return findings


def _of_corrections(histories: list[History], settings: WellsSettings) -> Iterator[Finding]:
    """What was done to the readings before they were compared."""
    if stepped := [each for each in histories if each.rates.reference]:
        rates = [
            Text("wells_basis.well_at", well=each.name, rate=each.rates.say(each.rates.reference or 0))
            for each in stepped
        ]
        count = sum(each.rates.step_tests for each in stepped)
        yield _ASSUMPTIONS.say("step_tests", count=count, rates=some_names([*rates]))
    elif settings.reference_rate:
        yield _DIAGNOSTICS.warn("setting_unused", "no_step_tests")
    if seasonal := [each for each in histories if each.season]:
        swing = max(each.season for each in seasonal)
        yield _ASSUMPTIONS.say("seasons", wells=some_names([each.name for each in seasonal]), swing=swing)
    if frequent := [each.name for each in histories if each.tests > len(each.log.years)]:
        yield _ASSUMPTIONS.say("by_quarter", wells=some_names(frequent))
    if remarked := sum(each.remarked for each in histories):
        yield _ASSUMPTIONS.say("remarked_cleanings", count=remarked)


def _of_prices(study: Study, settings: WellsSettings) -> list[Finding]:
    prices, terms, findings = study.prices, study.terms, []
    if prices.examples:
        warning = _DIAGNOSTICS.warn("costs_assumed", "example_costs", work=_priced(prices.examples))
        findings.append(replace(warning, setting=prices.examples[0]))
    if prices.from_log:
        findings.append(_ASSUMPTIONS.say("costs_from_log", work=_priced(prices.from_log)))
    if settings.cost_light is not None:
        priced = float(terms.costs.cleaning(prices.found["restores_light"]))
        if not math.isclose(priced, settings.cost_light, rel_tol=0.01):
            findings.append(_DIAGNOSTICS.warn("costs_adjusted", "light_repriced", cost=prices.say(priced)))
    most = max(float(well.recovery.value) for well in study.wells) * (1 - terms.limit)
    if settings.restores_thorough is not None and settings.restores_thorough > 1.1 * most:
        findings.append(_DIAGNOSTICS.warn("beyond_recovery", most=100 * most))
    say, costs = prices.say, terms.costs
    text = Text(
        "wells_basis.terms_ongoing" if terms.ongoing else "wells_basis.terms",
        count=terms.inspections, years=terms.horizon, every=round(terms.interval, 1),
        limit=terms.limit, inspection=say(costs.inspection), cleaning=say(float(costs.cleaning(0.1))),
        failure=say(costs.failure),
    )  # fmt: skip
    return [*findings, Finding("terms", "data", text)]

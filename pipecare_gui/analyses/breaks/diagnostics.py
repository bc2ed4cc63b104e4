"""How far to trust the forecast and the ranking."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.analyses.common.problems import count_causes
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.text import Text
from pipecare_gui.models.breaks import checks
from pipecare_gui.models.breaks.backtest import BackTest
from pipecare_gui.report.model import Finding

FEW_BREAKS = 30
FEW_YEARS = 3
FEW_GROUP_BREAKS = 5
FEW_TEST_BREAKS = 20
# The share of the length, or of the forecast, from which something is worth a sentence.
NOTABLE_SHARE = 0.1
USELESS_RANGE = 100
TOP_PERCENT = 10
_RULES = ("oldest", "past_breaks")
_DIAGNOSTICS = Phrases("trust", "trust")


def diagnostic_findings(study: Study) -> list[Finding]:
    findings = [*_enough_data(study), *_left_out(study), *_set_aside(study)]
    if len(study.counts.year):
        findings += [*_fit(study), *_extrapolation(study)]
    if study.back_test:
        findings += _back_test(study, study.back_test)
    elif study.inputs.mains is not None:
        key = "no_back_test" if study.inputs.information == "breaks" else "ranking_by_age"
        key = "ranking_by_ledger" if key == "ranking_by_age" and study.past.certain.any() else key
        findings.append(replace(_DIAGNOSTICS.say("no_back_test", key), place="risk"))
    return [*findings, _DIAGNOSTICS.say("range")]


def _enough_data(study: Study) -> Iterator[Finding]:
    inputs = study.inputs
    years = float(inputs.period.coverage.sum())
    if inputs.information == "pipes":
        yield _DIAGNOSTICS.warn("few_data", "ledger_alone")
    elif inputs.breaks < FEW_BREAKS:
        yield _DIAGNOSTICS.warn("few_data", "few_breaks", breaks=inputs.breaks)
    elif years < FEW_YEARS:
        yield _DIAGNOSTICS.warn("few_data", "few_years", years=years)
    elif len(inputs.groups) > 1:
        thin = study.group_breaks < FEW_GROUP_BREAKS
        share = study.by_group(study.outlook.breaks)[thin].sum() / study.outlook.breaks.sum()
        groups = [group.label for group, marked in zip(inputs.groups, thin, strict=True) if marked]
        if share > NOTABLE_SHARE:
            yield _DIAGNOSTICS.warn("few_data", "thin_groups", groups=groups, least=FEW_GROUP_BREAKS)
        elif groups:
            yield _DIAGNOSTICS.detail("thin_groups", groups=groups, least=FEW_GROUP_BREAKS)
    if study.totals.high[0] > USELESS_RANGE * max(study.totals.value[0], 1):
        yield _DIAGNOSTICS.warn("few_data", "useless_range")
    if inputs.information == "yearly_totals":
        yield _DIAGNOSTICS.say("totals_only")


def _left_out(study: Study) -> Iterator[Finding]:
    inputs = study.inputs
    if inputs.information == "ledger_counts" and not inputs.counted_from:
        yield replace(
            _DIAGNOSTICS.warn("few_data", "counted_years", years=len(inputs.period.years)), setting="records_from"
        )
    if inputs.unusual:
        name = inputs.period.calendar.name
        years = [
            Text("trust.one_year", year=name(each.year), breaks=each.breaks, usual=each.usual)
            for each in inputs.unusual
        ]
        finding = _DIAGNOSTICS.essential("unusual_year", warn=not inputs.unusual_given, years=years)
        yield replace(finding, setting="unusual_years")


def _set_aside(study: Study) -> Iterator[Finding]:
    used = study.inputs.breaks
    aside = [each for each in study.inputs.set_aside if each.cause.key != "cause.on_service_pipe"]
    if aside and used:
        value, share = study.totals.value[0], len(aside) / (used + len(aside))
        yield _DIAGNOSTICS.say(
            "set_aside", warn=share > NOTABLE_SHARE, count=len(aside), causes=count_causes(aside), percent=100 * share,
            value=value, with_them=value / (1 - share),
        )  # fmt: skip


def _fit(study: Study) -> Iterator[Finding]:
    years = checks.by_year(study.counts, study.fit)
    if not study.fit.converged:
        yield _DIAGNOSTICS.warn("poor_fit", "not_converged")
    if checks.disagree(years.observed.sum(), years.fitted.sum()):
        yield _DIAGNOSTICS.warn("poor_fit", "total_gap", observed=years.observed.sum(), fitted=years.fitted.sum())
    elif not study.counts.totals:
        gaps = []
        for at, group in enumerate(study.inputs.groups):
            bands = checks.by_age(study.counts, study.fit, at)
            for age, observed, fitted in zip(bands.position, bands.observed, bands.fitted, strict=True):
                if checks.disagree(observed, fitted):
                    gaps.append(
                        (
                            abs(observed - fitted),
                            Text("trust.gap", group=group.label, age=round(age), observed=observed, fitted=fitted),
                        )
                    )
        if gaps:
            largest = [text for _, text in sorted(gaps, key=lambda gap: -gap[0])[:3]]
            yield _DIAGNOSTICS.warn("poor_fit", "age_gaps", gaps=largest)
    if study.inputs.information != "ledger_counts" and (factor := checks.drift(years)) is not None:
        yield replace(_DIAGNOSTICS.warn("poor_fit", "drift_up" if factor > 1 else "drift_down"), setting="records_from")
    if (seen := study.observations) and seen.zero_rows:
        many = seen.zero_rows > NOTABLE_SHARE * (seen.zero_rows + len(seen.y))
        params = {"rows": seen.zero_rows, "unused": len(seen.unused_rows)}
        yield (
            _DIAGNOSTICS.warn("poor_fit", "zero_counts", **params)
            if many
            else _DIAGNOSTICS.say("zero_counts", **params)
        )


def _extrapolation(study: Study) -> Iterator[Finding]:
    falling = [group.label for group, curve in zip(study.inputs.groups, study.fit.curves, strict=True) if curve.b < 0]
    if falling:
        yield _DIAGNOSTICS.detail("negative_slope", groups=falling)
    last = int(study.years[-1])
    share = checks.share_beyond_ages_seen(study.counts, study.inputs.network, last, study.forecast.by_pipe(last))
    if share > 2 * NOTABLE_SHARE:
        yield _DIAGNOSTICS.essential("beyond_ages", share=share, year=study.inputs.period.calendar.name(last))


def beaten_rules(test: BackTest) -> list[str] | None:
    """The simple rules that the ranking clearly beat; None if it cannot be told from chance."""
    own = test.caught["model"]
    if test.breaks < FEW_TEST_BREAKS or own.value[TOP_PERCENT] <= test.by_chance[TOP_PERCENT]:
        return None
    return [key for key in _RULES if own.low[TOP_PERCENT] > test.caught[key].value[TOP_PERCENT]]


def _back_test(study: Study, test: BackTest) -> Iterator[Finding]:
    own, name, beaten = test.caught["model"], study.inputs.period.calendar.name, beaten_rules(test)
    others = {key: test.caught[key].value[TOP_PERCENT] for key in _RULES}
    rules = "nothing" if beaten is None else "both" if len(beaten) > 1 else beaten[0] if beaten else "neither"
    verdict = Text(f"trust.beats_{rules}")
    text = Text(
        "trust.back_test", verdict=verdict if test.breaks >= FEW_TEST_BREAKS else "",
        first=name(test.years[0]), last=name(test.years[-1]), breaks=test.breaks, top=TOP_PERCENT,
        share=own.value[TOP_PERCENT], low=own.low[TOP_PERCENT], high=own.high[TOP_PERCENT], **others,
    )  # fmt: skip
    yield Finding("back_test", "trust", text, place="risk", beside="back_test", essential=True)
    if test.breaks < FEW_TEST_BREAKS:
        yield Finding("small_back_test", "trust", Text("trust.small_back_test"), place="risk", beside="back_test")
    elif own.high[TOP_PERCENT] < max(others.values()):
        yield Finding("poor_fit", "trust", Text("trust.ranking_beaten"), "warning", "risk")

    inside = ((test.forecast.low <= test.observed) & (test.observed <= test.forecast.high))[test.whole]
    if len(inside):
        params = {"inside": int(inside.sum()), "years": len(inside)}
        # With honest 90% ranges, most of several years fall outside about once in a hundred tests.
        missed = np.count_nonzero(~inside) > max(1, len(inside) / 2)
        yield (
            _DIAGNOSTICS.warn("poor_fit", "back_test_missed", **params)
            if missed
            else _DIAGNOSTICS.say("back_test_counts", **params)
        )

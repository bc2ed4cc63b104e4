"""The answer, in a few sentences, and the words for a mean."""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import groupby

from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.defects.forecast import DefectForecast
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import DefectStudy, GroupStudy, Result
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import Finding

# The summary speaks of this many groups, the largest. The table has them all.
LEADING_GROUPS = 4


def subject(studies: Sequence[GroupStudy], study: GroupStudy) -> Words:
    return "" if any(study is each for each in studies[:LEADING_GROUPS]) else study.group.label


def mean_words(result: Result) -> Text:
    if result.more_than is not None:
        return Text("defects.more_than", years=result.more_than)
    key = "defects.mean_open" if math.isnan(result.high) else "defects.mean"
    return Text(key, value=result.value, low=result.low, high=result.high)


def method_words(method: str) -> Words:
    """For a note. The standard method goes without saying."""
    return "" if method == "onset" else Text("defects.by_kaplan_meier")


def why_no_mean(each: DefectStudy, result: Result) -> Text:
    onsets = each.fit.onsets
    return Text(
        f"defects_status.{result.status}", found=each.found, spans=each.spans, age=float(onsets.seen.min()),
        sound=float(onsets.sound.max()),
    )  # fmt: skip


def answer_findings(inputs: Inputs, studies: Sequence[GroupStudy], forecast: DefectForecast) -> list[Finding]:
    findings = [Finding("order", "answer", _order(study), subject=subject(studies, study)) for study in studies]
    return [*findings[:LEADING_GROUPS], *_coming(inputs, forecast), *findings[LEADING_GROUPS:]]


def _order(study: GroupStudy) -> Text:
    group, ranked = study.group.label, study.ranked
    if not ranked:
        if shown := [each for each in study.defects if each.result.curve]:
            return Text(
                "defects.only_unranked", group=group, defect=shown[0].defect.name, mean=mean_words(shown[0].result)
            )
        return Text("defects.no_order", group=group, spans=study.spans)
    first = ranked[0]
    if not first.result.has_mean:
        return Text("defects.all_late", group=group, years=min(each.result.more_than or math.inf for each in ranked))
    if len(study.defects) == 1:
        return Text("defects.only", group=group, defect=first.defect.name, mean=mean_words(first.result))
    early = [each.defect.name for each in study.undated_but_commoner]
    key = "defects.first_of_those" if early else "defects.first"
    parts = [Text(key, group=group, defect=first.defect.name, mean=mean_words(first.result), early=early)]
    timed = [each for each in ranked[1:] if each.result.has_mean]
    if alongside := [_with_age(each) for each in timed if each.result.tier == 1]:
        parts.append(Text("defects.alongside", defects=alongside))
    later = groupby((each for each in timed if each.result.tier != 1), key=lambda each: each.result.tier)
    # The table has the tiers after the second.
    if second := next((list(map(_with_age, own)) for _, own in later), None):
        parts.append(Text("defects.then_together" if len(second) > 1 else "defects.then", defects=second))
    return reduce(lambda first, second: Text("defects.sentences", first=first, second=second), parts)


def _with_age(each: DefectStudy) -> Text:
    return Text("defects.with_age", defect=each.defect.name, value=each.result.value)


def _coming(inputs: Inputs, forecast: DefectForecast) -> list[Finding]:
    findings = []
    if (most := forecast.fastest_growing) is not None:
        having = forecast.outlooks[most].having.band
        then = {key: round(each) for key, each in having.estimate(-1).items()}
        text = Text(
            "defects.growth", defect=inputs.defects[most].name, spans=forecast.spans,
            now=round(having.value[0]), year=forecast.name(-1), **then,
        )  # fmt: skip
        advice = "" if forecast.costs else Text("defects.bill_advice")
        findings.append(Finding("forecast", "answer", text, place="risk", advice=advice))
    if forecast.costs:
        backlog, new = forecast.bill(lambda each: each.having), forecast.bill(lambda each: each.new_in_all)
        text = Text(
            "defects.bill", backlog=_money(backlog.estimate(0), forecast.money),
            new=_money(new.estimate(0), forecast.money),
            year=forecast.name(-1), defects=[inputs.defects[at].name for at in sorted(forecast.costs)],
        )  # fmt: skip
        findings.append(Finding("repair_bill", "answer", text, place="risk", beside="bill"))
    return findings


def _money(estimate: dict[str, float], money: Money) -> Text:
    return Text("defects.money", **{key: money.say(float(f"{each:.3g}")) for key, each in estimate.items()})

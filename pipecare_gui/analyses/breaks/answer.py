"""The answer, in two or three sentences."""

import numpy as np

from pipecare_gui.analyses.breaks.ranking import Ranking
from pipecare_gui.analyses.breaks.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Finding


def answer_findings(study: Study, ranking: Ranking | None) -> list[Finding]:
    name, totals = study.inputs.period.calendar.name, study.totals

    def year(key: str, at: int) -> Text:
        return Text(key, year=name(study.years[at]), value=totals.value[at], low=totals.low[at], high=totals.high[at])

    first = year("answer.next_year" if len(study.counts.year) else "answer.reference_only", 0)
    findings = [Finding("forecast", "answer", first)]
    if len(study.years) > 1:
        findings.append(Finding("outlook", "answer", year("answer.last_year", -1)))
    if ranking is not None:
        findings.append(Finding("concentration", "answer", _where(study, ranking), place="risk"))
    return findings


def worst_half(study: Study, ranking: Ranking) -> Array:
    """The mains at the top of the ranking on which half of the coming breaks are expected."""
    breaks = study.outlook.breaks
    return ranking.order[: np.searchsorted(np.cumsum(breaks[ranking.order]), breaks.sum() / 2) + 1]


def _where(study: Study, ranking: Ranking) -> Text:
    network, top = study.inputs.network, worst_half(study, ranking)
    km = network.length_km[top]
    by_group = np.bincount(network.group[top], km)
    own = network.group[top] == by_group.argmax()
    first, last = np.quantile(network.installed[top][own], [0.05, 0.95], weights=km[own], method="inverted_cdf")
    return Text(
        "answer.where" if len(study.inputs.groups) > 1 else "answer.where_one_group",
        mains=len(top),
        km=km.sum(),
        share=km.sum() / study.group_km.sum(),
        group=study.inputs.groups[by_group.argmax()].label,
        first=int(first),
        last=int(last),
    )

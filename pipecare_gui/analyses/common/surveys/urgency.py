"""緊急度 worked out from a survey's defect ranks, for the grades and for the defects.

To use it, add URGENCY_SETTINGS to the settings, count `ranked_tables` among the survey's tables, and call
`fill_grades` before any grade is read.
"""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipecare_gui.analyses.common.surveys.entries import Entries, not_inspected, read_entries
from pipecare_gui.analyses.common.surveys.grader import WHOLE_SPAN, Grader
from pipecare_gui.analyses.common.surveys.inspections import found_column, span_columns, urgency_columns
from pipecare_gui.analyses.common.surveys.settings import UrgencySettings
from pipecare_gui.analyses.common.surveys.sources import ranked_tables
from pipecare_gui.analyses.common.surveys.spans import Survey
from pipecare_gui.analyses.common.surveys.wording import UNRANKED, URGENCY_DIGITS, survey_words
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.progress import Progress, silent
from pipecare_gui.core.text import Text
from pipecare_gui.models.defects.urgency import URGENCIES, C
from pipecare_gui.report.model import Finding, Grid
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.common.vocabulary import plain
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack

_SAY = Phrases("data", "urgency")
# Of the recorded grades, this share must be 緊急度 for derived ones to stand beside them.
_SAME_SCALE = 0.8
# Past this share of disagreements, the town's rules are probably not these.
_OFTEN = 0.1
_NUMERALS = {"iii": 1, "ii": 2, "i": 3}


@dataclass(frozen=True)
class Derivation:
    """What a report adds. The arrays follow the survey's rows as they were at the call."""

    findings: list[Finding]
    grids: list[Grid]  # the inspections whose recorded 緊急度 differs from the derived one, if there are any
    stacks: list[Stack]  # the lists of defects that were read: their tables are sources, and their problems count
    ranks: NDArray[Any]  # of corrosion, sag and the defect rate
    derived: NDArray[Any]  # places in URGENCIES; -1 where there is none
    recorded: NDArray[Any]  # the same


def fill_grades(
    dataset: Dataset, survey: Survey, settings: UrgencySettings, progress: Progress = silent
) -> Derivation | None:
    """Gives each row of `survey.rows` that has ranks but no `grade` its 緊急度. None if there are no ranks.

    Call it on a Survey of inspections, before or after `find_ages`. No row is left out, and no recorded grade changes.
    A renewed span, and one whose ranks cannot be read, keep their blank. A derived grade is spelt as the survey spells
    it, or else as in URGENCIES. Nothing is filled in where the survey's grades are on another scale.
    """
    if not ranked_tables(dataset):
        return None
    rows = survey.rows
    _, spellings = _recorded(rows)
    if spellings is None:
        return None
    derivation = derive(rows, read_entries(dataset, rows, progress=progress), settings, progress)
    if derivation is not None:
        lacking = (rows["grade"] == "") & (derivation.derived >= 0)
        rows["grade"] = np.where(lacking, np.array(spellings, dtype=object)[derivation.derived], rows["grade"])
    return derivation


def derive(rows: Stack, entries: Entries, settings: UrgencySettings, progress: Progress) -> Derivation | None:
    """For entries that have been read already. Changes nothing."""
    if not entries.counts[:, :, C:].any():
        return None
    grader = Grader(rows, entries, settings)
    renewed, refused = not_inspected(rows, entries)

    def changes(worst: NDArray[Any] | None = None, pipes: float = 1.0) -> NDArray[Any]:
        progress(0.25, Text("step.preparing"))
        return np.asarray(grader.grade(worst, pipes)[1] != derived)

    ranks, derived = grader.grade()
    guessed = changes(pipes=0.5) | changes(pipes=2.0)
    # What a cell that cannot be read may hide must not matter.
    hidden = changes(worst=entries.unreadable)
    derived[hidden | renewed | refused | ~grader.is_ranked] = -1
    recorded, _ = _recorded(rows)

    findings = _outcome(rows, entries, derived, recorded, int((hidden & (rows["grade"] == "")).sum()))
    made = derived >= 0
    if count := int((made & guessed).sum()):
        findings.append(_SAY.warn("urgency_assumed", "pipes_assumed", count=count, metres=settings.urgency_pipe_m))
    if count := int((made & entries.counts[:, :, UNRANKED].any(axis=1)).sum()):
        findings.append(_SAY.warn("urgency_assumed", "unranked", count=count))
    if entries.lists is None and entries.counts[:, grader.by_pipe].max(initial=0) == 1 and not grader.given_rate.any():
        findings.append(_SAY.say("urgency_assumed", "one_pipe_each"))
    if absent := [sort for sort in WHOLE_SPAN if entries.lists is None and not grader.of_sort(sort).any()]:
        findings.append(_SAY.say("urgency_assumed", "no_column", defects=[Text(f"defect.{sort}") for sort in absent]))

    differ = np.flatnonzero(made & (recorded >= 0) & (derived != recorded))
    columns = [
        *span_columns(rows, differ),
        *urgency_columns(rows, ranks, derived, differ),
        found_column(entries, differ),
    ]
    grids = [Grid("disagreements", Text("urgency.sheet"), columns, "detail", Text("urgency.sheet_note"))]
    stacks = [] if entries.lists is None else [entries.lists]
    return Derivation(findings, grids if len(differ) else [], stacks, ranks, derived, recorded)


def _recorded(rows: Stack) -> tuple[NDArray[Any], list[str] | None]:
    """Each row's recorded 緊急度, and the survey's spelling of each; no spellings where its scale is another."""
    headers = "".join(rows.headers("grade")).casefold()
    # 1, 2 and 3 could be any scale.
    known = _NUMERALS | (URGENCY_DIGITS if "緊急度" in headers or "urgency" in headers else {})
    places, cells = factorize(rows["grade"])
    texts = [re.sub("^(緊急度|urgency)", "", plain(cell)) for cell in cells]
    meant = np.array([0 if text in survey_words("sound") else known.get(text, -1) for text in texts], dtype=np.int64)
    recorded = meant[places]
    graded = np.array([text != "" and text not in survey_words("not_surveyed") for text in texts], dtype=bool)[places]
    if (recorded >= 0).sum() < _SAME_SCALE * graded.sum() or ("健全度" in headers and graded.any()):
        return np.full(len(rows), -1), None
    spellings = [Counter(rows["grade"][recorded == at]).most_common(1) for at in range(len(URGENCIES))]
    return recorded, [own[0][0] if own else usual for own, usual in zip(spellings, URGENCIES, strict=True)]


def _outcome(
    rows: Stack, entries: Entries, derived: NDArray[Any], recorded: NDArray[Any], hidden: int
) -> list[Finding]:
    findings = []
    new, both = (derived >= 0) & (rows["grade"] == ""), (derived >= 0) & (recorded >= 0)
    if new.any():
        sound, third, second, first = np.bincount(derived[new], minlength=len(URGENCIES)).tolist()
        counts = {"count": int(new.sum()), "first": first, "second": second, "third": third, "sound": sound}
        findings.append(_SAY.say("urgency_derived", "derived_for", **counts))
    # Where sound spans are written down as sound, a row with nothing in it may not have been surveyed.
    if (recorded == 0).any() and (count := int((new & ~entries.any_found).sum())):
        findings.append(_SAY.warn("urgency_assumed", "blank_is_sound", count=count))
    if hidden:
        findings.append(_SAY.warn("urgency_not_derived", "hidden", count=hidden))
    milder, worse = (int((both & marked).sum()) for marked in (recorded < derived, recorded > derived))
    if milder + worse:
        counts = {"count": milder + worse, "both": int(both.sum()), "milder": milder, "worse": worse}
        often = milder + worse > _OFTEN * both.sum()
        findings.append(_SAY.say("urgency_disagrees", "disagree", warn=often, **counts))
    elif both.any():
        findings.append(_SAY.say("urgency_agrees", "agree", both=int(both.sum())))
    return findings

"""How far to trust the order."""

from collections.abc import Callable, Sequence

from pipecare_gui.analyses.common.problems import NOTABLE_SHARE
from pipecare_gui.analyses.defects.answer import LEADING_GROUPS, mean_words, subject, why_no_mean
from pipecare_gui.analyses.defects.declaration import DefectsSettings
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import METHODS, DefectStudy, GroupStudy
from pipecare_gui.analyses.framework.findings import Phrases, first_few
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import Finding, Place

FEW_SPANS, FEW_CASES = 30, 10
# A range whose ends are this many times apart.
WIDE = 3.0
_MAX_NAMED = 6
_DIAGNOSTICS = Phrases("trust", "defects")


def diagnostic_findings(
    inputs: Inputs, studies: Sequence[GroupStudy], corrected: int, settings: DefectsSettings
) -> list[Finding]:
    """`corrected` is the number of stand-ins for renewed pipes."""
    findings = []
    if small := [study for study in studies if study.spans < FEW_SPANS]:
        groups = _first([Text("defects.group_size", group=each.group.label, spans=each.spans) for each in small])
        findings.append(_DIAGNOSTICS.warn("few_data", "few_spans", groups=groups))
    large = [study for study in studies if study.spans >= FEW_SPANS]
    if thin := _listed(large, _is_thin):
        findings.append(_DIAGNOSTICS.warn("few_data", "few_cases", defects=thin))
    elif not small and not any(each.result.curve for study in studies for each in study.defects):
        findings.append(_DIAGNOSTICS.warn("few_data", "no_curves"))
    if settings.method == "onset" and (poor := _listed(studies, lambda each: each.fit.misfit > 0)):
        gap = 100 * max(each.fit.misfit for study in studies for each in study.defects)
        findings.append(_DIAGNOSTICS.warn("poor_fit", defects=poor, gap=gap))
    # A cell that cannot be read is more often a defect than not, so leaving it out makes the pipes look better.
    places = [inputs.entries.defects.index(each) for each in inputs.defects]
    unread = (inputs.entries.unreadable[:, places] & ~inputs.known).sum(axis=0)
    if (many := unread > NOTABLE_SHARE * inputs.found.sum(axis=0)).any():
        names = [defect.name for defect, is_many in zip(inputs.defects, many, strict=True) if is_many]
        findings.append(_DIAGNOSTICS.warn("entries_unread", "unread", defects=names, count=int(unread[many].sum())))
    if any(each.result.has_mean for study in studies for each in study.defects):
        is_sound = settings.method == "onset" and not many.any()
        clear = [study.group.label for study in large[:LEADING_GROUPS] if is_sound and _has_clear_first(study)]
        findings.append(_DIAGNOSTICS.say("verdict", "verdict_clear" if clear else "verdict", groups=clear))
    findings.append(_methods(studies, settings))
    for study in studies:
        for code, text in _of_group(study):
            minor = code == "beyond_ages" and len(studies) > 1
            # Where there is no order, the reasons are the answer's only explanation.
            is_plain = code == "close_order" or (code == "no_mean" and not study.ranked)
            about = study.group.label if minor else subject(studies, study)
            place: Place = "model" if is_plain else "detail"
            findings.append(Finding(code, "trust", text, place=place, subject=about, essential=code == "beyond_ages"))
    if count := len(inputs.renewed):
        key = "renewed_corrected" if corrected and settings.method == "onset" else "renewed"
        notable = corrected > 2 * NOTABLE_SHARE * len(inputs.last_rows)
        findings.append(_DIAGNOSTICS.say("renewed_spans", key, warn=notable, count=count, missed=corrected))
    return findings


def _first(items: list[Text]) -> list[Words]:
    return first_few(items, _MAX_NAMED, "defects.and_more")


def _listed(studies: Sequence[GroupStudy], test: Callable[[DefectStudy], bool]) -> list[Words]:
    return _first(
        [
            Text("defects.in_group", defect=each.defect.name, group=study.group.label)
            for study in studies
            for each in study.defects
            if test(each)
        ]
    )


def _is_thin(each: DefectStudy) -> bool:
    seen_sound = int((each.fit.onsets.sound > 0).sum())
    loose = not each.result.high < WIDE * each.result.low
    return each.result.has_mean and (loose or min(each.found, seen_sound) < FEW_CASES)


def _has_clear_first(study: GroupStudy) -> bool:
    if len(study.ranked) < 2 or study.undated_but_commoner:
        return False
    first, *others = study.ranked
    if not first.result.has_mean or _is_thin(first) or first.fit.misfit > 0:
        return False
    return all(
        each.result.tier != 1 and first.result.high < (each.result.more_than or each.result.low) for each in others
    )


def _methods(studies: Sequence[GroupStudy], settings: DefectsSettings) -> Finding:
    """One sentence on why they differ, with the first defect that both can date."""
    example: Text | str = ""
    for study in studies[:LEADING_GROUPS]:
        if both := [each for each in study.defects if all(result.has_mean for result in each.results.values())]:
            onset, paper = (both[0].results[method].value for method in METHODS)
            example = Text(
                "defects.example", group=study.group.label, defect=both[0].defect.name, onset=onset, paper=paper
            )
            break
    if settings.method == "onset":
        return _DIAGNOSTICS.detail("methods_differ", "why_differ", example=example)
    return _DIAGNOSTICS.warn("methods_differ", "why_differ_paper", example=example)


def _of_group(study: GroupStudy) -> list[tuple[str, Text]]:
    said, group = [], study.group.label
    if len(timed := [each for each in study.ranked if each.result.has_mean]) > 1:
        first, second = timed[:2]
        if not first.result.high < second.result.low:
            said.append(
                ("close_order", Text("defects.close", group=group, first=first.defect.name, second=second.defect.name))
            )
    if late := [each for each in study.defects if each.result.more_than is not None]:
        defects = [Text("defects.named", defect=each.defect.name, what=mean_words(each.result)) for each in late]
        said.append(("beyond_ages", Text("defects.late", group=group, oldest=study.oldest, defects=defects)))
    causes: dict[str, list[DefectStudy]] = {}
    for each in study.defects:
        if each.result.curve is None:
            causes.setdefault(repr(why_no_mean(each, each.result)), []).append(each)
    if causes:
        parts = [
            Text("defects.named", defect=[each.defect.name for each in own], what=why_no_mean(own[0], own[0].result))
            for own in causes.values()
        ]
        said.append(("no_mean", Text("defects.no_mean", group=group, parts=parts)))
    return said

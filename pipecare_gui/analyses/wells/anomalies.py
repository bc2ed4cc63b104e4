"""What a well's log shows that its keeper should look into."""

from dataclasses import replace

import numpy as np

from pipecare_gui.analyses.wells.study import Study, Well
from pipecare_gui.core.text import Text, Words, catalogue
from pipecare_gui.models.wells.fit import Fit
from pipecare_gui.report.model import Finding

STATIC_FALL_M = 1.0
# At this health or more, clogging explains little of a fall in the water.
SOUND_HEALTH = 0.9
NOTABLE_CHANGE = 1.15
SUSPECT_HEALTH = 2.0
STALE_YEARS = 3.0
NAMES_LISTED = 6
LATE_YEARS = 3.0
OLD_STATIC_YEARS = 1.5
# The weightiest first.
_WARNINGS = (
    "late_first_test",
    "rate_changed",
    "old_static_level",
    "suspect_first_test",
    "odd_test",
    "stale_test",
    "static_level",
)
# These put the health itself in doubt, so they come before any doubt about the forecast or the prices.
OF_HEALTH = _WARNINGS[:5]


def breaks_in(fit: Fit, at: int, well: Well) -> tuple[list[int], list[int]]:
    """The tests that the model cannot explain: those that rose, and those that fell."""
    cycles, health = fit.cycles, well.history.log.health
    own = range(*cycles.bounds[np.searchsorted(cycles.well, [at, at + 1])])
    pairs = [(cycles.test[each - 1], cycles.test[each]) for each in own if fit.break_chance[each] > 0.5]
    rose = [test for earlier, test in pairs if health[test] > NOTABLE_CHANGE * health[earlier]]
    return rose, [test for earlier, test in pairs if health[test] < health[earlier] / 2]


def _moment(well: Well, test: int) -> Text:
    time = well.history.log.years[test]
    return Text("common.year", year=int(time)) if well.history.is_dated else Text("wells_say.at_age", age=time)


def _pace_so_far(well: Well) -> float:
    """The yearly decline between the well's own tests; the fitted one where they span too little."""
    log = well.history.log
    tests = log.follows_a_test
    years = float(np.sum(log.years[tests] - log.years[tests - 1]))
    fall = float(np.sum(np.log(log.health[tests - 1] / log.health[tests])))
    return max(fall / years, 0.0) if years > LATE_YEARS else float(well.decline.value)


def anomalies_of(fit: Fit, at: int, well: Well) -> dict[str, Text]:
    """By the code of their finding."""
    history, anomalies = well.history, {}

    def add(code: str, **params: object) -> None:
        anomalies[code] = Text(f"wells_sign.{code}", well=well.name, **params)

    if history.years_unseen > LATE_YEARS:
        truer = history.health * np.exp(-_pace_so_far(well) * history.years_unseen)
        add("late_first_test", years=round(history.years_unseen), health=history.health, truer=float(truer))
    if rates := history.rates.spoilt:
        one, other = map(history.rates.say, rates)
        key = "rate_beyond_steps" if history.rates.step_tests else "rate_changed"
        anomalies["rate_changed"] = Text(f"wells_sign.{key}", well=well.name, one=one, other=other)
    if history.static_age > OLD_STATIC_YEARS:
        add("old_static_level", years=round(history.static_age))
    depth = history.depth[np.isfinite(history.depth)]
    # The level swings with the seasons, so a long record is judged by several tests at each end.
    end = max(1, min(len(depth) // 5, 12))
    fall = float(np.median(depth[-end:]) - np.median(depth[:end])) if len(depth) else 0.0
    if fall >= STATIC_FALL_M:
        add("static_level" if history.health >= SOUND_HEALTH else "static_level_too", fall=fall, health=history.health)
    rose, fell = breaks_in(fit, at, well)
    if rose:
        add("unrecorded_cleaning", when=[_moment(well, test) for test in rose])
    if fell:
        add("odd_test", when=[_moment(well, test) for test in fell])
    if history.log.health.max() > SUSPECT_HEALTH:
        add("suspect_first_test", times=history.log.health.max())
    if history.log.untested_cleaning is not None:
        add("untested_cleaning", health=well.health_now)
    if well.untested_years >= STALE_YEARS:
        add("stale_test", years=round(well.untested_years), health=well.health_now)
    if len(history.log.follows_a_test) == 0:
        add("pooled_only")
    return anomalies


def all_anomalies(study: Study) -> dict[Words, dict[str, Text]]:
    """By the well's name."""
    evidence = study.evidence
    return {well.name: anomalies_of(evidence.fit, at, well) if evidence else {} for at, well in enumerate(study.wells)}


def some_names(names: list[Words]) -> Text:
    more = len(names) - NAMES_LISTED
    return Text("wells_say.names_and_more" if more > 0 else "wells_say.names", names=names[:NAMES_LISTED], more=more)


def anomaly_findings(study: Study, anomalies: dict[Words, dict[str, Text]]) -> list[Finding]:
    """Each in full beside its well, and for the summary, the wells that have each sign."""
    findings, wells = [], dict[str, list[Words]]()

    def add(code: str, text: Text, subject: Words, names: list[Words]) -> None:
        def beside(section: str, **params: object) -> Words:
            return Text(f"{section}.{code}", **params) if f"{section}.{code}" in catalogue() else ""

        official = "" if subject else beside("wells_official", wells=some_names(names))
        finding = Finding(code, "data", text, subject=subject, advice=beside("wells_advice"), official=official)
        findings.append(replace(finding, topic="trust", level="warning") if code in _WARNINGS else finding)

    for well in study.ranked:
        for code, text in anomalies[well.name].items():
            add(code, text, study.subject(well), [well.name])
            wells.setdefault(code, []).append(well.name)
    for code, names in wells.items() if len(study.wells) > 1 else ():
        add(code, Text(f"wells_signs.{code}", wells=some_names(names)), "", names)
    return sorted(findings, key=lambda each: _WARNINGS.index(each.code) if each.code in _WARNINGS else len(_WARNINGS))

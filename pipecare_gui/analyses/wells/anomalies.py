"""What a well's log shows that its keeper should look into."""

import numpy as np

from pipecare_gui.analyses.wells.study import Study, Well
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.wells.fit import Fit
from pipecare_gui.report.model import Finding

STATIC_FALL_M = 1.0
# At this health or more, clogging explains little of a fall in the water.
SOUND_HEALTH = 0.9
NOTABLE_CHANGE = 1.15
SUSPECT_HEALTH = 2.0
STALE_YEARS = 3.0
NAMES_LISTED = 6
_WARNINGS = ("static_level", "odd_test", "stale_test", "suspect_first_test")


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


def anomalies_of(fit: Fit, at: int, well: Well) -> dict[str, Text]:
    """By the code of their finding."""
    history, anomalies = well.history, {}

    def add(code: str, **params: object) -> None:
        anomalies[code] = Text(f"wells_sign.{code}", well=well.name, **params)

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

    def add(code: str, text: Text, subject: Words = "") -> None:
        if code in _WARNINGS:
            findings.append(Finding(code, "trust", text, "warning", subject=subject))
        else:
            advice = Text("wells_advice.unrecorded_cleaning") if code == "unrecorded_cleaning" else ""
            findings.append(Finding(code, "data", text, subject=subject, advice=advice))

    for well in study.ranked:
        for code, text in anomalies[well.name].items():
            add(code, text, study.subject(well))
            wells.setdefault(code, []).append(well.name)
    for code, names in wells.items() if len(study.wells) > 1 else ():
        add(code, Text(f"wells_signs.{code}", wells=some_names(names)))
    return findings

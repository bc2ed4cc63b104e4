"""What the order was made from, and what was assumed."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pipecare_gui.analyses.common.problems import NOTABLE_SHARE
from pipecare_gui.analyses.defects.declaration import DefectsSettings
from pipecare_gui.analyses.defects.diagnostics import FEW_CASES
from pipecare_gui.analyses.defects.forecast import DefectForecast
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import GroupStudy
from pipecare_gui.analyses.framework.findings import Phrases
from pipecare_gui.core.text import Text
from pipecare_gui.models.distinct import distinct
from pipecare_gui.report.model import Finding

_ASSUMPTIONS = Phrases("data", "defects")


def assumption_findings(
    inputs: Inputs, studies: Sequence[GroupStudy], forecast: DefectForecast, settings: DefectsSettings
) -> Iterator[Finding]:
    rows, entries = inputs.survey.rows, inputs.entries
    yield _ASSUMPTIONS.say(
        "used", inspections=len(rows), spans=len(inputs.last_rows), youngest=float(rows["age"].min()),
        oldest=float(rows["age"].max()), counted=Text(f"defects.counted_{settings.least_rank}"),
    )  # fmt: skip
    if settings.least_rank != "c" and inputs.unranked:
        yield _ASSUMPTIONS.warn("unranked_entries", "unranked", count=inputs.unranked)
    if entries.mark and not settings.given("defect_mark"):
        yield _ASSUMPTIONS.warn("marks", f"marks_{entries.mark}")
    if any(each.result.curve and not each.result.rank for study in studies for each in study.defects):
        yield _ASSUMPTIONS.say("infiltration")
    if twice := len(rows) - len(distinct(rows["span"], rows["age"])[0]):
        yield _ASSUMPTIONS.say("inspections_merged", "merged", warn=twice > NOTABLE_SHARE * len(rows), count=twice)
    if vanished := _vanished(inputs):
        yield _ASSUMPTIONS.say("defect_gone", "vanished", count=vanished)
    if new := int(inputs.found[rows["age"] == 0].any(axis=1).sum()):
        yield _ASSUMPTIONS.detail("defect_when_new", "when_new", count=new)
    for year, count in _silent_years(inputs):
        yield _ASSUMPTIONS.warn("year_not_listed", "silent_year", year=year, count=count)
    key = "forecast_on_ledger" if forecast.unsurveyed else "forecast_on_survey"
    yield _ASSUMPTIONS.say("forecast_basis", key, surveyed=forecast.surveyed, unsurveyed=forecast.unsurveyed)
    if forecast.beyond:
        many = forecast.beyond > NOTABLE_SHARE * forecast.spans
        yield _ASSUMPTIONS.say("not_forecast", warn=many, count=forecast.beyond)


def _vanished(inputs: Inputs) -> int:
    """The spans on which a later inspection did not find a defect that an earlier one did."""
    rows, gone = inputs.survey.rows, np.zeros(len(inputs.survey.rows), dtype=bool)
    for defect in range(len(inputs.defects) if len(rows) > len(inputs.last_rows) else 0):
        later = rows["age"] > inputs.onsets(defect).seen[rows["span"]]
        gone |= later & inputs.known[:, defect] & ~inputs.found[:, defect]
    return len(np.unique(rows["span"][gone]))


def _silent_years(inputs: Inputs) -> list[tuple[int, int]]:
    """A year of many inspections without one defect is more likely a list that was not opened."""
    if inputs.entries.lists is None:
        return []
    found = inputs.entries.any_found
    years = pd.Series(found).groupby(inputs.survey.rows["inspected"] // 10_000).agg(["sum", "size"])
    silent = years[(years["sum"] == 0) & (years["size"] * found.mean() >= FEW_CASES)]
    return [(int(year), int(count)) for year, count in silent["size"].items()]

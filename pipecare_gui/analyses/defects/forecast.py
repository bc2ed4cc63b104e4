"""The spans that will have each defect in the coming years, and the bill for repairing them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipecare_gui.analyses.common.money import Money
from pipecare_gui.analyses.defects.declaration import DefectsSettings
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.analyses.defects.study import GroupStudy
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text, Words
from pipecare_gui.models.arrays import Band
from pipecare_gui.models.defects.forecast import Count, OnsetForecast, onset_forecast
from pipecare_gui.models.defects.onsets import Onsets
from pipecare_gui.tables.common.lookup import places_in

# With less of the survey in the ledger, the ledger's other spans may be the surveyed ones under other ids.
_GOOD_JOIN = 0.5


@dataclass(frozen=True)
class DefectForecast:
    years: NDArray[Any]  # from 1 where the survey has ages but no dates
    dated: bool
    surveyed: int  # spans in the forecast
    unsurveyed: int
    renewed: int
    beyond: int  # the ledger's spans that are not: they have no year, or no surveyed group
    outlooks: dict[int, OnsetForecast]  # by place among the defects, over all groups
    found: dict[int, int]
    costs: dict[int, float]
    money: Money

    @property
    def spans(self) -> int:
        return self.surveyed + self.unsurveyed + self.renewed

    @property
    def fastest_growing(self) -> int | None:
        """The place of the defect that the most spans will gain; None if none is likely to gain any."""
        growth = {at: float(each.new_in_all.value[0]) for at, each in self.outlooks.items()}
        most = max(growth, key=growth.__getitem__, default=None)
        return most if most is not None and growth[most] >= 0.5 else None

    @property
    def axis(self) -> Text:
        return Text("column.year" if self.dated else "defects.years_after")

    def name(self, at: int) -> Words:
        return Text("common.fiscal_year" if self.dated else "defects.year_after", year=int(self.years[at]))

    def bill(self, count: Callable[[OnsetForecast], Count]) -> Band:
        """Defects go together on a span, so the ends of their ranges are added, which errs on the wide side."""
        parts = [cost * np.array(count(self.outlooks[at]).band) for at, cost in self.costs.items()]
        return Band(*np.sum(parts, axis=0))


def look_ahead(
    inputs: Inputs,
    studies: Sequence[GroupStudy],
    costs: dict[int, float],
    settings: DefectsSettings,
    progress: Progress,
) -> DefectForecast:
    rows, ledger, last, renewed = inputs.survey.rows, inputs.survey.ledger, inputs.last_rows, inputs.renewed
    year = np.where(np.isnan(rows["inspected"]), rows["installed"] // 10_000 + rows["age"], rows["inspected"] // 10_000)
    dated = not np.isnan(year).all()
    latest = int(np.nanmax(year)) if dated else settings.start - 1 if settings.start else 0
    start = settings.start or latest + 1
    if start < latest:
        raise UserError("error.start_before_survey", start=start, year=latest)
    age = (rows["age"] + start - 1 - np.nan_to_num(year, nan=latest))[last]
    progress(0.8, Text("step.forecast"))
    standing = places_in(rows["key"][last], renewed.key[renewed.key != ""]) < 0
    standing &= ~((rows["key"] == "") & (rows["renewed"] > 0))[last]
    # Of the pipes that have had one id, only the newest is still there.
    newest = pd.Series(age).groupby(rows["id"][last]).transform("min").to_numpy()
    standing &= (age == newest) | (rows["key"][last] == "")

    progress(0.8, Text("step.forecast"))
    other_age, other_group, beyond = np.zeros(0), np.zeros(0, dtype=np.int64), 0
    if ledger is not None and ((place := rows["place"][last]) >= 0).mean() >= _GOOD_JOIN:
        laid, gone = ledger["installed"] // 10_000, (ledger["removed"] > 0) | ledger["gone"]
        standing &= (place < 0) | ~(gone[place] | (laid[place] > year[last]))
        others = ~gone & (places_in(ledger["key"], renewed.key[renewed.key != ""]) < 0)
        others[place[standing & (place >= 0)]] = False
        usable = others & ~np.isnan(laid) & np.isin(ledger["group"], [study.place for study in studies])
        other_age, other_group, beyond = (
            start - 1 - laid[usable],
            ledger["group"][usable],
            int((others & ~usable).sum()),
        )

    # A renewed span starts again. A mark with no year is put at the survey.
    anew = np.isin(renewed.group, [study.place for study in studies])
    other_age = np.append(other_age, np.maximum(start - 1 - np.nan_to_num(renewed.year[anew], nan=latest), 0))
    other_group = np.append(other_group, renewed.group[anew])
    group = np.concatenate([rows["group"][last][standing], other_group])
    ages = np.concatenate([age[standing], other_age])
    outlooks, found = {}, {}
    for defect in range(len(inputs.defects)):
        onsets, parts = _with_unsurveyed(inputs.onsets(defect)[standing], len(other_age)), []
        for study in studies:
            progress(0.8 + 0.15 * defect / len(inputs.defects), Text("step.forecast"))
            own = group == study.place
            parts += [
                onset_forecast(each.result.curve or (each.found, each.spans), onsets[own], ages[own], settings.years)
                for each in study.defects
                if each.place == defect
            ]
        if parts:
            outlooks[defect], found[defect] = OnsetForecast.total(parts), int(onsets.found.sum())
    return DefectForecast(
        np.arange(start, start + settings.years), dated or bool(settings.start), int(standing.sum()),
        len(other_age) - int(anew.sum()), int(anew.sum()), beyond, outlooks, found,
        {at: cost for at, cost in costs.items() if at in outlooks}, Money.named(settings.currency),
    )  # fmt: skip


def _with_unsurveyed(onsets: Onsets, count: int) -> Onsets:
    never = np.full(count, np.inf)
    return onsets + Onsets(np.zeros(count), never, never)

"""All that a run works out, before any of it is put into words."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipecare_gui.analyses.breaks.declaration import BreaksSettings
from pipecare_gui.analyses.breaks.inputs import Inputs, prepare
from pipecare_gui.analyses.breaks.past import PastBreaks, past_breaks
from pipecare_gui.analyses.breaks.references import Reference, choose_reference
from pipecare_gui.analyses.common.groups import EVERYTHING
from pipecare_gui.analyses.framework.memo import Memo
from pipecare_gui.analyses.framework.pacing import Ticker
from pipecare_gui.core.errors import UserError
from pipecare_gui.core.progress import Progress
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.breaks.backtest import BackTest, back_test
from pipecare_gui.models.breaks.fit import Fit, Update
from pipecare_gui.models.breaks.forecast import Forecast, PipeForecast
from pipecare_gui.models.breaks.lognormal import LognormalModel, Observations
from pipecare_gui.models.breaks.poisson import PoissonModel, usual_year_weights
from pipecare_gui.models.breaks.records import CountRecords, PipeRecords
from pipecare_gui.models.breaks.stubs import off_stubs
from pipecare_gui.tables.dataset import Dataset


@dataclass(frozen=True)
class Study:
    inputs: Inputs
    reference: Reference
    fit: Fit
    updates: list[Update]
    counts: CountRecords  # the records by year, group and age, whatever form they came in
    forecast: Forecast
    years: Array
    totals: Band
    outlook: PipeForecast
    back_test: BackTest | None
    observations: Observations | None  # of the log-normal model
    past: PastBreaks

    @property
    def current(self) -> Array:
        """Marks the mains that have not been removed before the forecast."""
        return self.inputs.network.removed >= self.years[0]

    def by_group(self, pipe_values: Array) -> Array:
        return np.bincount(self.inputs.network.group, pipe_values, len(self.inputs.groups))

    @property
    def group_km(self) -> Array:
        return self.by_group(self.inputs.network.length_km * self.current)

    @property
    def group_breaks(self) -> Array:
        """Recorded. NaN where totals cover several groups at once."""
        counts, groups = self.counts, len(self.inputs.groups)
        group = np.zeros(len(counts.year), dtype=np.int64)
        group[counts.cell_row] = counts.cell_group
        if (group[counts.cell_row] != counts.cell_group).any() or not len(counts.year):
            return np.full(groups, np.nan)
        return np.bincount(group, counts.breaks, groups)


_STUDIES: Memo[Study] = Memo()


def study_of(dataset: Dataset, settings: BreaksSettings, progress: Progress) -> Study:
    """The renewal plans start here too."""
    key = settings.fingerprint(but=("consequence",))
    return _STUDIES.get(dataset, key, lambda: _make(dataset, settings, progress))


def _make(dataset: Dataset, settings: BreaksSettings, progress: Progress) -> Study:
    check = Ticker(progress, 0.0, 80)
    check.begin(Text("step.preparing"), 0.1)
    inputs = prepare(dataset, settings, check)
    network, records = inputs.network, inputs.records
    years = inputs.period.last + 1 + np.arange(settings.years)
    if not network.service(years[:1]).any():
        raise UserError("error.none_in_service", table=inputs.stacks[0].title, year=int(years[0]))
    reference = choose_reference(settings, inputs.groups, inputs.materials)
    check.begin(Text("step.fitting"), 0.7)
    model: PoissonModel | LognormalModel
    if settings.model == "poisson":
        model = PoissonModel(network, reference.curves, check, inputs.families)
    else:
        model = LognormalModel(network, reference.curves, settings.sigma_y)
    fit, updates = model.fit_by_year(records)
    if inputs.information == "ledger_counts":
        # The years were dealt out, so they show nothing of the weather or of what was known when.
        fit, updates = fit if fit.history is None else replace(fit, year_weights=usual_year_weights()), updates[-1:]
    check.begin(Text("step.back_test"), 0.85)
    # A ledger's own columns cannot be cut back to what they said in an earlier year.
    can_test = inputs.information == "breaks"
    tested = back_test(network, records, model.fit) if can_test and isinstance(records, PipeRecords) else None
    check.begin(Text("step.forecast"), 0.95)
    forecast = Forecast(fit, network, int(years[0]))
    if isinstance(model, LognormalModel):
        counts = model.counts(records)
    elif isinstance(records, PipeRecords) and fit.history:
        counts = off_stubs(records, network).counts(network, 1, fit.history.shared_by_cohort)
    else:
        assert isinstance(records, CountRecords)
        counts = records
    observations = model.observations(records) if isinstance(model, LognormalModel) else None
    return Study(
        inputs,
        reference,
        fit,
        updates,
        counts,
        forecast,
        years,
        forecast.totals(len(years), check),
        forecast.pipes(),
        tested,
        observations,
        past_breaks(inputs, forecast),
    )


def found_settings(study: Study, settings: BreaksSettings) -> dict[str, Any]:
    """What the records settled, for BreaksSettings.used."""
    inputs = study.inputs
    by = "none" if inputs.groups == [EVERYTHING] else inputs.by
    found: dict[str, Any] = {**inputs.period.as_settings(), "by": by}
    if inputs.information == "pipes":
        del found["records_from"]
    found["unusual_years"] = [each.year for each in inputs.unusual] or (
        "none" if inputs.evidence is not None and inputs.dated else None
    )
    if settings.model != "lognormal":
        found["sigma_y"] = None
    return found

"""The tables for whoever checks the work: the fit by age, the back-test and the parameters."""

from collections.abc import Iterator

import numpy as np

from pipecare_gui.analyses.grades.fitting import Fitted
from pipecare_gui.analyses.grades.grids import column
from pipecare_gui.analyses.grades.ranking import Ranking
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array, Band
from pipecare_gui.models.grades.checks import AgeBands
from pipecare_gui.report.model import Grid, range_columns

TESTED_PERCENTS = np.array([5, 10, 20, 30, 50])


def fit_grid(bands: AgeBands, names: tuple[str, ...]) -> Grid:
    band, grade = (each.ravel() for each in np.indices(bands.observed.shape))
    ages = [Text("grades_column.band", first=start, last=start + bands.width) for start in bands.start]
    columns = [
        column("years", [ages[at] for at in band], width=16),
        column("inspections", bands.count[band], 0, 12),
        column("found_in", [names[at] for at in grade]),
        column("observed", bands.observed.ravel(), "percent"),
        column("predicted", bands.predicted.ravel(), "percent"),
        column("gap", 100 * (bands.predicted - bands.observed).ravel(), 1),
        column("remark", np.where(bands.off.ravel(), np.array(Text("grades_remark.off")), ""), width=24),
    ]
    return Grid("fit", Text("grades.fit"), columns, "detail", Text("grades.fit_note"))


def back_test_grid(ranking: Ranking) -> Grid:
    columns = [
        column("top_share", TESTED_PERCENTS / 100, "percent", 14),
        column("by_model", ranking.caught[TESTED_PERCENTS], "percent", 14),
        column("by_age", ranking.caught_by_age[TESTED_PERCENTS], "percent", 14),
    ]
    note = Text("grades.back_test_note", spans=ranking.spans, bad=ranking.bad)
    return Grid("back_test", Text("grades.back_test"), columns, "risk", note, is_evidence=True)


def _parameters(fitted: Fitted) -> Iterator[tuple[Text, Array]]:
    fit, inputs, layout, names = fitted.fit, fitted.inputs, fitted.fit.layout, fitted.inputs.scale.names
    speeds = np.exp(layout.of("speed", fit.draws))
    mean_speed = speeds.mean(axis=1) if speeds.size else 1.0
    for grade, name in enumerate(names[:-1]):
        scale = np.exp(-layout.of("rate", fit.draws)[:, grade]) / mean_speed
        yield Text("grades_parameter.scale" if layout.shaped else "grades_parameter.stay", grade=name), scale
        if layout.shaped:
            yield Text("grades_parameter.shape", grade=name), np.exp(layout.of("shape", fit.draws)[:, grade])
    for term, effects in zip(inputs.terms, layout.effects(fit.draws).swapaxes(0, 1), strict=True):
        # A round step near one standard deviation.
        step = 1.0 if term.level else float(10 ** np.round(np.log10(term.step)))
        key = "grades_parameter.level" if term.level else "grades_parameter.slope"
        for name, effect in zip(names, effects.T, strict=False):
            text = Text(key, grade=name, column=term.column, level=term.level, step=step)
            yield text, np.exp(effect * step / term.step)
    at_birth = fit.laws(inputs.group_profiles).at_birth
    for grade in range(1, layout.worst_at_birth + 1):
        yield Text("grades_parameter.at_birth", grade=names[grade]), at_birth[:, grade]
    for grade, name in enumerate(names if layout.misreads else ()):
        yield Text("grades_parameter.misread", grade=name), 1 - layout.misread(fit.draws)[:, grade, grade]
    for grade in range(layout.grades - layout.losses, layout.grades):
        yield Text("grades_parameter.loss", grade=names[grade]), 1 - fit.likelihood.retention(fit.draws)[:, grade]


def parameters_grid(fitted: Fitted) -> Grid:
    names, draws = zip(*_parameters(fitted), strict=True)
    band: Band = fitted.fit.band(np.column_stack(draws))
    columns = [column("parameter", names, width=52), *range_columns(Text("grades_column.estimate"), band, 3, 13, 11)]
    fit, contest = fitted.fit, fitted.contest
    parts = [
        Text(f"grades_parameter.model_{fitted.process.name}"),
        Text(f"grades_parameter.{fit.convergence.method}", log_likelihood=fit.log_likelihood, **vars(fit.convergence)),
        *([Text("grades_parameter.contest", lead=contest.lead, error=contest.error)] if contest else []),
    ]
    return Grid("parameters", Text("grades.parameters"), columns, "detail", Text("grades_parameter.note", parts=parts))

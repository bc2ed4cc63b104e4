"""The spans on their lines."""

from collections.abc import Callable, Sequence

import numpy as np

from pipecare_gui.analyses.common.geometry import geometry_of
from pipecare_gui.analyses.common.maps import build_map, grade_theme, risk_theme
from pipecare_gui.analyses.grades.study import Study
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.maps import Map, Theme
from pipecare_gui.report.model import Grid
from pipecare_gui.tables.dataset import Dataset

# Takes values by span, and one for a row that is no span in service, and gives them by line.
ByLine = Callable[[Array, float], Array]


def span_map(
    dataset: Dataset,
    study: Study,
    listed: Grid,
    order: Array,
    first: Callable[[ByLine], Sequence[Theme]] = lambda _: (),
) -> Map | None:
    """The map of the ledger, or else of the survey; None if neither has lines.

    `listed` has the spans in this `order`. The themes that `first` makes come before the grade and the risk.
    """
    inputs, spans = study.fitted.inputs, study.spans
    stack = next((each for each in inputs.stacks if "span" in each and geometry_of(each) is not None), None)
    if stack is None:
        return None
    place = np.minimum(np.searchsorted(spans.number, stack["span"]), len(spans) - 1)
    in_service = spans.number[place] == stack["span"]

    def by_line(values: Array, blank: float) -> Array:
        return np.where(in_service, values[place], blank)

    themes = [
        *first(by_line),
        grade_theme(by_line(spans.grade, -1), study.grades, Text("grades_map.grade")),
        risk_theme(
            by_line(study.outlook.risks.today.value.round(5), np.nan), Text("grades_map.risk", year=study.as_of)
        ),
    ]
    return build_map(
        dataset, stack, themes=themes, year=study.as_of, missing=inputs.missing if stack is inputs.ledger else None,
        results=listed.columns, result_rows=by_line(np.argsort(order), -1),
    )  # fmt: skip

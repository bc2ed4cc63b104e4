"""The spans on their lines, by the worst rank of defect that their last inspection found."""

import numpy as np

from pipecare_gui.analyses.common.maps import build_map, grade_theme
from pipecare_gui.analyses.common.surveys.wording import RANKS
from pipecare_gui.analyses.defects.inputs import Inputs
from pipecare_gui.core.text import Text
from pipecare_gui.models.arrays import Array
from pipecare_gui.report.maps import Map
from pipecare_gui.report.model import Grid
from pipecare_gui.tables.common.lookup import places_in
from pipecare_gui.tables.dataset import Dataset


def defect_map(dataset: Dataset, inputs: Inputs, listed: Grid, order: Array, year: int) -> Map | None:
    """The map of the ledger, or else of the survey. `listed` has the survey's rows in this `order`."""
    rows, stack = inputs.survey.rows, inputs.survey.stacks[0]
    standing = inputs.last_rows[
        places_in(rows["key"][inputs.last_rows], inputs.renewed.key[inputs.renewed.key != ""]) < 0
    ]
    line, row = standing if stack is rows else rows["place"][standing], np.full(len(stack), -1)
    row[line[line >= 0]] = standing[line >= 0]
    # A defect with no rank counts as the mildest.
    worst = (inputs.entries.counts.any(axis=1) * np.maximum(np.arange(1 + len(RANKS)), 1)).max(axis=1)
    labels = [Text(f"defects_map.{name}") for name in ("none", "c", "b", "a")]
    theme = grade_theme(np.append(worst, -1)[row], labels, Text("defects_map.title"))
    result_rows = np.append(np.argsort(order), -1)[row]
    return build_map(dataset, stack, themes=[theme], year=year, results=listed.columns, result_rows=result_rows)

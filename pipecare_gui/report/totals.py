"""The total row of a table."""

from dataclasses import replace

import numpy as np

from pipecare_gui.core.text import Text
from pipecare_gui.report.model import Column, Grid


def total_row(grid: Grid) -> list[Column]:
    """The grid's columns with one value each, or none if nothing is summed. The first free cell names the row."""
    if not len(grid) or not any(column.summed for column in grid.columns):
        return []
    names = iter([Text("sheet.total")])
    return [
        replace(column, values=[float(np.nansum(np.asarray(column.values, dtype=float)))])
        if column.summed
        else replace(column, values=[next(names, "")], format=None)
        for column in grid.columns
    ]

"""Some of the rows of columns that describe every pipe."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pipecare_gui.models.arrays import Array
from pipecare_gui.report.model import Column, Finding


def picked(columns: Iterable[Column], rows: Array) -> list[Column]:
    return [replace(column, values=np.asarray(column.values)[rows]) for column in columns]


def on_one_page(findings: Iterable[Finding]) -> list[Finding]:
    """A forecast's findings about the whole network, without the places that they have on its own pages."""
    own = (each for each in findings if not each.subject)
    return [each if each.place == "detail" else replace(each, place="model", beside="") for each in own]

"""Spans that were renewed or lined. Either makes a new pipe, and takes the old one out of every later survey."""

from datetime import date

import numpy as np
import pandas as pd

from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.tables.stack import Stack

# A survey is taken to have reached the same share of the spans of one group that were laid in such a period.
COHORT_YEARS = 10


def merge_lining(stack: Stack) -> None:
    """Makes `renewed` the later of the renewal and the lining, and `lined` a mark. Work still to come is neither."""
    if "lined" not in stack:
        return
    renewed, lined = (
        np.where(stack[role] // 10_000 > date.today().year, np.nan, stack[role]) for role in ("renewed", "lined")
    )
    stack["renewed"] = np.fmax(renewed, lined)
    stack["lined"] = np.where((lined > 0) & (lined == stack["renewed"]), 1.0, np.nan)


def cohorts(group: Array, laid: Array) -> Array:
    """A number from 0 for each group and period of laying."""
    return distinct(group, np.nan_to_num(laid) // COHORT_YEARS)[1]


def survey_years(cohort: Array, first_inspected: Array) -> Array:
    """For each span, the middle year in which its cohort, or else the network, was first inspected. NaN if never."""
    years = pd.Series(first_inspected)
    return np.floor(years.groupby(cohort).transform("median").fillna(years.median()).to_numpy())


def missed_by_survey(cohort: Array, laid: Array, reached: Array, renewed: Array, listed: Array) -> Array:
    """The spans that a survey would have inspected, had they not been `renewed` before it, as places.

    A survey that `reached` a fifth of a cohort's other spans would have reached a fifth of these. Those that it
    `listed` as renewed count towards that, and the rest are taken evenly along the years of laying.
    """
    count = int(cohort.max(initial=0)) + 1
    others, gone, known = (np.bincount(cohort, each, count) for each in (~renewed, renewed, renewed & listed))
    found = np.bincount(cohort, reached * ~renewed, count)
    share = np.divide(found, others, np.full(count, found.sum() / max(others.sum(), 1)), where=others > 0)
    wanted = np.clip((np.minimum(share, 1) * gone - known) / np.maximum(gone - known, 1), 0, 1)
    places = np.flatnonzero(renewed & ~listed)
    places = places[np.lexsort((laid[places], cohort[places]))]
    return places[np.diff(np.floor(np.cumsum(wanted[cohort[places]]) + 0.5 + 1e-9), prepend=0) > 0]

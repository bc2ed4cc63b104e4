"""The columns that may speed a span's decline, as terms of the model, and the kinds of span that they make."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.common.groups import keys_of
from pipecare_gui.analyses.grades.attributes import Sources
from pipecare_gui.analyses.grades.visits import year_of
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades.records import Profiles
from pipecare_gui.tables.common.lookup import factorize

MAX_TERMS = 12
FEWEST_CLASSES = 6
_NUMERIC_ROLES = ("installed", "diameter_mm", "length_m", "consequence", "corrosive", "pipe_count")
_OUTCOMES = ("grade", "grade_before", "age", "interval", "renewed")
# A column is one of numbers if this share of its filled cells are.
_MOSTLY = 0.8


@dataclass(frozen=True)
class Term:
    """One covariate, or one level of a column of words."""

    column: str
    level: str  # empty for a number
    step: float  # in the column's own unit, for each unit of the standardised value
    missing: int = 0


def find_covariates(sources: Sources, names: Sequence[str], inspected: Array) -> tuple[list[Term], Array, list[str]]:
    """The terms, their standardised values [span, term], and the columns that do not vary among inspected spans."""
    terms: list[Term] = []
    columns, constant = [], []
    for name in dict.fromkeys(names):
        values, before = _column(sources, name), len(terms)
        if values.dtype == object:
            codes, spelt = factorize(keys_of(values, sources.is_role(name, "material"), "sewer"))
            known, order = np.unique(spelt, return_inverse=True)
            keys = order[codes]
            levels, first, counts = np.unique(keys[inspected], return_index=True, return_counts=True)
            # The commonest level is the one that the others are compared with.
            for at in [at for at in np.argsort(-counts, kind="stable") if known[levels[at]]][1 : MAX_TERMS + 2]:
                terms.append(Term(name, values[inspected][first[at]], 1.0))
                columns.append((keys == levels[at]) - counts[at] / counts.sum())
        elif len(np.unique(seen := values[inspected & np.isfinite(values)])) > 1:
            terms.append(Term(name, "", float(seen.std()), int(np.isnan(values).sum())))
            # A straight line is not trusted beyond the values that were inspected.
            columns.append(np.nan_to_num((np.clip(values, seen.min(), seen.max()) - seen.mean()) / seen.std()))
        if len(terms) == before:
            constant.append(name)
        if len(terms) > MAX_TERMS:
            raise UserError("error.grades_many_covariates", name=name, most=MAX_TERMS)
    return terms, np.array(columns).reshape(len(terms), sources.spans).T, constant


def _column(sources: Sources, name: str) -> Array:
    if any(sources.is_role(name, role) for role in _OUTCOMES):
        raise UserError("error.grades_outcome_covariate", name=name)
    for role in _NUMERIC_ROLES:
        if sources.is_role(name, role) and (values := sources.role(role)) is not None:
            return year_of(values) if role == "installed" else np.nan_to_num(values) if role == "corrosive" else values
    if (text := sources.text(name)) is None:
        raise UserError("error.grades_unknown_covariate", name=name, table=sources.titles)
    codes, cells = factorize(text)
    numbers = np.array([_number(cell) for cell in cells])[codes]
    return numbers if np.isfinite(numbers).sum() >= _MOSTLY * np.count_nonzero(text != "") else text


def _number(cell: str) -> float:
    text = unicodedata.normalize("NFKC", cell)
    thousands = "." in text or (len(text.rpartition(",")[2]) == 3 and not text.lstrip("-").startswith("0"))
    try:
        number = float(text.replace(",", "" if thousands else "."))
    except ValueError:
        return np.nan
    return number if abs(number) < 1e15 else np.nan


def make_profiles(group: Array, covariates: Array, most: int) -> tuple[Profiles, Array, int | None]:
    """The distinct kinds of span, each span's place among them, and the number of classes if numbers were classed.

    Where there would be more than `most`, each number is replaced by the mean of its class, which leaves slopes
    unbiased and loses little.
    """
    classed, classes = covariates, None
    rows, place = distinct(group, *classed.T)
    for count in (40, 20, 12, 8, FEWEST_CLASSES):
        if len(rows) <= most or not covariates.size:
            break
        classed = np.column_stack([_class_means(column, count) for column in covariates.T])
        classes = None if np.array_equal(classed, covariates) else count
        rows, place = distinct(group, *classed.T)
    return Profiles(group[rows], classed[rows]), place, classes


def _class_means(values: Array, count: int) -> Array:
    if len(np.unique(values)) <= count:
        return values
    # Halfway between classes of equal size and classes of equal width, so that a long tail keeps its own.
    steps = np.arange(1, count) / count
    low, high = np.quantile(values, [0.002, 0.998])
    place = np.searchsorted((np.quantile(values, steps) + low + steps * (high - low)) / 2, values)
    return (np.bincount(place, values) / np.maximum(np.bincount(place), 1))[place]

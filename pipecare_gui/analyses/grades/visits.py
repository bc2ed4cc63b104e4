"""The survey's rows as the histories of spans, with an account of each row that breaks the models' rules."""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.analyses.common.problems import require_rows
from pipecare_gui.analyses.grades.scale import Scale
from pipecare_gui.models.arrays import Array
from pipecare_gui.models.distinct import distinct
from pipecare_gui.models.grades.records import NEW, UNSEEN, Sightings
from pipecare_gui.tables.stack import Stack


@dataclass(frozen=True)
class Visits:
    """Sightings, whose profiles are still to be filled in, and what else is known of each."""

    sightings: Sightings
    year: Array  # NaN where it is not known
    age: Array  # the same

    @classmethod
    def joined(cls, parts: Sequence["Visits"]) -> "Visits":
        year, age = np.concatenate([each.year for each in parts]), np.concatenate([each.age for each in parts])
        return cls(Sightings.joined([each.sightings for each in parts]), year, age)


def year_of(stamps: Array) -> Array:
    """NaN for a blank, or for a mark in place of a date."""
    return np.where(stamps > 10_000, np.floor(stamps / 10_000), np.nan)


def not_yet_inspected(rows: Stack) -> Stack | None:
    """In a table that is both ledger and survey, the spans with no inspection. They leave `rows`."""
    blank = (rows["grade"] == "") & np.isnan(rows["inspected"]) & np.isnan(rows["age"])
    blank &= np.isfinite(rows["installed"])
    # Where every other span was inspected, so would a renewed one have been.
    if not (blank & ~(rows["renewed"] > 0)).any():
        return None
    waiting = copy.copy(rows)
    waiting.problems = []
    waiting.leave_out(~blank, "grade", "not_inspected_yet")
    rows.leave_out(blank, "grade", "not_inspected_yet")
    require_rows(rows)
    return waiting


def place_grades(rows: Stack, role: str, scale: Scale, may_be_renewed: bool = False) -> None:
    """Gives the rows a column ROLE_place. Only a renewed span may do without a grade."""
    rows[f"{role}_place"] = scale.read(rows[role])
    for cause in ("no_grade", "unknown_grade"):
        lacking = (rows[f"{role}_place"] < 0) & ~(rows["renewed"] > 0 if may_be_renewed else np.False_)
        rows.leave_out(lacking & (rows[role] == "") if cause == "no_grade" else lacking, role, cause)
    require_rows(rows)


def date_inspections(rows: Stack, odd: Counter[str]) -> None:
    """Gives the rows the `year` of the visit and the year `laid`, and a renewed span the age it would have had."""
    laid, renewal, unseen = year_of(rows["installed"]), year_of(rows["renewed"]), rows["grade_place"] == UNSEEN
    year = np.where(np.isnan(rows["inspected"]), np.floor(laid + rows["age"]), year_of(rows["inspected"]))
    surveyed = year[np.isfinite(year) & ~unseen]
    usual = np.floor(np.median(surveyed)) if len(surveyed) else np.nan
    ageless = np.isnan(rows["age"])
    year = np.where(ageless, np.fmax(usual, renewal), year)
    odd["age_assumed"] = int((ageless & (year >= laid)).sum())
    rows["age"] = np.where(ageless, year - laid, rows["age"])
    rows["year"], rows["laid"] = year, laid
    # A mark with no year is taken to mean just before the survey, or just after it if the span has a grade.
    rows["renewal"] = np.where(rows["renewed"] > 0, np.where(np.isnan(renewal), year, renewal), np.nan)

    # An inspection after the renewal is of the new pipe. So is one in the same year that found nothing wrong.
    latest = np.full(rows["span"].max() + 1, np.nan)
    np.fmax.at(latest, rows["span"], rows["renewal"])
    renewal = latest[rows["span"]]
    of_new_pipe = ~unseen & (year + (rows["grade_place"] == 0) > renewal) & (renewal > year - rows["age"])
    rows["laid"] = np.where(of_new_pipe, renewal, laid)
    rows["age"] = np.where(of_new_pipe, year - renewal, rows["age"])
    rows.leave_out(~(rows["age"] >= 0), "inspected", "no_age")
    require_rows(rows)


def _in_order(rows: Stack) -> tuple[Array, Array]:
    """The rows by pipe and then by age; and for each, whether the one before is of the same pipe."""
    pipe = distinct(rows["span"], np.nan_to_num(rows["laid"]))[1]
    order = np.lexsort((np.nan_to_num(rows["inspected"]), rows["grade_place"] != UNSEEN, rows["age"], pipe))
    return order, np.diff(pipe[order], prepend=-1) == 0


def _leave_out(rows: Stack, places: Array, role: str, cause: str) -> None:
    if len(places):
        rows.leave_out(np.isin(np.arange(len(rows)), places), role, cause)


def from_inspections(rows: Stack) -> Visits:
    order, follows = _in_order(rows)
    if follows.any():
        _leave_out(rows, order[:-1][follows[1:] & (np.diff(rows["age"][order]) == 0)], "pipe_id", "inspected_twice")
        order, follows = _in_order(rows)
        renewals = np.cumsum(rows["grade_place"][order] == UNSEEN) - (rows["grade_place"][order] == UNSEEN)
        _leave_out(rows, order[renewals > renewals[history_starts(follows)]], "pipe_id", "after_renewal")
        order, follows = _in_order(rows)
    span, grade, age = (rows[name][order] for name in ("span", "grade_place", "age"))
    # An estimated age is good enough to forecast from, but the curves learn only from the steps after it.
    origin, counted = np.full(len(span), NEW), follows | ~rows["age_estimated"][order]
    return Visits(Sightings(span, span, follows, origin, age, grade, counted), rows["year"][order], age)


def history_starts(follows: Array) -> Array:
    """The first row of each row's history."""
    return np.maximum.accumulate(np.where(follows, 0, np.arange(len(follows))))


def from_pairs(rows: Stack, odd: Counter[str]) -> Visits:
    """Each pair is a history of its own, whose first grade is taken as given."""
    rows.leave_out(~(rows["interval"] > 0), "interval", "no_interval")
    require_rows(rows)
    before, after, interval = rows["grade_before_place"], rows["grade_place"], rows["interval"]
    rows["year"], rows["laid"] = year_of(rows["inspected"]), year_of(rows["installed"])
    age = rows["year"] - rows["laid"]
    age[~(age >= interval)] = np.nan
    odd["pairs_without_age"] += int((np.isnan(age) & (after >= before)).sum())
    origin, then = np.where(np.isnan(age), before, NEW), np.nan_to_num(age - interval)

    def both(first: Array, second: Array) -> Array:
        return np.stack([first, second], axis=1).ravel()

    span, second = np.repeat(rows["span"], 2), np.tile([False, True], len(rows))
    sightings = Sightings(
        span, span, second, np.repeat(origin, 2), both(then, then + interval), both(before, after), second.copy()
    )
    return Visits(sightings, both(rows["year"] - np.ceil(interval), rows["year"]), both(age - interval, age))


def faulty_at_birth(sightings: Sightings) -> Array:
    return (sightings.origin == NEW) & (sightings.years == 0) & (sightings.grade > 0) & sightings.counted


def start_where_found(sightings: Sightings, marked: Array) -> None:
    """For first sightings at age 0 that the model is not to explain."""
    start = history_starts(sightings.follows)
    sightings.origin[marked[start]] = sightings.grade[start][marked[start]]
    sightings.counted[marked] = False

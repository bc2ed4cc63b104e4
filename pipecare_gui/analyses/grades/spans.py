"""Every span in service, whether it was inspected or not, and the point from which its forecast starts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipecare_gui.analyses.common.missing import Missing
from pipecare_gui.analyses.grades.attributes import Sources
from pipecare_gui.analyses.grades.visits import Visits, year_of
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.grades.records import UNSEEN, Sightings
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Table


@dataclass(frozen=True)
class Spans:
    """An entry for each span. Text is "" and numbers are NaN where the tables do not say."""

    number: Array  # in the sightings, which have the spans out of service too
    pipe_id: Array  # where there is none, the row's number in its sheet
    installed: Array  # the year; of the new pipe, for a renewed span. Never NaN: see `year_assumed`
    year_assumed: Array  # marks an `installed` that was estimated, or that rests on `date_assumed`
    length_m: Array
    diameter_mm: Array
    material: Array
    route: Array
    upstream: Array  # the manholes
    downstream: Array
    ledger_row: Array  # a place in Inputs.ledger; -1 for a span that is not in it
    areas: dict[str, Array]  # by header: the columns that name a district
    consequence: Array
    corrosive: Array
    group: Array  # a place in Inputs.groups
    profile: Array
    renewed: Array  # or lined
    lined: Array
    last_found: Array  # as `grade`, but also where the span has been renewed since
    inspected: Array  # the year of the last inspection of the present pipe; NaN if there was none
    date_assumed: Array  # marks an inspection with no year, which is taken to be this year's
    grade: Array  # found at that inspection, as a place on the scale; -1 if there was none
    sightings: Sightings  # the histories, each with a sighting still to come
    next_sighting: Array  # its row there

    def __len__(self) -> int:
        return len(self.pipe_id)

    @property
    def start(self) -> Array:
        """The year from which the forecast runs: that of the last inspection, or else of laying."""
        return np.where(self.grade >= 0, self.inspected, self.installed).astype(np.int64)

    @property
    def district(self) -> Array:
        """By the first column that names one."""
        return next(iter(self.areas.values()), np.full(len(self), "", dtype=object))

    @property
    def has_lengths(self) -> bool:
        return bool((self.length_m > 0).any())

    @property
    def mostly_undated(self) -> bool:
        """Of those inspected. Which spans are due is then no more than a supposition."""
        return bool(2 * self.date_assumed.sum() > (self.grade >= 0).sum())


def collect_spans(
    sources: Sources,
    ledger: Stack | None,
    missing: Missing | None,
    rows: Stack | None,
    seen: Visits,
    group: Array,
    profile: Array,
    as_of: int,
    check: Check,
) -> Spans:
    count, sightings = sources.spans, seen.sightings
    # Each span's latest sighting that ends a history.
    ends = np.flatnonzero(~np.append(sightings.follows[1:], False))
    ends = ends[np.lexsort((np.nan_to_num(seen.age[ends]), np.nan_to_num(seen.year[ends])))]
    last = np.full(count, -1)
    last[sightings.span[ends]] = ends
    year = np.where(last >= 0, np.nan_to_num(seen.year[last], nan=as_of), np.nan)
    undated = (last >= 0) & np.isnan(seen.year[last])

    installed = year_of(sources.numbers("installed"))
    aged = (last >= 0) & np.isfinite(seen.age[last])
    assumed = np.isnan(installed) & (~aged | undated)
    installed = np.where(aged & (~undated | np.isnan(installed)), year - np.round(seen.age[last]), installed)
    if ledger is not None and missing is not None:
        installed[ledger["span"]] = np.where(np.isnan(own := installed[ledger["span"]]), missing.year, own)
    if rows is not None:
        assumed[rows["span"][rows["age_estimated"]]] = True
    found = np.where(last >= 0, sightings.grade[last], UNSEEN)
    renewal = _renewals(sources, rows, seen, year, as_of)
    renewed = np.isfinite(renewal)
    replaced = renewed & ((found == UNSEEN) | (renewal >= year) | (undated & (found > 0)))
    installed = np.where(replaced, np.fmax(renewal, installed), installed)
    assumed &= ~replaced
    known = pd.Series(installed)
    installed = np.floor(known.fillna(known.groupby(group).transform("median")).fillna(known.median()).fillna(as_of))

    graded = (last >= 0) & ~replaced
    # The end of a history is continued; a span that has none is a new pipe, not yet seen.
    continued, added = sightings.continued(last[graded])
    fresh = Sightings.once(profile[~graded], np.zeros((~graded).sum()), np.full((~graded).sum(), UNSEEN))
    both = Sightings.joined([continued, fresh])
    upcoming = np.empty(count, dtype=np.int64)
    upcoming[graded], upcoming[~graded] = added, len(continued) + np.arange(len(fresh))

    check()
    kept = _in_service(ledger, count, as_of)
    if not kept.any():
        raise UserError("error.grades_none_in_service", table=sources.titles[0], year=as_of)
    ledger_row = np.full(count, -1)
    if ledger is not None:
        ledger_row[ledger["span"]] = np.arange(len(ledger))
    areas = {header: values for header in sources.headers("area") if (values := sources.text(header)) is not None}
    check()
    by_span = {
        **{role: sources.words(role) for role in ("material", "route", "upstream", "downstream")},
        **{role: sources.numbers(role) for role in ("length_m", "diameter_mm", "consequence")},
        "pipe_id": _ids(sources), "installed": np.asarray(installed), "year_assumed": assumed, "ledger_row": ledger_row,
        "corrosive": sources.numbers("corrosive") > 0, "group": group, "profile": profile, "renewed": renewed,
        "lined": sources.latest("lined") > 0, "last_found": found, "inspected": np.where(graded, year, np.nan),
        "date_assumed": undated & graded, "grade": np.where(graded, found, -1), "next_sighting": upcoming,
        "number": np.arange(count),
    }  # fmt: skip
    in_service: dict[str, Any] = {name: values[kept] for name, values in by_span.items()}
    return Spans(areas={header: values[kept] for header, values in areas.items()}, sightings=both, **in_service)


def _renewals(sources: Sources, rows: Stack | None, seen: Visits, inspected: Array, as_of: int) -> Array:
    """The year in which each span was last renewed or lined, or NaN. A mark with no year is put at the survey."""
    stamps = sources.latest("renewed")
    years = year_of(stamps)
    if rows is not None and (marked := np.isfinite(rows["renewal"])).any():
        np.fmax.at(years, rows["span"][marked], rows["renewal"][marked])
    if (undated := (stamps > 0) & np.isnan(years)).any():
        dated = seen.year[np.isfinite(seen.year)]
        years[undated] = np.nan_to_num(inspected[undated], nan=np.floor(np.median(dated)) if len(dated) else as_of)
    return years


def _ids(sources: Sources) -> Array:
    """As the ledger spells them."""
    ids = np.full(sources.spans, "", dtype=object)
    several = sum(len(stack.tables) for stack in sources.stacks) > 1
    for stack in reversed(sources.stacks):
        own = stack["pipe_id"].copy()
        nameless = own == ""
        places = zip(stack["table"][nameless].tolist(), stack["row"][nameless].tolist(), strict=True)
        own[nameless] = [_row_name(stack.tables[table], row, several) for table, row in places]
        ids[stack["span"]] = own
    return ids


def _row_name(table: Table, row: int, several: bool) -> str:
    return f"{table.sheet.title} #{row + 1}" if several else f"#{row + 1}"


def _in_service(ledger: Stack | None, count: int, as_of: int) -> Array:
    """A span that is gone gets no forecast, though its inspections still count."""
    kept = np.ones(count, dtype=bool)
    if ledger is not None:
        gone = ledger["gone"] | (year_of(ledger["removed"]) <= as_of)
        ledger.note(gone, "pipe_id", "span_gone", left_out=True)
        kept[ledger["span"][gone]] = False
    return kept

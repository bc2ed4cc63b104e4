"""From tables to the records that the models take, for each of the four amounts of information."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from pipecare_gui.analyses.breaks.declaration import BreaksSettings, information
from pipecare_gui.analyses.breaks.ledger import build_network, clean_ledger, place_breaks
from pipecare_gui.analyses.breaks.period import Calendar, Period, choose_calendar, find_period, given_ends
from pipecare_gui.analyses.common.groups import Group, keys_of, split
from pipecare_gui.analyses.common.ledgers import mentioning
from pipecare_gui.analyses.common.problems import first_of_each_row, require_rows
from pipecare_gui.core.errors import UserError
from pipecare_gui.models.arrays import Array, Check
from pipecare_gui.models.breaks import window
from pipecare_gui.models.breaks.records import NEVER, CountRecords, Network, PipeRecords, Records
from pipecare_gui.tables.common.lookup import factorize
from pipecare_gui.tables.dataset import Dataset
from pipecare_gui.tables.stack import Stack
from pipecare_gui.tables.table import Problem


@dataclass(frozen=True)
class Inputs:
    information: str  # the kind of table that the breaks come from; "pipes" for a ledger alone
    mains: Stack | None
    evidence: Stack | None
    by: str
    groups: list[Group]
    network: Network
    records: Records
    period: Period
    dated: bool = True  # False where the records have no years, so that the period is a stand-in
    set_aside: tuple[Problem, ...] = ()  # breaks of the recorded years that may be on mains, yet are not in the records

    @property
    def stacks(self) -> list[Stack]:
        return [stack for stack in (self.mains, self.evidence) if stack is not None]

    @property
    def breaks(self) -> int:
        records = self.records
        return len(records.break_pipe) if isinstance(records, PipeRecords) else int(records.breaks.sum())


def prepare(dataset: Dataset, settings: BreaksSettings, check: Check = lambda: None) -> Inputs:
    kind = information(dataset)
    if kind is None:
        raise UserError("error.no_ledger", files=[path.name for path in dataset.paths])
    mains = Stack("pipes", dataset.ledgers("water")) if dataset.ledgers("water") else None
    if mains is not None:
        check()
        clean_ledger(mains, check)
    check()
    # An empty break list says that nothing broke, but only if the user says over which years.
    if kind == "pipes" and dataset.of_kind("breaks") and settings.records_from and settings.records_to:
        kind = "breaks"
    evidence = None if kind == "pipes" else Stack(kind, dataset.filled(kind) or dataset.of_kind(kind))
    if evidence is not None and dataset.filled(kind):
        require_rows(evidence)

    by = settings.by or "material"
    grouped = [stack for stack in (mains, evidence if kind == "break_counts" else None) if stack is not None]
    if settings.by not in (None, "none") and any(stack.text(by) is None for stack in grouped):
        raise UserError("error.unknown_by", by=by, table=next(each.title for each in grouped if each.text(by) is None))
    if kind == "yearly_totals" and evidence is not None and not (by == "material" and evidence.has("material")):
        # A total for the whole network can move curves that differ to begin with, but cannot tell groups apart.
        own_curves = settings.reference not in ("general", "paper") and settings.model == "poisson"
        by = by if own_curves else "none"

    if evidence is not None and kind == "break_counts":
        return _from_counts(mains, evidence, by, settings)
    assert mains is not None
    groups = split([mains], by, check=check)
    if evidence is None:
        calendar = choose_calendar(settings, headed_fiscal=False)
        period = _stand_in_period(settings, calendar, 1)
        return Inputs(kind, mains, None, by, groups, build_network(mains, calendar), CountRecords.none(), period, False)
    return (_from_breaks if kind == "breaks" else _from_totals)(mains, evidence, by, groups, settings, check)


def _stand_in_period(settings: BreaksSettings, calendar: Calendar, years: int) -> Period:
    """With no dates to go by, the records are taken to end this year."""
    today, end = date.today(), given_ends(settings, calendar)[1]
    last = end[0] if end else int(calendar.year(np.array(today.year * 10_000 + today.month * 100)))
    return Period.whole(calendar, np.arange(last - years + 1, last + 1))


def _fiscal(stack: Stack) -> bool:
    return any(table.by_fiscal_year for table in stack.tables)


def _from_breaks(
    mains: Stack, breaks: Stack, by: str, groups: list[Group], settings: BreaksSettings, check: Check
) -> Inputs:
    breaks.leave_out(breaks.repeats("pipe_id", "date"), "date", "in_two_tables")
    unread = first_of_each_row([each for table in breaks.tables for each in table.problems])
    breaks.leave_out(breaks["breaks"] == 0, "breaks", "no_break")
    breaks["times"] = np.nan_to_num(breaks["breaks"], nan=1).astype(np.int64)
    part = breaks["what_broke"]
    breaks["not_main"] = mentioning(part, "not_main") & ~mentioning(part, "main")
    breaks["cancelled"] = mentioning(breaks["status"], "cancelled") | mentioning(part, "cancelled")
    real = ~(breaks["not_main"] | breaks["cancelled"])
    period = find_period(
        np.repeat(breaks["date"][real], breaks["times"][real]).astype(np.int64), settings, _fiscal(breaks)
    )
    if period is None:
        if not real.any():
            raise UserError("error.no_main_breaks", table=breaks.title)
        raise UserError("error.empty_window", table=breaks.title)
    breaks.leave_out(~period.holds(breaks["date"]), "date", "outside_window")

    breaks.leave_out(breaks["cancelled"], "status" if breaks.has("status") else "what_broke", "cancelled")
    breaks.leave_out(breaks["not_main"], "what_broke", "not_a_main")
    offered, before = len(breaks), len(breaks.problems)
    check()
    place_breaks(breaks, mains, period.calendar)
    check()
    if offered and not len(breaks):
        last = breaks.problems[-1]
        raise UserError(
            "error.no_join",
            table=last.sheet.title,
            ledger=mains.title,
            cell=last.cell,
            value=last.value,
            cause=last.cause,
        )
    year = period.calendar.year(breaks["date"]).astype(np.int64)
    records = PipeRecords(
        period.years, period.coverage, np.repeat(breaks["pipe"], breaks["times"]), np.repeat(year, breaks["times"])
    )
    network = build_network(mains, period.calendar, breaks)
    if not records.exposure_km(network.cohorts[0]).any():
        raise UserError("error.empty_window", table=mains.title)
    set_aside = (*(each for each in unread if each.cause.key != "cause.total_row"), *breaks.problems[before:])
    return Inputs("breaks", mains, breaks, by, groups, network, records, period, set_aside=set_aside)


def _years_of_counts(rows: Stack, settings: BreaksSettings) -> Period:
    """Gives `rows` a `when` column, and leaves out the years beyond the window."""
    calendar = choose_calendar(settings, _fiscal(rows))
    rows.leave_out(np.isnan(rows["year"]), "year", "no_year")
    rows["when"] = calendar.year(rows["year"]).astype(np.int64)
    start, end = given_ends(settings, calendar)
    # A count cannot be split, so a year that the user says is part-recorded is left out whole.
    first = start[0] + (start[1] > 0) if start else 0
    last = end[0] - (0 <= end[1] < 11) if end else NEVER
    rows.leave_out((rows["when"] < first) | (rows["when"] > last), "year", "outside_window")
    if not len(rows):
        raise UserError("error.empty_window", table=rows.title)
    years, index = np.unique(rows["when"], return_inverse=True)
    totals = np.bincount(index, rows["breaks"])
    km = np.bincount(index, rows["length_km"]) if rows.has("length_km") else np.ones(len(years))
    if not end and window.looks_short(totals[-1], totals[:-1] * km[-1] / km[:-1]):
        rows.leave_out(rows["when"] == years[-1], "year", "short_year")
        return replace(Period.whole(calendar, years[:-1]), short_year=int(years[-1]))
    return Period.whole(calendar, years)


def _from_totals(
    mains: Stack, totals: Stack, by: str, groups: list[Group], settings: BreaksSettings, check: Check
) -> Inputs:
    totals.leave_out(totals.repeats("year", "material", "breaks"), "year", "in_two_tables")
    period = _years_of_counts(totals, settings)
    network = build_network(mains, period.calendar)
    check()
    material, materials = factorize(keys_of(mains["material"], materials=True))
    totals["key"] = keys_of(totals["material"], materials=True)
    if not mains.has("material"):
        totals["key"] = np.full(len(totals), "", dtype=object)
    # In a year split by material, a row with none is for the mains that have none. Otherwise it is for all.
    split_years = np.unique(totals["when"][totals["key"] != ""])
    totals["key"] = np.where(np.isin(totals["when"], split_years), totals["key"], "*")

    def covers(keys: Array) -> Array:
        return ((keys[:, None] == "*") | (keys[:, None] == materials))[:, material]

    in_service = (covers(totals["key"]) * network.service(totals["when"]).T).sum(axis=1) > 0
    totals.leave_out(~in_service, "material" if totals.has("material") else "year", "no_mains_for_total")
    require_rows(totals)
    check()
    summed: pd.Series = pd.Series(totals["breaks"]).groupby([totals["when"], totals["key"]]).sum()
    # A material that is listed in some years had no break in the others.
    listed = pd.MultiIndex.from_product([split_years, sorted(set(totals["key"]) - {"*"})])
    summed = summed.reindex(summed.index.union(listed), fill_value=0.0) if len(listed) else summed
    year, keys = (summed.index.get_level_values(level).to_numpy() for level in (0, 1))
    year, covered = year.astype(np.int64), covers(keys.astype(object))
    kept = (covered * network.service(year).T).any(axis=1)
    records = CountRecords.from_totals(network, year[kept], summed.to_numpy()[kept], covered[kept])
    return Inputs("yearly_totals", mains, totals, by, groups, network, records, period)


def _from_counts(mains: Stack | None, counts: Stack, by: str, settings: BreaksSettings) -> Inputs:
    dated = not np.isnan(counts["year"]).all()
    if dated:
        counts.leave_out(counts.repeats("year", "material", "age", "length_km", "breaks"), "year", "in_two_tables")
        period = _years_of_counts(counts, settings)
    groups = split([counts] if mains is None else [mains, counts], by)
    if not dated:
        # An age class that appears again is taken as the next year's.
        classes = [counts["group"], keys_of(counts["material"], materials=True), counts["age"]]
        nth = pd.Series(counts["age"]).groupby(classes).cumcount().to_numpy()
        period = _stand_in_period(settings, choose_calendar(settings, headed_fiscal=False), int(nth.max()) + 1)
        counts["when"] = period.first + nth
    records = CountRecords(
        counts["when"], counts["breaks"], np.arange(len(counts)), counts["group"], counts["age"], counts["length_km"]
    )
    if mains is not None:
        network = build_network(mains, period.calendar)
    else:
        # With no ledger, each group's latest age classes stand for its mains.
        latest = counts["when"] == pd.Series(counts["when"]).groupby(counts["group"]).transform("max").to_numpy()
        laid = (counts["when"] - counts["age"])[latest]
        network = Network(
            counts["group"][latest],
            laid,
            np.full(len(laid), NEVER),
            counts["length_km"][latest],
            np.full(len(laid), np.nan),
        )
    return Inputs("break_counts", mains, counts, by, groups, network, records, period, dated)

"""From tables to the records that the models take, for each of the four amounts of information."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from pipecare_gui.analyses.breaks import ledger_breaks
from pipecare_gui.analyses.breaks.declaration import BreaksSettings, information
from pipecare_gui.analyses.breaks.groups import split_mains
from pipecare_gui.analyses.breaks.ledger import build_network, fill_missing, read_mains, restart_marked
from pipecare_gui.analyses.breaks.period import Calendar, Period, choose_calendar, find_period, given_ends
from pipecare_gui.analyses.breaks.placing import WAYS, Placing, pipe_records, place_breaks
from pipecare_gui.analyses.breaks.unusual import UnusualYear, unusual_years
from pipecare_gui.analyses.common.groups import Group, keys_of
from pipecare_gui.analyses.common.ledgers import read_breaks
from pipecare_gui.analyses.common.materials import Material
from pipecare_gui.analyses.common.missing import Missing
from pipecare_gui.analyses.common.positions import locate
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
    # The kind of table that the breaks come from. "pipes" is a ledger alone, and "last_breaks" or "ledger_counts"
    # one that records breaks in a column of its own.
    information: str
    mains: Stack | None  # row for row with the network
    evidence: Stack | None
    by: str
    groups: list[Group]
    materials: list[Material]  # of each group
    network: Network
    recorded: Records
    period: Period
    dated: bool = True  # False where the records have no years, so that the period is a stand-in
    set_aside: tuple[Problem, ...] = ()  # breaks of the recorded years that may be on mains, yet are not in the records
    placing: Placing | None = None  # of a repair book
    missing: Missing | None = None  # the years and materials that were estimated, where there is a ledger
    unusual: tuple[UnusualYear, ...] = ()
    unusual_given: bool = False  # the user listed them
    counted_from: bool = False  # the user said when the ledger's counts of breaks begin

    @cached_property
    def records(self) -> Records:
        """What the model learns from: all that was `recorded`, but for the unusual years."""
        return self.recorded.without(np.array([each.year for each in self.unusual])) if self.unusual else self.recorded

    @property
    def stacks(self) -> list[Stack]:
        return [stack for stack in (self.mains, self.evidence) if stack is not None]

    @property
    def breaks(self) -> int:
        recorded = self.recorded
        return round((recorded.by_year if isinstance(recorded, PipeRecords) else recorded.breaks).sum())

    @property
    def families(self) -> Array:
        """A code for each group, which those of one family of materials share."""
        names = [material.family or group.key for group, material in zip(self.groups, self.materials, strict=True)]
        return np.unique(names, return_inverse=True)[1]

    @property
    def replaced(self) -> Array:
        """Marks the entries of the network that are the old pipe of a renewed main, and no row of their own."""
        return np.zeros(len(self.network), dtype=bool) if self.mains is None else self.mains["replaced"]

    @property
    def placed(self) -> dict[str, int]:
        """How many breaks of a repair book were placed in each way, and how many could not be."""
        counts: Array = np.zeros(len(WAYS))
        if self.placing is not None and self.evidence is not None:
            counts = np.bincount(self.evidence["way"], self.evidence["times"], len(WAYS))
        return {**dict(zip(WAYS, map(int, counts), strict=True)), "not_placed": len(self.set_aside)}


def prepare(dataset: Dataset, settings: BreaksSettings, check: Check = lambda: None) -> Inputs:
    """Reads, joins and leaves out rows. Nothing is fitted."""
    kind = information(dataset)
    if kind is None:
        raise UserError("error.no_ledger", files=[path.name for path in dataset.paths])
    mains = read_mains(dataset, check)
    check()
    # An empty break list says that nothing broke, but only if the user says over which years.
    if kind == "pipes" and dataset.of_kind("breaks") and settings.records_from and settings.records_to:
        kind = "pipes" if mains is not None and ledger_breaks.has_breaks(mains) else "breaks"
    evidence = (
        read_breaks(dataset) if kind == "breaks" else None if kind == "pipes" else Stack(kind, dataset.filled(kind))
    )
    if evidence is not None and dataset.filled(kind) and not any(len(table.frame) for table in evidence.tables):
        require_rows(evidence)

    by = settings.by or "material"
    grouped = [stack for stack in (mains, evidence if kind == "break_counts" else None) if stack is not None]
    if settings.by not in (None, "none") and any(stack.text(by) is None for stack in grouped):
        raise UserError("error.unknown_by", by=by, table=next(each.title for each in grouped if each.text(by) is None))
    if kind == "yearly_totals" and evidence is not None and not (by == "material" and evidence.has("material")):
        # A total for the whole network can move curves that differ to begin with, but cannot tell groups apart.
        own_curves = settings.reference not in ("general", "paper") or (settings.reference, by) == (
            "general",
            "material",
        )
        by = by if own_curves and settings.model == "poisson" else "none"

    if evidence is not None and kind == "break_counts":
        inputs = _from_counts(mains, evidence, by, settings, check)
    else:
        assert mains is not None
        if evidence is None:
            return _from_ledger(mains, by, settings, check)
        if kind == "breaks":
            inputs = _from_breaks(dataset, mains, evidence, by, settings, check)
        else:
            inputs = _from_totals(mains, evidence, by, settings, check)
    book = evidence if kind == "breaks" else None
    unusual = unusual_years(inputs.recorded, inputs.period, settings, book) if inputs.dated else []
    return replace(inputs, unusual=tuple(unusual), unusual_given=settings.unusual_years != "detected")


def _stand_in_period(settings: BreaksSettings, calendar: Calendar, years: int) -> Period:
    """With no dates to go by, the records are taken to end this year."""
    today, end = date.today(), given_ends(settings, calendar)[1]
    last = end[0] if end else int(calendar.year(np.array(today.year * 10_000 + today.month * 100)))
    return Period.whole(calendar, np.arange(last - years + 1, last + 1))


def _fiscal(stack: Stack) -> bool:
    return any(table.by_fiscal_year for table in stack.tables)


def _from_ledger(mains: Stack, by: str, settings: BreaksSettings, check: Check) -> Inputs:
    stamps = mains["last_break"][mains["last_break"] > 0].astype(np.int64)
    fiscal = any("年度" in header for header in mains.headers("last_break"))
    calendar, counted = choose_calendar(settings, fiscal), ledger_breaks.has_counts(mains)
    found = find_period(stamps, settings, fiscal) if len(stamps) else None
    period = found or _stand_in_period(settings, calendar, ledger_breaks.ASSUMED_YEARS if counted else 1)
    if counted:
        start = given_ends(settings, period.calendar)[0]
        first = start[0] if start else int(period.calendar.year(stamps).min()) if found else period.first
        period = Period.whole(period.calendar, np.arange(min(first, period.last), period.last + 1))
    restart_marked(mains, period.last)
    last = ledger_breaks.last_break_years(mains, period)
    inputs = replace(_of_ledger("pipes", [mains], by, period, check, last), dated=found is not None)
    if counted:
        records = ledger_breaks.from_counts(mains, last, inputs.network, period)
        return replace(
            inputs, information="ledger_counts", recorded=records, counted_from=settings.given("records_from")
        )
    if found:
        records, watched_from = ledger_breaks.from_last_breaks(last, period)
        network = replace(inputs.network, watched_from=watched_from)
        return replace(inputs, information="last_breaks", recorded=records, network=network)
    return inputs


def _of_ledger(
    kind: str, stacks: list[Stack], by: str, period: Period, check: Check, first_break: Array | None = None
) -> Inputs:
    """The inputs with no records yet. The first of `stacks` is the ledger, and all are put in groups."""
    mains = stacks[0]
    missing = fill_missing(mains, first_break, check)
    check()
    groups, materials = split_mains(stacks, by, check)
    network = build_network(mains, missing, period.calendar)
    return Inputs(kind, mains, None, by, groups, materials, network, CountRecords.none(), period, missing=missing)


def _from_breaks(
    dataset: Dataset, mains: Stack, breaks: Stack, by: str, settings: BreaksSettings, check: Check
) -> Inputs:
    unread = first_of_each_row([each for table in breaks.tables for each in table.problems])
    period = find_period(np.repeat(breaks["date"], breaks["times"]).astype(np.int64), settings, _fiscal(breaks))
    if period is None:
        raise UserError("error.empty_window" if len(breaks) else "error.no_main_breaks", table=breaks.title)
    restart_marked(mains, period.last)
    check()
    located, breaks["leak"] = locate(breaks, mains, dataset), np.arange(len(breaks))
    breaks.leave_out(~period.holds(breaks["date"]), "date", "outside_window")
    offered, before = len(breaks), len(breaks.problems)
    check()
    placing = place_breaks(breaks, mains, period.calendar, located, check)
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
    inputs = _of_ledger("breaks", [mains], by, period, check, placing.first_break)
    records = pipe_records(breaks, placing, period)
    if not records.exposure_km(inputs.network.cohorts[0]).any():
        raise UserError("error.empty_window", table=mains.title)
    lost = [*unread, *breaks.problems[before:]]
    set_aside = tuple(each for each in lost if each.left_out and each.cause.key != "cause.total_row")
    return replace(inputs, evidence=breaks, recorded=records, set_aside=set_aside, placing=placing)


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


def _from_totals(mains: Stack, totals: Stack, by: str, settings: BreaksSettings, check: Check) -> Inputs:
    totals.leave_out(totals.repeats("year", "material", "breaks"), "year", "in_two_tables")
    period = _years_of_counts(totals, settings)
    restart_marked(mains, period.last)
    last = ledger_breaks.last_break_years(mains, period)
    inputs = _of_ledger("yearly_totals", [mains], by, period, check, last)
    network = inputs.network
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
    records: Records = CountRecords.from_totals(network, year[kept], summed.to_numpy()[kept], covered[kept])
    if ledger_breaks.has_breaks(mains) and not len(split_years):
        by_year = np.bincount(year[kept] - period.first, summed.to_numpy()[kept], len(period.years))
        records = ledger_breaks.with_totals(mains, last, period, by_year)
    return replace(inputs, evidence=totals, recorded=records)


def _from_counts(mains: Stack | None, counts: Stack, by: str, settings: BreaksSettings, check: Check) -> Inputs:
    dated = not np.isnan(counts["year"]).all()
    if dated:
        counts.leave_out(counts.repeats("year", "material", "age", "length_km", "breaks"), "year", "in_two_tables")
        period = _years_of_counts(counts, settings)
    else:
        # An age class that appears again is taken as the next year's.
        split_mains([counts], by, check)
        classes = [counts["group"], keys_of(counts["material"], materials=True), counts["age"]]
        nth = pd.Series(counts["age"]).groupby(classes).cumcount().to_numpy()
        period = _stand_in_period(settings, choose_calendar(settings, headed_fiscal=False), int(nth.max()) + 1)
        counts["when"] = period.first + nth
    if mains is None:
        inputs = _of_age_classes(counts, by, period, check)
    else:
        restart_marked(mains, period.last)
        inputs = _of_ledger("break_counts", [mains, counts], by, period, check)
    records = CountRecords(
        counts["when"], counts["breaks"], np.arange(len(counts)), counts["group"], counts["age"], counts["length_km"]
    )
    return replace(inputs, evidence=counts, recorded=records, dated=dated)


def _of_age_classes(counts: Stack, by: str, period: Period, check: Check) -> Inputs:
    """With no ledger, each group's latest age classes stand for its mains."""
    groups, materials = split_mains([counts], by, check)
    latest = counts["when"] == pd.Series(counts["when"]).groupby(counts["group"]).transform("max").to_numpy()
    laid, km = (counts["when"] - counts["age"])[latest], counts["length_km"][latest]
    network = Network(counts["group"][latest], laid, np.full(len(laid), NEVER), km, np.full(len(laid), np.nan))
    return Inputs("break_counts", None, None, by, groups, materials, network, CountRecords.none(), period)

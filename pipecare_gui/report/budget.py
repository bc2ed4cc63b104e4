"""The money of every plan in one table. It reads the JSON keys of the results, so an old project has it too."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipecare_gui.core.currency import names_yen
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import Column, Grid, Report

_ORDER = ("mains", "sewers", "inspection", "wells")
# Amounts that are all smaller than this are in some large unit, and need decimals.
_SMALL = 100
# A dearest year that costs this many times the first is worth a mention.
_UNEVEN = 1.5


@dataclass(frozen=True)
class Budget:
    grid: Grid
    notes: Sequence[Text]


@dataclass(frozen=True)
class _Unit:
    name: Words
    same_as: str | None  # what it has in common with other spellings. None where the user named no currency
    size: float = 1.0

    def say(self, amount: float) -> Text:
        amount /= self.size
        number = f"{amount:,.0f}" if amount >= _SMALL else f"{amount:.3g}"
        return Text("budget.amount", amount=number, unit=self.name if self.same_as else "")


@dataclass(frozen=True)
class _Line:
    work: str
    first_year: Text
    years: int
    costs: Sequence[float]  # by year
    quantity: Text
    notes: Sequence[Text] = ()


def _known(*amounts: float | None) -> bool:
    return bool(amounts) and all(each is not None and math.isfinite(each) for each in amounts)


def _named(words: Words, key: str) -> bool:
    return isinstance(words, Text) and words.sort == key


def _unit(report: Report) -> _Unit:
    """Yen are counted in thousands, as a budget request counts them."""
    currency = next((each.value for each in report.settings if each.key == "currency"), "")
    if isinstance(currency, Text) or names_yen(currency):
        return _Unit(Text("budget.thousand_yen"), "yen", 1000.0)
    return _Unit(currency or Text("budget.own_unit"), currency.strip().lower() or None)


def _prices(report: Report) -> Text:
    codes = {each.code for each in report.findings}
    if not codes & {"assumed_costs", "costs_assumed"}:
        return Text("budget.prices_own")
    some = "costs_from_log" in codes or any(each.given and each.key.startswith("cost_") for each in report.settings)
    return Text("budget.prices_mixed" if some else "budget.prices_assumed")


def _year(report: Report, year: int) -> Text:
    is_fiscal = any(_named(column.label, "column.fiscal_year") for grid in report.grids for column in grid.columns)
    return Text("common.fiscal_year" if is_fiscal else "common.year", year=year)


def _along_pipes(work: str, report: Report, years: Sequence[Any], length: str, notes: Sequence[Text] = ()) -> _Line:
    first_year = _year(report, years[0]["year"])
    km = [each[length] / 1000 for each in years]
    quantity = Text("budget.km", first=km[0], average=sum(km) / len(km))
    return _Line(work, first_year, len(years), [each["cost"] for each in years], quantity, notes)


def _renewal(report: Report) -> _Line | None:
    figures, say = report.figures, _unit(report).say
    years = next(each["years"] for each in figures["scenarios"] if each["name"] == "risk")
    if not _known(figures["budget"], *(each["cost"] for each in years)):
        return None
    notes, sustaining = [Text("budget.by_risk", budget=say(figures["budget"]))], figures["holding_budget"]
    if sustaining and _known(sustaining["value"], sustaining["low"]) and sustaining["value"] > 0:
        value, low = (say(min(sustaining[end], figures["network_cost"])) for end in ("value", "low"))
        reach = Text("budget.or_more", low=low)
        if _known(sustaining["high"]):
            reach = Text("budget.between", low=say(sustaining["low"]), high=say(sustaining["high"]))
        notes.append(Text("budget.holding", budget=value, reach=reach))
    return _along_pipes(figures["network"], report, years, "renewed_m", notes)


def _programme(report: Report) -> _Line | None:
    years = report.figures["years"]
    return _along_pipes("inspection", report, years, "length_m") if _known(*(each["cost"] for each in years)) else None


def _wells(report: Report) -> _Line | None:
    spending, start = report.figures["spending"], report.figures["start"]
    costs = [each["total"] for each in spending]
    if not _known(*costs):
        return None
    first, years = spending[0]["year"], spending[-1]["year"] - (start or 0)
    first_year = _year(report, first) if start else Text("budget.year_one" if first else "budget.now")
    # The year before the plan's first is listed only when something cannot wait.
    notes = [Text("budget.at_once")] if len(costs) > years else []
    peak = max(spending, key=lambda each: each["total"])
    # Wells are not cleaned every year, so the first year alone would be a poor guide.
    if peak["total"] > _UNEVEN * costs[0]:
        year = _year(report, peak["year"]) if start else Text("budget.nth_year", year=peak["year"])
        notes.append(Text("budget.uneven", amount=_unit(report).say(peak["total"]), year=year))
    notes += _wells_range(report, sum(costs) / years)
    return _Line(
        "wells", first_year, years, costs, Text("budget.well_count", count=len(report.figures["wells"])), notes
    )


def _wells_range(report: Report, average: float) -> Iterator[Text]:
    """The JSON has no range for the spending. Its table has, in a unit of its own."""
    grid, say = report.grid("spending"), _unit(report).say
    sums = {
        part: float(np.sum(column.values))
        for column in (grid.columns if grid else ())
        for part in ("total", "total_slow", "total_fast")
        if _named(column.label, f"wells_column.{part}")
    }
    if len(sums) == 3 and sums["total"] > 0 and sums["total_slow"] != sums["total_fast"]:
        slow, fast = (say(average * sums[part] / sums["total"]) for part in ("total_slow", "total_fast"))
        yield Text("budget.wells_range", slow=slow, fast=fast)


# The analyses that plan spending, in the order of a budget paper.
PLANS: dict[str, Callable[[Report], _Line | None]] = {
    "renewal": _renewal,
    "sewer_renewal": _renewal,
    "programme": _programme,
    "wells": _wells,
}


def budget_summary(reports: Sequence[Report]) -> Budget | None:
    """None where no plan with amounts was run. Of two plans for one network, the first counts."""
    found: dict[str, tuple[_Line, Report]] = {}
    for report in reports:
        if (
            report.analysis in PLANS
            and report.figures.get("has_lengths", True)
            and (line := PLANS[report.analysis](report))
        ):
            found.setdefault(line.work, (line, report))
    if not found:
        return None
    lines, planned = zip(*(found[work] for work in _ORDER if work in found), strict=True)
    units = [_unit(report) for report in planned]
    one_unit = len(lines) == 1 or all(unit.same_as and unit.same_as == units[0].same_as for unit in units)
    has_total = one_unit and len(lines) > 1
    is_small = any(max(line.costs) < _SMALL and unit.size == 1 for line, unit in zip(lines, units, strict=True))
    decimals = 2 if is_small else 0

    def money(key: str, amounts: list[float]) -> Column:
        values = np.array(amounts) / [unit.size for unit in units]
        label = Text(f"budget.{key}")
        label = Text("budget.in_unit", label=label, unit=units[0].name) if one_unit else label
        # Rounded here, so that the total is the sum of what is printed.
        return Column(key, label, values.round(decimals), decimals, 14, summed=has_total)

    columns = [
        Column("work", Text("budget.work"), [Text(f"budget.{line.work}") for line in lines], width=17),
        Column("first_year", Text("budget.first_year"), [line.first_year for line in lines], width=12),
        money("first_cost", [line.costs[0] for line in lines]),
        money("average_cost", [sum(line.costs) / line.years for line in lines]),
        *([] if one_unit else [Column("unit", Text("budget.unit"), [unit.name for unit in units], width=11)]),
        Column("years", Text("budget.years"), np.array([line.years for line in lines]), 0, 8),
        Column("quantity", Text("budget.quantity"), [line.quantity for line in lines], width=20),
        Column("prices", Text("budget.prices"), [_prices(report) for report in planned], width=12),
    ]
    notes = [Text("budget.of", work=Text(f"budget.{line.work}"), notes=line.notes) for line in lines if line.notes]
    if not one_unit:
        notes.append(Text("budget.no_total"))
    elif len({repr(line.first_year) for line in lines}) > 1:
        notes.append(Text("budget.years_differ"))
    if not all(_named(each, "budget.prices_own") for each in columns[-1].values):
        notes.append(Text("budget.assumed"))
    return Budget(Grid("budget", Text("budget.title"), columns), notes)

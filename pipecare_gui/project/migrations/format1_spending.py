"""The spending of a format 1 plan, from its JSON, its finding codes and the labels of its columns."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import numpy as np

from pipecare_gui.core.currency import YEN, names_yen
from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.amounts import AmountUnit
from pipecare_gui.report.model import Report, Spending

_POSITIONS = {"mains": 10, "sewers": 20, "inspection": 30, "wells": 40}
# A dearest year that costs this many times the first is worth a mention.
_UNEVEN = 1.5


def _known(*amounts: float | None) -> bool:
    return bool(amounts) and all(each is not None and math.isfinite(each) for each in amounts)


def _named(words: Words, key: str) -> bool:
    return isinstance(words, Text) and words.sort == key


def _currency(report: Report) -> str:
    currency = next((each.value for each in report.settings if each.key == "currency"), "")
    return YEN if isinstance(currency, Text) or names_yen(currency) else currency


def _prices(report: Report) -> Literal["own", "mixed", "assumed"]:
    codes = {each.code for each in report.findings}
    if not codes & {"assumed_costs", "costs_assumed"}:
        return "own"
    some = "costs_from_log" in codes or any(each.given and each.key.startswith("cost_") for each in report.settings)
    return "mixed" if some else "assumed"


def _line(
    report: Report,
    work: str,
    first_year: Text,
    years: int,
    costs: Sequence[float],
    quantity: Text,
    notes: Sequence[Text],
) -> Spending:
    return Spending(
        key=work, title=Text(f"budget.{work}"), account="water" if work in ("mains", "wells") else "sewer",
        position=_POSITIONS[work], currency=_currency(report), first_year=first_year, years=years, costs=costs,
        quantity=quantity, prices=_prices(report), notes=notes,
    )  # fmt: skip


def _year(report: Report, year: int) -> Text:
    is_fiscal = any(_named(column.label, "column.fiscal_year") for grid in report.grids for column in grid.columns)
    return Text("common.fiscal_year" if is_fiscal else "common.year", year=year)


def _along_pipes(work: str, report: Report, years: Sequence[Any], length: str, notes: Sequence[Text] = ()) -> Spending:
    first_year = _year(report, years[0]["year"])
    km = [each[length] / 1000 for each in years]
    quantity = Text("budget.km", first=km[0], average=sum(km) / len(km))
    return _line(report, work, first_year, len(years), [each["cost"] for each in years], quantity, notes)


def _renewal(report: Report) -> Spending | None:
    figures, say = report.figures, AmountUnit.of(_currency(report)).say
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


def _programme(report: Report) -> Spending | None:
    years = report.figures["years"]
    return _along_pipes("inspection", report, years, "length_m") if _known(*(each["cost"] for each in years)) else None


def _wells(report: Report) -> Spending | None:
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
        notes.append(Text("budget.uneven", amount=AmountUnit.of(_currency(report)).say(peak["total"]), year=year))
    notes += _wells_range(report, sum(costs) / years)
    return _line(
        report, "wells", first_year, years, costs, Text("budget.well_count", count=len(report.figures["wells"])), notes
    )


def _wells_range(report: Report, average: float) -> Iterator[Text]:
    """The JSON has no range for the spending. Its table has, in a unit of its own."""
    grid, say = report.grid("spending"), AmountUnit.of(_currency(report)).say
    sums = {
        part: float(np.sum(column.values))
        for column in (grid.columns if grid else ())
        for part in ("total", "total_slow", "total_fast")
        if _named(column.label, f"wells_column.{part}")
    }
    if len(sums) == 3 and sums["total"] > 0 and sums["total_slow"] != sums["total_fast"]:
        slow, fast = (say(average * sums[part] / sums["total"]) for part in ("total_slow", "total_fast"))
        yield Text("budget.wells_range", slow=slow, fast=fast)


PLANS: dict[str, Callable[[Report], Spending | None]] = {
    "renewal": _renewal,
    "sewer_renewal": _renewal,
    "programme": _programme,
    "wells": _wells,
}


def spending(report: Report) -> Spending | None:
    is_priced = report.analysis in PLANS and report.figures.get("has_lengths", True)
    return PLANS[report.analysis](report) if is_priced else None

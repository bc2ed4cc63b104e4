"""The spending of every plan, in a table for each account. Water and sewers are never added together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.amounts import SMALL, AmountUnit
from pipecare_gui.report.model import ACCOUNTS, Account, Column, Grid, Report, Spending


@dataclass(frozen=True)
class Budget:
    grid: Grid
    notes: Sequence[Text]


def spending_of(reports: Sequence[Report]) -> list[Spending]:
    """The plans' spending, in the order of a budget paper. Of two plans for the same work, the first counts."""
    found = {report.spending.key: report.spending for report in reversed(reports) if report.spending}
    return sorted(found.values(), key=lambda each: each.position)


def budget_summary(reports: Sequence[Report]) -> list[Budget]:
    """A table for each account that has a plan with amounts, water first."""
    by_account = {account: [each for each in spending_of(reports) if each.account == account] for account in ACCOUNTS}
    return [_budget(account, lines) for account, lines in by_account.items() if lines]


def work_items(line: Spending) -> Grid:
    """The first year's jobs, surveys or cleanings, with the costs that the request gives them."""
    unit, decimals, items = AmountUnit.of(line.currency), _decimals(line), line.items
    names = [
        Text("budget.numbered", number=each.number, name=each.name) if each.number else each.name for each in items
    ]
    costs, lengths = (
        [round(each.cost / unit.size, decimals) for each in items],
        np.round([each.length_m for each in items]),
    )
    columns = [Column("name", Text("budget.item"), names)]
    if any(each.existing for each in items):
        columns.append(Column("existing", Text("budget.existing"), [each.existing for each in items]))
    if np.isfinite(lengths).any():
        columns.append(Column("length_m", Text("budget.length"), lengths, 0, summed=True))
    columns.append(Column("cost", Text("budget.cost", unit=unit.name), np.array(costs), decimals, summed=True))
    return Grid("items", Text("budget.items", year=line.first_year), columns)


def _decimals(line: Spending) -> int:
    return 2 if max(line.costs) < SMALL and AmountUnit.of(line.currency).size == 1 else 0


def _first_cost(line: Spending, unit: AmountUnit, decimals: int) -> float:
    """In `unit`. It is the sum of its items as they are printed, which is what the request asks for."""
    return sum(round(cost / unit.size, decimals) for cost in [each.cost for each in line.items] or line.costs[:1])


def _budget(account: Account, lines: Sequence[Spending]) -> Budget:
    units = [AmountUnit.of(line.currency) for line in lines]
    one_unit = len(lines) == 1 or all(unit.same_as and unit.same_as == units[0].same_as for unit in units)
    one_year = len({line.year or render(line.first_year, "en") for line in lines}) == 1
    has_total = one_unit and one_year and len(lines) > 1
    pairs = list(zip(lines, units, strict=True))
    decimals = max(map(_decimals, lines))

    def money(key: str, amounts: list[float]) -> Column:
        label = Text(f"budget.{key}")
        label = Text("budget.in_unit", label=label, unit=units[0].name) if one_unit else label
        # Rounded here, so that the total is the sum of what is printed.
        return Column(key, label, np.round(amounts, decimals), decimals, 14, summed=has_total and key == "first_cost")

    columns = [
        Column("work", Text("budget.work"), [line.title for line in lines], width=17),
        Column("first_year", Text("budget.first_year"), [line.first_year for line in lines], width=12),
        money("first_cost", [_first_cost(line, unit, decimals) for line, unit in pairs]),
        money("average_cost", [sum(line.costs) / line.years / unit.size for line, unit in pairs]),
        *([] if one_unit else [Column("unit", Text("budget.unit"), [unit.name for unit in units], width=11)]),
        Column("years", Text("budget.years"), np.array([line.years for line in lines]), 0, 8),
        Column("quantity", Text("budget.quantity"), [line.quantity for line in lines], width=20),
        Column("prices", Text("budget.prices"), [Text(f"budget.prices_{line.prices}") for line in lines], width=12),
    ]
    notes = [Text("budget.of", work=line.title, notes=line.notes) for line in lines if line.notes]
    if not one_unit:
        notes.append(Text("budget.no_total"))
    elif not one_year:
        notes.append(Text("budget.years_differ"))
    if any(line.prices != "own" for line in lines):
        notes.append(Text("budget.assumed"))
    return Budget(Grid("budget", Text("budget.of_account", account=Text(f"request.{account}")), columns), notes)

"""The spending of every plan in one table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipecare_gui.core.text import Text, render
from pipecare_gui.report.amounts import SMALL, AmountUnit
from pipecare_gui.report.model import Column, Grid, Report, Spending


@dataclass(frozen=True)
class Budget:
    grid: Grid
    notes: Sequence[Text]


def spending_of(reports: Sequence[Report]) -> list[Spending]:
    """The plans' spending, in the order of a budget paper. Of two plans for the same work, the first counts."""
    found = {report.spending.key: report.spending for report in reversed(reports) if report.spending}
    return sorted(found.values(), key=lambda each: each.position)


def budget_summary(reports: Sequence[Report]) -> Budget | None:
    """A row for each plan, with notes. None where no plan with amounts was run."""
    if not (lines := spending_of(reports)):
        return None
    units = [AmountUnit.of(line.currency) for line in lines]
    one_unit = len(lines) == 1 or all(unit.same_as and unit.same_as == units[0].same_as for unit in units)
    has_total = one_unit and len(lines) > 1
    is_small = any(max(line.costs) < SMALL and unit.size == 1 for line, unit in zip(lines, units, strict=True))
    decimals = 2 if is_small else 0

    def money(key: str, amounts: list[float]) -> Column:
        values = np.array(amounts) / [unit.size for unit in units]
        label = Text(f"budget.{key}")
        label = Text("budget.in_unit", label=label, unit=units[0].name) if one_unit else label
        # Rounded here, so that the total is the sum of what is printed.
        return Column(key, label, values.round(decimals), decimals, 14, summed=has_total)

    columns = [
        Column("work", Text("budget.work"), [line.title for line in lines], width=17),
        Column("first_year", Text("budget.first_year"), [line.first_year for line in lines], width=12),
        money("first_cost", [line.costs[0] for line in lines]),
        money("average_cost", [sum(line.costs) / line.years for line in lines]),
        *([] if one_unit else [Column("unit", Text("budget.unit"), [unit.name for unit in units], width=11)]),
        Column("years", Text("budget.years"), np.array([line.years for line in lines]), 0, 8),
        Column("quantity", Text("budget.quantity"), [line.quantity for line in lines], width=20),
        Column("prices", Text("budget.prices"), [Text(f"budget.prices_{line.prices}") for line in lines], width=12),
    ]
    notes = [Text("budget.of", work=line.title, notes=line.notes) for line in lines if line.notes]
    if not one_unit:
        notes.append(Text("budget.no_total"))
    elif len({render(line.first_year, "ja") for line in lines}) > 1:
        notes.append(Text("budget.years_differ"))
    if any(line.prices != "own" for line in lines):
        notes.append(Text("budget.assumed"))
    return Budget(Grid("budget", Text("budget.title"), columns), notes)

"""The table of a budget request: its lines, subtotals and total."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pipecare_gui.core.text import Text, Words
from pipecare_gui.report.model import Column


@dataclass(frozen=True)
class Line:
    kind: Literal["item", "work", "total"]  # a "work" heads its items, with their subtotal
    name: Words
    cost: float  # in the request's unit, rounded as it is printed
    length_m: float = math.nan
    past_breaks: float = math.nan
    existing: Words = ""
    number: int = 0  # on the map; 0 for none


@dataclass(frozen=True)
class Work:
    title: Words
    items: Sequence[Line]

    @property
    def cost(self) -> float:
        return sum(line.cost for line in self.items)


def _summed(kind: Literal["item", "work", "total"], name: Words, lines: Sequence[Line]) -> Line:
    def total(values: list[float]) -> float:
        known = [each for each in values if math.isfinite(each)]
        return sum(known) if known else math.nan

    cost = round(sum(line.cost for line in lines), 2)
    return Line(kind, name, cost, total([each.length_m for each in lines]), total([each.past_breaks for each in lines]))


def _rooms(counts: Sequence[int], most: float) -> list[int]:
    """How many rows each work gets. The longest lists give way first."""
    rooms = [int(min(count, most)) for count in counts]
    while sum(rooms) > most and max(rooms) > 1:
        rooms[len(rooms) - 1 - rooms[::-1].index(max(rooms))] -= 1
    return rooms


def lines_of(works: Sequence[Work], most: float) -> list[Line]:
    """At most `most` items, under their works if there are several, and then the total."""
    lines: list[Line] = []
    for work, room in zip(works, _rooms([len(each.items) for each in works], most), strict=True):
        items = list(work.items)
        if len(items) > room:
            rest = items[room - 1 :]
            items[room - 1 :] = [_summed("item", Text("request.others", count=len(rest)), rest)]
        lines += [_summed("work", work.title, items), *items] if len(works) > 1 else items
    total = _summed("total", Text("request.total"), [line for line in lines if line.kind == "item"])
    # A length renewed and a length surveyed make no sum.
    return [*lines, total if len(works) == 1 else replace(total, length_m=math.nan, past_breaks=math.nan)]


def columns_of(lines: Sequence[Line], unit: Words, decimals: int) -> list[Column]:
    """The lines as a table, without the columns that would be empty. The name is always there, and the cost last."""
    breaks = [line.past_breaks for line in lines]
    is_shared = any(math.isfinite(each) and abs(each - round(each)) > 1e-6 for each in breaks)
    columns = [
        Column("number", "", [line.number or math.nan for line in lines], "year", 5),
        Column("name", Text("request.place"), [line.name for line in lines], width=30),
        Column("existing", Text("request.existing"), [line.existing for line in lines], width=26),
        Column("length_m", Text("request.length"), [line.length_m for line in lines], 0, 11, summed=True),
        Column("past_breaks", Text("request.breaks"), breaks, int(is_shared), 15, summed=True),
        Column("cost", Text("request.cost", unit=unit), [line.cost for line in lines], decimals, 16, summed=True),
    ]
    return [each for each in columns if any(map(bool if each.format is None else math.isfinite, each.values))]
